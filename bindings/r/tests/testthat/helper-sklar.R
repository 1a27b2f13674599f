skip_without_binary <- function() testthat::skip_if_not(sklar_available(), "the sklar program is missing")

# Short chains and short samples draw warnings that are beside the point of most tests.
quietly <- function(code) suppressMessages(suppressWarnings(code, classes = "sklar_warning"))

# The JSON of the command itself, by a way that shares no code with the package.
command_json <- function(...) {
  output <- processx::run(sklar_binary(), c(..., "--json"), encoding = "UTF-8")$stdout
  jsonlite::fromJSON(output, simplifyDataFrame = FALSE)
}

expect_refusal <- function(code, text) {
  error <- testthat::expect_error(quietly(code), class = "sklar_input_error")
  testthat::expect_match(conditionMessage(error), text, fixed = TRUE)
}

in_empty_folder <- function(code) {
  folder <- tempfile()
  dir.create(folder)
  old <- setwd(folder)
  on.exit(setwd(old))
  code
}

prices <- sklar::ecb_rates[1:200, c("date", "PLN", "HUF")]
prices_file <- tempfile(fileext = ".csv")
utils::write.csv(prices, prices_file, row.names = FALSE)

tiny_flags <- c("--mean=const", "--law=normal", "--chains=2", "--draws=100", "--warmup=100")

tiny <- function(command, data, ...) {
  quietly(command(data, mean = "const", law = "normal", chains = 2, draws = 100, warmup = 100, ...))
}

shared_run <- local({
  run <- NULL
  function() {
    if (is.null(run)) run <<- tiny(compare, prices, copula = c("gaussian", "frank"))
    run
  }
})

# The titles and labels of a plot that match a pattern. An uncompressed PDF has them as plain text.
drawn_text <- function(code, pattern) {
  file <- tempfile()
  grDevices::pdf(file, compress = FALSE, useKerning = FALSE)
  tryCatch(quietly(code), finally = grDevices::dev.off())
  lines <- grep(") Tj", readLines(file, warn = FALSE), fixed = TRUE, value = TRUE, useBytes = TRUE)
  grep(pattern, sub("^[^(]*[(](.*)[)] Tj$", "\\1", lines), value = TRUE)
}
