//! One series: a conditional mean, a conditional variance and the law of the innovations.

mod extreme;
mod fast;
mod filter;
mod kalman;
mod law;
mod mean;
mod variance;

pub(crate) use extreme::{ExtremeValueLaw, ParetoTail};
pub(crate) use fast::{Scratch, Series};
pub(crate) use filter::Filter;
pub(crate) use law::{Law, ParametricLaw};
pub(crate) use mean::Mean;
pub(crate) use variance::Variance;

use std::fmt;
use std::str::FromStr;

use super::prior::{Prior, Scope};
use crate::math::sample::{quantile, sorted};
use crate::{Error, Result};

/// The longest lag in any part of a margin.
pub(crate) const LONGEST_LAG: usize = 12;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Margin {
    pub mean: Mean,
    pub variance: Variance,
    pub law: Law,
}

super::serde_as_text!(Margin);

impl fmt::Display for Margin {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}-{}-{}", self.mean, self.variance, self.law)
    }
}

impl FromStr for Margin {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name.split('-').collect::<Vec<&str>>()[..] {
            [mean, variance, law] => {
                Ok(Self { mean: mean.parse()?, variance: variance.parse()?, law: law.parse()? })
            }
            _ => Err(Error::input(format!(
                "`{name}` is no margin. Write mean-variance-law, as in ar1-garch-t"
            ))),
        }
    }
}

impl Margin {
    /// Mokrzycka and Pajor's.
    pub const DEFAULT: Self = Self {
        mean: Mean { intercept: true, ar: 1, ma: 0, bilinear: (0, 0) },
        variance: Variance::GARCH,
        law: Law::T,
    };

    pub fn dimension(&self) -> usize {
        self.mean.dimension() + self.variance.dimension() + self.law.dimension()
    }

    /// With hardly more days than parameters the likelihood is unbounded, and a search never ends.
    pub fn check_days(&self, days: usize) -> Result<()> {
        if days >= 3 * self.dimension() {
            return Ok(());
        }
        Err(Error::input(format!(
            "too few rows: {self} has {} parameters, and needs three days for each where there are {days}. Lower its orders, \
             or give a longer period",
            self.dimension()
        )))
    }

    /// The parameters of the mean, of the variance and of the law.
    pub fn split<'a>(&self, parameters: &'a [f64]) -> (&'a [f64], &'a [f64], &'a [f64]) {
        let (mean, rest) = parameters.split_at(self.mean.dimension());
        let (variance, law) = rest.split_at(self.variance.dimension());
        (mean, variance, law)
    }

    pub fn parametric_law(&self, parameters: &[f64]) -> ParametricLaw {
        self.law.with(self.split(parameters).2)
    }

    pub fn extend_prior(&self, scope: &Scope, prior: &mut Prior) -> Result<()> {
        self.mean.extend_prior(scope, prior)?;
        self.variance.extend_prior(scope, prior)?;
        self.law.extend_prior(scope, prior)
    }

    /// Guesses at the parameters. A GARCH likelihood can peak both at a long memory and at a short
    /// one, above all when the series has an outlier, so there is a guess at each.
    pub fn guesses(&self, returns: &[f64]) -> Vec<Vec<f64>> {
        let centre = quantile(&sorted(returns), 0.5);
        // From the mean absolute deviation, which an outlier moves less than it does the variance.
        let level =
            (1.3 * returns.iter().map(|y| (y - centre).abs()).sum::<f64>() / returns.len() as f64).powi(2);
        let with = |variance: Vec<f64>| [self.mean.guess(centre), variance, self.law.guess()].concat();
        self.variance.guesses(level).into_iter().map(with).collect()
    }
}

/// Reads `ar2` or `garch2.1`: a stem and `N` orders.
fn orders<const N: usize>(word: &str, stem: &str) -> Option<[usize; N]> {
    let parse = |order: &str| order.parse().ok().filter(|order| *order <= LONGEST_LAG);
    word.strip_prefix(stem)?.split('.').map(parse).collect::<Option<Vec<usize>>>()?.try_into().ok()
}
