//! The daily scores of a family whose density is written with [`Dual`] numbers.

use nalgebra::DMatrix;

use super::uniforms::Rotated;
use crate::math::duals::Dual;
use crate::math::lanes::{Lanes, Simd, padded};

/// A formula that divides by a parameter has a slope whose rounding grows as that parameter nears zero.
pub(super) const LEAST_DIVISOR: f64 = 1e-6;

/// Over every lane, the padding included.
pub(super) struct DualScores {
    sum: f64,
    slopes: DMatrix<f64>,
}

impl DualScores {
    /// `ln_density` is given the start of each vector of days.
    #[inline(always)]
    pub fn of<S: Simd, const N: usize>(
        simd: S,
        uniforms: &Rotated,
        ln_density: impl Fn(usize) -> Dual<S, N>,
    ) -> Self {
        let (rows, mut sum) = (padded(uniforms.days()), Lanes::splat(simd, 0.0));
        let mut columns = vec![0.0; N * rows];
        for at in uniforms.starts() {
            let Dual { value, slopes } = ln_density(at);
            sum += value;
            for (column, slope) in slopes.iter().enumerate() {
                slope.store(&mut columns, column * rows + at);
            }
        }
        Self { sum: sum.sum(), slopes: DMatrix::from_vec(rows, N, columns) }
    }

    /// The sum, and the slopes with a row for each of the `days`. Vector functions return nonsense outside their ranges,
    /// so the family's kernel must be within its own, and have found the same sum.
    pub fn if_agreeing(self, of_kernel: f64, days: usize) -> Option<(f64, DMatrix<f64>)> {
        let Self { sum, slopes } = self;
        let agrees = (sum - of_kernel).abs() < 1e-9 * (slopes.nrows() as f64 + of_kernel.abs());
        (agrees && slopes.sum().is_finite()).then(|| (sum, slopes.resize_vertically(days, 0.0)))
    }
}
