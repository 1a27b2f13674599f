\name{forecast}
\alias{forecast}
\alias{paths}
\alias{residuals}
\title{Forecasts, Daily Paths and Residuals}
\description{
\code{forecast} gives the means, volatilities and correlations of the days after a run. \code{paths} gives the
posterior paths of volatilities, correlations and latent processes on the days that it saw, and
\code{sklar::residuals} those days' residuals.
}
\usage{
forecast(run, ...)
paths(run, ...)
residuals(run, ..., out = NULL)
}
\arguments{
\item{run}{a result, or its folder.}
\item{out}{a CSV file to write too.}
\item{\dots}{any of these:
  \describe{
  \item{\code{model}}{a model's id. By default \code{paths} takes the most probable, and the others mix all.}
  \item{\code{columns}}{which pair, in a run with \code{pairs = TRUE}.}
  \item{\code{horizon}}{in \code{forecast}, the number of days.}
  \item{\code{scenarios}, \code{simulations}, \code{seed}}{in \code{forecast}, a CSV file for joint paths, their
    number and their seed.}
  \item{\code{regressors}}{in \code{forecast}, a file or a table of their values on the days to come.}
  \item{\code{kind}}{in \code{paths}, any of \code{"volatility"}, \code{"correlation"}, \code{"tau"},
    \code{"lambda_lower"}, \code{"lambda_upper"}, \code{"regime"}, \code{"latent"}, \code{"hedge_ratio"} and
    \code{"minimum_variance"}.}
  \item{\code{draws}, \code{out}}{in \code{paths} and \code{residuals}, the posterior draws to use, and a CSV file
    to write too.}
  \item{\code{figures}}{in \code{forecast} and \code{residuals}, a folder for figures as SVG. Both also take the
    \link{arguments} of ranking.}
  }}
}
\value{
\code{forecast} and \code{paths} return a \link[=results]{result} with a row of \code{table} for each day. A
forecast's table has the mixture's means and volatilities, and 95\% intervals of the returns. Its \code{covariance}
and \code{correlation} are arrays of series by series by day, unless there are several pairs. \code{json} has the hedge ratios, the weights of least
variance, and each model's own figures.

\code{residuals} returns a data frame: \code{date}, \code{log_density}, and for each series \code{NAME_mean},
\code{NAME_volatility}, \code{NAME_innovation} and \code{NAME_pit}.
}
\examples{
if (sklar_available()) {
  run <- sklar::sample(ecb_rates[1:300, ], columns = "HUF", chains = 2, warmup = 100, draws = 100)
  plot(paths(run))
  print(head(residuals(run)))
  predict(run, n.ahead = 5, simulations = 2000)
}
}
