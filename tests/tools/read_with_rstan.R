# Prints the mean of one column of an exported model, as rstan reads it.
arguments <- commandArgs(trailingOnly = TRUE)
fit <- rstan::read_stan_csv(Sys.glob(file.path(arguments[1], "chain_*.csv")))
cat(sprintf("%.17g\n", mean(as.matrix(fit)[, arguments[2]])))
