//! A series run through its margin a day at a time: the plain twin of the vector path.

use super::spec::Margin;
use super::state::MarginState;
use crate::math::logs::Probability;

/// The history of one series under fixed parameters.
#[derive(Clone)]
pub(crate) struct Filtered {
    pub(super) residuals: Vec<f64>,
    pub(super) variances: Vec<f64>,
    /// After the last day.
    pub state: MarginState,
}

impl Filtered {
    /// The first `conditioning` returns only serve as lags.
    pub fn new(margin: Margin, parameters: &[f64], returns: &[f64], conditioning: usize) -> Self {
        let (mean, mut residuals) = (margin.split(parameters).0, Vec::with_capacity(returns.len()));
        for day in conditioning..returns.len() {
            residuals.push(returns[day] - margin.mean.conditional(mean, &returns[..day], &residuals));
        }
        let mut variances = Vec::with_capacity(residuals.len());
        let state = MarginState::after(margin, parameters, (returns, &residuals), |h| variances.push(h));
        Self { residuals, variances, state }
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
