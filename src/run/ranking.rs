//! Models of the same observations, ordered by their posterior probability.

use indexmap::IndexMap;
use serde::Serialize;

use super::analysis::Analysis;
use super::findings::Findings;
use super::goal::Goal;
use super::kinds::{Entrant, sets_approximate_aside};
use super::long_run::LongRunPosterior;
use super::plan::PlannedModel;
use super::space::{Search, WholeSpace};
use super::tasks::Outcome;
use crate::data::Regressors;
use crate::evidence::probabilities::posterior_probabilities;
use crate::evidence::reweighting::Repeated;
use crate::evidence::{Estimate, Estimator};
use crate::fit::Criteria;
use crate::math::order::Order;
use crate::model::Model;
use crate::model::prior::{Kind, Overrides};
use crate::store::SavedDraws;
use crate::study::model_priors::ModelPriors;
use crate::study::{scalings, suitability, synonyms};
use crate::{Error, Result, Returns};

/// A model's place among those of its own kind.
#[derive(Debug, Clone, Copy, Serialize)]
#[non_exhaustive]
pub struct Standing {
    /// The posterior probability, if one of them is true.
    pub probability: Estimate,
    /// Against the most probable of them.
    pub log_bayes_factor: Estimate,
}

pub(crate) struct Candidate {
    pub model: PlannedModel,
    /// The priors and the goal of the run that it comes from.
    pub overrides: Overrides,
    pub goal: Goal,
    pub ifm: Option<Criteria>,
    pub outcome: Outcome,
}

/// The candidates for one set of observations, not yet ranked.
pub(crate) struct Candidates {
    pub returns: Returns,
    pub conditioning: usize,
    pub candidates: Vec<Candidate>,
    pub search: Option<Search>,
    pub warnings: Vec<String>,
}

pub(crate) struct RankedModel {
    pub model: PlannedModel,
    pub overrides: Overrides,
    pub ifm: Option<Criteria>,
    pub analysis: Analysis,
    pub draws: SavedDraws,
    /// How often each draw counts, in a ranking under other priors than were sampled.
    pub repeats: Option<Vec<Vec<usize>>>,
    /// By series. It is empty until `add_persistence` fills it.
    pub persistence: IndexMap<String, LongRunPosterior>,
    pub prior_probability: f64,
    pub probability: Estimate,
    pub log_evidence: Estimate,
    /// Against the most probable model.
    pub log_bayes_factor: Estimate,
    /// The probability under each estimator that applies to the model.
    pub probabilities: IndexMap<Estimator, f64>,
    /// For an approximate model beside exact ones, which has no probability and no Bayes factor above.
    pub among_approximate: Option<Standing>,
    /// Reasons to distrust this model's numbers.
    pub warnings: Vec<String>,
}

pub(crate) struct Ranking {
    pub returns: Returns,
    pub conditioning: usize,
    pub estimator: Estimator,
    /// The most probable first, and any that are set aside last. It is empty if no model has draws yet.
    pub models: Vec<RankedModel>,
    /// If the models are the leaders of a search.
    pub space: Option<WholeSpace>,
    /// The ids of the models without draws.
    pub missing: Vec<String>,
    /// Whether every chain has all its draws.
    pub is_complete: bool,
    pub findings: Findings,
    pub warnings: Vec<String>,
}

/// The levels of the ends of every reported interval.
pub(crate) const INTERVAL: (f64, f64) = (0.025, 0.975);

