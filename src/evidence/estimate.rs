//! Estimates of the log evidence.

use serde::{Deserialize, Serialize};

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
