# What R's modelling generics give for a result.

as.data.frame.sklar_result <- function(x, ...) as.data.frame(x[["table"]], ...)

coef.sklar_run <- function(object, model = NULL, columns = NULL, ...) {
  refuse_others(...)
  parameter_values(model_of(object, model, columns), "mean")
}

coef.sklar_fit <- function(object, model = NULL, columns = NULL, ...) {
  refuse_others(...)
  parameter_values(model_of(object, model, columns), "estimate")
}

parameter_values <- function(model, key) {
  vapply(model[["parameters"]], function(parameter) c(parameter[[key]], NA_real_)[1], 0)
}

logLik.sklar_fit <- function(object, model = NULL, columns = NULL, ...) {
  refuse_others(...)
  chosen <- model_of(object, model, columns)
  # The program's own count, which its AIC implies, need not be that of the parameters that it lists.
  count <- round(chosen[["aic"]] / 2 + chosen[["log_likelihood"]])
  structure(chosen[["log_likelihood"]], df = count, nobs = nobs(object, columns), class = "logLik")
}

nobs.sklar_run <- function(object, columns = NULL, ...) part_of(object, columns)[["observations"]]

nobs.sklar_fit <- nobs.sklar_run

# n.ahead is what stats and rugarch call the horizon.
predict.sklar_run <- function(object, ...) {
  options <- list(...)
  if ("n.ahead" %in% names(options)) names(options)[names(options) == "n.ahead"] <- "horizon"
  do.call(forecast, c(list(object), options))
}

predict.sklar_fit <- function(object, ...) {
  refuse("Forecasts rest on posterior draws, and a fit has none. Give its data and model to ",
         "sklar::sample(), and predict from that.")
}

residuals.sklar_run <- function(object, ...) residuals(object, ...)

# A fit saves nothing, and most are never asked for their residuals, so it is made again for them.
residuals.sklar_fit <- function(object, columns = NULL, ...) {
  refuse_others(...)
  part <- part_of(object, columns)
  inputs <- attr(object, "inputs")
  options <- inputs$options[setdiff(names(inputs$options), c("figures", "tables"))]
  if (!is.null(object[["json"]][["pairs"]])) options[["columns"]] <- series_of(part)
  options[["residuals"]] <- file <- scratch_path()
  on.exit(unlink(file))
  again <- suppressMessages(suppressWarnings(run_command("fit", inputs$data, options)))
  if (!identical(main_tables$fit(parts_of(again)[[1]]), main_tables$fit(part))) {
    refuse("The files of this fit have changed since it was made. Call fit() again.")
  }
  read_output(file)
}
