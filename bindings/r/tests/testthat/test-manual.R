skip_without_binary()

test_that("the example of the manual runs", {
  # The page is outside the package, so check.sh says where.
  page <- Sys.getenv("SKLAR_TEST_MANUAL")
  skip_if_not(nzchar(page), "SKLAR_TEST_MANUAL does not name docs/r.md")
  lines <- readLines(page, encoding = "UTF-8")
  start <- match("## An example", lines)
  fences <- which(startsWith(lines, "```") & seq_along(lines) > start)
  code <- parse(text = lines[(fences[1] + 1):(fences[2] - 1)])
  session <- new.env(parent = globalenv())
  labels <- in_empty_folder(drawn_text(
    expect_output(source(exprs = code, local = session, print.eval = TRUE), "The data support"), "garch"
  ))
  expect_setequal(labels, session$run$table$id)
})
