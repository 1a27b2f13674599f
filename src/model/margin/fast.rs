//! A margin's log likelihood and probability transforms on the vector path.

use super::series::Series;
use super::spec::Margin;
use super::state::MarginState;
use crate::math::lanes::{LANES, Lanes, Simd, vectorised};
use crate::model::buffers::{Buffers, WIDEST};
use crate::model::law::{Density, Transforms};
use crate::model::variance::is_in_range;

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
        let law = self.law.at(self.split(parameters).2);
        self.fill(parameters, law.as_ref(), series, buffers)?;
        law.fast_log_likelihood(buffers, transforms).filter(|total| total.is_finite())
    }

    /// Fills the residuals and the variances, and gives the mean square from which those start.
    pub(in crate::model) fn fill(
        &self,
        parameters: &[f64],
        law: &dyn Density,
        series: &Series,
        buffers: &mut Buffers,
    ) -> Option<f64> {
        let (mean, variance, _) = self.split(parameters);
        let mean_square =
            vectorised!(simd => fill_residuals(simd, self, mean, series, &mut buffers.residuals));
        if !(0.0..WIDEST).contains(&mean_square) {
            return None;
        }
        fill_shifts(self.variance.regressor_weights(variance), series, buffers)?;
        let residuals = &buffers.residuals[buffers.sample()];
        match self.mean.premium(mean, 1.0) {
            0.0 => self.variance.fill(variance, law, mean_square, buffers)?,
            premium if self.mean.residual_lags() == 0 && premium.abs() < 1e3 => {
                self.variance.start(variance, law, residuals).step_through(premium, buffers)?;
            }
            _ => fill_in_step(MarginState::before(*self, parameters, series, residuals), series, buffers)?,
        }
        Some(mean_square)
    }
}

/// `None` if the regressors move the intercept further than the kernels can follow.
fn fill_shifts(weights: &[f64], series: &Series, buffers: &mut Buffers) -> Option<()> {
    const LARGEST: f64 = 50.0;
    let Buffers { days, residuals, shifts, .. } = buffers;
    if weights.is_empty() {
        shifts.clear();
        return Some(());
    }
    shifts.resize(residuals.len(), 0.0);
    vectorised!(simd => for day in (0..*days).step_by(LANES) {
        series.design.shifts(simd, weights, series.conditioning + day).store(shifts, LANES + day);
    });
    shifts[LANES + *days..].fill(0.0);
    shifts.iter().all(|shift| shift.abs() < LARGEST).then_some(())
}

/// With a premium each residual needs its day's variance, and with moving averages the next mean needs it.
fn fill_in_step(mut state: MarginState, series: &Series, buffers: &mut Buffers) -> Option<()> {
    for (at, &value) in buffers.sample().zip(series.explained()) {
        let (residual, variance) = state.pass(value, buffers.residuals[at]);
        if !(is_in_range(variance) && residual * residual < WIDEST) {
            return None;
        }
        (buffers.residuals[at], buffers.variances[at]) = (residual, variance);
    }
    Some(())
}

/// Leaves out any premium. Returns the mean of the squared residuals.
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
        if margin.mean.regressors > 0 {
            residual += -series.design.effects(simd, margin.mean.regressor_weights(parameters), first + day);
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
pub(super) fn subtract_moving_average(
    margin: &Margin,
    parameters: &[f64],
    series: &Series,
    residuals: &mut [f64],
) {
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
