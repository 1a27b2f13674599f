# Prints, as CSV, the diagnostics that R's posterior package finds in one exported model.
files <- Sys.glob(file.path(commandArgs(trailingOnly = TRUE)[1], "chain_*.csv"))
chains <- lapply(files, read.csv, comment.char = "#")
draws <- posterior::as_draws_array(aperm(simplify2array(lapply(chains, as.matrix)), c(1, 3, 2)))
measures <- c("mean", "sd", "mcse_mean", "ess_bulk", "ess_tail", "rhat")
for (name in posterior::variables(draws)) {
  values <- posterior::extract_variable_matrix(draws, name)
  found <- sapply(measures, function(measure) get(measure, asNamespace("posterior"))(values))
  cat(name, sprintf("%.15g", found), sep = ",")
  cat("\n")
}
