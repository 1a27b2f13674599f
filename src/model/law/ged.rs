//! The generalised error distribution with unit variance, whose density is proportional to
//! `exp(-|e/a|^shape)`. Its formulas and its kernel also serve the skewed one.

use std::sync::Arc;

use super::family::{Density, Family, Parameter, Transforms, day_by_day, mend_rare_days};
use super::skew::Skew;
use super::two_piece::{Core, TwoPiece};
use crate::math::elementary::LogSum;
use crate::math::exponential_power::{ExponentialPower, PowerKernel};
use crate::math::lanes::{LANES, Lanes, Simd, vectorised};
use crate::math::logs::Probability;
use crate::model::buffers::Buffers;
use crate::model::nesting::Nested;
use crate::model::prior::{Distribution, above};

const LN_ONE_AND_A_HALF: f64 = 0.405_465_108_108_164_4;

pub(super) const SHAPE: Parameter = Parameter {
    name: "shape",
    range: above(0.0),
    prior: Distribution::log_normal(LN_ONE_AND_A_HALF, 0.5),
    guess: 1.4,
};

pub(super) struct Ged;

impl Family for Ged {
    fn name(&self) -> &'static str {
        "ged"
    }

    fn parameters(&self) -> &'static [Parameter] {
        &[SHAPE]
    }

    fn nested(&self) -> Vec<Nested> {
        vec![Nested::new("normal", |_| vec![2.0])]
    }

    fn at(&self, parameters: &[f64]) -> Arc<dyn Density> {
        Arc::new(GedLaw::new(parameters[0]))
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct GedLaw {
    symmetric: ExponentialPower,
    skew: Skew,
}

impl GedLaw {
    pub fn new(shape: f64) -> Self {
        let symmetric = ExponentialPower::new(shape);
        Self { symmetric, skew: Skew::none((0.5 * symmetric.ln_moment(2.0)).exp()) }
    }

    pub fn skewed(self, xi: f64) -> Self {
        Self { skew: self.skew.by(xi, self.mean_absolute()), ..self }
    }

    fn ln_peak(&self) -> f64 {
        self.symmetric.ln_peak + self.skew.ln_factor()
    }

    fn cdf_at_symmetric(&self, point: f64) -> Probability {
        self.skew.cdf(point, self.symmetric.ln_partial_moment(0.0, point.abs().ln()))
    }

    /// `E[x^order; x > zero]` under the symmetric law.
    fn beyond_zero(&self, order: f64) -> f64 {
        self.symmetric.ln_partial_moment(order, self.skew.zero().ln()).exp()
    }
}

impl Density for GedLaw {
    fn ln_density(&self, innovation: f64) -> f64 {
        self.ln_peak() - self.skew.to_symmetric(innovation).abs().powf(self.symmetric.power)
    }

    fn cdf(&self, innovation: f64) -> Probability {
        self.cdf_at_symmetric(self.skew.to_symmetric(innovation))
    }

    fn quantiles_in_place(&self, values: &mut [f64]) {
        self.skew.quantiles_in_place(values, |tails| self.symmetric.quantiles_in_place(tails));
    }

    fn tail_indices(&self) -> [f64; 2] {
        [f64::INFINITY; 2]
    }

    fn has_exponential_moments(&self) -> bool {
        self.symmetric.power > 1.0
    }

    fn power_at_mode(&self) -> f64 {
        self.symmetric.power
    }

    fn mean_absolute(&self) -> f64 {
        self.skew.mean_absolute(self.beyond_zero(1.0) - self.skew.zero() * self.beyond_zero(0.0))
    }

    fn lower_semivariance(&self) -> f64 {
        let ([mass, first, second], zero) = ([0.0, 1.0, 2.0].map(|k| self.beyond_zero(k)), self.skew.zero());
        self.skew.lower_semivariance(second - 2.0 * zero * first + zero * zero * mass)
    }

    /// Below a power of 1 the slope at the mode is infinite.
    fn two_piece(&self) -> Option<TwoPiece> {
        let suits_kernel = (1.0..5.0).contains(&self.symmetric.power) && self.skew.suits_kernels();
        suits_kernel.then(|| self.skew.two_piece(Core::Power, self.symmetric.power, self.ln_peak()))
    }

    fn fast_log_likelihood(&self, buffers: &mut Buffers, transforms: Option<Transforms>) -> Option<f64> {
        let Some(kernel) = PowerKernel::new(&self.symmetric).filter(|_| self.skew.suits_kernels()) else {
            return Some(day_by_day(self, buffers, transforms));
        };
        let (days, skew) = (buffers.days, self.skew);
        let [points, variances, raised] = buffers.padded_with(skew.mode());
        let sum = vectorised!(simd => {
            skew.undo(simd, points, variances);
            fill_powers(simd, &kernel, [points, raised], variances, days)
        });
        if let Some((uniforms, column)) = transforms {
            let tails = uniforms.column_mut(column);
            let smallest = vectorised!(simd => fill_tails(simd, &kernel, &skew, [points, raised], tails));
            mend_rare_days((uniforms, column), days, smallest, |day| self.cdf_at_symmetric(points[day]));
        }
        Some(days as f64 * self.ln_peak() + sum)
    }
}

/// Divides the points by the roots of their variances, and gives the log likelihood without its constant.
#[inline(always)]
fn fill_powers<S: Simd>(
    simd: S,
    kernel: &PowerKernel,
    [points, raised]: [&mut [f64]; 2],
    variances: &[f64],
    days: usize,
) -> f64 {
    // The cusp of a low power would turn the padding's rounding into something that counts.
    points[days..].fill(0.0);
    let (mut sum, mut ln_variances) = (Lanes::splat(simd, 0.0), LogSum::new(simd));
    for day in (0..points.len()).step_by(LANES) {
        let variance = Lanes::load(simd, variances, day);
        (Lanes::load(simd, points, day) / variance.sqrt()).store(points, day);
        ln_variances.add(variance);
    }
    for day in (0..points.len()).step_by(LANES) {
        let power = kernel.raised(Lanes::load(simd, points, day).abs());
        power.store(raised, day);
        sum += power;
    }
    -sum.sum() - 0.5 * ln_variances.total()
}

/// Returns the smallest tail on either side.
#[inline(always)]
fn fill_tails<S: Simd>(
    simd: S,
    kernel: &PowerKernel,
    skew: &Skew,
    [points, raised]: [&[f64]; 2],
    tails: &mut [f64],
) -> f64 {
    let ((below, above), mut smallest) = (skew.tail_weights(), Lanes::splat(simd, 0.5));
    for day in (0..tails.len()).step_by(LANES) {
        let point = Lanes::load(simd, points, day);
        let tail = kernel.beyond(point.abs(), Lanes::load(simd, raised, day)).0 * 0.5;
        smallest = smallest.min(tail);
        (tail * point.if_negative(below, -above)).store(tails, day);
    }
    smallest.least() * below.min(above)
}
