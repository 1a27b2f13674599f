# R arguments as the program's flags.

# FALSE leaves these out. Any other argument is sent, so that a misspelt one is refused and not ignored.
switches <- c(
  "all", "all_parameters", "baselines_only", "bayesian", "changes", "expanding", "no_intercept", "pairs",
  "prices", "returns", "revalue"
)
path_arguments <- c(
  "at", "figures", "forecasts", "out", "priors", "regressors", "residuals", "run", "scenarios", "score",
  "study", "tables"
)
# Their values can hold commas, so each gets a flag of its own.
repeated_arguments <- c("groups", "margin")
named_arguments <- c("margin", "model_prior", "model_priors")

# The arguments of a command, checked and without those that are NULL.
options_of <- function(...) {
  options <- list(...)
  given <- if (is.null(names(options))) character(length(options)) else names(options)
  if (!all(nzchar(given))) {
    refuse("Every argument but the first needs a name, as in `copula = \"t\"`.")
  }
  if (anyDuplicated(given)) {
    refuse("`", given[anyDuplicated(given)], "` is given twice. Give one vector of all its values.")
  }
  for (name in given[!grepl("^[a-z][a-z_]*$", given) | given %in% c("format", "help", "json")]) {
    refuse("`", name, "` is not an argument. See ?sklar::arguments")
  }
  Filter(Negate(is.null), options)
}

as_flags <- function(options) unlist(Map(as_flag, names(options), options), use.names = FALSE)

as_flag <- function(name, value) {
  flag <- paste0("--", chartr("_", "-", name))
  if (name %in% switches) {
    if (!isTRUE(value) && !isFALSE(value)) refuse("`", name, "` must be TRUE or FALSE.")
    return(flag[value])
  }
  text <- if (name %in% path_arguments) as_path(value, name) else as_bytes(value_text(name, value))
  # With `=`, a value that begins with a dash is not taken for a flag.
  paste0(flag, "=", if (name %in% repeated_arguments) text else paste(text, collapse = ","))
}

value_text <- function(name, value) {
  if (name == "groups" && is.list(value)) return(groupings_text(value))
  if (is.list(value) && !inherits(value, "POSIXlt") && all(lengths(value) == 1)) value <- do.call(c, value)
  text <- vector_text(name, value)
  if (name %in% named_arguments && !is.null(names(value))) paste0(as_utf8(names(value)), "=", text) else text
}

vector_text <- function(name, value) {
  is_days <- inherits(value, c("Date", "POSIXt"))
  if (!is.atomic(value) && !is_days) {
    refuse("`", name, "` must be text, numbers or dates, and not of class ", class(value)[1], ".")
  }
  if (length(value) == 0 || anyNA(value)) {
    refuse("`", name, "` is empty or has an NA. Give it a value, or leave it out.")
  }
  if (is_days) {
    format_days(value)
  } else if (is.numeric(value)) {
    format_numbers(value)
  } else if (is.logical(value)) {
    tolower(value)
  } else {
    as_utf8(as.character(value))
  }
}

# A grouping is a list of vectors of names, and a list of such lists has several.
groupings_text <- function(groupings) {
  if (!any(vapply(groupings, is.list, NA))) groupings <- list(groupings)
  group_text <- function(group) paste(vector_text("groups", group), collapse = ",")
  vapply(groupings, function(groups) paste(vapply(as.list(groups), group_text, ""), collapse = "/"), "")
}

# The program takes weights by position, so it would misread named ones in another order.
in_series_order <- function(weights, series) {
  if (is.null(names(weights))) return(weights)
  if (is.null(series)) {
    refuse("Named `weights` need the series' names. Give `columns` too, or unnamed weights in their order.")
  }
  positions <- match(as_utf8(series), as_utf8(names(weights)))
  if (anyNA(positions) || length(weights) != length(series)) {
    refuse("The names of `weights` must be those of the series: ", toString(series), ".")
  }
  weights[positions]
}