impl Candidates {
    /// Takes in the models of another run, which `source` names.
    pub fn join(&mut self, other: Self, source: &str) -> Result<()> {
        let explained = |field: &Self| {
            field
                .returns
                .window(field.conditioning..field.returns.days())
                .with_dates(None)
                .with_regressors(Regressors::default())
        };
        if explained(self) != explained(&other) {
            let describe = |field: &Self| {
                let returns = explained(field);
                format!(
                    "{} days of {}, fingerprint {}",
                    returns.days(),
                    returns.names().join(", "),
                    returns.fingerprint()
                )
            };
            return Err(Error::input(format!(
                "{source} explains other observations ({}) than the first run ({}), so their evidence cannot be compared. \
                 Use the same data and --columns in both, and the same --condition-on",
                describe(&other),
                describe(self)
            )));
        }
        let [own, others] = [&self.returns, &other.returns].map(Returns::regressors);
        let can_share = own.is_empty() || others.is_empty() || own == others;
        if !can_share || (own != others && self.conditioning != other.conditioning) {
            return Err(Error::input(format!(
                "{source} has other regressors than the first run. Runs are ranked together if those with regressors have the \
                 same ones, and all the same --condition-on. Summarise each alone: their log evidences can be compared"
            )));
        }
        if other.conditioning > self.conditioning || !others.is_empty() && own.is_empty() {
            (self.returns, self.conditioning) = (other.returns, other.conditioning);
        }
        self.warnings.extend(other.warnings);
        for mut candidate in other.candidates {
            let size =
                |candidate: &Candidate| candidate.outcome.draws.files.len() * candidate.outcome.draws.length;
            let is_same = |own: &&mut Candidate| {
                own.model.spec == candidate.model.spec && own.model.priors == candidate.model.priors
            };
            if let Some(own) = self.candidates.iter_mut().find(is_same) {
                self.warnings.push(format!(
                    "{} is in more than one run. It counts once, with the most draws",
                    own.model.id
                ));
                if size(&candidate) > size(own) {
                    *own = candidate;
                }
                continue;
            }
            if self.candidates.iter().any(|own| own.model.id == candidate.model.id) {
                candidate.model.id = format!("{} ({source})", candidate.model.id);
            }
            self.candidates.push(candidate);
        }
        Ok(())
    }

    pub fn rank(self, estimator: Estimator, model_priors: &ModelPriors) -> Result<Ranking> {
        let Self { returns, conditioning, candidates, search, mut warnings } = self;
        let (shares, repeats) =
            synonyms::shares(candidates.iter().map(|own| (&own.model.spec, &own.overrides)));
        let in_space =
            search.as_ref().and_then(|search| search.priors(candidates.iter().map(|own| &own.model.spec)));
        let shares = in_space.unwrap_or(shares);
        warnings.extend(repeats);
        warnings.extend(scalings::warning(&mut candidates.iter().map(|own| &own.model.spec)));
        let priors = model_priors
            .probabilities(&Vec::from_iter(candidates.iter().map(|own| &own.model.spec)), &shares)?;
        let is_complete = candidates.iter().all(|candidate| candidate.outcome.unfinished.is_empty());
        let (mut models, mut missing) = (Vec::new(), Vec::new());
        for (candidate, prior_probability) in candidates.into_iter().zip(priors) {
            let id = candidate.model.id.clone();
            match candidate.into_ranked(estimator, prior_probability) {
                Some(model) => models.push(model),
                None => missing.push(id),
            }
        }
        let estimator = applicable(estimator, &models, &mut warnings);
        let mut aside = set_aside(&mut models, estimator);
        weigh(&mut models, estimator);
        if !aside.is_empty() {
            warnings.push(
                "the approximate models are ranked only among themselves. Beside the exact ones they have probability 0, \
                 and no weight in a forecast's mixture"
                    .into(),
            );
        }
        models.append(&mut aside);
        warnings.extend(
            models.iter().flat_map(|model| {
                model.warnings.iter().map(|warning| format!("{}: {warning}", model.model.id))
            }),
        );
        let mut difficulties = suitability::difficulties(&returns);
        difficulties.extend(vague_memories(&models, &returns)?);
        if is_complete && !difficulties.is_empty() && models.iter().any(|model| !model.warnings.is_empty()) {
            warnings
                .push(format!("the posterior may be hard to sample because {}", difficulties.join(", and ")));
        }
        if !missing.is_empty() {
            warnings.push(format!(
                "no draws yet for {}, so the probabilities leave them out. Finish the run with `sklar resume`, or run the missing shards",
                missing.join(", ")
            ));
        }
        if estimator == Estimator::LaplaceMetropolis {
            warnings.push("the probabilities rest on Laplace-Metropolis, an approximation whose bias is not in its error".into());
        }
        let sampled = Vec::from_iter(models.iter().map(|own| (&own.model.spec, own.log_evidence.value)));
        let space = search.and_then(|search| search.whole(&sampled, returns.names(), &returns.prefixes()));
        if space.is_some() && !model_priors.0.is_empty() {
            warnings.push(
                "--model-prior weighs only the sampled models. The probabilities over the whole space keep the search's own".into(),
            );
        }
        let findings = Findings::default();
        Ok(Ranking {
            returns,
            conditioning,
            estimator,
            models,
            space,
            missing,
            is_complete,
            findings,
            warnings,
        })
    }
}

