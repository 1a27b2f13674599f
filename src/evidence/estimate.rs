//! Estimates of the log evidence, and the settings of the estimators.

use serde::{Deserialize, Serialize};

use super::Ordinate;
use crate::error::suggestion;
use crate::{Error, Result};

/// An estimate with its numerical standard error. Both are NaN where an estimator has failed.
///
/// See [`Target`](crate::Target) for an example.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The estimate.
    pub value: f64,
    /// Its standard deviation over repeated runs, estimated from this one.
    pub nse: f64,
}

impl Estimate {
    pub(crate) const FAILED: Self = Self { value: f64::NAN, nse: f64::NAN };

    pub(crate) fn new(value: f64, nse: f64) -> Self {
        if value.is_finite() && nse.is_finite() { Self { value, nse } } else { Self::FAILED }
    }

    /// The sum with an independent estimate.
    pub(crate) fn plus(self, other: Self) -> Self {
        Self::new(self.value + other.value, self.nse.hypot(other.nse))
    }

    /// The difference from an independent estimate.
    pub(crate) fn minus(self, other: Self) -> Self {
        self.plus(Self { value: -other.value, ..other })
    }
}

/// A way to estimate the evidence.
///
/// See [`sample`](crate::sample) for an example.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(into = "&'static str", try_from = "String")]
#[non_exhaustive]
pub enum Estimator {
    /// A Gaussian approximation. Its bias is not in its error.
    LaplaceMetropolis,
    /// Chib and Jeliazkov's posterior ordinate at the mode.
    ChibJeliazkov,
    /// The harmonic mean with Lenk's correction.
    CorrectedHarmonicMean,
    /// Meng and Wong's bridge sampling, the most precise.
    #[default]
    Bridge,
    /// Importance sampling with an unbiased estimate of the likelihood, for latent processes.
    Importance,
}

impl Estimator {
    pub(crate) const ALL: [Self; 5] = [
        Self::LaplaceMetropolis,
        Self::ChibJeliazkov,
        Self::CorrectedHarmonicMean,
        Self::Bridge,
        Self::Importance,
    ];

    /// The name in JSON, study files and flags.
    pub(crate) fn key(self) -> &'static str {
        match self {
            Self::LaplaceMetropolis => "laplace_metropolis",
            Self::ChibJeliazkov => "chib_jeliazkov",
            Self::CorrectedHarmonicMean => "corrected_harmonic_mean",
            Self::Bridge => "bridge",
            Self::Importance => "importance",
        }
    }

    pub(crate) fn label(self) -> &'static str {
        match self {
            Self::LaplaceMetropolis => "Laplace-Metropolis",
            Self::ChibJeliazkov => "Chib-Jeliazkov",
            Self::CorrectedHarmonicMean => "corrected harmonic mean",
            Self::Bridge => "bridge sampling",
            Self::Importance => "importance sampling",
        }
    }

    pub(crate) fn parse(name: &str) -> Result<Self> {
        Self::ALL.into_iter().find(|estimator| estimator.key() == name.replace('-', "_")).ok_or_else(|| {
            Error::input(format!(
                "unknown estimator `{name}`. {}",
                suggestion(name, &Self::ALL.map(Self::key))
            ))
        })
    }
}

impl From<Estimator> for &'static str {
    fn from(estimator: Estimator) -> Self {
        estimator.key()
    }
}

impl TryFrom<String> for Estimator {
    type Error = Error;

    fn try_from(name: String) -> Result<Self> {
        Self::parse(&name)
    }
}

/// One model's estimates, and any reasons to distrust them.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Evidence {
    pub estimates: Vec<(Estimator, Estimate)>,
    pub warnings: Vec<String>,
}

impl Evidence {
    pub fn by(&self, estimator: Estimator) -> Option<Estimate> {
        self.estimates.iter().find(|(by, _)| *by == estimator).map(|(_, estimate)| *estimate)
    }

    /// The estimate by `estimator`, or by importance sampling for a model to which only that applies.
    pub fn preferring(&self, estimator: Estimator) -> Estimate {
        self.by(estimator)
            .or(self.by(Estimator::Importance))
            .or(self.by(Estimator::Bridge))
            .unwrap_or(Estimate::FAILED)
    }
}

/// The `[evidence]` table of a study file.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Settings {
    /// The one that the probabilities rest on.
    pub estimator: Estimator,
    /// Draws from the fitted proposal. `None` takes half as many as the chains hold.
    pub fresh_draws: Option<usize>,
    pub chib_jeliazkov: Ordinate,
    /// The harmonic mean's set keeps the likelihoods above this quantile of the draws'.
    pub harmonic_quantile: f64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            estimator: Estimator::Bridge,
            fresh_draws: None,
            chib_jeliazkov: Ordinate::Independence,
            harmonic_quantile: 0.25,
        }
    }
}

impl Settings {
    pub fn fresh_count(&self, total_draws: usize) -> usize {
        self.fresh_draws.unwrap_or((total_draws / 2).clamp(1000, 1_000_000))
    }

    pub fn check(&self) -> Result<()> {
        if self.fresh_draws.is_some_and(|count| !(100..=100_000_000).contains(&count)) {
            return Err(Error::input("`fresh_draws` must be from 100 to 100000000"));
        }
        if !(0.0..=0.95).contains(&self.harmonic_quantile) {
            return Err(Error::input("`harmonic_quantile` must be from 0 to 0.95"));
        }
        Ok(())
    }
}
