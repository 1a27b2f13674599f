//! How a request samples, and how it ranks the models.

use crate::run::plan::Plan;
use crate::run::ranking::{Candidates, Ranking};
use crate::study::file::Study;
use crate::study::model_priors::ModelPriors;
use crate::{Error, Estimator, Proposal, Result, Sampling};

/// The fields of [`Sampling`]. `None` leaves one to the study file, or to its default.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct SamplerOptions {
    /// The number of chains.
    pub chains: Option<usize>,
    /// Steps of adaptation in each chain, which are not kept.
    pub warmup: Option<u64>,
    /// Draws to keep of each chain.
    pub draws: Option<u64>,
    /// Steps per kept draw.
    pub thin: Option<u64>,
    /// The seed of all random numbers.
    pub seed: Option<u64>,
    /// The moves.
    pub proposal: Option<Proposal>,
    /// Sample on until the chains have mixed and the log evidence has at most this error.
    pub precision: Option<f64>,
}

impl SamplerOptions {
    pub(super) fn lay_over(&self, study: &mut Sampling) {
        *study = Sampling {
            chains: self.chains.unwrap_or(study.chains),
            warmup: self.warmup.or(study.warmup),
            draws: self.draws.or(study.draws),
            thin: self.thin.unwrap_or(study.thin),
            seed: self.seed.unwrap_or(study.seed),
            proposal: self.proposal.unwrap_or(study.proposal),
            precision: self.precision.or(study.precision),
        };
    }
}

/// How evidence becomes probabilities. What is not set comes from the study file or the saved run.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct RankingOptions {
    /// What the probabilities rest on.
    pub estimator: Option<Estimator>,
    /// Prior probabilities by model id or by copula. The other models share the rest.
    pub model_prior: Vec<(String, f64)>,
}

impl RankingOptions {
    fn priors_over(&self, others: &ModelPriors) -> ModelPriors {
        if self.model_prior.is_empty() {
            others.clone()
        } else {
            ModelPriors(self.model_prior.iter().cloned().collect())
        }
    }

    pub(super) fn lay_over(&self, study: &mut Study) {
        study.evidence.estimator = self.estimator.unwrap_or(study.evidence.estimator);
        study.model_priors = self.priors_over(&study.model_priors);
    }

    pub(super) fn rank(&self, panels: Vec<Candidates>, plan: &Plan) -> Result<Vec<Ranking>> {
        let (estimator, priors) =
            (self.estimator.unwrap_or(plan.evidence.estimator), self.priors_over(&plan.model_priors));
        panels.into_iter().map(|candidates| candidates.rank(estimator, &priors)).collect()
    }

    /// A backtest's forecasts are made, and no other weights can be put on them.
    pub(super) fn refuse_for_backtest(&self) -> Result<()> {
        if self.estimator.is_none() && self.model_prior.is_empty() {
            return Ok(());
        }
        Err(Error::input("--estimator and --model-prior cannot change a backtest's forecasts. Drop them"))
    }
}