impl Candidate {
    /// Its probabilities wait for `weigh`.
    fn into_ranked(self, estimator: Estimator, prior_probability: f64) -> Option<RankedModel> {
        let Outcome { analysis, draws, unfinished, planned } = self.outcome;
        let analysis = analysis?;
        let mut warnings = analysis.warnings(estimator);
        if !unfinished.is_empty() {
            let counts: Vec<String> =
                unfinished.iter().map(|(chain, draws)| format!("chain {chain} has {draws}")).collect();
            warnings.insert(
                0,
                format!(
                    "the run is unfinished: of {planned} draws, {}. Finish it with `sklar resume`",
                    counts.join(", ")
                ),
            );
        } else if planned >= self.model.schedule.draws << self.goal.most_doublings() {
            warnings.extend(self.goal.shortfall(&analysis, estimator));
        }
        Some(RankedModel {
            model: self.model,
            overrides: self.overrides,
            ifm: self.ifm,
            log_evidence: analysis.evidence.preferring(estimator),
            analysis,
            draws,
            repeats: None,
            persistence: IndexMap::new(),
            prior_probability,
            probability: Estimate::FAILED,
            log_bayes_factor: Estimate::FAILED,
            probabilities: IndexMap::new(),
            among_approximate: None,
            warnings,
        })
    }
}

impl RankedModel {
    /// The draws, under the priors of the ranking.
    pub fn posterior(&self) -> Repeated<'_> {
        Repeated(&self.draws, self.repeats.as_deref())
    }

    pub fn standing(&self) -> Standing {
        let own = Standing { probability: self.probability, log_bayes_factor: self.log_bayes_factor };
        self.among_approximate.unwrap_or(own)
    }
}

/// Without clear volatility clustering, a short and a long memory fit about equally, and chains pass
/// between them slowly.
fn vague_memories(models: &[RankedModel], returns: &Returns) -> Result<Option<String>> {
    let mut names = indexmap::IndexSet::new();
    for model in models.iter().filter(|model| !model.warnings.is_empty()) {
        let memories = model.model.spec.prior(&returns.prefixes(), &model.overrides)?.names_of(Kind::Memory);
        names.extend(memories.into_iter().filter(|name| {
            model
                .analysis
                .quantities
                .get(name)
                .is_some_and(|beta| beta.quantile(0.99) - beta.quantile(0.01) > 0.3)
        }));
    }
    let names = Vec::from_iter(names);
    Ok((!names.is_empty())
        .then(|| format!("the volatility clusters too weakly to pin down {}", names.join(" and "))))
}

/// Importance sampling serves latent processes only. Other models have their bridge estimates
/// instead, which must not pass under its name.
fn applicable(asked: Estimator, models: &[RankedModel], warnings: &mut Vec<String>) -> Estimator {
    let lacking = models.iter().filter(|model| model.analysis.evidence.by(asked).is_none()).count();
    if asked != Estimator::Importance || lacking == 0 {
        return asked;
    }
    warnings.push(format!(
        "--estimator importance is for models with latent processes, so the evidence of {lacking} of these {} is by bridge sampling",
        models.len()
    ));
    if lacking == models.len() { Estimator::Bridge } else { asked }
}

