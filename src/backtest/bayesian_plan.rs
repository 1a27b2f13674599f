//! What a Bayesian backtest samples at each refit.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::data::{ByEquation, Term};
use crate::evidence;
use crate::mcmc::Sampling;
use crate::model::prior::Overrides;
use crate::model::prior::recorded::{Descriptions, restoring};
use crate::model::spec::ModelSpec;
use crate::store::records::{self, Recorded};
use crate::study::file::Study;
use crate::study::synonyms;
use crate::{Error, Result, Returns};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Bayesian {
    #[serde(with = "records")]
    pub sampler: Sampling,
    #[serde(with = "records")]
    pub evidence: evidence::EvidenceSettings,
    /// The user's own.
    pub priors: Overrides,
    /// One for each model.
    pub prior_probabilities: Vec<f64>,
    /// All the priors of each model. The first release recorded none, and had today's defaults.
    #[serde(default)]
    recorded_priors: Vec<Descriptions>,
    /// Whether the margins' default priors follow the scale of each window. In format 1 they do not.
    #[serde(default)]
    pub follows_scale: bool,
    /// Their recorded priors are for a standard deviation of one, since each window has its own.
    #[serde(default, skip_serializing_if = "ByEquation::is_empty")]
    regressors: ByEquation<Term>,
}

impl Bayesian {
    pub(super) fn new(
        study: &Study,
        models: &[ModelSpec],
        returns: &Returns,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        study.sampler.check()?;
        study.evidence.check()?;
        let (mut recorded_priors, regressors) = (Vec::new(), returns.regressors().terms());
        for model in models {
            model.check_has_likelihood().map_err(|_| {
                Error::input(format!(
                    "{} is fitted in steps and has no posterior. Drop it, or drop --bayesian",
                    model.id()
                ))
            })?;
            recorded_priors.push(
                model
                    .prior(&returns.prefixes(), &study.priors.with_terms(&regressors))?
                    .descriptions()
                    .into_iter()
                    .collect(),
            );
        }
        let (shares, repeats) = synonyms::shares(models.iter().map(|model| (model, &study.priors)));
        warnings.extend(repeats);
        Ok(Self {
            sampler: study.sampler.clone(),
            evidence: study.evidence.clone(),
            priors: study.priors.clone(),
            prior_probabilities: study.model_priors.probabilities(&Vec::from_iter(models), &shares)?,
            recorded_priors,
            follows_scale: true,
            regressors,
        })
    }

    /// The priors to sample model `index` with: the user's own, and the defaults as they were recorded.
    pub fn overrides(&self, index: usize, model: &ModelSpec, prefixes: &[String]) -> Result<Overrides> {
        let Some(recorded) = self.recorded_priors.get(index) else { return Ok(self.priors.clone()) };
        restoring(recorded, &self.priors.with_terms(&self.regressors), |overrides| {
            model.prior(prefixes, overrides)
        })
    }

    /// Its part of the plan's fixed settings.
    pub(super) fn fixed_settings(&self) -> Value {
        json!({
            "sampler": self.sampler.record(),
            "evidence": self.evidence.record(),
            "priors": self.priors,
            "prior_probabilities": self.prior_probabilities,
        })
    }
}
