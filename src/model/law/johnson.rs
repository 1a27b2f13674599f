//! Johnson's SU law: `sinh((n + skew) / shape)` of a standard normal `n`, with zero mean and unit variance.

use std::f64::consts::LN_2;
use std::sync::Arc;

use super::family::{Density, Family, Parameter, Transforms, day_by_day};
use super::student::StudentLaw;
use super::two_piece::{Core, TwoPiece};
use crate::math::elementary::LogSum;
use crate::math::lanes::{LANES, Lanes, Simd, vectorised};
use crate::math::logs::Probability;
use crate::math::student::Student;
use crate::model::buffers::Buffers;
use crate::model::nesting::Nested;
use crate::model::prior::{Distribution, REAL, above};

const SKEW: Parameter =
    Parameter { name: "skew", range: REAL, prior: Distribution::normal(0.0, 1.0), guess: 0.0 };
const SHAPE: Parameter =
    Parameter { name: "shape", range: above(0.0), prior: Distribution::log_normal(LN_2, 0.5), guess: 2.0 };

/// A shape at which the law is the normal, to the accuracy of a fit.
const NORMAL_SHAPE: f64 = 1e5;

pub(super) struct Johnson;

impl Family for Johnson {
    fn name(&self) -> &'static str {
        "jsu"
    }

    fn parameters(&self) -> &'static [Parameter] {
        &[SKEW, SHAPE]
    }

    fn nested(&self) -> Vec<Nested> {
        vec![Nested::new("normal", |_| vec![0.0, NORMAL_SHAPE])]
    }

    fn at(&self, parameters: &[f64]) -> Arc<dyn Density> {
        let (skew, shape) = (parameters[0], parameters[1]);
        let (spread, centre) = (shape.powi(-2), skew / shape);
        let variance = 0.5 * spread.exp_m1() * (spread.exp() * (2.0 * centre).cosh() + 1.0);
        Arc::new(JohnsonLaw { skew, shape, mean: (0.5 * spread).exp() * centre.sinh(), sd: variance.sqrt() })
    }
}

/// `mean` and `sd` are those of the hyperbolic sine.
#[derive(Debug, Clone, Copy)]
struct JohnsonLaw {
    skew: f64,
    shape: f64,
    mean: f64,
    sd: f64,
}

impl JohnsonLaw {
    /// Above this shape the terms of the partial moments cancel, and quadrature takes over.
    const LAST_CLOSED_FORM: f64 = 100.0;

    fn suits_kernels(&self) -> bool {
        (0.2..1e8).contains(&self.shape) && self.skew.abs() < 100.0 && self.sd < 1e20
    }

    fn to_normal(self, innovation: f64) -> f64 {
        self.shape * libm::asinh(self.mean + self.sd * innovation) - self.skew
    }

    /// `E[exp(k (n + skew) / shape); e < 0]`
    fn below_zero(&self, k: f64) -> f64 {
        let rate = k / self.shape;
        (rate * (self.skew + 0.5 * rate) + Student::NORMAL.cdf(self.to_normal(0.0) - rate).ln).exp()
    }
}

impl Density for JohnsonLaw {
    fn ln_density(&self, innovation: f64) -> f64 {
        let slope = self.sd * self.shape / (self.mean + self.sd * innovation).hypot(1.0);
        slope.ln() + Student::NORMAL.ln_peak - 0.5 * self.to_normal(innovation).powi(2)
    }

    fn cdf(&self, innovation: f64) -> Probability {
        Student::NORMAL.cdf(self.to_normal(innovation))
    }

    fn quantiles_in_place(&self, values: &mut [f64]) {
        StudentLaw::NORMAL.quantiles_in_place(values);
        values.iter_mut().for_each(|n| *n = (((*n + self.skew) / self.shape).sinh() - self.mean) / self.sd);
    }

    fn tail_indices(&self) -> [f64; 2] {
        [f64::INFINITY; 2]
    }

    fn has_exponential_moments(&self) -> bool {
        false
    }

    fn mean_absolute(&self) -> f64 {
        if self.shape > Self::LAST_CLOSED_FORM {
            return -2.0 * self.lower_moment(1);
        }
        (2.0 * self.mean * self.below_zero(0.0) - self.below_zero(1.0) + self.below_zero(-1.0)) / self.sd
    }

    fn lower_semivariance(&self) -> f64 {
        if self.shape > Self::LAST_CLOSED_FORM {
            return self.lower_moment(2);
        }
        let (mass, first) = (self.below_zero(0.0), 0.5 * (self.below_zero(1.0) - self.below_zero(-1.0)));
        let second = 0.25 * (self.below_zero(2.0) + self.below_zero(-2.0)) - 0.5 * mass;
        (second - 2.0 * self.mean * first + self.mean * self.mean * mass) / (self.sd * self.sd)
    }

    fn two_piece(&self) -> Option<TwoPiece> {
        self.suits_kernels().then(|| TwoPiece {
            core: Core::Johnson { skew: self.skew },
            ln_peak: (self.sd * self.shape).ln() + Student::NORMAL.ln_peak,
            mode: -self.mean / self.sd,
            ln_slopes: [self.sd.ln(); 2],
            shape: self.shape,
        })
    }

    /// It turns the residuals into normal ones of unit variance, and leaves the rest to the normal law.
    fn fast_log_likelihood(&self, buffers: &mut Buffers, transforms: Option<Transforms>) -> Option<f64> {
        if !self.suits_kernels() {
            return Some(day_by_day(self, buffers, transforms));
        }
        let (days, law) = (buffers.days, *self);
        let [residuals, variances, _] = buffers.padded_with(0.0);
        let ln_spreads = vectorised!(simd => normalise(simd, &law, residuals, variances, days));
        let ln_slopes = days as f64 * (self.sd * self.shape).ln() - 0.5 * ln_spreads;
        Some(StudentLaw::NORMAL.fast_log_likelihood(buffers, transforms)? + ln_slopes)
    }
}

/// Gives `Σ ln(h (1 + x²))`, where `x` is the hyperbolic sine.
#[inline(always)]
fn normalise<S: Simd>(
    simd: S,
    law: &JohnsonLaw,
    residuals: &mut [f64],
    variances: &mut [f64],
    days: usize,
) -> f64 {
    let mut ln_spreads = LogSum::new(simd);
    for day in (0..residuals.len()).step_by(LANES) {
        let variance = Lanes::load(simd, variances, day);
        (Lanes::load(simd, residuals, day) / variance.sqrt()).mul_add(law.sd, law.mean).store(residuals, day);
        ln_spreads.add(variance);
    }
    residuals[days..].fill(0.0);
    variances.fill(1.0);
    for day in (0..residuals.len()).step_by(LANES) {
        let x = Lanes::load(simd, residuals, day);
        x.asinh().mul_add(law.shape, -law.skew).store(residuals, day);
        ln_spreads.add(x.mul_add(x, 1.0));
    }
    ln_spreads.total()
}
