\name{ecb_rates}
\alias{ecb_rates}
\alias{example}
\title{The Example Data}
\description{
Daily euro reference rates of the zloty, the forint, the Czech koruna and the Swedish krona, 2005 to 2015.
\code{sklar::example()} writes them as a file, beside a study file with every key explained.
}
\usage{
ecb_rates
example(dir = "models")
}
\arguments{
\item{dir}{the folder to write into.}
}
\format{A data frame with the columns \code{date}, \code{PLN}, \code{HUF}, \code{CZK} and \code{SEK}.}
\value{\code{sklar::example} returns the paths of the folder's files, invisibly.}
\source{The European Central Bank, which publishes them free of charge. They are not under this package's licence.}
\examples{
head(ecb_rates)
if (sklar_available()) basename(sklar::example(tempfile()))
}
\keyword{datasets}
