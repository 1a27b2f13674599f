//! `risk`

use std::path::PathBuf;

use serde::Serialize;

use super::comparison::warnings_of;
use super::context::Context;
use super::guard::Guard;
use super::output::{Output, Panels, about};
use super::regressors::known_ahead;
use super::sampling::RankingOptions;
use crate::data::{DateOrder, Decimal, Source, Units};
use crate::error::suggestion;
use crate::report::risk::ahead;
use crate::risk::covar::GivenRisk;
use crate::risk::{Portfolio, Risk};
use crate::run::folder::Run;
use crate::run::risk_forecast::{self, Request, RiskForecast, Risks};
use crate::{Error, Estimate, Result};

/// What [`risk`] takes.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct RiskRequest {
    /// The folder of a comparison.
    pub run: PathBuf,
    /// One for each series, negative for a short position. By default they are equal and sum to 1.
    pub weights: Vec<f64>,
    /// Probabilities of the tail: 0.01 and 0.05 by default.
    pub level: Vec<f64>,
    /// Days over which the return is summed, up to 250: 1 by default.
    pub horizon: Vec<usize>,
    /// Price the positions exactly, in place of summing their log returns.
    pub revalue: bool,
    /// The name of a series. Adds the portfolio's risk given that it is at or below its own VaR.
    pub given: Option<String>,
    /// Paths for each model: 200,000 by default, and more at very low levels.
    pub simulations: Option<usize>,
    /// The seed of the paths. By default it is the run's.
    pub seed: Option<u64>,
    /// How to weigh the models.
    pub ranking: RankingOptions,
    /// A file with the regressors of the days to come, where their lags do not make them known.
    pub regressors: Option<PathBuf>,
    /// The order of day, month and year in that file, where its dates leave it open.
    pub date_order: Option<DateOrder>,
    /// Its decimal mark, likewise.
    pub decimal: Option<Decimal>,
}

impl RiskRequest {
    /// Tomorrow's risk of an equal portfolio, from this run.
    pub fn new(run: impl Into<PathBuf>) -> Self {
        Self { run: run.into(), ..Self::default() }
    }
}

/// The risk of a portfolio after the last day of a run.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct RiskResult {
    /// The names of the series.
    pub series: Vec<String>,
    /// What the figures are in. JSON leaves out percent log returns.
    #[serde(skip_serializing_if = "Units::is_percent")]
    pub units: Units,
    /// The portfolio.
    pub weights: Vec<f64>,
    /// Whether its positions are priced exactly.
    pub revalue: bool,
    /// The series whose distress is given, if it is one of these.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub given: Option<String>,
    /// The last day of the data, as a date or a number.
    pub last_day: String,
    /// Paths for each model.
    pub simulations: usize,
    /// Their seed.
    pub seed: u64,
    /// By all the models, weighted by their probabilities.
    pub mixture: MixtureRisk,
    /// By each model, the most probable first.
    pub models: Vec<ModelRisk>,
}

/// The risk under the mixture of the models.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct MixtureRisk {
    /// By horizon, and then by level.
    pub forecasts: Vec<RiskAtLevel>,
}

/// The risk under one model.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ModelRisk {
    /// The model's id.
    pub id: String,
    /// Its weight in the mixture.
    pub probability: f64,
    /// By horizon, and then by level.
    pub forecasts: Vec<RiskAtLevel>,
}

/// Value at risk and expected shortfall. Both are returns, so a loss is negative.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct RiskAtLevel {
    /// The days over which the return is summed.
    pub horizon: usize,
    /// The probability of the tail.
    pub level: f64,
    /// The quantile at that level.
    pub var: Estimate,
    /// The mean below it. Its value is NaN if the tail has no mean, and its error if it has no variance.
    pub es: Estimate,
    /// Each position's mean return below it. They sum to ES.
    pub es_contributions: Vec<Estimate>,
    /// If a series is given.
    #[serde(flatten)]
    pub given: Option<GivenDistress>,
}

/// The portfolio's risk when one series is at or below its own VaR, at the same level and horizon.
#[derive(Debug, Clone, Copy, Serialize)]
#[non_exhaustive]
pub struct GivenDistress {
    /// Its VaR then.
    pub covar: Estimate,
    /// Its ES then.
    pub coes: Estimate,
    /// That VaR less the one in normal times, when the series is in the middle 68% of its law.
    pub delta_covar: Estimate,
    /// The same for ES.
    pub delta_coes: Estimate,
}

