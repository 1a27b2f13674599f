//! The result of `compare`, `sample`, `resume` and `summary`. Its fields are keys that scripts rely on.

use indexmap::{IndexMap, IndexSet};
use serde::Serialize;

use super::guard::Guard;
use super::output::{Output, Panels, about};
use crate::data::Units;
use crate::fit::Criteria;
use crate::model::copula::Dependence;
use crate::model::variance::half_life;
use crate::report::ranking_tables;
use crate::report::verdict::verdict;
use crate::run::averaging::{Averaged, MovingDependence};
use crate::run::findings::{Check, PriorSensitivity, Reweighted};
use crate::run::long_run::LongRunPosterior;
use crate::run::ranking::{INTERVAL, RankedModel, Ranking, Standing};
use crate::run::space::WholeSpace;
use crate::{Estimate, Estimator, Summary};

/// Models of the same observations, ranked.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The names of the series.
    pub series: Vec<String>,
    /// What was modelled. JSON leaves out percent log returns.
    #[serde(skip_serializing_if = "Units::is_percent")]
    pub units: Units,
    /// The standard deviation of each series whose margin's default priors follow it. JSON leaves out an
    /// empty map.
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    pub prior_scales: IndexMap<String, f64>,
    /// The number of days that the models explain.
    pub observations: usize,
    /// What the probabilities rest on.
    pub estimator: Estimator,
    /// Whether every chain has all its draws.
    pub complete: bool,
    /// The most probable first.
    pub models: Vec<ModelResult>,
    /// The ids of the models that have no draws yet.
    pub missing: Vec<String>,
    /// The probability of each choice, by decision: `mean`, `variance`, `law`, `copula` and so on.
    pub choices: IndexMap<String, IndexMap<String, f64>>,
    /// `tau`, `lambda_lower` and `lambda_upper`, averaged over the models that have them.
    pub dependence: IndexMap<String, Averaged>,
    /// Whether the dependence moves at all, if the models differ in that. JSON leaves it out if they do not.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub moving_dependence: Option<MovingDependence>,
    /// The probabilities over all the models of a search. The other fields are among the sampled ones alone.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub space: Option<WholeSpace>,
    /// Of the best model: `autocorrelation`, `arch` and `margin_fit`, and for several series `copula_fit`,
    /// `tail_asymmetry` and `constant_dependence`. A model with latent processes has none.
    pub checks: IndexMap<String, Check>,
    /// Whether other priors would change the winner. JSON leaves it out for one model, and after reweighting.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub prior_sensitivity: Option<PriorSensitivity>,
    /// By model, if the ranking is under other priors than were sampled. JSON leaves out an empty map.
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    pub reweighted: IndexMap<String, Reweighted>,
    /// What the data support, in a sentence.
    pub verdict: String,
    /// In a comparison of pairs, the warnings about this pair.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub warnings: Option<Vec<String>>,
}

/// One model's place in a [`Comparison`], and its posterior.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ModelResult {
    /// Such as `ar1-garch-t-gumbel180`.
    pub id: String,
    /// The name of its copula, if it has one.
    pub copula: Option<String>,
    /// The posterior probability.
    pub probability: f64,
    /// Its numerical standard error.
    pub probability_nse: f64,
    /// The probability before the data.
    pub prior_probability: f64,
    /// The log marginal likelihood.
    pub log_evidence: Estimate,
    /// Against the most probable model.
    pub log_bayes_factor: Estimate,
    /// The place of an approximate model in a comparison that has exact ones too. It does not compete with
    /// those, so its probabilities are 0 and its Bayes factor is NaN.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub among_approximate: Option<Standing>,
    /// By each estimator that applies to the model.
    pub estimators: IndexMap<Estimator, EstimatorResult>,
    /// The classical fit: in two steps, or of a covariance model in one. A latent model has none.
    pub ifm: Option<Criteria>,
    /// By name.
    pub parameters: IndexMap<String, ParameterSummary>,
    /// `tau`, `lambda_lower` and `lambda_upper`, if the model has a copula. If that moves, they are of its long run.
    pub dependence: Option<IndexMap<String, ParameterSummary>>,
    /// By series, for the margins whose variance has a memory.
    pub persistence: IndexMap<String, PersistenceSummary>,
    /// The number of chains.
    pub chains: usize,
    /// The draws of each chain.
    pub draws: usize,
    /// The share of the proposals that were accepted.
    pub acceptance: f64,
    /// Proposals at which the posterior was not a number.
    pub invalid_proposals: u64,
    /// Reasons to distrust this model's numbers.
    pub warnings: Vec<String>,
}

