//! One series on the eve of a day.

use std::sync::Arc;

use super::design::Design;
use super::series::Series;
use super::spec::Margin;
use crate::data::Regressors;
use crate::model::law::Density;
use crate::model::variance::Recursion;

/// It holds only the days that bear on the future, so that copies are cheap.
#[derive(Clone)]
pub(crate) struct MarginState {
    margin: Margin,
    mean_parameters: Arc<[f64]>,
    /// Both end yesterday.
    returns: Vec<f64>,
    residuals: Vec<f64>,
    recursion: Box<dyn Recursion>,
    pub law: Arc<dyn Density>,
    regressors: Option<Regressed>,
}

/// Where a state stands among the days of its regressors.
#[derive(Clone)]
struct Regressed {
    design: Arc<Design>,
    variance_weights: Arc<[f64]>,
    day: usize,
    /// What they add to that day's mean.
    effect: f64,
}

fn latest(values: &[f64], count: usize) -> Vec<f64> {
    values[values.len().saturating_sub(count)..].to_vec()
}

fn remember(past: &mut Vec<f64>, value: f64, count: usize) {
    if count > 0 {
        past.drain(..past.len().saturating_sub(count - 1));
        past.push(value);
    }
}

impl MarginState {
    /// On the eve of the first day to explain. The variance starts from `residuals`, which leave out any
    /// premium.
    pub(super) fn before(margin: Margin, parameters: &[f64], series: &Series, residuals: &[f64]) -> Self {
        let (mean, variance, law) = margin.split(parameters);
        let law = margin.law.at(law);
        let regressors = (margin.mean.regressors + margin.variance.regressors > 0).then(|| Regressed {
            design: series.design.clone(),
            variance_weights: margin.variance.regressor_weights(variance).into(),
            day: series.conditioning,
            effect: 0.0,
        });
        let mut state = Self {
            margin,
            mean_parameters: mean.into(),
            returns: latest(&series.returns()[..series.conditioning], margin.mean.return_lags()),
            residuals: Vec::new(),
            recursion: margin.variance.start(variance, law.as_ref(), residuals),
            law,
            regressors,
        };
        state.read_regressors(0);
        state
    }

    /// For a simulation of so many `days`, after others that burn it in.
    pub fn without_history(
        margin: Margin,
        parameters: &[f64],
        regressors: &Regressors,
        (burn_in, days): (usize, usize),
    ) -> Self {
        let design = Arc::new(Design::after_burn_in(regressors, burn_in, days));
        Self::before(margin, parameters, &Series { design, ..Series::new(&[], 0) }, &[])
    }

    /// Those of the day that lies so many further on, and of no later one.
    fn read_regressors(&mut self, further: usize) {
        let Some(Regressed { design, variance_weights, day, effect }) = &mut self.regressors else { return };
        *day += further;
        *effect = design.effect(self.margin.mean.regressor_weights(&self.mean_parameters), *day);
        if !variance_weights.is_empty() {
            self.recursion.set_shift(design.shift(variance_weights, *day));
        }
    }

    /// The coming day's mean and `h`.
    pub fn ahead(&self) -> (f64, f64) {
        let (mean, parameters, variance) =
            (&self.margin.mean, &self.mean_parameters, self.recursion.variance());
        let from_past = mean.conditional(parameters, &self.returns, &self.residuals);
        let effect = self.regressors.as_ref().map_or(0.0, |regressed| regressed.effect);
        (from_past + effect + mean.premium(parameters, variance), variance)
    }

    /// The `h` that would follow this residual on the coming day, with any regressors at their means.
    pub(super) fn variance_after(&self, residual: f64) -> f64 {
        let mut recursion = self.recursion.clone();
        recursion.observe(residual);
        recursion.set_shift(0.0);
        recursion.variance()
    }

    fn advance(&mut self, value: f64, residual: f64) {
        remember(&mut self.returns, value, self.margin.mean.return_lags());
        remember(&mut self.residuals, residual, self.margin.mean.residual_lags());
        self.recursion.observe(residual);
        self.read_regressors(1);
    }

    /// Moves past a day of the sample, and gives its residual and its `h`.
    pub(super) fn pass(&mut self, value: f64, residual_without_premium: f64) -> (f64, f64) {
        let (residual, variance) = if self.margin.mean.has_premium {
            let (mean, variance) = self.ahead();
            (value - mean, variance)
        } else {
            (residual_without_premium, self.recursion.variance())
        };
        self.advance(value, residual);
        (residual, variance)
    }

    /// Moves past a day with this innovation, and gives the day's return.
    pub fn simulate(&mut self, innovation: f64) -> f64 {
        let (mean, variance) = self.ahead();
        let residual = innovation * variance.sqrt();
        self.advance(mean + residual, residual);
        mean + residual
    }

    /// Moves past a day with this return, and gives the day's innovation.
    pub fn observe(&mut self, value: f64) -> f64 {
        let (mean, variance) = self.ahead();
        let innovation = (value - mean) / variance.sqrt();
        self.simulate(innovation);
        innovation
    }

    /// The expected variance of the residual on each coming day, if the recursion is linear.
    pub fn expected_variances(&self, days: usize) -> Option<Vec<f64>> {
        let (mut state, squares) = (self.clone(), [self.law.variance(), self.law.lower_semivariance()]);
        let next = |_| {
            let variance = squares[0] * state.recursion.variance();
            state.recursion.observe_expected(squares)?;
            state.read_regressors(1);
            Some(variance)
        };
        (0..days).map(next).collect()
    }

    /// Over several days a variance with a memory, or a bilinear mean, multiplies innovations together. Even
    /// normal ones then give tails that can fall more slowly than any exponential.
    pub fn has_exponential_moments(&self, horizon: usize) -> bool {
        let multiplies = self.margin.variance.has_memory() || self.margin.mean.bilinear.1 > 0;
        self.law.has_exponential_moments() && (horizon == 1 || !multiplies)
    }

    /// The order from which the moments of the loss on a position need not exist.
    pub fn tail_index(&self, weight: f64, horizon: usize) -> f64 {
        let [lower, upper] = self.law.tail_indices();
        // After the first day a gain can turn into a loss, through the variance that it raises.
        let of_innovation = match (horizon, weight > 0.0) {
            (1, true) => lower,
            (1, false) => upper,
            _ => lower.min(upper),
        };
        // Each day a bilinear term multiplies the past by a residual. That holds an innovation for as
        // long as its lags reach, or for ever if the variance remembers it.
        let power = match (self.margin.mean.bilinear.1, self.margin.variance.has_memory()) {
            (0, _) => 1,
            (lags, false) => horizon.min(1 + lags),
            (_, true) => horizon,
        };
        (of_innovation / power as f64).min(self.recursion.tail_index(horizon, self.law.as_ref()))
    }
}
