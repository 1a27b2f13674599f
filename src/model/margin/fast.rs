//! A margin's log likelihood and probability transforms on the vector path.

use super::spec::Margin;
use crate::math::lanes::{LANES, Lanes, Simd, vectorised};
use crate::model::buffers::{Buffers, WIDEST};
use crate::model::law::Transforms;

/// Returns laid out for the kernels.
#[derive(Debug, Clone)]
pub(crate) struct Series {
    /// The returns, then a vector of zeros.
    values: Vec<f64>,
    pub conditioning: usize,
}

impl Series {
    pub fn new(returns: &[f64], conditioning: usize) -> Self {
        Self { values: [returns, &[0.0; LANES]].concat(), conditioning }
    }

    pub fn returns(&self) -> &[f64] {
        &self.values[..self.values.len() - LANES]
    }

    /// The number of days that the likelihood explains.
    pub fn days(&self) -> usize {
        self.returns().len() - self.conditioning
    }
}

impl Margin {
    /// The log likelihood; given `transforms`, it also fills that column of the uniforms. `None`
    /// where the kernels cannot vouch for the result, which their plain twin can.
    pub fn fast_log_likelihood(
        &self,
        parameters: &[f64],
        series: &Series,
        buffers: &mut Buffers,
        transforms: Option<Transforms>,
    ) -> Option<f64> {
        let (mean, variance, law) = self.split(parameters);
        let mean_square =
            vectorised!(simd => fill_residuals(simd, self, mean, series, &mut buffers.residuals));
        if !(0.0..WIDEST).contains(&mean_square) {
            return None;
        }
        let law = self.law.at(law);
        self.variance.fill(variance, law.as_ref(), mean_square, buffers)?;
        law.fast_log_likelihood(buffers, transforms).filter(|total| total.is_finite())
    }
}

/// Returns the mean of the squared residuals.
#[inline(always)]
fn fill_residuals<S: Simd>(
    simd: S,
    margin: &Margin,
    parameters: &[f64],
    series: &Series,
    residuals: &mut [f64],
) -> f64 {
    let ((mu, ar), first, days) = (margin.mean.linear_terms(parameters), series.conditioning, series.days());
    for day in (0..days).step_by(LANES) {
        let mut residual = Lanes::load(simd, &series.values, first + day) - mu;
        for (lag, weight) in ar.iter().enumerate() {
            residual = Lanes::load(simd, &series.values, first + day - lag - 1).mul_add(-weight, residual);
        }
        residual.store(residuals, LANES + day);
    }
    if margin.mean.residual_lags() > 0 {
        subtract_moving_average(margin, parameters, series, &mut residuals[LANES..]);
    }
    residuals[LANES + days..].fill(0.0);
    let mut squares = Lanes::splat(simd, 0.0);
    for day in (0..days).step_by(LANES) {
        let residual = Lanes::load(simd, residuals, LANES + day);
        squares = residual.mul_add(residual, squares);
    }
    squares.sum() / days as f64
}

/// The one serial pass. Yesterday's residual stays in a register, so that the chain from day to day
/// is a single multiplication and subtraction.
fn subtract_moving_average(margin: &Margin, parameters: &[f64], series: &Series, residuals: &mut [f64]) {
    let mut yesterday = 0.0;
    if margin.mean.bilinear == (0, 0) && margin.mean.ma <= 2 {
        // The usual case, whose weights are the same every day.
        let [first, second] = [0, 1].map(|lag| margin.mean.residual_weight(parameters, &[], lag));
        let mut day_before = 0.0;
        for residual in &mut residuals[..series.days()] {
            *residual = *residual - second * day_before - first * yesterday;
            (day_before, yesterday) = (yesterday, *residual);
        }
        return;
    }
    for day in 0..series.days() {
        let past = &series.values[..series.conditioning + day];
        let mut residual = residuals[day];
        for lag in 1..margin.mean.residual_lags().min(day) {
            residual -= margin.mean.residual_weight(parameters, past, lag) * residuals[day - 1 - lag];
        }
        yesterday = residual - margin.mean.residual_weight(parameters, past, 0) * yesterday;
        residuals[day] = yesterday;
    }
}
