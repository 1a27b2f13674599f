# Text and numbers, unchanged between R and the program.

is_string <- function(x) is.character(x) && length(x) == 1 && !is.na(x)

# In the C locale R would write the unmarked bytes of a UTF-8 letter as escapes such as <c5><82>.
as_utf8 <- function(text) {
  is_unmarked <- Encoding(text) == "unknown" & validUTF8(text)
  if (any(is_unmarked)) Encoding(text)[is_unmarked] <- "UTF-8"
  enc2utf8(text)
}

# Unmarked text reaches the system as it is, whatever the locale.
as_bytes <- function(text) {
  text <- as_utf8(text)
  Encoding(text) <- "unknown"
  text
}

as_path <- function(path, argument) {
  if (!is_string(path) || !nzchar(path)) refuse("`", argument, "` must be one path, as a string.")
  path.expand(as_bytes(path))
}

read_text <- function(file) paste(readLines(file, encoding = "UTF-8", warn = FALSE), collapse = "\n")

# as.numeric() and read.csv() can miss the nearest double by a bit. jsonlite's parser does not.
parse_numbers <- function(text) {
  is_finite <- grepl("^-?[0-9]", text)
  numbers <- unname(c("inf" = Inf, "-inf" = -Inf, "nan" = NaN)[tolower(text)])
  array <- paste0("[", paste(text[is_finite], collapse = ","), "]")
  numbers[is_finite] <- as.double(unlist(jsonlite::parse_json(array)))
  numbers
}

# 17 digits always give the same double back. 15 often do, and then messages show 0.05 as it was typed.
format_numbers <- function(numbers) {
  numbers <- as.double(numbers)
  text <- sprintf("%.15g", numbers)
  is_rounded <- which(parse_numbers(text) != numbers | abs(numbers) >= 1e15)
  text[is_rounded] <- sprintf("%.17g", numbers[is_rounded])
  text
}

# A moment belongs to the day of its own time zone, and not to that of UTC.
format_days <- function(days) format(days, "%Y-%m-%d")

is_iso_day <- function(text) grepl("^[0-9]{4}-[0-9]{2}-[0-9]{2}$", text)

# The program numbers the days of data without dates.
parse_days <- function(text) {
  if (all(is_iso_day(text))) as.Date(text) else utils::type.convert(text, as.is = TRUE)
}

# Reads a CSV file that the program wrote.
read_output <- function(file, comment = "") {
  cells <- utils::read.csv(
    file, header = FALSE, colClasses = "character", na.strings = character(), comment.char = comment,
    encoding = "UTF-8"
  )
  # A name that a spreadsheet would run as a formula is written with an apostrophe in front.
  unguarded <- function(text) sub("^'([=+@-])", "\\1", text)
  header <- unguarded(unlist(cells[1, ], use.names = FALSE))
  columns <- Map(function(name, column) {
    values <- column[-1]
    if (name == "date") return(parse_days(values))
    is_numbers <- all(grepl("^(-?[0-9.]+(e-?[0-9]+)?|-?inf|NaN|)$", values, perl = TRUE))
    if (is_numbers) parse_numbers(values) else unguarded(values)
  }, header, cells)
  list2DF(columns)
}
