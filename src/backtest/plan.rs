//! What a backtest forecasts and how, as its manifest records it.

use std::ops::Range;

use indexmap::IndexSet;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::bayesian_plan::Bayesian;
use crate::model::covariance::{CovarianceSpec, Recursion};
use crate::model::prior::{Overrides, Scales};
use crate::model::spec::ModelSpec;
use crate::risk::baseline::Baseline;
use crate::risk::{Portfolio, Risk, check_horizon};
use crate::run::data_record::DataRecord;
use crate::run::risk_forecast::check_paths;
use crate::study::backtest::BacktestSettings;
use crate::study::file::Study;
use crate::study::suitability;
use crate::{Error, Result, Returns};

const DEFAULT_WINDOW: usize = 500;
const SHORTEST_WINDOW: usize = 30;
const DEFAULT_SIMULATIONS: usize = 10_000;
/// Sampling a posterior takes about a thousand times as long as a warm search.
const BAYESIAN_REFIT_EVERY: usize = 20;
/// All of them are held in memory at the end.
const MOST_FORECASTS: usize = 10_000_000;
/// Long enough that the cold fit at its start is a small part of it, and short enough to lose little.
const BLOCK_DAYS: usize = 32;

/// A backtest's manifest: all that is needed to finish it, besides the returns.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Plan {
    /// The version that began it.
    pub sklar: String,
    /// The arguments of the command that began it.
    pub command: Vec<String>,
    pub data: DataRecord,
    pub portfolio: Portfolio,
    /// The days over which each return is summed. A forecast goes by the first of them.
    #[serde(default = "one_day")]
    pub horizon: usize,
    /// The returns that a fit sees, lags included. An expanding window has at least so many.
    pub window: usize,
    pub expanding: bool,
    pub refit_every: usize,
    /// The index of the first return that is forecast.
    pub first_day: usize,
    /// A multiple of `refit_every`.
    pub block_days: usize,
    pub simulations: usize,
    pub seed: u64,
    pub tail_share: f64,
    /// The first returns of a window that only serve as lags. `None` leaves each model its own.
    pub conditioning: Option<usize>,
    pub models: Vec<ModelSpec>,
    pub baselines: Vec<Baseline>,
    /// `None` refits by IFM.
    pub bayesian: Option<Bayesian>,
}

fn one_day() -> usize {
    1
}

impl BacktestSettings {
    /// The window, and the first day to forecast among so many returns.
    fn span(&self, returns: usize, horizon: usize) -> Result<(usize, usize)> {
        let window = self.window.unwrap_or(DEFAULT_WINDOW);
        if window < SHORTEST_WINDOW {
            return Err(Error::input(format!("--window is {window}. Give at least {SHORTEST_WINDOW} days")));
        }
        if 2 * horizon > window {
            return Err(Error::input(format!(
                "--horizon is {horizon}, and --window only {window}. Make the window twice as long at least"
            )));
        }
        let end = (returns + 1).saturating_sub(horizon);
        let left = end.saturating_sub(window);
        match self.days.unwrap_or(left) {
            _ if left == 0 => Err(Error::input(format!(
                "--window is {window} and there are {returns} returns, which leaves no day to forecast. Lower it, or give a longer period"
            ))),
            days if (1..=left).contains(&days) => Ok((window, end - days)),
            days => Err(Error::input(format!(
                "--days is {days}, and {left} returns follow the first window. Give a number from 1 to {left}, or lower --window"
            ))),
        }
    }

    fn refit_every(&self, days: usize) -> Result<usize> {
        match self.refit_every.unwrap_or(if self.bayesian { BAYESIAN_REFIT_EVERY } else { 1 }) {
            0 => Err(Error::input("--refit-every is 0. Give a number of days from 1 up")),
            every => Ok(every.min(days)),
        }
    }
}

/// The model behind a baseline, if it has one.
pub(super) fn covariance_spec(baseline: Baseline) -> Option<CovarianceSpec> {
    let recursion = match baseline {
        Baseline::Sbekk => Recursion::Sbekk,
        Baseline::Dcc => Recursion::Dcc,
        _ => return None,
    };
    Some(CovarianceSpec::plain(recursion).approximated())
}

