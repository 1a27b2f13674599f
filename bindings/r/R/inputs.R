# The program reads files, so inputs that are R objects go into temporary ones.

# Returns the `operands` and `options` with paths for objects, and the `stand_ins`: the names of those
# arguments, by their files in `folder`.
stage_inputs <- function(data, options, folder) {
  inputs <- c(list(data = data), options[intersect(c("regressors", "score", "at"), names(options))])
  inputs <- Filter(Negate(is.null), inputs)
  objects <- Filter(function(input) !is.character(input) || !is.null(dim(input)), inputs)
  files <- file.path(folder, sprintf("%s.%s", names(objects), ifelse(names(objects) == "at", "json", "csv")))
  names(files) <- names(objects)

  if ("at" %in% names(objects)) write_parameters(objects[["at"]], files[["at"]])
  tables <- objects[names(objects) != "at"]
  tables <- Map(as_columns, tables, names(tables))
  Map(write_columns, tables, files[names(tables)])

  # One flag serves all files, so it is given only where it holds for them all.
  date_columns <- unique(lapply(tables[setdiff(names(inputs), "at")], attr, "date_column"))
  if (!is.null(tables[["data"]]) && length(date_columns) == 1 && is.null(options[["date_column"]])) {
    options[["date_column"]] <- date_columns[[1]]
  }
  options[setdiff(names(files), "data")] <- files[names(files) != "data"]
  operands <- if ("data" %in% names(files)) files[["data"]] else vapply(data, as_path, "", "data")
  list(operands = unname(operands), options = options, stand_ins = stats::setNames(names(files), files))
}

write_parameters <- function(at, file) {
  values <- if (is.list(at) && all(lengths(at) == 1)) unlist(lapply(at, unname)) else at
  if (!is.numeric(values) || is.null(names(values)) || !all(is.finite(values))) {
    refuse("`at` must be a path, or finite numbers with the parameters' names, as coef() gives them.")
  }
  if (anyDuplicated(names(values))) {
    refuse("`at` names `", names(values)[anyDuplicated(names(values))], "` twice. Give it once.")
  }
  numbers <- lapply(format_numbers(values), structure, class = "json")
  names(numbers) <- as_utf8(names(values))
  writeLines(jsonlite::toJSON(numbers, json_verbatim = TRUE), file, useBytes = TRUE)
}
