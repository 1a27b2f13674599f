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

/// The portfolio's return on each day, and over the horizon that begins with each.
type Realised = [Vec<f64>; 2];

/// A method that stands alone, between two refits.
enum Forecaster {
    Model(Predictive),
    FilteredHistory(FilteredHistory),
    History,
    Ewma,
}

impl Forecaster {
    fn of_baseline(baseline: Baseline, refit: &mut Refit) -> Result<Fitted<Self>> {
        let rule = |value| Ok(Fitted { value, warning: None, is_on_bound: false });
        match (baseline, covariance_spec(baseline).map(ModelSpec::Covariance)) {
            (_, Some(spec)) => Ok(refit.model(&spec, spec.return_lags())?.map(Self::Model)),
            (Baseline::FilteredHistorical, _) => Ok(refit.filtered_history()?.map(Self::FilteredHistory)),
            (Baseline::Ewma, _) => rule(Self::Ewma),
            _ => rule(Self::History),
        }
    }

    fn forecast(
        &self,
        plan: &Plan,
        [daily, summed]: &Realised,
        day: usize,
        observer: &dyn Observer,
    ) -> Result<Vec<Risk>> {
        let (Plan { portfolio, horizon, simulations, .. }, window) = (plan, plan.window_before(day));
        // All models draw from one stream, so that less of the gap between them is noise.
        let rng = || stream(plan.seed, "backtest", day as u64);
        match self {
            Self::Model(model) => model.risks(portfolio, *horizon, *simulations, &mut rng(), observer),
            Self::FilteredHistory(own) => {
                Ok(own.risks(portfolio, window.len(), *horizon, *simulations, &mut rng()))
            }
            // Only the sums that have ended by the eve of the day are known.
            Self::History => Ok(Risk::of_history(&summed[window.start..=day - horizon], &portfolio.levels)),
            Self::Ewma => Ok(ewma(&daily[window], *horizon, &portfolio.levels)),
        }
    }

    fn observe(&mut self, returns: &[f64]) {
        match self {
            Self::Model(model) => model.observe(returns),
            Self::FilteredHistory(history) => history.observe(returns),
            Self::History | Self::Ewma => {}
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
        realised: &Realised,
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
                    Attempt::made(value.forecast(plan, realised, day, observer)?, warning.clone())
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

pub(super) fn compute(
    plan: &Plan,
    (returns, realised): (&Returns, &Realised),
    days: Range<usize>,
    observer: &dyn Observer,
) -> Result<Block> {
    let (mut starts, mut block) = (WarmStarts::default(), Block::new());
    for first in days.clone().step_by(plan.refit_every) {
        let mut methods =
            Methods::fit(plan, &returns.window(plan.window_before(first)), first, &mut starts, observer)?;
        for day in first..days.end.min(first + plan.refit_every) {
            observer.stop_if_asked()?;
            block.push(methods.forecast(plan, realised, day, observer)?);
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
            let realised = [1, 1].map(|days| plan.portfolio.returns(&returns, days));
            assert_interruptible(
                500,
                || (),
                |(), observer| compute(&plan, (&returns, &realised), plan.days(), observer),
            );
        }
    }
}