fn models_of(study: &Study, returns: &Returns) -> Result<Vec<ModelSpec>> {
    let settings = &study.backtest;
    match settings.baselines_only {
        false => study.grid(returns.names()),
        true if settings.baseline.is_empty() => {
            Err(Error::input("--baselines-only leaves nothing to test. Add --baseline hs,fhs,ewma,sbekk,dcc"))
        }
        true if settings.bayesian => {
            Err(Error::input("--baselines-only leaves --bayesian no model. Drop one of them"))
        }
        true => Ok(Vec::new()),
    }
}

/// A warning about regressors that are not known on the eve of a forecast.
fn look_ahead(study: &Study, horizon: usize) -> Option<String> {
    let terms = study.models.terms();
    let unknown = terms.iter().filter(|term| term.lag < horizon).map(|term| format!("`{term}`"));
    let unknown = Vec::from_iter(IndexSet::<String>::from_iter(unknown)).join(" and ");
    (!unknown.is_empty()).then(|| match horizon {
        1 => format!(
            "each forecast uses the same day's value of {unknown}. That looks ahead unless it is known the day before, as a \
             calendar is. For yesterday's value, add :1 to the name"
        ),
        _ => format!(
            "each forecast uses the values of {unknown} on the days that it covers. That looks ahead unless they are known \
             beforehand, as a calendar is. For values that are, give a lag of :{horizon}"
        ),
    })
}

/// A warning if, over all the days, the sum of log returns has other quantiles than the positions' own return.
fn misstatement(portfolio: &Portfolio, returns: &Returns, horizon: usize) -> Option<String> {
    let exact = portfolio.revaluing(returns.units()).filter(|_| portfolio.revalued.is_none())?;
    let [summed, exact] =
        [portfolio, &exact].map(|own| Risk::of_history(&own.returns(returns, horizon), &own.levels));
    let at =
        |place: usize| Portfolio::misstatement(portfolio.levels[place], summed[place].var, exact[place].var);
    (0..summed.len()).find_map(at).map(|warning| format!("over all the days {warning}"))
}

impl Plan {
    /// The id of the forecasts that average over the models.
    pub const MIXTURE: &str = "mixture";

    pub fn new(study: &Study, returns: &Returns, mut data: DataRecord, command: Vec<String>) -> Result<Self> {
        let settings = &study.backtest;
        let portfolio = Portfolio::new(&settings.weights, &settings.level, returns.names())?
            .revalued_if(settings.revalue, returns.units())?;
        let horizon = check_horizon(settings.horizon.unwrap_or(1))?;
        let (window, first_day) = settings.span(returns.days(), horizon)?;
        let (models, refit_every) =
            (models_of(study, returns)?, settings.refit_every(returns.days() + 1 - horizon - first_day)?);
        let baselines = Vec::from_iter(IndexSet::<Baseline>::from_iter(settings.baseline.iter().copied()));
        let conditioning = study.models.conditioning(&models)?;
        if window.saturating_sub(conditioning) < SHORTEST_WINDOW {
            return Err(Error::input(format!(
                "--window is {window}, of which {conditioning} only serve as lags, and a model needs {SHORTEST_WINDOW} days. Raise it"
            )));
        }
        if !models.is_empty() {
            suitability::check(returns, conditioning)?;
        }
        for spec in baselines.iter().copied().filter_map(covariance_spec) {
            spec.prior(&returns.prefixes(), &Overrides::new()).map_err(|error| error.within("--baseline"))?;
        }
        let bayesian = settings
            .bayesian
            .then(|| Bayesian::new(study, &models, returns, &mut data.warnings))
            .transpose()?;
        if bayesian.is_some() {
            data.warnings.extend(suitability::warnings(returns, &models, &Scales::of(returns)));
        }
        data.warnings.extend(look_ahead(study, horizon).filter(|_| !models.is_empty()));
        data.warnings.extend(misstatement(&portfolio, returns, horizon));
        let resamples =
            baselines.iter().any(|own| matches!(own, Baseline::Historical | Baseline::FilteredHistorical));
        if resamples && (window as f64) * portfolio.levels[0] < 1.0 {
            data.warnings.push(format!(
                "a window of {window} days holds no loss as rare as level {}, so historical simulation understates it. Raise --window",
                portfolio.levels[0]
            ));
        }
        Ok(Self {
            sklar: env!("CARGO_PKG_VERSION").into(),
            command,
            data,
            simulations: portfolio.simulations(settings.simulations, DEFAULT_SIMULATIONS, false)?,
            portfolio,
            horizon,
            window,
            expanding: settings.expanding,
            refit_every,
            first_day,
            block_days: if settings.bayesian {
                refit_every
            } else {
                BLOCK_DAYS.next_multiple_of(refit_every)
            },
            seed: study.sampler.seed,
            tail_share: study.models.tail_share()?,
            // Evidence compares models only if they explain the same days, and none may explain a day
            // without its regressors.
            conditioning: if settings.bayesian || study.models.unknown_days > 0 {
                Some(conditioning)
            } else {
                study.models.condition_on
            },
            models,
            baselines,
            bayesian,
        })
    }

