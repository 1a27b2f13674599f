# A result is the command's JSON, its main table, and the folder of its run if it has one.

new_result <- function(kind, json) {
  structure(
    list(table = by_pair(json, main_tables[[kind]]), json = json),
    class = c(paste0("sklar_", kind), "sklar_result")
  )
}

saved_result <- function(json, folders, options = list()) {
  first <- parts_of(json)[[1]]
  kind <- if ("shard" %in% names(first)) "shard" else if ("methods" %in% names(first)) "backtest" else "run"
  result <- new_result(kind, json)
  # An absolute path outlives setwd().
  result[["run"]] <- normalizePath(folders)
  attr(result, "ranking") <- options[intersect(c("estimator", "model_prior", "priors"), names(options))]
  result
}

with_forecasts <- function(result, file) {
  if (inherits(result, "sklar_backtest") && file.exists(as_path(file, "forecasts"))) {
    result[["forecasts"]] <- read_output(as_path(file, "forecasts"))
  }
  result
}

# The documents of the pairs, or the only one.
parts_of <- function(json) if (is.null(json[["pairs"]])) list(json) else json[["pairs"]]

series_of <- function(part) c(part[["series"]], part[["design"]][["series"]])

part_of <- function(result, columns) {
  parts <- parts_of(result[["json"]])
  if (is.null(columns) && length(parts) == 1) return(parts[[1]])
  wanted <- as_utf8(as.character(columns))
  chosen <- Find(function(part) setequal(series_of(part), wanted), parts)
  if (is.null(chosen)) {
    choices <- vapply(parts, function(part) deparse1(series_of(part)), "")
    refuse("Choose the series with `columns`. The choices are: ", toString(choices), ".")
  }
  chosen
}

# The entry of a model in the JSON, by default that of the best.
model_of <- function(result, model, columns) {
  models <- part_of(result, columns)[["models"]]
  if (length(models) == 0) refuse("The run has no draws yet. Go on with resume().")
  if (is.null(model)) return(models[[1]])
  models[[position_of(model, vapply(models, `[[`, "", "id"), "model")]]
}

position_of <- function(choice, choices, argument) {
  if (length(choice) != 1 || !choice %in% choices) {
    refuse("`", argument, "` must be one of: ", toString(choices), ".")
  }
  match(choice, choices)
}

# For methods, whose generics would let a misspelt argument pass in silence.
refuse_others <- function(...) {
  if (...length() > 0) {
    given <- c(names(list(...)), "")[1]
    refuse(if (nzchar(given)) paste0("`", given, "`") else "An unnamed value", " is not an argument here. ",
           "See ?sklar::results")
  }
}
