//! What a Bayesian backtest samples at each refit.

use serde::{Deserialize, Serialize};

use crate::evidence;
use crate::mcmc::Sampling;
use crate::model::prior::Overrides;
use crate::model::spec::ModelSpec;
use crate::study::file::Study;
use crate::{Error, Result, Returns};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Bayesian {
    pub sampler: Sampling,
    pub evidence: evidence::EvidenceSettings,
    /// The user's own.
    pub priors: Overrides,
    /// One for each model.
    pub prior_probabilities: Vec<f64>,
}

impl Bayesian {
    pub(super) fn new(study: &Study, models: &[ModelSpec], returns: &Returns) -> Result<Self> {
        study.sampler.check()?;
        study.evidence.check()?;
        study.check_prior_keys(returns)?;
        for model in models {
            model.check_has_likelihood().map_err(|_| {
                Error::input(format!(
                    "{} is fitted in steps and has no posterior. Drop it, or drop --bayesian",
                    model.id()
                ))
            })?;
            model.prior(&returns.prefixes(), &study.priors)?;
        }
        Ok(Self {
            sampler: study.sampler.clone(),
            evidence: study.evidence.clone(),
            priors: study.priors.clone(),
            prior_probabilities: study.model_priors.probabilities(&Vec::from_iter(models))?,
        })
    }
}
