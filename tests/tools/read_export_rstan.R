# Prints the draws and the chains that rstan finds in one exported model, and then each mean, as CSV.
files <- Sys.glob(file.path(commandArgs(trailingOnly = TRUE)[1], "chain_*.csv"))
draws <- as.array(rstan::read_stan_csv(files))
means <- apply(draws, 3, mean)
writeLines(c(paste(dim(draws)[1:2], collapse = ","), sprintf("%s,%.17g", names(means), means)))
