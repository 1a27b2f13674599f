//! How long to sample, and with which kernel.

use serde::{Deserialize, Serialize};

use super::chain::Schedule;
use crate::{Error, Result};

/// The moves that a chain makes.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Proposal {
    /// Random-walk steps alternate with independence steps from one law, fitted during warm-up.
    Mixed,
    /// Random-walk steps alone. For latent processes, one day at a time.
    RandomWalk,
    /// Moves of all the parameters and of one margin at a time, from mixtures that cover each region of
    /// the posterior. Work that was saved under `Mixed` goes on with that.
    #[default]
    Mixture,
}

impl Proposal {
    /// The kernel of saved work that is asked for again with this one.
    pub(crate) fn yielding_to(self, saved: Self) -> Self {
        if self == Self::default() && saved == Self::Mixed { saved } else { self }
    }
}

/// The settings of the sampler. Counts are per chain.
///
/// ```
/// let mut sampling = sklar::Sampling::default();
/// sampling.draws = Some(20_000);
/// sampling.seed = 7;
/// assert_eq!(sampling.chains, 4);
/// ```
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Sampling {
    /// The number of chains.
    pub chains: usize,
    /// Steps of adaptation, which are not kept. `None` suits them to the size of the model.
    pub warmup: Option<u64>,
    /// Draws to keep. `None` suits them to the size of the model. The default kernel then doubles them, up to
    /// 16 times as many, until the chains have mixed and the log evidence has an error of at most 0.02.
    pub draws: Option<u64>,
    /// Steps per kept draw.
    pub thin: u64,
    /// The seed of all random numbers.
    pub seed: u64,
    /// The moves.
    pub proposal: Proposal,
    /// Doubles the draws, up to 64 times as many, until the chains have mixed and the log evidence
    /// has at most this numerical standard error.
    pub precision: Option<f64>,
}

impl Default for Sampling {
    fn default() -> Self {
        Self {
            chains: 4,
            warmup: None,
            draws: None,
            thin: 1,
            seed: 1,
            proposal: Proposal::default(),
            precision: None,
        }
    }
}

/// The warm-up and the draws that a model gets when the user names none.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Effort {
    pub warmup: u64,
    pub draws: u64,
}

impl Sampling {
    pub(crate) const FEWEST_DRAWS: u64 = 10;

    pub(crate) fn check(&self) -> Result<()> {
        let counts = [
            ("chains", Some(self.chains as u64), 1, 1024),
            ("warmup", self.warmup, 0, 1_000_000_000),
            ("draws", self.draws, Self::FEWEST_DRAWS, 1_000_000_000),
            ("thin", Some(self.thin), 1, 1_000_000),
        ];
        for (name, count, least, most) in counts {
            if let Some(count) = count.filter(|count| !(least..=most).contains(count)) {
                return Err(Error::input(format!(
                    "--{name} is {count}. Give a number from {least} to {most}"
                )));
            }
        }
        match self.precision {
            Some(precision) if !(precision > 0.0 && precision.is_finite()) => {
                Err(Error::input(format!("--precision is {precision}. Give a positive error, such as 0.005")))
            }
            _ => Ok(()),
        }
    }

    /// Whether the draws are left to the run.
    pub(crate) fn samples_on(&self) -> bool {
        self.draws.is_none() && self.proposal == Proposal::Mixture
    }

    pub(crate) fn schedule(&self, default: Effort) -> Schedule {
        Schedule {
            warmup: self.warmup.unwrap_or(default.warmup),
            thin: self.thin,
            draws: self.draws.unwrap_or(default.draws),
        }
    }
}
