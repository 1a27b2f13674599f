skip_without_binary()
skip_on_os("windows")

test_that("an interrupt saves the run, and resuming gives the draws of an unbroken one", {
  folder <- tempfile()
  notes <- character()
  # Ctrl-C, as soon as a chain has been saved. The plan is far too long to end first.
  press_ctrl_c <- function(note) {
    notes <<- c(notes, conditionMessage(note))
    if (startsWith(conditionMessage(note), "saving")) {
      deadline <- Sys.time() + 30
      while (!length(Sys.glob(file.path(folder, "*", "*.state"))) && Sys.time() < deadline) Sys.sleep(0.01)
      tools::pskill(Sys.getpid(), tools::SIGINT)
    }
    invokeRestart("muffleMessage")
  }
  sampled <- function(...) sklar::sample(prices, columns = "PLN", chains = 1, warmup = 100, thin = 10, ...)
  outcome <- tryCatch(
    withCallingHandlers(
      sampled(draws = 1e6, checkpoint_seconds = 0.01, run = folder), message = press_ctrl_c
    ),
    interrupt = function(condition) "interrupted"
  )
  expect_identical(outcome, "interrupted")
  expect_match(notes[length(notes)], sprintf("saved. To go on: resume(\"%s\")", folder), fixed = TRUE)

  saved <- quietly(sklar::load(folder))$json
  expect_false(saved$complete)
  draws <- 200 + sum(unlist(lapply(saved$models, `[[`, "draws")))
  resumed <- quietly(resume(folder, draws = draws))
  expect_identical(resumed$json$models, quietly(sampled(draws = draws))$json$models)
})
