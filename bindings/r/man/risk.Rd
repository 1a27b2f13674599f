\name{risk}
\alias{risk}
\alias{backtest}
\title{Value at Risk, Expected Shortfall and Backtests}
\description{
\code{risk} forecasts a portfolio's VaR and ES after a run's last day, by each model and by their mixture.
\code{backtest} tests rolling forecasts. VaR and ES are in the units of the returns, and negative for a loss.
}
\usage{
risk(run, ..., weights = NULL)
backtest(data = NULL, ..., weights = NULL, run = NULL)
}
\arguments{
\item{run}{in \code{risk}, a result or its folder. In \code{backtest}, the folder to save in, by default a
  temporary one.}
\item{data}{prices: a data frame, matrix, vector, ts, zoo or xts, or the paths of files.}
\item{weights}{one for each series, in their order or by name; by default equal. In \code{backtest}, names need
  \code{columns}.}
\item{\dots}{the \link{arguments} of ranking, and in \code{backtest} all the others. Also:
  \describe{
  \item{\code{level}}{tail probabilities; by default \code{c(0.01, 0.05)}.}
  \item{\code{horizon}}{days over which the return is summed.}
  \item{\code{revalue}}{\code{TRUE} to price the positions exactly, and not by the sum of log returns.}
  \item{\code{simulations}, \code{seed}}{the number of paths, and their seed.}
  \item{\code{given}}{in \code{risk}, a series in distress, for CoVaR.}
  \item{\code{regressors}}{in \code{risk}, a file or a table of their values on the days to come.}
  \item{\code{window}, \code{expanding}, \code{refit_every}, \code{days}}{the returns that a fit sees, \code{TRUE}
    to keep all earlier ones, the days between fits, and how many last days to forecast.}
  \item{\code{baseline}, \code{baselines_only}}{any of \code{"hs"}, \code{"fhs"}, \code{"ewma"}, \code{"sbekk"} and
    \code{"dcc"}; \code{TRUE} to test no model.}
  \item{\code{bayesian}}{\code{TRUE} to sample the posteriors at each refit.}
  \item{\code{forecasts}}{a CSV file to save a backtest's forecasts in.}
  \item{\code{score}}{in place of \code{data}, a file or a data frame of forecasts from any tool, with the columns
    \code{date}, \code{method}, \code{level}, \code{return}, \code{var} and perhaps \code{es}.}
  }}
}
\value{
A \link[=results]{result} with a row of \code{table} for each model or method and level. A backtest also has its
daily \code{forecasts}, unless it was opened by \code{sklar::load} or scored.
}
\examples{
if (sklar_available()) {
  rates <- ecb_rates[1:400, c("date", "HUF")]
  run <- sklar::sample(rates, chains = 2, warmup = 100, draws = 100)
  print(risk(run, level = 0.05, simulations = 2000))

  tested <- backtest(rates, window = 250, refit_every = 150, baseline = "hs", level = 0.05)
  print(tested)
  plot(tested)
}
}
