//! Which mean, variance and law a series has.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use super::mean::Mean;
use crate::math::sample::quantile_of_unsorted;
use crate::model::law::Law;
use crate::model::names::serde_as_text;
use crate::model::prior::{Prior, Scope};
use crate::model::variance::{LongRun, Variance};
use crate::{Error, Result};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Margin {
    pub mean: Mean,
    pub variance: Variance,
    pub law: Law,
}
serde_as_text!(Margin);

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
    pub const DEFAULT: Self =
        Self { mean: Mean { ar: 1, ..Mean::CONSTANT }, variance: Variance::GARCH, law: Law::T };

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

    pub fn extend_prior(&self, scope: &Scope, prior: &mut Prior) -> Result<()> {
        self.mean.extend_prior(scope, prior)?;
        self.variance.extend_prior(scope, prior)?;
        self.law.extend_prior(scope, prior)
    }

    /// A guess at the parameters for each peak that the variance's likelihood may have.
    pub fn guesses(&self, returns: &[f64]) -> Vec<Vec<f64>> {
        self.guesses_at(centre_and_level(returns))
    }

    fn guesses_at(&self, (centre, level): (f64, f64)) -> Vec<Vec<f64>> {
        let with = |variance: Vec<f64>| [self.mean.guess(centre), variance, self.law.guess()].concat();
        self.variance.guesses(level).into_iter().map(with).collect()
    }

    /// `guesses`, and then each of them again at several places along the ARMA ridge, if there is one.
    pub fn wide_guesses(&self, returns: &[f64]) -> Vec<Vec<f64>> {
        let plain = self.guesses(returns);
        let mut all = plain.clone();
        for mean in self.mean.ridge_guesses(quantile_of_unsorted(returns, 0.5)) {
            all.extend(plain.iter().map(|guess| [&mean, &guess[mean.len()..]].concat()));
        }
        all
    }

    /// The first of the `guesses`. And the variance's own parameters at all of them, and then in the corners that
    /// classical fits try.
    pub fn classical_guesses(&self, returns: &[f64]) -> (Vec<f64>, Vec<Vec<f64>>) {
        let (centre, level) = centre_and_level(returns);
        let of_variance = [self.variance.guesses(level), self.variance.corner_guesses(level)].concat();
        (self.guesses_at((centre, level)).swap_remove(0), of_variance)
    }

    /// `None` if the variance has no persistence.
    pub fn long_run(&self, parameters: &[f64]) -> Option<LongRun> {
        let (_, variance, law) = self.split(parameters);
        self.variance.long_run(variance, self.law.at(law).as_ref())
    }

    /// How the variance and the law answer a small residual, unless no parameter moves the residuals.
    fn powers(&self, parameters: &[f64]) -> Option<(f64, f64)> {
        let (mean, variance, law) = self.split(parameters);
        (!mean.is_empty()).then(|| (self.variance.power_at_zero(variance), self.law.at(law).power_at_mode()))
    }

    /// The places of the mean's parameters, if the likelihood has a kink in them at each residual of zero,
    /// or nearly one. The law holds most of their information, so its sharpness tells sooner.
    pub fn kinked(&self, parameters: &[f64]) -> Option<Range<usize>> {
        let (of_variance, of_law) = self.powers(parameters)?;
        (of_variance < 1.25 || of_law < 2.0).then_some(0..self.mean.dimension())
    }

    /// Whether a short difference of the scores can find a curvature far too large. That is so at a sharp mode of the
    /// law, which a skew moves past the residuals, and under a variance's power below 2. Wide steps in the mean
    /// serve for a power of 1, unless a premium lets the variance's parameters move the residuals too.
    pub fn has_rough_scores(&self, parameters: &[f64]) -> bool {
        let (_, variance, law) = self.split(parameters);
        let power = self.variance.power_at_zero(variance);
        self.law.at(law).power_at_mode() < 2.0 || (power < 2.0 && (power != 1.0 || self.mean.has_premium))
    }

    /// Whether those kinks are so sharp that each can be a peak.
    pub fn has_spikes(&self, parameters: &[f64]) -> bool {
        self.powers(parameters).is_some_and(|(of_variance, of_law)| of_variance.min(of_law) < 1.0)
    }

    /// Whether the variance has a power below 1. Even without a mean, its slope in `gamma1` then has no bound.
    pub fn has_spiked_variance(&self, parameters: &[f64]) -> bool {
        self.variance.power_at_zero(self.split(parameters).1) < 1.0
    }

    /// The margin that differs from this one only in the scaling of its law, where that scaling matters.
    pub fn rescaled(&self) -> Option<Self> {
        self.law.standardised().filter(|_| self.variance.has_memory()).map(|law| Self { law, ..*self })
    }
}

/// About the mean and the variance of the returns.
fn centre_and_level(returns: &[f64]) -> (f64, f64) {
    let centre = quantile_of_unsorted(returns, 0.5);
    // From the mean absolute deviation, which an outlier moves less than it does the variance.
    (centre, (1.3 * returns.iter().map(|y| (y - centre).abs()).sum::<f64>() / returns.len() as f64).powi(2))
}
