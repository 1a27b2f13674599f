//! The settings of the estimators.

use serde::{Deserialize, Serialize};

use super::estimate::Estimator;
use crate::control::Observer;
use crate::{Error, Result};

pub(super) const FEWEST_FRESH_DRAWS: usize = 1000;

/// The proposal in Chib and Jeliazkov's identity, which need not be the one that made the draws.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Ordinate {
    Independence,
    /// Mokrzycka and Pajor's choice, whose error is some forty times larger.
    RandomWalk,
}

/// The `[evidence]` table of a study file.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct EvidenceSettings {
    /// The one that the probabilities rest on.
    pub estimator: Estimator,
    /// Draws from the fitted proposal. `None` takes up to half as many as the chains hold.
    pub fresh_draws: Option<usize>,
    pub chib_jeliazkov: Ordinate,
    /// The harmonic mean's set keeps the likelihoods above this quantile of the draws'.
    pub harmonic_quantile: f64,
}

impl Default for EvidenceSettings {
    fn default() -> Self {
        Self {
            estimator: Estimator::Bridge,
            fresh_draws: None,
            chib_jeliazkov: Ordinate::Independence,
            harmonic_quantile: 0.25,
        }
    }
}

impl EvidenceSettings {
    pub fn fresh_count(&self, total_draws: usize) -> usize {
        self.fresh_draws.unwrap_or((total_draws / 2).clamp(FEWEST_FRESH_DRAWS, 1_000_000))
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

/// What an estimate may use besides the draws.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub settings: &'a EvidenceSettings,
    pub seed: u64,
    /// The model's name, which picks its random numbers.
    pub name: &'a str,
    pub observer: &'a dyn Observer,
}
