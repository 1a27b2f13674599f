\name{sklar-package}
\alias{sklar-package}
\alias{sklar}
\docType{package}
\title{Which Model of Volatility and Dependence Do the Data Support?}
\description{
Bayesian comparison of copula-GARCH and multivariate volatility models, with forecasts, value at risk and
backtests. Each command of the \command{sklar} program is a function here, and every number is the
program's. \code{\link{sklar_binary}} says how to get it.
}
\details{
\tabular{ll}{
\code{\link{describe}} \tab what was read, with statistics and tests \cr
\code{\link{search}}, \code{\link{compare}}, \code{\link{sample}} \tab posteriors and model probabilities \cr
\code{\link{fit}}, \code{\link{loglik}}, \code{\link{simulate}} \tab maximum likelihood, and given parameters \cr
\code{\link{forecast}}, \code{\link{paths}}, \code{\link{residuals}} \tab the days to come, and those seen \cr
\code{\link{risk}}, \code{\link{backtest}} \tab value at risk and expected shortfall \cr
\code{\link{load}}, \code{\link{resume}}, \code{\link{report}}, \code{\link{export}} \tab saved runs
}
They share their \link{arguments} and the methods of their \link{results}.
}
\section{Names that R already uses}{
Write \code{sklar::} before \code{sample}, \code{summary}, \code{simulate}, \code{residuals}, \code{load} and
\code{example}. \code{library(sklar)} does not attach these, so R's own functions stay as they are, and so do
the generics that other packages make of them. \code{summary(run)} and \code{residuals(run)} are ordinary
methods. \code{search()} without arguments is still \code{base::search()}.
}
\section{Conditions}{
Notes are messages of class \code{sklar_message}, and warnings have class \code{sklar_warning}. An error has
class \code{sklar_error} and one of these:
\tabular{ll}{
\code{sklar_input_error} \tab bad data or arguments \cr
\code{sklar_binary_error} \tab the program was not found \cr
\code{sklar_interrupted_error} \tab a signal from outside R stopped the program \cr
\code{sklar_failure_error} \tab anything else, such as a full disk
}
An interrupt in R lets the program save, and says how to \code{\link{resume}}. A second one ends it at once.
}
\keyword{package}
