//! What one model's draws show: its posterior, its evidence, and whether to trust them.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::job::Job;
use crate::Result;
use crate::evidence::{Context, Estimator, Evidence};
use crate::mcmc::diagnostics::{Summary, summarise};
use crate::mcmc::draws::{Draws, Interruptible};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Analysis {
    pub chains: usize,
    /// Per chain.
    pub draws: usize,
    pub quantities: IndexMap<String, Summary>,
    pub evidence: Evidence,
    pub acceptance: f64,
    /// Proposals at which the target was not a number.
    pub invalid_proposals: f64,
}

impl Analysis {
    const HIGHEST_RHAT: f64 = 1.01;
    const LEAST_ESS: f64 = 200.0;
    /// An error of this size can reorder models that are close.
    const LARGEST_NSE: f64 = 0.5;

    pub fn of(job: &dyn Job, draws: &dyn Draws, context: Context) -> Result<Self> {
        let (mut accepted, mut invalid_proposals) = (0.0, 0.0);
        Interruptible(draws, context.observer).visit_all(&mut |_, draw| {
            (accepted, invalid_proposals) = (accepted + draw.acceptance, invalid_proposals + draw.invalid)
        })?;
        let names = job.quantity_names();
        let (summaries, evidence) = rayon::join(
            || summarise(draws, names.len(), &|point| job.quantities(point), context.observer),
            || job.evidence(draws, context),
        );
        Ok(Self {
            chains: draws.chains(),
            draws: draws.length(),
            quantities: names.into_iter().zip(summaries?).collect(),
            evidence: evidence?,
            acceptance: accepted / draws.total() as f64,
            invalid_proposals,
        })
    }

    /// Of the quantities that move.
    pub fn least_bulk_ess(&self) -> f64 {
        self.quantities.values().map(|summary| summary.ess_bulk).fold(f64::INFINITY, f64::min)
    }

    /// Reasons to distrust the numbers, each with its remedy.
    pub fn warnings(&self, estimator: Estimator) -> Vec<String> {
        let mut warnings: Vec<String> =
            self.mixing_warning().into_iter().chain(self.evidence.warnings.clone()).collect();
        match self.evidence.preferring(estimator).nse {
            nse if nse.is_nan() && self.evidence.warnings.is_empty() => {
                warnings.push(format!("{} has failed. Raise --draws", estimator.label()))
            }
            nse if nse > Self::LARGEST_NSE => {
                warnings.push(format!("the log evidence has an error of {nse:.2}. Raise --draws"))
            }
            _ => {}
        }
        warnings
    }

    fn mixing_warning(&self) -> Option<String> {
        // A quantity that is constant has no diagnostics, and needs none unless all are.
        let moving =
            || self.quantities.iter().filter(|(_, summary)| summary.sd != 0.0 && !summary.rhat.is_nan());
        let Some((name, worst)) = moving().max_by(|a, b| a.1.rhat.total_cmp(&b.1.rhat)) else {
            return Some("the chains have not moved. Raise --warmup".into());
        };
        let size = |summary: &Summary| summary.ess_bulk.min(summary.ess_tail).max(0.0);
        let (scarcest, least) =
            moving().map(|(name, summary)| (name, size(summary))).min_by(|a, b| a.1.total_cmp(&b.1))?;
        let symptom = if worst.rhat > Self::HIGHEST_RHAT {
            format!("R-hat is {:.3} for {name}, and should be at most {}", worst.rhat, Self::HIGHEST_RHAT)
        } else if least < Self::LEAST_ESS {
            format!("{scarcest} has {least:.0} effective draws, and should have {}", Self::LEAST_ESS)
        } else {
            return None;
        };
        Some(format!("the chains have not mixed: {symptom}. Raise --draws or --warmup, or give --precision"))
    }
}
