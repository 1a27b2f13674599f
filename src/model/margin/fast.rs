//! A margin's log likelihood and probability transforms on the vector path.

use super::variance::Coefficients;
use super::{Margin, ParametricLaw};
use crate::math::elementary::LogSum;
use crate::math::lanes::{LANES, Lanes, Simd, padded, vectorised};
use crate::math::student_lanes::{SMALLEST_TAIL, TailKernel, is_ordinary};
use crate::model::copula::Uniforms;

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

/// Day `t` lies at `LANES + t`, so that lags can be loaded from before the first day.
pub(crate) struct Scratch {
    residuals: Vec<f64>,
    drive: Vec<f64>,
    variances: Vec<f64>,
}

impl Scratch {
    pub fn new(days: usize) -> Self {
        let zeros = vec![0.0; LANES + padded(days)];
        Self { residuals: zeros.clone(), drive: zeros.clone(), variances: zeros }
    }
}

/// Variances and squared residuals within this factor of one keep every kernel in range.
const WIDEST: f64 = 1e100;

impl Margin {
    /// The log likelihood; given `transforms`, it also fills that column of the uniforms. `None`
    /// where the kernels cannot vouch for the result, which the plain [`Filter`](super::Filter) can.
    pub fn fast_log_likelihood(
        &self,
        parameters: &[f64],
        series: &Series,
        scratch: &mut Scratch,
        transforms: Option<(&mut Uniforms, usize)>,
    ) -> Option<f64> {
        let (mean, variance, law) = self.split(parameters);
        let (coefficients, law, days) =
            (self.variance.coefficients(variance), self.law.with(law), series.days());
        let presample = vectorised!(simd => fill_residuals(simd, self, mean, series, &mut scratch.residuals));
        let is_in_range = presample < WIDEST
            && (1.0 / WIDEST..WIDEST).contains(&coefficients.omega)
            && coefficients
                .alphas
                .iter()
                .chain(coefficients.betas)
                .all(|weight| (0.0..=2.0).contains(weight))
            && coefficients
                .alphas
                .first()
                .is_none_or(|alpha| (0.0..=2.0).contains(&(alpha + coefficients.gamma)))
            && coefficients.betas.iter().sum::<f64>() <= 1.0
            && (0.0..=0.5).contains(&law.student.eta)
            && law.stretch < 1e9
            && (0.02..50.0).contains(&law.xi);
        if !is_in_range {
            return None;
        }
        vectorised!(simd => fill_variances(simd, &coefficients, presample, scratch));
        // The padding is put at the mode with unit variance, where it adds nothing to the sums.
        scratch.residuals[LANES + days..].fill(-law.shift / law.scale);
        scratch.variances[LANES + days..].fill(1.0);
        let Scratch { residuals, drive, variances } = scratch;
        let (residuals, variances, deviances) =
            (&mut residuals[LANES..], &variances[LANES..], &mut drive[LANES..]);
        if law.stretch != 1.0 || law.xi != 1.0 {
            vectorised!(simd => unskew(simd, &law, residuals, variances));
        }
        let sum = vectorised!(simd => fill_deviances(simd, law.student.eta, residuals, variances, deviances));
        if let Some((uniforms, column)) = transforms {
            let tails = uniforms.column_mut(column);
            let smallest =
                vectorised!(simd => fill_tails(simd, &law, [residuals, variances, deviances], tails));
            uniforms.note_smallest_tail(smallest);
            for day in 0..if smallest < SMALLEST_TAIL { days } else { 0 } {
                if !is_ordinary(uniforms.column_mut(column)[day]) {
                    uniforms.set_rare(
                        day,
                        column,
                        law.cdf_at_student(residuals[day] / variances[day].sqrt()),
                    );
                }
            }
        }
        Some(days as f64 * law.ln_peak() + sum).filter(|total| total.is_finite())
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

#[inline(always)]
fn fill_variances<S: Simd>(simd: S, coefficients: &Coefficients, presample: f64, scratch: &mut Scratch) {
    let Scratch { residuals, drive, variances } = scratch;
    let end = drive.len();
    residuals[..LANES].fill(presample.sqrt());
    for at in (LANES..end).step_by(LANES) {
        let mut sum = Lanes::splat(simd, coefficients.omega);
        for (lag, &alpha) in coefficients.alphas.iter().enumerate() {
            let residual = Lanes::load(simd, residuals, at - lag - 1);
            let weighted = if lag == 0 && coefficients.gamma != 0.0 {
                residual * residual.if_negative(alpha + coefficients.gamma, alpha)
            } else {
                residual * alpha
            };
            sum = weighted.mul_add(residual, sum);
        }
        sum.store(drive, at);
    }
    drive[LANES] += 0.5 * coefficients.gamma * presample;
    if coefficients.betas.len() > 1 {
        variances[..LANES].fill(presample);
        for at in LANES..end {
            let lagged =
                coefficients.betas.iter().enumerate().rev().map(|(lag, beta)| beta * variances[at - lag - 1]);
            variances[at] = lagged.fold(drive[at], |sum, term| sum + term);
        }
        return;
    }
    // `h[t] = drive[t] + beta h[t-1]`, unrolled sixteen days so that a whole vector steps at once.
    // The sixteen-term sum is two passes of four terms, the first backwards so that it is in place.
    let beta = coefficients.betas.first().copied().unwrap_or(0.0);
    drive[LANES] += beta * presample;
    for at in (LANES..end).step_by(LANES).rev() {
        geometric_sum(simd, drive, at, 1, beta).store(drive, at);
    }
    let (fourth_power, sixteenth_power, mut variance) =
        (beta.powi(4), beta.powi(16), Lanes::splat(simd, 0.0));
    for at in (LANES..end).step_by(LANES) {
        variance = variance.mul_add(sixteenth_power, geometric_sum(simd, drive, at, 4, fourth_power));
        variance.store(variances, at);
    }
}

/// `Σ ratio^j values[at - j stride]` for `j` from 0 to 3.
#[inline(always)]
fn geometric_sum<S: Simd>(simd: S, values: &[f64], at: usize, stride: usize, ratio: f64) -> Lanes<S> {
    let window = &values[at - 3 * stride..at + LANES];
    let mut sum = Lanes::load(simd, window, 0);
    for term in 1..4 {
        sum = sum.mul_add(ratio, Lanes::load(simd, window, term * stride));
    }
    sum
}

/// Scales each residual so that, over the root of its variance, it is the argument of Student's t.
#[inline(always)]
fn unskew<S: Simd>(simd: S, law: &ParametricLaw, residuals: &mut [f64], variances: &[f64]) {
    for day in (0..residuals.len()).step_by(LANES) {
        let mut residual = Lanes::load(simd, residuals, day);
        if law.xi != 1.0 {
            residual = Lanes::load(simd, variances, day).sqrt().mul_add(law.shift, residual * law.scale);
        }
        (residual * residual.if_negative(law.stretch * law.xi, law.stretch / law.xi)).store(residuals, day);
    }
}

/// The log likelihood without the law's constant.
#[inline(always)]
fn fill_deviances<S: Simd>(
    simd: S,
    eta: f64,
    residuals: &[f64],
    variances: &[f64],
    deviances: &mut [f64],
) -> f64 {
    let (mut sum, mut ln_variances) = (Lanes::splat(simd, 0.0), LogSum::new(simd));
    for day in (0..residuals.len()).step_by(LANES) {
        let (residual, variance) = (Lanes::load(simd, residuals, day), Lanes::load(simd, variances, day));
        let square = residual * residual;
        let deviance = if eta == 0.0 {
            square / variance
        } else {
            (square * eta).ln_of_sum_over(variance, variance) * (1.0 / eta)
        };
        deviance.store(deviances, day);
        sum += deviance;
    }
    for day in (0..residuals.len()).step_by(LANES) {
        ln_variances.add(Lanes::load(simd, variances, day));
    }
    -0.5 * ((1.0 + eta) * sum.sum() + ln_variances.total())
}

/// Returns the smallest tail on either side. Two short loops are faster than one long one, whose
/// iterations the processor cannot overlap.
#[inline(always)]
fn fill_tails<S: Simd>(
    simd: S,
    law: &ParametricLaw,
    [residuals, variances, deviances]: [&[f64]; 3],
    tails: &mut [f64],
) -> f64 {
    let (kernel, (below, above)) = (TailKernel::new(&law.student), law.tail_weights());
    for day in (0..tails.len()).step_by(LANES) {
        let residual = Lanes::load(simd, residuals, day);
        let spread = (residual * law.student.eta).mul_add(residual, Lanes::load(simd, variances, day));
        TailKernel::argument(residual.abs(), spread).store(tails, day);
    }
    let mut smallest = Lanes::splat(simd, 0.5);
    for day in (0..tails.len()).step_by(LANES) {
        let tail = kernel.tail(Lanes::load(simd, tails, day), Lanes::load(simd, deviances, day));
        smallest = smallest.min(tail);
        (tail * Lanes::load(simd, residuals, day).if_negative(below, -above)).store(tails, day);
    }
    smallest.least() * below.min(above)
}
