\name{sklar_binary}
\alias{sklar_binary}
\alias{sklar_available}
\alias{sklar_version}
\title{Find the sklar Program}
\description{
The program is the one that the option \code{sklar.binary} names, or else the environment variable
\env{SKLAR_BINARY}, or else \command{sklar} on the \env{PATH}. To get it, run
\command{cargo install --locked --path .} in a checkout of sklar, or install sklar's Python package.
}
\usage{
sklar_binary()
sklar_available()
sklar_version()
}
\value{
The program's path, whether there is one, and its \code{\link{numeric_version}}.
}
\examples{
if (sklar_available()) sklar_version()
}
