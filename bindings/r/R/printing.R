# print() shows a result's main table, and summary() adds the others.

print.sklar_result <- function(x, rows = 24, ...) {
  say(heading_of(x))
  show_table(brief_table(x), rows)
  show_closing(x)
  invisible(x)
}

summary.sklar_result <- function(object, model = NULL, columns = NULL, ...) {
  if (...length() > 0 && !is.null(object[["run"]])) object <- load(object, ...) else refuse_others(...)
  tables <- Filter(function(table) NROW(table) > 0, further_tables(object, model, columns))
  structure(c(unclass(object), tables), kind = class(object), shown = names(tables), class = "sklar_summary")
}

further_tables <- function(result, model, columns) {
  if (inherits(result, "sklar_description")) return(description_tables(result[["json"]]))
  has_models <- inherits(result, c("sklar_run", "sklar_fit")) && nrow(result[["table"]]) > 0
  # Without a choice of pair, the table of all pairs is the summary.
  lacks_pair <- !is.null(result[["json"]][["pairs"]]) && is.null(c(columns, model))
  if (has_models && !lacks_pair) model_tables(part_of(result, columns), model_of(result, model, columns))
}

print.sklar_summary <- function(x, ...) {
  say(heading_of(structure(x, class = attr(x, "kind"))))
  show_table(x[["table"]])
  for (name in attr(x, "shown")) {
    say(c("", paste(c(paste0("$", name), attr(x[[name]], "about")), collapse = " of ")))
    show_table(x[[name]])
  }
  show_closing(x)
  invisible(x)
}

heading_of <- function(result) {
  json <- result[["json"]]
  if (!is.null(json[["pairs"]])) return(sprintf("Results for %d pairs of series", length(json[["pairs"]])))
  series <- function() toString(series_of(json))
  switch(
    class(result)[1],
    sklar_run = sprintf("Models of %s on %d days", series(), json[["observations"]]),
    sklar_fit = sprintf("Fits to %s on %d days, by %s", series(), json[["observations"]], json[["method"]]),
    sklar_description = sprintf("Returns on %d days", json[["observations"]]),
    sklar_paths = sprintf("Paths of %s: posterior means and 95%% bands", json[["id"]]),
    sklar_forecast = sprintf("The days after %s, with 95%% intervals of the returns", json[["last_day"]]),
    sklar_risk = sprintf("Risk of %s, negative for a loss",
                         paste(signif(json[["weights"]], 4), json[["series"]], collapse = " + ")),
    sklar_backtest = sprintf("Backtest of %d days", json[["days"]]),
    character()
  )
}

# Some tables are too wide to take in at a glance.
brief_columns <- list(
  sklar_backtest = c("pair", "id", "level", "violations", "pinball", "score_rank", "in_confidence_set"),
  sklar_description = c("name", "first_date", "last_date", "mean", "sd", "skewness", "kurtosis"),
  sklar_risk = c("pair", "model", "horizon", "level", "var", "var_nse", "es", "es_nse", "covar", "coes"),
  sklar_run = c("pair", "id", "probability", "log_evidence", "log_evidence_nse", "has_warnings")
)

brief_table <- function(result) {
  columns <- brief_columns[[class(result)[1]]]
  if (is.null(columns)) result[["table"]] else result[["table"]][intersect(columns, names(result[["table"]]))]
}

show_table <- function(table, rows = Inf) {
  if (nrow(table) == 0) return(invisible())
  shown <- table[seq_len(min(rows, nrow(table))), , drop = FALSE]
  if (!is.null(shown[["has_warnings"]])) {
    # The verdict refers to this mark.
    shown[["id"]] <- paste0(shown[["id"]], ifelse(shown[["has_warnings"]], " !", ""))
    shown[["has_warnings"]] <- NULL
  }
  # Logs of likelihoods are read by their differences, so they need decimals however large they are.
  for (name in names(shown)[vapply(shown, function(column) is.double(column) && !is.object(column), NA)]) {
    decimals <- if (grepl("^(log_.*|aic|bic)$", name)) 3 else if (grepl("probability|p_value", name)) 4
    shown[[name]] <- if (is.null(decimals)) {
      formatC(shown[[name]], digits = 4, format = "g")
    } else {
      formatC(shown[[name]], digits = decimals, format = "f")
    }
  }
  print(shown, row.names = is.character(attr(table, "row.names")))
  if (nrow(table) > rows) say(sprintf("... and %d more rows in $table", nrow(table) - rows))
}

show_closing <- function(result) {
  json <- result[["json"]]
  if (!is.null(json[["space"]])) {
    space <- json[["space"]]
    say(sprintf("These probabilities are among the sampled models. Among all %s, those have %.2f together.",
                format(space[["models"]], big.mark = ","), space[["sampled_probability"]]))
  }
  if (!is.null(json[["verdict"]])) say(c("", in_r_words(json[["verdict"]])))
  # Whoever prints a result later has not seen the warnings of its call.
  if (length(json[["warnings"]]) > 0) {
    say(sprintf("Warnings: %d, in $json$warnings", length(json[["warnings"]])))
  }
}

say <- function(paragraphs) writeLines(strwrap(paragraphs, width = getOption("width")))
