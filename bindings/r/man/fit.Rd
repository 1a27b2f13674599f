\name{fit}
\alias{fit}
\alias{loglik}
\alias{simulate}
\title{Maximum Likelihood, and Models at Given Parameters}
\description{
\code{fit} estimates models by maximum likelihood, with standard errors, and orders them by BIC. \code{loglik}
evaluates one model's log likelihood and log prior. \code{sklar::simulate} draws returns from one model.
}
\usage{
fit(data = NULL, ...)
loglik(data = NULL, ...)
simulate(at = NULL, ...)
}
\arguments{
\item{data}{prices: a data frame, matrix, vector, ts, zoo or xts, or the paths of files.}
\item{at}{the parameters: named numbers, as \code{coef} gives them, or the path of a JSON file.}
\item{\dots}{the \link{arguments} of data and models. Also:
  \describe{
  \item{\code{method}}{in \code{fit}: \code{"ifm"} (the default), \code{"mle"} or \code{"kalman"}.}
  \item{\code{lags}, \code{residuals}, \code{figures}}{in \code{fit}: the lags of the residuals' tests, a CSV file
    for the residuals, and a folder for figures as SVG.}
  \item{\code{at}}{in \code{loglik}, which needs it.}
  \item{\code{days}, \code{seed}, \code{prices}, \code{out}}{in \code{simulate}: the number of returns, the seed,
    \code{TRUE} for prices from 100, and a CSV file to write too.}
  }}
}
\value{A \link[=results]{result}. \code{simulate} returns a data frame with a column for each series.}
\examples{
if (sklar_available()) {
  fitted <- fit(ecb_rates[1:500, ], columns = "HUF", variance = "gjr", law = "std")
  print(summary(fitted))
  sklar::simulate(coef(fitted), variance = "gjr", law = "std", days = 5)
}
}
