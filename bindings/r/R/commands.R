# A function for each command of the program.

search <- function(data = NULL, ..., run = NULL) {
  # base::search() takes no arguments, and this one needs some.
  if (nargs() == 0) base::search() else start_run("search", data, options_of(...), run)
}

compare <- function(data = NULL, ..., run = NULL) start_run("compare", data, options_of(...), run)

sample <- function(data = NULL, ..., run = NULL) start_run("sample", data, options_of(...), run)

start_run <- function(command, data, options, run) {
  options[["run"]] <- folder <- new_run_folder(run)
  saved_result(run_command(command, data, options, folder), folder)
}

resume <- function(run, ...) {
  folder <- folder_of(run)
  options <- with_ranking(options_of(...), run)
  json <- run_command("resume", folder, options, folder)
  with_forecasts(saved_result(json, folder, options), file.path(folder, "forecasts.csv"))
}

load <- function(run, ...) {
  folders <- folders_of(run)
  options <- with_ranking(options_of(...), run)
  saved_result(run_command("summary", folders, options), folders, options)
}

summary <- function(run, ...) base::summary(load(run, ...))

fit <- function(data = NULL, ...) {
  options <- options_of(...)
  result <- new_result("fit", run_command("fit", data, options))
  attr(result, "inputs") <- list(data = data, options = options)
  result
}

describe <- function(data = NULL, ...) {
  new_result("description", run_command("describe", data, options_of(...)))
}

loglik <- function(data = NULL, ...) new_result("loglik", run_command("loglik", data, options_of(...)))

simulate <- function(at = NULL, ...) {
  series <- run_command("simulate", NULL, options_of(..., at = at))[["series"]]
  columns <- lapply(series, function(one) c(one[["returns"]], one[["prices"]]))
  list2DF(stats::setNames(columns, vapply(series, `[[`, "", "name")))
}

paths <- function(run, ...) {
  new_result("paths", run_command("paths", folder_of(run), with_best_model(options_of(...), run)))
}

forecast <- function(run, ...) {
  json <- run_command("forecast", folder_of(run), with_ranking(options_of(...), run))
  result <- new_result("forecast", json)
  parts <- parts_of(json)
  if (length(parts) == 1) {
    for (key in c("covariance", "correlation")) result[[key]] <- daily_matrices(key, parts[[1]])
  }
  result
}

residuals <- function(run, ..., out = NULL) {
  file <- if (is.null(out)) scratch_path() else as_path(out, "out")
  if (is.null(out)) on.exit(unlink(file))
  run_command("residuals", folder_of(run), with_ranking(options_of(..., out = file), run))
  read_output(file)
}

risk <- function(run, ..., weights = NULL) {
  folder <- folder_of(run)
  options <- options_of(..., weights = in_series_order(weights, saved_series(folder)))
  new_result("risk", run_command("risk", folder, with_ranking(options, run)))
}

backtest <- function(data = NULL, ..., weights = NULL, run = NULL) {
  options <- options_of(..., run = run)
  options[["weights"]] <- in_series_order(weights, options[["columns"]])
  if (!is.null(options[["score"]])) return(new_result("backtest", run_command("backtest", data, options)))

  options[["run"]] <- folder <- new_run_folder(run)
  if (is.null(options[["forecasts"]]) && is.null(options[["shard"]])) {
    options[["forecasts"]] <- scratch_path()
    on.exit(unlink(options[["forecasts"]]))
  }
  with_forecasts(saved_result(run_command("backtest", data, options, folder), folder), options[["forecasts"]])
}

report <- function(run, ...) {
  invisible(run_command("report", folder_of(run), with_ranking(options_of(...), run))[["page"]])
}

export <- function(run, ...) {
  invisible(run_command("export", folder_of(run), options_of(...))[["files"]])
}

example <- function(dir = "models") {
  run_binary(c("example", "--", as_path(dir, "dir")))
  invisible(list.files(as_path(dir, "dir"), full.names = TRUE))
}