fn var_and_es(risk: Risk) -> [Estimate; 2] {
    [Estimate { value: risk.var, nse: risk.var_nse }, Estimate { value: risk.es, nse: risk.es_nse }]
}

impl GivenDistress {
    fn of(given: GivenRisk) -> Self {
        let ([covar, coes], [var, es]) = (var_and_es(given.in_distress), var_and_es(given.in_normal_times));
        let less = |a: Estimate, b: Estimate| Estimate { value: a.value - b.value, nse: a.nse.hypot(b.nse) };
        Self { covar, coes, delta_covar: less(covar, var), delta_coes: less(coes, es) }
    }
}

impl RiskResult {
    fn of(forecast: &RiskForecast, units: Units) -> Self {
        let request = &forecast.request;
        let listed = |risks: &Risks| {
            let mut all = Vec::new();
            for (&horizon, risks) in request.horizons.iter().zip(risks) {
                for (&level, own) in request.portfolio.levels.iter().zip(risks) {
                    let ([var, es], es_contributions) = (var_and_es(own.risk), own.contributions.clone());
                    all.push(RiskAtLevel {
                        horizon,
                        level,
                        var,
                        es,
                        es_contributions,
                        given: own.given.map(GivenDistress::of),
                    });
                }
            }
            all
        };
        let model = |model: &risk_forecast::ModelRisk| ModelRisk {
            id: model.id.clone(),
            probability: model.probability,
            forecasts: listed(&model.risks),
        };
        Self {
            series: forecast.series.clone(),
            units,
            weights: request.portfolio.weights.clone(),
            revalue: request.portfolio.revalued.is_some(),
            given: request.given.clone().filter(|name| forecast.series.contains(name)),
            last_day: forecast.last_day.clone(),
            simulations: request.simulations,
            seed: request.seed,
            mixture: MixtureRisk { forecasts: listed(&forecast.mixture) },
            models: forecast.models.iter().map(model).collect(),
        }
    }
}

/// Forecasts value at risk and expected shortfall from a saved run.
pub fn risk(request: &RiskRequest, context: &Context) -> Result<Output<Panels<RiskResult>>> {
    context.call(|call| {
        let mut run = Run::open(&request.run)?;
        let (plan, units) = (&run.plan, run.returns.units());
        // Every panel has as many series as the first.
        let first = run.returns.select(&plan.panels[0].series);
        let portfolio = Portfolio::new(&request.weights, &request.level, first.names())?
            .revalued_if(request.revalue, units)?;
        if let Some(name) = request.given.as_ref().filter(|name| !run.returns.names().contains(name)) {
            let advice = suggestion(name, run.returns.names());
            return Err(Error::input(format!(
                "--given is `{name}`, which is not among the series. {advice}"
            )));
        }
        let seed = request.seed.unwrap_or(plan.sampler.seed);
        let asked =
            Request::new(portfolio, &request.horizon, request.given.clone(), request.simulations, seed)?;
        let RiskRequest { regressors, date_order, decimal, .. } = request.clone();
        let future = Source { regressors, date_order, decimal, ..Source::default() };
        run.returns = known_ahead(run.returns, asked.horizons[asked.horizons.len() - 1], future, call)?;
        let mut guard = Guard::of_saved(&plan.data, &plan.command);
        guard.inputs.extend(request.regressors.clone());

        let rankings = request.ranking.rank(run.inspect(call.control())?, plan)?;
        let forecasts =
            rankings.iter().map(|ranking| risk_forecast::forecast(ranking, asked.clone(), call.control()));
        let forecasts: Vec<RiskForecast> = forecasts.collect::<Result<_>>()?;

        let mut warnings = warnings_of(&rankings, call.warnings());
        for forecast in &forecasts {
            let about = about(&forecast.series, plan.pairs);
            warnings.extend(forecast.warnings.iter().map(|warning| format!("{about}{warning}")));
        }
        let results = forecasts.iter().map(|forecast| RiskResult::of(forecast, units)).collect();
        let sections = forecasts.iter().flat_map(|forecast| ahead::sections(forecast, units)).collect();
        Ok(Output::new(Panels::new(results, plan.pairs), sections, warnings, guard))
    })
}
