//! A run's manifest: all that is needed to finish it, besides the returns.

use std::path::Path;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::job::job_for;
use crate::evidence;
use crate::mcmc::Sampling;
use crate::mcmc::chain::Schedule;
use crate::model::prior::Overrides;
use crate::model::spec::ModelSpec;
use crate::store::manifest::refuse_differences;
use crate::study::file::Study;
use crate::study::grid::MOST_MODELS;
use crate::study::model_priors::ModelPriors;
use crate::study::suitability;
use crate::{Error, Result, Returns};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Plan {
    /// The version that began the run.
    pub sklar: String,
    /// The arguments of the command that began it.
    pub command: Vec<String>,
    pub data: DataRecord,
    /// The number of first returns that only serve as lags.
    pub conditioning: usize,
    pub pairs: bool,
    pub sampler: Sampling,
    pub evidence: evidence::EvidenceSettings,
    /// The user's own. Each model lists all of its priors.
    pub priors: Overrides,
    pub model_priors: ModelPriors,
    pub panels: Vec<Panel>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct DataRecord {
    pub series: Vec<String>,
    pub returns: usize,
    pub first_day: String,
    pub last_day: String,
    pub fingerprint: String,
    /// What reading the files found.
    pub warnings: Vec<String>,
}

impl DataRecord {
    pub fn of(returns: &Returns, warnings: Vec<String>) -> Self {
        Self {
            series: returns.names().to_vec(),
            returns: returns.days(),
            first_day: returns.day_label(0),
            last_day: returns.day_label(returns.days() - 1),
            fingerprint: returns.fingerprint(),
            warnings,
        }
    }
}

/// Series that are modelled together, and their models.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Panel {
    /// Indices into the run's series.
    pub series: Vec<usize>,
    pub models: Vec<PlannedModel>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct PlannedModel {
    pub id: String,
    pub spec: ModelSpec,
    /// Recorded, so that a later change of the defaults cannot change the run.
    pub schedule: Schedule,
    /// In words, by parameter.
    pub priors: IndexMap<String, String>,
}

impl Plan {
    pub fn new(
        study: &Study,
        returns: &Returns,
        warnings: Vec<String>,
        command: Vec<String>,
    ) -> Result<Self> {
        study.sampler.check()?;
        study.evidence.check()?;
        let mut grids: Vec<(Vec<usize>, Vec<ModelSpec>)> = Vec::new();
        for series in study.panels(returns.names())? {
            grids.push((series.clone(), study.grid(returns.select(&series).names())?));
            if grids.len() * grids[0].1.len() > MOST_MODELS {
                return Err(Error::input(format!(
                    "the pairs have more than {MOST_MODELS} models in all. Choose fewer series with --columns"
                )));
            }
        }
        let conditioning = study.models.conditioning(grids.iter().flat_map(|(_, models)| models))?;
        study.check_prior_keys(returns)?;
        let mut panels = Vec::new();
        for (series, specs) in grids {
            let returns = returns.select(&series);
            suitability::check(&returns, conditioning)?;
            study.model_priors.probabilities(&specs.iter().collect::<Vec<_>>())?;
            let plan_model = |spec: ModelSpec| {
                let effort =
                    job_for(&spec, &returns, conditioning, &study.priors, study.sampler.proposal)?.effort();
                let prior = spec.prior(&returns.prefixes(), &study.priors)?;
                let (schedule, priors) =
                    (study.sampler.schedule(effort), prior.descriptions().into_iter().collect());
                Ok(PlannedModel { id: spec.id(), spec, schedule, priors })
            };
            panels.push(Panel { series, models: specs.into_iter().map(plan_model).collect::<Result<_>>()? });
        }
        Ok(Self {
            sklar: env!("CARGO_PKG_VERSION").into(),
            command,
            data: DataRecord::of(returns, warnings),
            conditioning,
            pairs: study.models.pairs,
            sampler: study.sampler.clone(),
            evidence: study.evidence.clone(),
            priors: study.priors.clone(),
            model_priors: study.model_priors.clone(),
            panels,
        })
    }

    /// All that shapes the draws, which a folder therefore cannot change. Its hash is in the chains'
    /// files, so neither its keys nor their order may change within a format version.
    pub fn fixed_settings(&self) -> Value {
        let Sampling { chains, warmup, thin, seed, proposal, .. } = &self.sampler;
        json!({
            "series": self.data.series,
            "number of returns": self.data.returns,
            "data fingerprint": self.data.fingerprint,
            "returns used only as lags (--condition-on)": self.conditioning,
            "--pairs": self.pairs,
            "--chains": chains,
            "--warmup": warmup,
            "--thin": thin,
            "--seed": seed,
            "--proposal": proposal,
            "priors": self.priors,
        })
    }

    /// This plan laid over the one in a folder: the models of both, each with the more draws.
    pub fn merged_into(&self, saved: &Self, folder: &Path) -> Result<Self> {
        refuse_differences(folder, &saved.fixed_settings(), &self.fixed_settings())?;
        let mut merged = Self { evidence: self.evidence.clone(), ..saved.clone() };
        merged.sampler.precision = self.sampler.precision;
        for (panel, own) in merged.panels.iter_mut().zip(&self.panels) {
            for model in &own.models {
                match panel.models.iter_mut().find(|saved| saved.id == model.id) {
                    Some(saved) => saved.schedule.draws = saved.schedule.draws.max(model.schedule.draws),
                    None => panel.models.push(model.clone()),
                }
            }
        }
        // Weights for all of a few models would leave nothing for the folder's others.
        let suit_all = |priors: &ModelPriors| {
            merged.panels.iter().all(|panel| {
                priors
                    .probabilities(&panel.models.iter().map(|model| &model.spec).collect::<Vec<_>>())
                    .is_ok()
            })
        };
        merged.model_priors = Some(self.model_priors.clone()).filter(suit_all).unwrap_or_default();
        Ok(merged)
    }

    pub fn models_mut(&mut self) -> impl Iterator<Item = &mut PlannedModel> {
        self.panels.iter_mut().flat_map(|panel| &mut panel.models)
    }
}
