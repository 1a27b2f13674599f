\name{results}
\alias{results}
\alias{print.sklar_result}
\alias{summary.sklar_result}
\alias{as.data.frame.sklar_result}
\alias{coef.sklar_run}
\alias{coef.sklar_fit}
\alias{logLik.sklar_fit}
\alias{predict.sklar_run}
\alias{residuals.sklar_run}
\alias{residuals.sklar_fit}
\alias{plot.sklar_run}
\alias{plot.sklar_fit}
\alias{plot.sklar_paths}
\alias{plot.sklar_forecast}
\alias{plot.sklar_backtest}
\alias{as_draws.sklar_run}
\title{Results and Their Methods}
\description{
A result is a list. \code{table} is its main table, as a data frame. \code{json} is the command's whole JSON
document, in which a number that does not exist is \code{NULL} or \code{NA}. \code{run} is the folder that it is
saved in, if any.
}
\usage{
\method{print}{sklar_result}(x, rows = 24, ...)
\method{summary}{sklar_result}(object, model = NULL, columns = NULL, ...)
\method{as.data.frame}{sklar_result}(x, ...)

\method{coef}{sklar_run}(object, model = NULL, columns = NULL, ...)
\method{predict}{sklar_run}(object, ...)
\method{residuals}{sklar_run}(object, ...)
\method{plot}{sklar_run}(x, which = "probabilities", model = NULL, columns = NULL, ...)

\method{coef}{sklar_fit}(object, model = NULL, columns = NULL, ...)
\method{logLik}{sklar_fit}(object, model = NULL, columns = NULL, ...)
\method{residuals}{sklar_fit}(object, columns = NULL, ...)
\method{plot}{sklar_fit}(x, columns = NULL, ...)

\method{plot}{sklar_paths}(x, ...)
\method{plot}{sklar_forecast}(x, columns = NULL, ...)
\method{plot}{sklar_backtest}(x, method = NULL, level = NULL, columns = NULL, ...)
}
\arguments{
\item{x, object}{a result.}
\item{rows}{the most rows to print.}
\item{model}{an id from \code{table}; by default the first, which is the best.}
\item{columns}{the names of a pair, in a result with \code{pairs = TRUE}.}
\item{which}{\code{"probabilities"} of the models, a model's daily \code{"paths"}, or the \code{"trace"} of its
  chains.}
\item{method, level}{what to draw of a backtest; by default every method, at the first level.}
\item{\dots}{for a run, arguments of \code{\link{load}} in \code{summary}, of \code{\link{forecast}} in
  \code{predict}, of \code{\link{residuals}} in \code{residuals}, and of \code{\link{paths}} in a plot of paths.
  \code{predict} takes \code{n.ahead} for \code{horizon}, and a plot of traces takes the names of \code{parameters}.}
}
\value{
\code{coef} gives posterior means or estimates. \code{logLik} also serves \code{AIC} and \code{BIC}.

\code{summary} adds data frames to the result, where they apply: \code{coefficients}, \code{dependence},
\code{persistence}, \code{residual_tests}, \code{choices} and \code{checks}. \code{lower} and \code{upper} are the
ends of a 95\% interval, and \code{nse} is a numerical standard error.

\code{predict} needs posterior draws, so it takes a run and not a fit. A fit's \code{residuals} and
\code{plot} are those of its best model, and make the fit again. The plot of a forecast has medians and 95\% bands.
}
\section{Draws}{
\code{posterior::as_draws(run, model = NULL, columns = NULL)} gives a model's draws, and so do
\code{as_draws_array}, \code{as_draws_df}, \code{as_draws_list}, \code{as_draws_matrix} and \code{as_draws_rvars}.
}
\examples{
if (sklar_available()) {
  run <- compare(ecb_rates[1:300, ], columns = "HUF", law = c("normal", "std"),
                 chains = 2, warmup = 100, draws = 100)
  print(coef(run, "ar1-garch-normal"))
  plot(run, "trace")
  if (requireNamespace("posterior", quietly = TRUE)) print(posterior::as_draws(run))
}
}
