\name{load}
\alias{load}
\alias{summary}
\alias{resume}
\alias{report}
\alias{export}
\title{Open, Extend and Write Out a Saved Run}
\description{
These take runs and backtests that were saved from R, from Python or by the program. \code{sklar::load} opens
one, also while it runs, and \code{sklar::summary} is the summary of that. \code{resume} finishes or extends it.
\code{report} writes one self-contained HTML page, and \code{export} the draws as Stan CSV.
}
\usage{
load(run, ...)
summary(run, ...)
resume(run, ...)
report(run, ...)
export(run, ...)
}
\arguments{
\item{run}{a result, or its folder. \code{load} and \code{summary} rank several folders together.}
\item{\dots}{the \link{arguments} of running and, but for \code{export}, of ranking. Also:
  \describe{
  \item{\code{priors}}{in \code{load} and \code{summary}, a study file to rank under, without sampling.}
  \item{\code{draws}, \code{precision}}{in \code{resume}, the total of draws per chain, or the error to reach.}
  \item{\code{out}}{the folder of \code{export}, which needs it; the page of \code{report}, by default in the
    run's folder.}
  \item{\code{figures}, \code{all}}{in \code{report}, a folder for the figures as SVG; \code{TRUE} to show every
    model.}
  }}
}
\value{A \link[=results]{result}. \code{report} and \code{export} return the paths that they wrote, invisibly.}
\examples{
if (sklar_available()) {
  folder <- tempfile()
  sklar::sample(ecb_rates[1:300, ], columns = "PLN", chains = 2, warmup = 100, draws = 100, run = folder)
  resume(folder, draws = 200)
  print(sklar::load(folder))
  page <- report(folder)
}
}