/// Takes out the approximate models that must not compete, and ranks them among themselves. The others
/// take over their prior probability.
fn set_aside(models: &mut Vec<RankedModel>, estimator: Estimator) -> Vec<RankedModel> {
    let entrant = |model: &RankedModel| Entrant {
        is_approximate: model.model.spec.is_approximate(),
        prior_probability: model.prior_probability,
        log_evidence: model.log_evidence,
    };
    if !sets_approximate_aside(&Vec::from_iter(models.iter().map(entrant))) {
        return Vec::new();
    }
    let mut aside = Vec::from_iter(models.extract_if(.., |model| model.model.spec.is_approximate()));
    let left = 1.0 - aside.iter().map(|model| model.prior_probability).sum::<f64>();
    models.iter_mut().for_each(|model| model.prior_probability = (model.prior_probability / left).min(1.0));
    weigh(&mut aside, estimator);
    for model in &mut aside {
        model.among_approximate = Some(model.standing());
        (model.prior_probability, model.probability) = (0.0, Estimate::new(0.0, 0.0));
        model.log_bayes_factor = Estimate::FAILED;
        model.probabilities.values_mut().for_each(|probability| *probability = 0.0);
    }
    aside
}

/// Fills in the probabilities and Bayes factors, and sorts.
fn weigh(models: &mut [RankedModel], chosen: Estimator) {
    let priors: Vec<f64> = models.iter().map(|model| model.prior_probability).collect();
    for estimator in Estimator::ALL {
        let evidences: Vec<Estimate> =
            models.iter().map(|model| model.analysis.evidence.preferring(estimator)).collect();
        for (model, probability) in models.iter_mut().zip(posterior_probabilities(&evidences, &priors)) {
            model
                .probabilities
                .extend(model.analysis.evidence.by(estimator).map(|_| (estimator, probability.value)));
            if estimator == chosen {
                model.probability = probability;
            }
        }
    }
    // In logs, so that models whose probability underflows keep their order. Failures go last.
    let score = |model: &RankedModel| {
        (model.log_evidence.value + model.prior_probability.ln()).max(f64::NEG_INFINITY)
    };
    models.order_by(|a, b| score(b).total_cmp(&score(a)));
    if let Some((best, others)) = models.split_first_mut() {
        if best.log_evidence.value.is_finite() {
            best.log_bayes_factor = Estimate::new(0.0, 0.0);
        }
        others
            .iter_mut()
            .for_each(|model| model.log_bayes_factor = model.log_evidence.minus(best.log_evidence));
    }
}

impl Ranking {
    /// The models that share the probability.
    pub fn contestants(&self) -> &[RankedModel] {
        &self.models[..self.models.partition_point(|model| model.among_approximate.is_none())]
    }

    /// The contestants that have an estimate of their evidence.
    pub fn leaders(&self) -> &[RankedModel] {
        let known = self.contestants().iter().take_while(|model| model.log_evidence.value.is_finite());
        &self.models[..known.count()]
    }

    /// Approximate models beside exact ones, the most probable among them first.
    pub fn set_aside(&self) -> &[RankedModel] {
        &self.models[self.contestants().len()..]
    }

    /// Those of the most probable model that has margins, where they are not 1.
    pub fn prior_scales(&self) -> IndexMap<String, f64> {
        let model = self.models.iter().find(|model| model.model.spec.as_copula_garch().is_some());
        let unit = |series: usize| model.map_or(1.0, |model| model.overrides.unit(series));
        let units = self.returns.names().iter().cloned().zip((0..).map(unit));
        units.filter(|(_, unit)| *unit != 1.0).collect()
    }

    pub fn bind(&self, model: &RankedModel) -> Result<Box<dyn Model>> {
        model.model.spec.bind(&self.returns, self.conditioning, &model.overrides)
    }

    pub fn observations(&self) -> usize {
        self.returns.days() - self.conditioning
    }
}
