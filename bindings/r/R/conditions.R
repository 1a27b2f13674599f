# Errors and warnings, and the program's messages in R's words.

fail <- function(kind, ...) {
  stop(errorCondition(paste0(...), class = c(paste0("sklar_", kind, "_error"), "sklar_error")))
}

refuse <- function(...) fail("input", ...)

warn <- function(text) warning(warningCondition(text, class = "sklar_warning"))

inform <- function(text) {
  note <- simpleMessage(paste0(text, "\n"))
  class(note) <- c("sklar_message", class(note))
  message(note)
}

# `stand_ins` has the arguments' names, by the temporary files that hold their values.
in_r_words <- function(text, stand_ins = character()) {
  for (file in names(stand_ins)) {
    is_about <- grepl(file, text, fixed = TRUE)
    text[is_about] <- lines_as_rows(text[is_about])
    text <- gsub(file, paste0("`", stand_ins[[file]], "`"), text, fixed = TRUE)
  }
  text <- sub("Name one or more price files, or `-` for standard input", "Give `data`", text, fixed = TRUE)
  text <- gsub("`sklar ([a-z]+) (--[^`]+)`", "\\1() with \\2", text)
  text <- gsub("`sklar ([a-z]+)`", "\\1()", text)
  text <- gsub(sprintf("\\b(%s)\\(\\)", paste(unattached, collapse = "|")), "sklar::\\1()", text)
  text <- replace_matches(text, "`--[a-z][a-z-]* [^` ]+`", flag_with_value)
  text <- replace_matches(text, "(?<![^ (])--[a-z][a-z-]*[ =](none|point|comma|-?[0-9.]*[0-9])(?![\\w-])",
                          flag_with_value)
  # Backticks mostly quote the user's own text, which may look like a flag.
  flag <- "'--[a-z][a-z-]*( <[^']*>)?'|(?<=with )`--[a-z-]+`|(?<![^ (])--[a-z][a-z-]*( FILE(\\.[a-z]+)?)?"
  replace_matches(text, flag, function(flags) sprintf("`%s`", argument_of(flags)))
}

argument_of <- function(flags) chartr("-", "_", sub("^['`]?--([a-z-]+).*", "\\1", flags))

flag_with_value <- function(flags) {
  values <- strsplit(gsub("^`?--[a-z-]+[ =]|`$", "", flags), ",", fixed = TRUE)
  code <- vapply(lapply(values, utils::type.convert, as.is = TRUE), deparse1, "", control = NULL)
  sprintf("`%s = %s`", argument_of(flags), code)
}

# The first line of a table's file is its header.
lines_as_rows <- function(text) {
  replace_matches(text, "\\bline [0-9]+", function(lines) {
    sprintf("row %d", as.integer(sub("line ", "", lines, fixed = TRUE)) - 1L)
  })
}

replace_matches <- function(text, pattern, replacement) {
  matches <- gregexpr(pattern, text, perl = TRUE)
  regmatches(text, matches) <- lapply(regmatches(text, matches), replacement)
  text
}

# A complaint about usage ends in a synopsis of the command line, which is no help in R.
error_text <- function(lines, command) {
  is_usage <- any(startsWith(lines, "For more information"))
  lines <- trimws(lines[cumsum(grepl("^(Usage:|For more information)", lines)) == 0])
  lines <- lines[nzchar(lines) & !startsWith(lines, "tip: to pass")]
  lines <- sub("^(--[a-z-]+) <.*>$", "\\1", sub("^error: ", "", lines))
  text <- sub(" tip: a similar argument exists: (.*)", ". Did you mean \\1?", paste(lines, collapse = " "))
  if (is_usage) paste0(sub("([^.?])$", "\\1.", text), " See ?sklar::", command) else text
}
