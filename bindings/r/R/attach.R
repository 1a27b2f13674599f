# Commands whose names R already uses. Even a wrapper that passed ordinary calls on would hide the S4
# generics that rugarch and others make of them, and could not tell which `sample(prices)` is meant. So
# they are exported, for `sklar::sample()`, but library(sklar) does not show them.
unattached <- c("example", "load", "residuals", "sample", "simulate", "summary")

.onAttach <- function(libname, pkgname) {
  attached <- as.environment(paste0("package:", pkgname))
  rm(list = intersect(unattached, names(attached)), envir = attached)
}
