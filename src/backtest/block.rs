//! Walks through a block of days: refit when it is due, forecast, and only then see the day.

use std::ops::Range;

use super::attempt::{Attempt, Block};
use super::bayesian::Posteriors;
use super::plan::Plan;
use super::plan::covariance_spec;
use super::refit::{Fitted, Refit, WarmStarts};
use crate::control::Observer;
use crate::math::random::stream;
use crate::model::covariance::CovarianceSpec;
use crate::risk::baseline::{Baseline, FilteredHistory, ewma};
use crate::risk::{Portfolio, Predictive, Risk};
use crate::{Result, Returns};

/// A method that stands alone, between two refits.
enum Forecaster {
    Model(Predictive),
    FilteredHistory(FilteredHistory),
    /// A rule without parameters, from the portfolio's returns in the window and the levels.
    Rule(fn(&[f64], &[f64]) -> Vec<Risk>),
}

impl Forecaster {
    fn of_baseline(baseline: Baseline, refit: &mut Refit) -> Result<Fitted<Self>> {
        let rule = |rule| Ok(Fitted { value: Self::Rule(rule), warning: None });
        match (baseline, covariance_spec(baseline)) {
            (_, Some(spec)) => Ok(refit.covariance(&spec, CovarianceSpec::RETURN_LAGS)?.map(Self::Model)),
            (Baseline::FilteredHistorical, _) => Ok(refit.filtered_history()?.map(Self::FilteredHistory)),
            (Baseline::Ewma, _) => rule(ewma),
            _ => rule(Risk::of_history),
        }
    }

    /// `past` holds the portfolio's returns in the window before `day`.
    fn forecast(&self, plan: &Plan, past: &[f64], day: usize) -> Vec<Risk> {
        match self {
            // All models draw from one stream, so that less of the gap between them is noise.
            Self::Model(model) => model.tomorrow(
                &plan.portfolio,
                plan.simulations,
                &mut stream(plan.seed, "backtest", day as u64),
            ),
            Self::FilteredHistory(history) => history.tomorrow(&plan.portfolio, past.len()),
            Self::Rule(rule) => rule(past, &plan.portfolio.levels),
        }
    }

    fn observe(&mut self, returns: &[f64]) {
        match self {
            Self::Model(model) => model.observe(returns),
            Self::FilteredHistory(history) => history.observe(returns),
            Self::Rule(_) => {}
        }
    }
}

/// All methods as they were last fitted, in the order of their ids.
struct Methods {
    posteriors: Option<Posteriors>,
    others: Vec<Result<Fitted<Forecaster>>>,
}

impl Methods {
    fn fit(
        plan: &Plan,
        window: &Returns,
        day: usize,
        starts: &mut WarmStarts,
        observer: &dyn Observer,
    ) -> Result<Self> {
        let posteriors =
            plan.bayesian.as_ref().map(|bayesian| bayesian.refit(plan, window, day, observer)).transpose()?;
        let (mut refit, mut others) = (Refit::new(plan, window, starts), Vec::new());
        for spec in plan.models.iter().filter(|_| posteriors.is_none()) {
            observer.stop_if_asked()?;
            others.push(refit.model(spec).map(|fitted| fitted.map(Forecaster::Model)));
        }
        others.extend(plan.baselines.iter().map(|&baseline| Forecaster::of_baseline(baseline, &mut refit)));
        Ok(Self { posteriors, others })
    }

    fn forecast(&self, plan: &Plan, past: &[f64], day: usize) -> Vec<Attempt> {
        let attempt = |method: &Result<Fitted<Forecaster>>| match method {
            Ok(Fitted { value, warning }) => Attempt::made(value.forecast(plan, past, day), warning.clone()),
            Err(error) => Attempt::failed(error),
        };
        let bayesian = self.posteriors.iter().flat_map(|posteriors| posteriors.forecast(plan, day));
        bayesian.chain(self.others.iter().map(attempt)).collect()
    }

    fn observe(&mut self, returns: &[f64]) {
        self.posteriors.iter_mut().for_each(|posteriors| posteriors.observe(returns));
        self.others.iter_mut().flatten().for_each(|method| method.value.observe(returns));
    }
}

/// `realised` holds the portfolio's return on every day of `returns`.
pub(super) fn compute(
    plan: &Plan,
    (returns, realised): (&Returns, &[f64]),
    days: Range<usize>,
    observer: &dyn Observer,
) -> Result<Block> {
    let (mut starts, mut block) = (WarmStarts::default(), Block::new());
    for first in days.clone().step_by(plan.refit_every) {
        let mut methods =
            Methods::fit(plan, &returns.window(plan.window_before(first)), first, &mut starts, observer)?;
        for day in first..days.end.min(first + plan.refit_every) {
            observer.stop_if_asked()?;
            block.push(methods.forecast(plan, &realised[plan.window_before(day)], day));
            methods.observe(&Portfolio::day(returns, day));
            observer.advance(1);
        }
    }
    Ok(block)
}
