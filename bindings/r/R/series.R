# R's tables and time series as the columns of a file. The program checks the values, as it does a file's.

# Returns a named list of text columns, with the attribute `date_column` if R knows where the dates are.
as_columns <- function(x, argument) {
  columns <- value_columns(x, argument)
  is_dates <- vapply(columns, is_time, NA)
  days <- if (!any(is_dates)) days_of(x, argument)
  if (is.null(days) && all(vapply(columns, is.numeric, NA))) check_header(names(columns), argument)
  text <- Map(column_text, columns, names(columns), argument)
  if (!is.null(days)) {
    structure(c(list(date = column_text(days)), text), date_column = 1)
  } else if (sum(is_dates) == 1) {
    structure(text, date_column = unname(which(is_dates)))
  } else {
    # A data frame can still have its dates as text or as numbers such as 20240305.
    structure(text, date_column = if (!is.data.frame(x)) "none")
  }
}

value_columns <- function(x, argument) {
  values <- if (inherits(x, "zoo")) zoo_function("coredata", x)(x) else x
  if (is.data.frame(values)) {
    columns <- as.list(values)
  } else if (is.numeric(values) && length(dim(values)) <= 2) {
    values <- as.matrix(values)
    columns <- lapply(seq_len(ncol(values)), function(column) as.vector(values[, column]))
    names(columns) <- if (is.null(colnames(values))) sprintf("V%d", seq_along(columns)) else colnames(values)
  } else {
    refuse(
      "`", argument, "` must be paths, a data frame, or a vector, matrix, ts, zoo or xts of numbers. Its ",
      "class is ", class(x)[1], " and its type ", typeof(x), ". Convert it, and join series with merge()."
    )
  }
  if (min(length(columns), NROW(values)) == 0) refuse("`", argument, "` is empty. Give it rows and columns.")
  for (column in which(is.na(names(columns)) | !nzchar(names(columns)) | duplicated(names(columns)))) {
    refuse("Column ", column, " of `", argument, "` has no name of its own. Give it one with colnames().")
  }
  columns
}

# Above columns of numbers alone, a name such as 7203 would be read as the first price.
check_header <- function(names, argument) {
  for (name in names[!grepl("[^0-9eE.,%() +-]", names) & grepl("[0-9]", names)]) {
    refuse("`", argument, "` has no dates, and its column `", name, "` is named like a number. ",
           "Add dates, or begin the name with a word.")
  }
}

is_time <- function(x) inherits(x, c("Date", "POSIXt", "yearmon", "yearqtr"))

# The dates that an object keeps outside its columns, or NULL.
days_of <- function(x, argument) {
  if (inherits(x, "zoo")) return(index_days(zoo_function("index", x)(x), argument))
  if (stats::is.ts(x)) {
    # Only years, quarters and months have a calendar, and a ts that begins in the year 1 has none.
    has_calendar <- stats::frequency(x) %in% c(1, 4, 12) && stats::tsp(x)[1] >= 1000
    return(if (has_calendar) first_days(stats::time(x)))
  }
  labels <- if (length(dim(x)) == 2) rownames(x) else names(x)
  if (any(grepl("^[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4}", labels))) labels
}

index_days <- function(index, argument) {
  if (is_time(index) || is.character(index)) return(index)
  if (is.object(index)) {
    refuse("`", argument, "` has an index of class ", class(index)[1], ". Convert that to Date.")
  }
  NULL
}

# An xts that was read from a file has its methods only once its package is loaded.
zoo_function <- function(name, x) {
  package <- if (inherits(x, "xts")) "xts" else "zoo"
  if (!requireNamespace(package, quietly = TRUE)) refuse("These data need the package ", package, ".")
  getExportedValue("zoo", name)
}

# 2024.25 is the first of April.
first_days <- function(years) {
  months <- round(12 * as.vector(unclass(years)))
  ifelse(is.na(months), NA, sprintf("%04d-%02d-01", months %/% 12, months %% 12 + 1))
}

column_text <- function(column, name, argument) {
  if (inherits(column, c("yearmon", "yearqtr"))) return(first_days(column))
  if (is_time(column)) return(format_days(column))
  if (is.list(column) || NCOL(column) != 1) {
    refuse("Column `", name, "` of `", argument, "` holds a list or a matrix. Give each series a column.")
  }
  if (is.numeric(column) || is.logical(column)) format_numbers(column) else quote_cells(as.character(column))
}

quote_cells <- function(text) {
  ifelse(is.na(text), NA, paste0("\"", gsub("\"", "\"\"", as_utf8(text), fixed = TRUE), "\""))
}

write_columns <- function(columns, file) {
  rows <- do.call(paste, c(unname(columns), sep = ","))
  writeLines(c(paste(quote_cells(names(columns)), collapse = ","), rows), file, useBytes = TRUE)
}
