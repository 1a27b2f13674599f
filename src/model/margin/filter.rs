//! A margin's recursions one day at a time: the plain twin of the fast path, and what simulation
//! and forecasts step forward.

use super::{LONGEST_LAG, Margin, ParametricLaw};
use crate::math::logs::Probability;

/// The history of one series under fixed parameters. All three vectors end on the same day.
#[derive(Debug, Clone)]
pub(crate) struct Filter {
    pub margin: Margin,
    pub parameters: Vec<f64>,
    returns: Vec<f64>,
    pub residuals: Vec<f64>,
    pub variances: Vec<f64>,
    /// `z²` and `h` before the sample.
    pub(super) presample: f64,
}

impl Filter {
    /// Runs over `returns`, of which the first `conditioning` only serve as lags.
    pub fn run(margin: Margin, parameters: &[f64], returns: &[f64], conditioning: usize) -> Self {
        let (mean, variance, _) = margin.split(parameters);
        let mut residuals = Vec::with_capacity(returns.len());
        for day in conditioning..returns.len() {
            residuals.push(returns[day] - margin.mean.conditional(mean, &returns[..day], &residuals));
        }
        let presample = residuals.iter().map(|z| z * z).sum::<f64>() / residuals.len() as f64;
        let (coefficients, mut variances) =
            (margin.variance.coefficients(variance), Vec::with_capacity(returns.len()));
        for day in 0..residuals.len() {
            variances.push(coefficients.conditional(&residuals[..day], &variances, presample));
        }
        Self {
            margin,
            parameters: parameters.to_vec(),
            returns: returns.to_vec(),
            residuals,
            variances,
            presample,
        }
    }

    /// No history, for a simulation that will be burnt in.
    pub fn empty(margin: Margin, parameters: &[f64]) -> Self {
        Self { presample: margin.split(parameters).1[0], ..Self::run(margin, parameters, &[], 0) }
    }

    /// Tomorrow's mean and `h`.
    pub fn ahead(&self) -> (f64, f64) {
        let (mean, variance, _) = self.margin.split(&self.parameters);
        (
            self.margin.mean.conditional(mean, &self.returns, &self.residuals),
            self.margin.variance.coefficients(variance).conditional(
                &self.residuals,
                &self.variances,
                self.presample,
            ),
        )
    }

    /// Moves on by a day with this innovation, and gives the day's return.
    pub fn step(&mut self, innovation: f64) -> f64 {
        let (mean, variance) = self.ahead();
        let residual = innovation * variance.sqrt();
        self.returns.push(mean + residual);
        self.residuals.push(residual);
        self.variances.push(variance);
        mean + residual
    }

    /// Drops the days that no longer bear on the future, so that copies are cheap.
    pub fn forget(&mut self) {
        for past in [&mut self.returns, &mut self.residuals, &mut self.variances] {
            past.drain(..past.len().saturating_sub(LONGEST_LAG));
        }
    }

    pub fn innovations(&self) -> Vec<f64> {
        self.residuals.iter().zip(&self.variances).map(|(z, h)| z / h.sqrt()).collect()
    }

    /// Each day's conditional standard deviation, which exceeds `sqrt(h)` under the t of unit scale.
    pub fn volatilities(&self) -> impl Iterator<Item = f64> {
        let factor = match (self.margin.law, self.margin.split(&self.parameters).2) {
            (super::Law::T, [nu]) => nu / (nu - 2.0),
            _ => 1.0,
        };
        self.variances.iter().map(move |h| (factor * h).sqrt())
    }

    pub fn law(&self) -> ParametricLaw {
        self.margin.parametric_law(&self.parameters)
    }

    /// Each day's probability transform.
    pub fn transforms(&self) -> Vec<Probability> {
        let law = self.law();
        self.innovations().into_iter().map(|innovation| law.cdf(innovation)).collect()
    }

    /// Each day's log density.
    pub fn daily(&self) -> Vec<f64> {
        let law = self.law();
        self.residuals
            .iter()
            .zip(&self.variances)
            .map(|(z, h)| law.ln_density(z / h.sqrt()) - 0.5 * h.ln())
            .collect()
    }
}
