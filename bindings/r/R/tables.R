# JSON documents as data frames.

# The single values of a record, those of nested records under names such as `log_evidence_nse`.
flatten <- function(record) {
  fields <- lapply(names(record), function(key) {
    value <- record[[key]]
    if (is.null(value)) value <- NA_real_
    if (!is.list(value)) return(if (length(value) == 1) stats::setNames(list(value), key))
    inner <- flatten(value)
    stats::setNames(inner, ifelse(names(inner) == "value", key, paste(key, names(inner), sep = "_")))
  })
  as.list(do.call(c, fields))
}

# A row for each record. The names of the records go into the column `key`.
records_table <- function(records, key = NULL) {
  rows <- lapply(unname(records), flatten)
  keys <- unique(unlist(lapply(rows, names)))
  # A null in place of a nested record leaves NA in that record's columns, and needs none of its own.
  is_nested <- function(field) is.list(field) && !"value" %in% names(field)
  keys <- Filter(function(name) !any(vapply(lapply(records, `[[`, name), is_nested, NA)), keys)
  columns <- lapply(stats::setNames(nm = keys), function(name) {
    unlist(lapply(rows, function(row) if (is.null(row[[name]])) NA else row[[name]]))
  })
  list2DF(c(if (!is.null(key)) stats::setNames(list(as.character(names(records))), key), columns))
}

only <- function(records, keys) lapply(records, function(record) record[intersect(keys, names(record))])

without <- function(records, keys) lapply(records, function(record) record[setdiff(names(record), keys)])

# Puts tables below each other, with their names in a first column `key`.
stack_tables <- function(tables, key) {
  tables <- Filter(function(table) NROW(table) > 0, tables)
  keys <- unique(unlist(lapply(tables, names)))
  filled <- lapply(unname(tables), function(table) {
    table[setdiff(keys, names(table))] <- NA
    table[keys]
  })
  labels <- rep(as.character(names(tables)), vapply(tables, nrow, 0L))
  list2DF(c(stats::setNames(list(labels), key), do.call(rbind, filled)))
}

by_pair <- function(json, tabulate) {
  if (is.null(json[["pairs"]])) return(tabulate(json))
  # Forecasts that were scored from a file have only the pair's label.
  label <- function(part) if (is.null(series_of(part))) part[["pair"]] else toString(series_of(part))
  pairs <- vapply(json[["pairs"]], label, "")
  stack_tables(stats::setNames(lapply(json[["pairs"]], tabulate), pairs), "pair")
}

risk_table <- function(json) {
  models <- c(list(c(list(id = "mixture"), json[["mixture"]])), json[["models"]])
  by_series <- function(forecast) {
    contributions <- forecast[["es_contributions"]]
    if (length(contributions) > 0) names(forecast[["es_contributions"]]) <- json[["series"]]
    forecast
  }
  tables <- lapply(models, function(model) records_table(lapply(model[["forecasts"]], by_series)))
  stack_tables(stats::setNames(tables, vapply(models, `[[`, "", "id")), "model")
}

# A figure of a forecast's mixture, with a row for each series and a column for each day. `keys` lead to it.
daily_vectors <- function(keys, json) {
  values <- unlist(lapply(json[["mixture"]][["days"]], `[[`, keys))
  matrix(as.double(values), nrow = length(json[["series"]]), dimnames = list(json[["series"]], NULL))
}

daily_matrices <- function(key, json) {
  days <- json[["mixture"]][["days"]]
  series <- json[["series"]]
  values <- as.double(unlist(lapply(days, `[[`, key)))
  array(values, c(length(series), length(series), length(days)), list(series, series, seq_along(days)))
}

forecast_table <- function(json) {
  keys <- list(
    mean = "mean", volatility = "volatility", lower = c("lower", "return"), upper = c("upper", "return")
  )
  figures <- lapply(keys, daily_vectors, json)
  columns <- list(horizon = seq_len(ncol(figures$mean)))
  for (name in json[["series"]]) {
    columns[paste(name, names(keys), sep = "_")] <- lapply(figures, function(figure) unname(figure[name, ]))
  }
  list2DF(columns)
}

paths_table <- function(json) {
  bands <- lapply(json[["paths"]], function(path) {
    ends <- c("mean", "lower", "upper")
    stats::setNames(lapply(path[ends], as.double), paste(path[["name"]], ends, sep = "_"))
  })
  list2DF(c(list(date = parse_days(json[["days"]])), do.call(c, bands)))
}

main_tables <- list(
  backtest = function(json) records_table(json[["methods"]]),
  description = function(json) records_table(without(json[["series"]], "tests")),
  fit = function(json) {
    records_table(only(json[["models"]], c("id", "log_likelihood", "aic", "bic", "converged")))
  },
  forecast = forecast_table,
  loglik = function(json) records_table(without(list(json), "warnings")),
  paths = paths_table,
  risk = risk_table,
  run = function(json) {
    keys <- c("id", "probability", "probability_nse", "log_evidence", "log_bayes_factor", "among_approximate")
    table <- records_table(only(json[["models"]], keys))
    table$has_warnings <- vapply(json[["models"]], function(model) length(model[["warnings"]]) > 0, NA)
    table
  },
  shard = function(json) records_table(without(list(json), "warnings"))
)

# The further tables of a summary: those of one model, and of the ranking that it is part of.
model_tables <- function(part, model) {
  coefficients <- records_table(model[["parameters"]])
  rownames(coefficients) <- names(model[["parameters"]])
  persistence <- without(model[["persistence"]], c("mcse", "ess_bulk", "ess_tail", "rhat"))
  own <- list(
    coefficients = coefficients,
    dependence = records_table(model[["dependence"]], "measure"),
    persistence = records_table(persistence, "series"),
    residual_tests = stack_tables(lapply(model[["residual_tests"]], tests_table), "series")
  )
  choices <- if (is.null(part[["space"]])) part[["choices"]] else part[["space"]][["choices"]]
  choice_table <- function(choice) list2DF(list(choice = names(choice), probability = unname(unlist(choice))))
  checks <- records_table(without(part[["checks"]], "parts"), "check")
  c(
    list(choices = stack_tables(lapply(choices, choice_table), "decision")),
    lapply(own, structure, about = model[["id"]]),
    list(checks = structure(checks, about = part[["models"]][[1]][["id"]]))
  )
}

# The tests that take lags come once for each of them.
tests_table <- function(tests) {
  serial <- lapply(tests[["by_lag"]], function(at_lag) {
    lapply(at_lag[names(at_lag) != "lags"], c, at_lag["lags"])
  })
  others <- setdiff(names(tests), c("by_lag", "arch", "arch_lm", "ljung_box", "ljung_box_squares"))
  records_table(only(c(do.call(c, serial), tests[others]), c("statistic", "p_value", "lags")), "test")
}

description_tables <- function(json) {
  series <- vapply(json[["series"]], `[[`, "", "name")
  tests <- lapply(json[["series"]], function(one) tests_table(one[["tests"]]))
  correlations <- lapply(Filter(is.matrix, json[c("pearson", "kendall")]), function(values) {
    as.data.frame(structure(values, dimnames = list(series, series)))
  })
  c(list(tests = stack_tables(stats::setNames(tests, series), "series")), correlations)
}
