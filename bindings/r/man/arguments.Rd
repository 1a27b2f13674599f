\name{arguments}
\alias{arguments}
\title{The Arguments That the Commands Share}
\description{
A function's arguments are its command's flags, with \code{_} for \code{-}. They must be named in full. A list
of values is a vector, a switch is \code{TRUE}, and \code{NULL} leaves the default. The program's
\option{--help} has every flag, choice and default.
}
\section{Data}{
\code{data} is one of these. Its values are prices unless \code{returns} or \code{changes} says otherwise, and
they are checked as those of a file are. A day with an \code{NA} is dropped.
\tabular{ll}{
paths \tab CSV or spreadsheet files, joined on their common dates \cr
a data frame \tab a column for each series, or a row for each ticker and day. Dates are a column, or the row names \cr
a zoo or an xts \tab dated by its index \cr
a ts \tab dated if it has years, quarters or months \cr
a matrix or a vector \tab dated if its rows are named by dates. Unnamed series are \code{V1}, \code{V2}, \dots
}
A time belongs to its day in its own zone. Without dates the first row is the oldest.
\describe{
\item{\code{columns}}{the series to use, in this order.}
\item{\code{returns}}{\code{TRUE} if the values are percent returns. For fractions add \code{scale = 100}.}
\item{\code{changes}}{\code{TRUE} to model first differences, as of yields.}
\item{\code{scale}}{a factor for the returns or changes.}
\item{\code{from}, \code{to}}{the first and the last date.}
\item{\code{missing}}{further codes for a missing value.}
\item{\code{date_column}, \code{price_column}, \code{ticker_column}}{where they cannot be told. Intraday
  prices need \code{date_column = "none"}.}
\item{\code{date_order}, \code{decimal}, \code{separator}, \code{encoding}, \code{sheet}}{for files that leave
  these open.}
}
}
\section{Models}{
Vectors cross into a grid.
\describe{
\item{\code{mean}}{\code{"zero"}, \code{"const"}, \code{"ar1"} (the default), \code{"arma1.1"},
  \code{"ar1+bl1.1"}, \code{"ar1+m"} and the like.}
\item{\code{variance}}{\code{"const"}, \code{"garch"} (the default), \code{"garch2.1"}, \code{"gjr"},
  \code{"igarch"}, \code{"egarch"}, \code{"aparch"}, \code{"tgarch"}, \code{"cgarch"} or \code{"figarch"}.}
\item{\code{law}}{\code{"normal"}, \code{"t"} (the default, of unit scale), \code{"std"} (of unit variance, as
  in rugarch), \code{"sstd"}, \code{"ged"}, \code{"sged"}, \code{"snorm"}, \code{"jsu"} or \code{"evt"}.}
\item{\code{copula}}{\code{"independence"}, \code{"gaussian"}, \code{"t"}, \code{"frank"}, \code{"clayton"},
  \code{"gumbel"}, \code{"bb1"}, \code{"bb7"} or \code{"sjc"}; rotated as in \code{"gumbel180"}, or moving as in
  \code{"t+dcc"}. By default eleven constant ones.}
\item{\code{dynamics}}{\code{"constant"}, \code{"dcc"}, \code{"adcc"}, \code{"gas"} or \code{"switching"}.}
\item{\code{covariance}}{multivariate models, such as \code{"sbekk"}, \code{"t-dcc"} or \code{"msf-sbekk"}.}
\item{\code{groups}}{their groups of series: \code{list(c("a", "b"), "c")}, or \code{"each"}. A list of such
  lists compares groupings.}
\item{\code{separate}, \code{approximate}}{\code{TRUE} or \code{"both"}: independent groups, and least-squares
  plug-ins.}
\item{\code{margin}}{margins of single series, as in \code{c(PLN = "ar1-gjr-sstd")}.}
\item{\code{in_mean}, \code{in_variance}}{regressors, by column. \code{"a:1"} is yesterday's \code{a}.}
\item{\code{regressors}}{a file or a table with those columns, if \code{data} lacks them.}
\item{\code{no_intercept}}{\code{TRUE} to leave \code{mu} out.}
\item{\code{pairs}}{\code{TRUE} to model every pair of series in turn.}
\item{\code{condition_on}, \code{tail_share}}{the first returns that only serve as lags; the share of an EVT tail.}
\item{\code{study}}{a TOML file with any of the settings, and priors.}
}
}
\section{Sampling}{
\describe{
\item{\code{chains}, \code{warmup}, \code{draws}, \code{thin}}{by default 4 chains, which go on until they have
  mixed. Counts are per chain.}
\item{\code{precision}}{sample until the log evidence has at most this error.}
\item{\code{seed}}{by default 1. \code{set.seed} has no effect.}
\item{\code{proposal}}{\code{"mixture"} (the default), \code{"mixed"} or \code{"random-walk"}.}
}
}
\section{Ranking}{
\describe{
\item{\code{estimator}}{\code{"bridge"} (the default), \code{"chib_jeliazkov"},
  \code{"corrected_harmonic_mean"} or \code{"laplace_metropolis"}.}
\item{\code{model_prior}}{prior probabilities by model or copula, as in \code{c(t = 0.5)}.}
}
}
\section{Running}{
\describe{
\item{\code{threads}}{by default all cores. The result does not depend on it.}
\item{\code{checkpoint_seconds}}{the time between saves.}
\item{\code{shard}}{a share of the work, such as \code{"1/8"}.}
\item{\code{tables}}{a folder to write each table into, as CSV, Markdown and LaTeX.}
}
}
