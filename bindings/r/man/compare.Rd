\name{compare}
\alias{compare}
\alias{search}
\alias{sample}
\title{Sample Models and Rank Them}
\description{
\code{compare} samples each model's posterior, estimates its evidence, and ranks the models. \code{search} finds
the most probable of all margins and copulas, and samples those; its vectors of choices apply to each series on
its own. \code{sklar::sample} samples one model.
}
\usage{
compare(data = NULL, ..., run = NULL)
search(data = NULL, ..., run = NULL)
sample(data = NULL, ..., run = NULL)
}
\arguments{
\item{data}{prices: a data frame, matrix, vector, ts, zoo or xts, or the paths of files.}
\item{\dots}{the \link{arguments} of data, models, sampling, ranking and running.}
\item{run}{the folder to save in. By default a temporary one, which ends with the R session.}
}
\value{A \link[=results]{result} of class \code{sklar_run}, with a row of \code{table} for each model.}
\examples{
if (sklar_available()) {
  # These chains are too short to trust. Without `draws` they go on until they have mixed.
  run <- compare(ecb_rates[1:300, ], columns = c("PLN", "HUF"), copula = c("gaussian", "gumbel"),
                 law = "normal", chains = 2, warmup = 100, draws = 100)
  print(run)
  plot(run)
}
}