    /// Of all the portfolios of one backtest.
    pub(super) fn check_size<'a>(plans: impl Iterator<Item = &'a Self> + Clone) -> Result<()> {
        let of_plan = |plan: &Self| plan.days().len() * plan.method_ids().len() * plan.portfolio.levels.len();
        let forecasts: usize = plans.clone().map(of_plan).sum();
        if forecasts > MOST_FORECASTS {
            return Err(Error::input(format!(
                "that would be {forecasts} forecasts, and the limit is {MOST_FORECASTS}. Give fewer models or levels, or lower --days"
            )));
        }
        plans
            .filter(|plan| plan.bayesian.is_some())
            .try_for_each(|plan| check_paths(plan.models.len() * plan.simulations))
    }

    /// The models, their mixture if there is one, and the baselines.
    pub fn method_ids(&self) -> Vec<String> {
        let mixture = self.bayesian.iter().map(|_| Self::MIXTURE.to_owned());
        self.models
            .iter()
            .map(ModelSpec::id)
            .chain(mixture)
            .chain(self.baselines.iter().map(Baseline::to_string))
            .collect()
    }

    /// The indices of the returns that are forecast.
    pub fn days(&self) -> Range<usize> {
        self.first_day..self.data.returns + 1 - self.horizon
    }

    pub fn blocks(&self) -> Vec<Range<usize>> {
        self.days()
            .step_by(self.block_days)
            .map(|first| first..self.days().end.min(first + self.block_days))
            .collect()
    }

    /// The returns that the forecast for `day` may see.
    pub fn window_before(&self, day: usize) -> Range<usize> {
        (if self.expanding { 0 } else { day - self.window })..day
    }

    /// All that shapes the forecasts, which a folder therefore cannot change. Its hash is in the
    /// blocks' files, so neither its keys nor their order may change within a format version.
    pub fn fixed_settings(&self) -> Value {
        let mut fixed = self.data.fixed_with(json!({
            "--weights": self.portfolio.weights,
            "--level": self.portfolio.levels,
            "--window": self.window,
            "--expanding": self.expanding,
            "--refit-every": self.refit_every,
            "--days": self.days().len(),
            "days in a block": self.block_days,
            "--simulations": self.simulations,
            "--seed": self.seed,
            "--tail-share": self.tail_share,
            "--condition-on": self.conditioning,
            "methods": self.method_ids(),
            "--bayesian": self.bayesian.as_ref().map(Bayesian::fixed_settings),
        }));
        if self.horizon > 1 {
            fixed["--horizon"] = self.horizon.into();
        }
        if self.portfolio.revalued.is_some() {
            fixed["--revalue"] = true.into();
        }
        fixed
    }
}
