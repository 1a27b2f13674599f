//! What the variances' vector kernels share.

use crate::math::lanes::{LANES, Lanes, Simd};
use crate::model::buffers::WIDEST;

/// Whether the kernels of the laws can take this variance.
pub(crate) fn is_in_range(variance: f64) -> bool {
    (1.0 / WIDEST..WIDEST).contains(&variance)
}

/// `omega` on the days from `at` on, as regressors have moved it. Without any, `shifts` is empty.
#[inline(always)]
pub(super) fn intercepts<S: Simd>(simd: S, omega: f64, shifts: &[f64], at: usize) -> Lanes<S> {
    if shifts.is_empty() { Lanes::splat(simd, omega) } else { Lanes::load(simd, shifts, at).exp() * omega }
}

/// `sums[t] = drive[t] + beta sums[t-1]` from `presample` on, unrolled sixteen days so that a whole
/// vector steps at once. It overwrites the drive.
#[inline(always)]
pub(super) fn accumulate<S: Simd>(simd: S, drive: &mut [f64], beta: f64, presample: f64, sums: &mut [f64]) {
    let end = drive.len();
    drive[LANES] += beta * presample;
    // The sixteen-term sum is two passes of four terms, the first backwards so that it is in place.
    for at in (LANES..end).step_by(LANES).rev() {
        geometric_sum(simd, drive, at, 1, beta).store(drive, at);
    }
    let (fourth_power, sixteenth_power, mut sum) = (beta.powi(4), beta.powi(16), Lanes::splat(simd, 0.0));
    for at in (LANES..end).step_by(LANES) {
        sum = sum.mul_add(sixteenth_power, geometric_sum(simd, drive, at, 4, fourth_power));
        sum.store(sums, at);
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

/// Turns the logs of variances into variances, and notes whether all were in range.
pub(super) struct FromLogs<S: Simd>(Lanes<S>);

impl<S: Simd> FromLogs<S> {
    /// Just below the log of [`WIDEST`].
    const LARGEST: f64 = 230.0;

    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self(Lanes::splat(simd, 0.0))
    }

    #[inline(always)]
    pub fn variances(&mut self, logs: Lanes<S>) -> Lanes<S> {
        // A NaN is not negative, and so spoils the sum.
        self.0 += (logs.abs() - Self::LARGEST).if_negative(0.0, 1.0);
        logs.exp()
    }

    #[inline(always)]
    pub fn checked(self) -> Option<()> {
        (self.0.sum() == 0.0).then_some(())
    }
}