/// A model under one estimator.
#[derive(Debug, Clone, Copy, Serialize)]
#[non_exhaustive]
pub struct EstimatorResult {
    /// The log evidence.
    pub value: f64,
    /// Its numerical standard error.
    pub nse: f64,
    /// The model's probability if all rested on this estimator.
    pub probability: f64,
}

/// The posterior of one quantity.
#[derive(Debug, Clone, Copy, Serialize)]
#[non_exhaustive]
pub struct ParameterSummary {
    /// The mean.
    pub mean: f64,
    /// The standard deviation.
    pub sd: f64,
    /// The 2.5% quantile.
    pub lower: f64,
    /// The median.
    pub median: f64,
    /// The 97.5% quantile.
    pub upper: f64,
    /// The Monte Carlo standard error of the mean.
    pub mcse: f64,
    /// The effective sample size of the rank-normalised draws.
    pub ess_bulk: f64,
    /// The smaller effective sample size of the 5% and the 95% quantile.
    pub ess_tail: f64,
    /// Rank-normalised split R-hat.
    pub rhat: f64,
}

/// The posterior of the share of a shock to one series' variance that is expected to last another day.
#[derive(Debug, Clone, Copy, Serialize)]
#[non_exhaustive]
pub struct PersistenceSummary {
    /// Of the persistence itself. In JSON its keys stand beside the others.
    #[serde(flatten)]
    pub summary: ParameterSummary,
    /// The probability that the residuals have no finite variance, to within 0.005.
    pub infinite_variance_probability: f64,
    /// The days in which a shock halves.
    pub half_life: HalfLife,
    /// The standard deviation of a residual once all shocks have faded.
    pub long_run_volatility: LongRunVolatility,
}

/// Posterior quantiles of a long-run volatility, each `None` if it is infinite. It has no mean.
#[derive(Debug, Clone, Copy, Serialize)]
#[non_exhaustive]
pub struct LongRunVolatility {
    /// The 2.5% quantile.
    pub lower: Option<f64>,
    /// The median.
    pub median: Option<f64>,
    /// The 97.5% quantile.
    pub upper: Option<f64>,
}

/// Posterior quantiles of a half-life, each `None` if it is infinite. It has no mean.
#[derive(Debug, Clone, Copy, Serialize)]
#[non_exhaustive]
pub struct HalfLife {
    /// The 2.5% quantile.
    pub lower: Option<f64>,
    /// The median.
    pub median: Option<f64>,
    /// The 97.5% quantile.
    pub upper: Option<f64>,
}

impl PersistenceSummary {
    fn of(own: &LongRunPosterior) -> Self {
        let summary = ParameterSummary::of(&own.persistence);
        let [lower, median, upper] = [summary.lower, summary.median, summary.upper].map(half_life);
        let half_life = HalfLife { lower, median, upper };
        let [lower, median, upper] = [INTERVAL.0, 0.5, INTERVAL.1].map(|level| own.volatility(level));
        Self {
            summary,
            infinite_variance_probability: own.infinite_share(),
            half_life,
            long_run_volatility: LongRunVolatility { lower, median, upper },
        }
    }
}

impl ParameterSummary {
    fn of(summary: &Summary) -> Self {
        let Summary { mean, sd, mcse, ess_bulk, ess_tail, rhat, .. } = *summary;
        let [lower, median, upper] = [INTERVAL.0, 0.5, INTERVAL.1].map(|level| summary.quantile(level));
        Self { mean, sd, lower, median, upper, mcse, ess_bulk, ess_tail, rhat }
    }
}

