//! A run's manifest: all that is needed to finish it, besides the returns.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::data_record::DataRecord;
use super::goal::Goal;
use super::job::job_for;
use super::space::Search;
use crate::control::Observer;
use crate::evidence;
use crate::mcmc::Sampling;
use crate::mcmc::chain::Schedule;
use crate::model::KernelChoice;
use crate::model::prior::recorded::{Descriptions, restoring};
use crate::model::prior::{Overrides, Scales};
use crate::model::spec::ModelSpec;
use crate::store::records;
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
    #[serde(with = "records")]
    pub sampler: Sampling,
    #[serde(with = "records")]
    pub evidence: evidence::EvidenceSettings,
    /// The user's own. Each model lists all of its priors.
    pub priors: Overrides,
    /// What the margins' default priors follow. Runs of format 1 have none.
    #[serde(default)]
    pub prior_scales: Scales,
    pub model_priors: ModelPriors,
    pub panels: Vec<Panel>,
}

/// Series that are modelled together, and their models.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Panel {
    /// Indices into the run's series.
    pub series: Vec<usize>,
    pub models: Vec<PlannedModel>,
    /// The search whose leaders are among the models.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub search: Option<Search>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct PlannedModel {
    pub id: String,
    pub spec: ModelSpec,
    /// Recorded, so that a later change of the defaults cannot change the run.
    pub schedule: Schedule,
    /// Whether the draws were left to the run, which then doubles them as it needs.
    #[serde(default)]
    pub samples_on: bool,
    /// The run keeps to these, whatever the defaults have since become.
    pub priors: Descriptions,
}

impl PlannedModel {
    /// The user's own priors, and whatever else it takes to get the recorded ones today.
    pub fn overrides(&self, plan: &Plan, returns: &Returns) -> Result<Overrides> {
        let prefixes = returns.prefixes();
        let own = plan.priors.scaled(&plan.prior_scales, returns);
        restoring(&self.priors, &own, |overrides| self.spec.prior(&prefixes, overrides))
            .map_err(|error| error.within(&self.id))
    }

    pub fn goal(&self, plan: &Plan) -> Goal {
        Goal::new(plan.sampler.precision, self.samples_on)
    }
}

impl Plan {
    pub fn new(
        study: &Study,
        returns: &Returns,
        prior_scales: Scales,
        data: DataRecord,
        command: Vec<String>,
        observer: &dyn Observer,
    ) -> Result<Self> {
        study.sampler.check()?;
        study.evidence.check()?;
        let mut grids: Vec<(Vec<usize>, Vec<ModelSpec>)> = Vec::new();
        for series in study.panels(returns.names())? {
            grids.push((series.clone(), study.every_part(returns.select(&series).names())?));
            if grids.len() * grids[0].1.len() > MOST_MODELS {
                return Err(Error::input(format!(
                    "the pairs have more than {MOST_MODELS} models in all. Choose fewer series with --columns"
                )));
            }
        }
        let conditioning = study.models.conditioning(grids.iter().flat_map(|(_, models)| models))?;
        study.check_prior_keys(returns)?;
        let mut plan = Self {
            sklar: env!("CARGO_PKG_VERSION").into(),
            command,
            data,
            conditioning,
            pairs: study.models.pairs,
            sampler: study.sampler.clone(),
            evidence: study.evidence.clone(),
            priors: study.priors.clone(),
            prior_scales,
            model_priors: study.model_priors.clone(),
            panels: Vec::new(),
        };
        for (series, specs) in grids {
            let returns = returns.select(&series);
            suitability::check(&returns, conditioning)?;
            study.model_priors.check(&specs.iter().collect::<Vec<_>>())?;
            // Planning every part of a search refuses now what would fail it later.
            let models = plan.planned(specs, &returns, observer)?;
            plan.panels.push(match study.is_search {
                true => Panel {
                    series,
                    models: Vec::new(),
                    search: Some(Search { space: study.space(returns.names())?, screened: None }),
                },
                false => Panel { series, models, search: None },
            });
        }
        Ok(plan)
    }

    /// `returns` are those of the models' own series.
    pub(super) fn planned(
        &self,
        specs: Vec<ModelSpec>,
        returns: &Returns,
        observer: &dyn Observer,
    ) -> Result<Vec<PlannedModel>> {
        let (overrides, choice) =
            (self.priors.scaled(&self.prior_scales, returns), KernelChoice::of(&self.sampler));
        let plan_model = |spec: ModelSpec| {
            observer.stop_if_asked()?;
            let effort = job_for(&spec, returns, self.conditioning, &overrides, &choice)?.effort();
            let priors = spec.prior(&returns.prefixes(), &overrides)?.descriptions().into_iter().collect();
            let (schedule, samples_on) = (self.sampler.schedule(effort), self.sampler.samples_on());
            Ok(PlannedModel { id: spec.id(), spec, schedule, samples_on, priors })
        };
        specs.into_iter().map(plan_model).collect()
    }

    /// Whether a search has yet to choose its models.
    pub fn awaits_leaders(&self) -> bool {
        self.panels.iter().filter_map(|panel| panel.search.as_ref()).any(|search| search.screened.is_none())
    }

    /// All that shapes the draws, which a folder therefore cannot change. Its hash is in the chains'
    /// files, so neither its keys nor their order may change within a format version.
    pub fn fixed_settings(&self) -> Value {
        let Sampling { chains, warmup, thin, seed, proposal, .. } = &self.sampler;
        self.data.fixed_with(json!({
            "returns used only as lags (--condition-on)": self.conditioning,
            "--pairs": self.pairs,
            "--chains": chains,
            "--warmup": warmup,
            "--thin": thin,
            "--seed": seed,
            "--proposal": proposal,
            "priors": self.priors,
        }))
    }
}
