//! A series run through its margin a day at a time: the plain twin of the vector path.

use super::series::Series;
use super::spec::Margin;
use super::state::MarginState;
use crate::math::logs::Probability;

/// The history of one series under fixed parameters.
#[derive(Clone)]
pub(crate) struct Filtered {
    pub residuals: Vec<f64>,
    pub(super) variances: Vec<f64>,
    /// After the last day.
    pub state: MarginState,
}

impl Filtered {
    pub fn new(margin: Margin, parameters: &[f64], series: &Series) -> Self {
        let residuals = Self::without_premium(margin, parameters, series);
        let mut state = MarginState::before(margin, parameters, series, &residuals);
        let days = series.explained().iter().zip(residuals);
        let (residuals, variances) = days.map(|(&value, residual)| state.pass(value, residual)).unzip();
        Self { residuals, variances, state }
    }

    /// The residuals that the mean alone leaves, from which the variance starts.
    pub(super) fn without_premium(margin: Margin, parameters: &[f64], series: &Series) -> Vec<f64> {
        let (mean, returns) = (margin.split(parameters).0, series.returns());
        let mut residuals = Vec::with_capacity(series.days());
        for day in series.conditioning..returns.len() {
            let effect = series.design.effect(margin.mean.regressor_weights(mean), day);
            residuals
                .push(returns[day] - margin.mean.conditional(mean, &returns[..day], &residuals) - effect);
        }
        residuals
    }

    /// Adds a day with this return.
    pub fn observe(&mut self, value: f64) {
        let variance = self.state.ahead().1;
        self.residuals.push(self.state.observe(value) * variance.sqrt());
        self.variances.push(variance);
    }

    pub fn innovations(&self) -> Vec<f64> {
        self.residuals.iter().zip(&self.variances).map(|(z, h)| z / h.sqrt()).collect()
    }

    /// Each day's conditional standard deviation, which exceeds `sqrt(h)` under the t of unit scale.
    pub fn volatilities(&self) -> impl Iterator<Item = f64> {
        let factor = self.state.law.variance();
        self.variances.iter().map(move |h| (factor * h).sqrt())
    }

    /// Each day's probability transform.
    pub fn transforms(&self) -> Vec<Probability> {
        self.innovations().into_iter().map(|innovation| self.state.law.cdf(innovation)).collect()
    }

    /// Each day's log density.
    pub fn daily(&self) -> Vec<f64> {
        let on_day = |(z, h): (&f64, &f64)| self.state.law.ln_density(z / h.sqrt()) - 0.5 * h.ln();
        self.residuals.iter().zip(&self.variances).map(on_day).collect()
    }
}