impl ModelResult {
    fn of(model: &RankedModel) -> Self {
        let analysis = &model.analysis;
        let estimators = analysis.evidence.estimates.iter().map(|&(estimator, Estimate { value, nse })| {
            let probability = model.probabilities.get(&estimator).copied().unwrap_or(f64::NAN);
            (estimator, EstimatorResult { value, nse, probability })
        });
        let summaries = analysis.quantities.iter().map(|(name, of)| (name.clone(), ParameterSummary::of(of)));
        let (measures, parameters): (IndexMap<_, _>, _) =
            summaries.partition(|(name, _)| Dependence::NAMES.contains(&name.as_str()));
        Self {
            id: model.model.id.clone(),
            copula: model.model.spec.copula().map(|copula| copula.to_string()),
            probability: model.probability.value,
            probability_nse: model.probability.nse,
            prior_probability: model.prior_probability,
            log_evidence: model.log_evidence,
            log_bayes_factor: model.log_bayes_factor,
            among_approximate: model.among_approximate,
            estimators: estimators.collect(),
            ifm: model.ifm,
            parameters,
            dependence: Some(measures).filter(|measures| !measures.is_empty()),
            persistence: model
                .persistence
                .iter()
                .map(|(name, of)| (name.clone(), PersistenceSummary::of(of)))
                .collect(),
            chains: analysis.chains,
            draws: analysis.draws,
            acceptance: analysis.acceptance,
            invalid_proposals: analysis.invalid_proposals as u64,
            warnings: model.warnings.clone(),
        }
    }
}

impl Comparison {
    fn of(ranking: &Ranking, is_of_pair: bool) -> Self {
        let averaged = |name: &str| Some((name.to_owned(), ranking.averaged(name)?));
        Self {
            series: ranking.returns.names().to_vec(),
            units: ranking.returns.units(),
            prior_scales: ranking.prior_scales(),
            observations: ranking.observations(),
            estimator: ranking.estimator,
            complete: ranking.is_complete,
            models: ranking.models.iter().map(ModelResult::of).collect(),
            missing: ranking.missing.clone(),
            choices: ranking.choices(),
            dependence: Dependence::NAMES.into_iter().filter_map(averaged).collect(),
            moving_dependence: ranking.moving_dependence(),
            space: ranking.space.clone(),
            checks: ranking
                .findings
                .checks
                .iter()
                .map(|(of, check)| (of.key().into(), check.clone()))
                .collect(),
            prior_sensitivity: ranking.findings.prior_sensitivity.clone(),
            reweighted: ranking.findings.reweighted.clone(),
            verdict: verdict(ranking),
            warnings: is_of_pair.then(|| ranking.warnings.clone()),
        }
    }
}

/// Those that came up on the way, and then the rankings' own, each once. One that is not about all
/// the rankings says which pair it is about.
pub(super) fn warnings_of(rankings: &[Ranking], on_the_way: Vec<String>) -> Vec<String> {
    let located = |ranking: &Ranking, warning: &String| {
        let is_common = rankings.iter().all(|other| other.warnings.contains(warning));
        format!("{}{warning}", about(ranking.returns.names(), !is_common))
    };
    let all = rankings
        .iter()
        .flat_map(|ranking| ranking.warnings.iter().map(move |warning| located(ranking, warning)));
    on_the_way.into_iter().chain(all.collect::<IndexSet<String>>()).collect()
}

pub(super) fn output(
    rankings: &[Ranking],
    are_pairs: bool,
    all_parameters: bool,
    warnings: Vec<String>,
    guard: Guard,
) -> Output<Panels<Comparison>> {
    let comparisons = rankings.iter().map(|ranking| Comparison::of(ranking, are_pairs)).collect();
    let sections = rankings.iter().flat_map(|ranking| ranking_tables::sections(ranking, all_parameters));
    Output::new(
        Panels::new(comparisons, are_pairs),
        sections.collect(),
        warnings_of(rankings, warnings),
        guard,
    )
}
