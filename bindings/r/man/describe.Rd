\name{describe}
\alias{describe}
\title{Show What Was Read, Its Statistics and Tests}
\description{Every command reads its data the same way, so look at this first.}
\usage{
describe(data = NULL, ...)
}
\arguments{
\item{data}{prices: a data frame, matrix, vector, ts, zoo or xts, or the paths of files.}
\item{\dots}{the \link{arguments} of data; \code{lags} of the Ljung-Box and ARCH tests; \code{adf_lags}, to fix
  those of the ADF test; and \code{figures}, a folder for figures as SVG.}
}
\value{
A \link[=results]{result} with a row of \code{table} for each series. Its \code{summary} adds \code{tests},
\code{pearson} and \code{kendall}.
}
\examples{
if (sklar_available()) summary(describe(EuStockMarkets[, c("DAX", "FTSE")]))
}
