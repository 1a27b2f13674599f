# What a command needs to know about the run that it works on.

# R removes its temporary folder when the session ends.
new_run_folder <- function(run) if (is.null(run)) tempfile("sklar-run-") else as_path(run, "run")

folders_of <- function(run) {
  folders <- if (inherits(run, "sklar_result")) run[["run"]] else run
  if (!is.character(folders) || length(folders) == 0) {
    refuse(
      "`run` must be the folder of a saved run, or a result of compare(), search(), sklar::sample() or ",
      "backtest(). It is a ", class(run)[1], "."
    )
  }
  folders <- unname(vapply(folders, as_path, "", "run"))
  for (folder in folders[grepl("sklar-run-", folders, fixed = TRUE) & !dir.exists(folders)]) {
    refuse("The temporary folder ", folder, " is gone. Make the run again, with `run` to keep it.")
  }
  folders
}

# A joint or a reweighted ranking is not saved anywhere, so other commands would answer for another one.
folder_of <- function(run) {
  folders <- folders_of(run)
  if (length(folders) > 1) refuse("`run` has several folders. Give one of them: ", toString(folders), ".")
  if (!is.null(ranking_of(run)[["priors"]])) {
    refuse("`run` was ranked under other `priors` than it was sampled with. Give its folder, `run$run`, to ",
           "use the saved priors, or sample under the new ones with `study`.")
  }
  folders
}

ranking_of <- function(run) if (inherits(run, "sklar_result")) attr(run, "ranking")

# What is asked of a result follows the ranking that it shows, which may differ from the saved one.
with_ranking <- function(options, run) {
  ranking <- ranking_of(run)
  c(options, ranking[setdiff(names(ranking), names(options))])
}

# For paths, which takes one model and no flags of ranking.
with_best_model <- function(options, run) {
  if (length(ranking_of(run)) > 0 && is.null(options[["model"]])) {
    options[["model"]] <- model_of(run, NULL, options[["columns"]])[["id"]]
  }
  options
}

saved_series <- function(folder) {
  manifest <- file.path(folder, "manifest.json")
  if (!file.exists(manifest)) refuse("`run`: ", folder, " has no manifest.json. Give the folder of a run.")
  unlist(jsonlite::parse_json(read_text(manifest))[["data"]][["series"]])
}
