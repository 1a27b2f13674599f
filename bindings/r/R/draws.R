# Posterior draws, read from the program's export.

run_as_draws_array <- function(x, model = NULL, columns = NULL, ...) {
  refuse_others(...)
  posterior::as_draws_array(read_draws(x, model, columns))
}

# posterior's default methods would drop `model`, and give the best model's draws in silence.
run_as_draws_df <- function(x, ...) posterior::as_draws_df(run_as_draws_array(x, ...))
run_as_draws_list <- function(x, ...) posterior::as_draws_list(run_as_draws_array(x, ...))
run_as_draws_matrix <- function(x, ...) posterior::as_draws_matrix(run_as_draws_array(x, ...))
run_as_draws_rvars <- function(x, ...) posterior::as_draws_rvars(run_as_draws_array(x, ...))

# An array of draws by chain by variable.
read_draws <- function(run, model, columns) {
  chosen <- model_of(run, model, columns)
  out <- scratch_path()
  on.exit(unlink(out, recursive = TRUE))
  files <- export(run, out = out)
  if (!is.null(run[["json"]][["pairs"]])) {
    # A pair's folder begins with the numbers of its series.
    numbers <- match(series_of(part_of(run, columns)), saved_series(folder_of(run)))
    files <- files[startsWith(basename(dirname(dirname(files))), paste0(numbers, "-", collapse = ""))]
  }
  files <- files[vapply(files, model_in, "") == chosen[["id"]]]
  chains <- lapply(files, function(file) as.matrix(read_output(file, comment = "#")))
  draws <- aperm(simplify2array(chains), c(1, 3, 2))

  # The export makes names plain, but these should be those of coef(). They follow the sampler's two columns.
  parameters <- names(chosen[["parameters"]])
  dimnames(draws)[[3]][2 + seq_along(parameters)] <- parameters
  draws
}

# The name of a model's folder may be a shortened one, but a comment in the file has the whole id.
model_in <- function(file) {
  comments <- readLines(file, n = 10, encoding = "UTF-8")
  sub("^# model = ", "", comments[startsWith(comments, "# model = ")])
}
