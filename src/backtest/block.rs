//! Walks through a block of days: refit when it is due, forecast, and only then see the day.

use std::ops::Range;

use super::attempt::{Attempt, Block};
use super::bayesian::Posteriors;
use super::plan::{Plan, covariance_spec};
use super::refit::{Fitted, Refit, WarmStarts};
use crate::control::Observer;
use crate::math::random::stream;
use crate::mcmc::interruption::unless_interrupted;
use crate::model::spec::ModelSpec;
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
        let rule = |rule| Ok(Fitted { value: Self::Rule(rule), warning: None, is_on_bound: false });
        match (baseline, covariance_spec(baseline).map(ModelSpec::Covariance)) {
            (_, Some(spec)) => Ok(refit.model(&spec, spec.return_lags())?.map(Self::Model)),
            (Baseline::FilteredHistorical, _) => Ok(refit.filtered_history()?.map(Self::FilteredHistory)),
            (Baseline::Ewma, _) => rule(ewma),
            _ => rule(Risk::of_history),
        }
    }

    /// `past` holds the portfolio's returns in the window before `day`.
    fn forecast(&self, plan: &Plan, past: &[f64], day: usize, observer: &dyn Observer) -> Result<Vec<Risk>> {
        match self {
            // All models draw from one stream, so that less of the gap between them is noise.
            Self::Model(model) => model.tomorrow(
                &plan.portfolio,
                plan.simulations,
                &mut stream(plan.seed, "backtest", day as u64),
                observer,
            ),
            Self::FilteredHistory(history) => Ok(history.tomorrow(&plan.portfolio, past.len())),
            Self::Rule(rule) => Ok(rule(past, &plan.portfolio.levels)),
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
        let (mut refit, mut others) = (Refit::new(plan, window, starts, observer), Vec::new());
        // An interruption must not be saved as a window that failed.
        for spec in plan.models.iter().filter(|_| posteriors.is_none()) {
            let fitted = refit.model(spec, plan.conditioning.unwrap_or(spec.return_lags()));
            others.push(unless_interrupted(fitted)?.map(|fitted| fitted.map(Forecaster::Model)));
        }
        for &baseline in &plan.baselines {
            others.push(unless_interrupted(Forecaster::of_baseline(baseline, &mut refit))?);
        }
        Ok(Self { posteriors, others })
    }

    fn forecast(
        &self,
        plan: &Plan,
        past: &[f64],
        day: usize,
        observer: &dyn Observer,
    ) -> Result<Vec<Attempt>> {
        let mut attempts = match &self.posteriors {
            Some(posteriors) => posteriors.forecast(plan, day, observer)?,
            None => Vec::new(),
        };
        for method in &self.others {
            attempts.push(match method {
                Ok(Fitted { value, warning, is_on_bound }) => {
                    Attempt::made(value.forecast(plan, past, day, observer)?, warning.clone())
                        .with_bound(*is_on_bound)
                }
                Err(error) => Attempt::failed(error),
            });
        }
        Ok(attempts)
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
            block.push(methods.forecast(plan, &realised[plan.window_before(day)], day, observer)?);
            methods.observe(&Portfolio::day(returns, day));
            observer.advance(1);
        }
    }
    Ok(block)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mcmc::interruption::tests::assert_interruptible;
    use crate::model::tests::base_pair;
    use crate::run::data_record::DataRecord;
    use crate::study::file::Study;

    #[test]
    fn an_interrupted_refit_is_not_a_window_that_failed() {
        let common = "models = { mean = 'zero', variance = 'const', copula = 'gaussian' }\n\
            sampler = { chains = 1, warmup = 50, draws = 100 }\n\
            [backtest]\nwindow = 60\nlevel = 0.1\nsimulations = 200\n";
        let returns = base_pair(62);
        for own in ["baseline = ['dcc', 'fhs']", "bayesian = true"] {
            let study: Study = toml::from_str(&format!("{common}{own}")).unwrap();
            let plan =
                Plan::new(&study, &returns, DataRecord::new(&returns, Vec::new(), &[]), Vec::new()).unwrap();
            let realised = plan.portfolio.returns(&returns);
            assert_interruptible(
                500,
                || (),
                |(), observer| compute(&plan, (&returns, &realised), plan.days(), observer),
            );
        }
    }
}
