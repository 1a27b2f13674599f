//! The result of a backtest. Its fields are keys that scripts rely on.

use serde::Serialize;

use super::guard::Guard;
use super::output::{Output, Panels};
use crate::backtest::{Backtest, Plan};
use crate::data::Units;
use crate::report;
use crate::risk::consistent::ScoreStanding;
use crate::risk::coverage::TrafficLight;
use crate::risk::score::Scored;
use crate::stats::Test;

/// Forecasts of value at risk, tested.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct BacktestResult {
    /// The names of the series, if it is one of several pairs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pair: Option<String>,
    /// The days that each forecast covers. It goes by the first of them.
    pub horizon: usize,
    /// The number of days to forecast.
    pub days: usize,
    /// The first of them, as a date or a number.
    pub first_day: Option<String>,
    /// The last of them.
    pub last_day: Option<String>,
    /// Whether every day is done.
    pub complete: bool,
    /// How the forecasts were made, unless they come from a file.
    pub design: Option<BacktestDesign>,
    /// One for each level and method, by ascending level.
    pub methods: Vec<TestedMethod>,
    /// The closing sentences, which rest on the consistent losses.
    pub verdict: String,
}

/// How a backtest made its forecasts.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct BacktestDesign {
    /// The names of the series.
    pub series: Vec<String>,
    /// What was modelled. JSON leaves out percent log returns.
    #[serde(skip_serializing_if = "Units::is_percent")]
    pub units: Units,
    /// The portfolio.
    pub weights: Vec<f64>,
    /// Whether its positions were priced exactly.
    pub revalue: bool,
    /// The returns that each fit saw, or the first fit of an expanding window.
    pub window: usize,
    /// Whether the window kept all earlier returns.
    pub expanding: bool,
    /// Days between fits.
    pub refit_every: usize,
    /// Whether each refit sampled the posteriors.
    pub bayesian: bool,
    /// Paths for each model and day.
    pub simulations: usize,
    /// The seed of all random numbers.
    pub seed: u64,
}

/// One method's record at one level.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct TestedMethod {
    /// A model's id, a baseline's name, or `mixture`.
    pub id: String,
    /// The probability of the tail.
    pub level: f64,
    /// Days with a forecast.
    pub forecasts: usize,
    /// Days on which the method failed.
    pub failed: usize,
    /// Days whose forecast rests on a search that did not converge or on chains that did not mix.
    pub doubtful: usize,
    /// Days whose forecast rests on an estimate on a bound. `None` where that was not recorded.
    pub on_bound: Option<usize>,
    /// Days with a return below the VaR.
    pub violations: usize,
    /// The sum of `(y - VaR)²` over the violations.
    pub loss: f64,
    /// The mean pinball loss.
    pub pinball: f64,
    /// From 1, by loss. A method that conditional coverage rejects has none.
    pub rank: Option<usize>,
    /// Of the rate of violations.
    pub kupiec: Test,
    /// Christoffersen's test against clusters of violations.
    pub independence: Test,
    /// Of both together.
    pub conditional_coverage: Test,
    /// Of the expected shortfall.
    pub shortfall: Test,
    /// The Basel Committee's zone.
    pub traffic_light: Option<TrafficLight>,
    /// The mean Monte Carlo error of a day's VaR.
    pub var_nse: f64,
    /// Engle and Manganelli's test that neither the VaR nor the last four violations foretell one.
    pub dynamic_quantile: Test,
    /// Its place by the pinball loss.
    #[serde(flatten)]
    pub standing: ScoreStanding,
    /// By VaR and ES together.
    pub fissler_ziegel: JointScore,
}

/// A method's record by Fissler and Ziegel's loss.
#[derive(Debug, Clone, Copy, Serialize)]
#[non_exhaustive]
pub struct JointScore {
    /// Its mean over the days with an ES below zero.
    pub loss: f64,
    /// Its place by that loss.
    #[serde(flatten)]
    pub standing: ScoreStanding,
}

impl TestedMethod {
    fn of(scored: &Scored, backtest: &Backtest) -> Self {
        Self {
            id: scored.track.id.clone(),
            level: scored.track.level,
            forecasts: scored.forecasts,
            failed: scored.track.failed,
            doubtful: scored.track.doubtful,
            on_bound: backtest.on_bound.get(&scored.track.id).copied(),
            violations: scored.violations,
            loss: scored.loss,
            pinball: scored.pinball,
            rank: scored.rank,
            kupiec: scored.kupiec,
            independence: scored.independence,
            conditional_coverage: scored.conditional_coverage,
            shortfall: scored.shortfall,
            traffic_light: scored.traffic_light,
            var_nse: scored.var_nse,
            dynamic_quantile: scored.dynamic_quantile,
            standing: scored.by_pinball,
            fissler_ziegel: JointScore { loss: scored.fissler_ziegel, standing: scored.by_fissler_ziegel },
        }
    }
}

impl BacktestDesign {
    fn of(plan: &Plan) -> Self {
        Self {
            series: plan.data.series.clone(),
            units: plan.data.units,
            weights: plan.portfolio.weights.clone(),
            revalue: plan.portfolio.revalued.is_some(),
            window: plan.window,
            expanding: plan.expanding,
            refit_every: plan.refit_every,
            bayesian: plan.bayesian.is_some(),
            simulations: plan.simulations,
            seed: plan.seed,
        }
    }
}

pub(super) fn output(
    backtests: Vec<Backtest>,
    mut warnings: Vec<String>,
    guard: Guard,
) -> Output<Panels<BacktestResult>> {
    let result = |backtest: &Backtest| BacktestResult {
        pair: backtest.pair.clone(),
        horizon: backtest.horizon,
        days: backtest.days.len(),
        first_day: backtest.days.first().cloned(),
        last_day: backtest.days.last().cloned(),
        complete: backtest.is_complete,
        design: backtest.plan.as_ref().map(BacktestDesign::of),
        methods: backtest.methods.iter().map(|scored| TestedMethod::of(scored, backtest)).collect(),
        verdict: report::risk::verdict(backtest),
    };
    let results = Panels::new(backtests.iter().map(result).collect(), backtests[0].pair.is_some());
    warnings.extend(Backtest::warnings_of(&backtests));
    let sections = backtests.iter().flat_map(report::risk::sections).collect();
    // Of the best method at each level. A report has them all.
    let draw = move || {
        let best = backtests
            .iter()
            .flat_map(|own| own.levels().map(move |rivals| (report::risk::by_score(rivals)[0], own)));
        best.map(|(method, own)| report::figures::backtest::figure(method, own)).collect()
    };
    Output::new(results, sections, warnings, guard).with_figures(draw)
}
