//! What the two normal laws and the three t laws share: their formulas and their kernels.

use super::family::{Density, Parameter, Transforms, mend_rare_days};
use super::skew::Skew;
use super::two_piece::{Core, TwoPiece};
use crate::math::elementary::LogSum;
use crate::math::lanes::{LANES, Lanes, Simd, vectorised};
use crate::math::logs::Probability;
use crate::math::student::Student;
use crate::math::student_lanes::{TailKernel, quantiles_in_place};
use crate::model::buffers::Buffers;
use crate::model::prior::{Distribution, above};

pub(super) const NU: Parameter =
    Parameter { name: "nu", range: above(2.0), prior: Distribution::DEGREES_OF_FREEDOM, guess: 7.0 };

#[derive(Debug, Clone, Copy)]
pub(super) struct StudentLaw {
    nu: f64,
    student: Student,
    variance: f64,
    skew: Skew,
}

impl StudentLaw {
    pub const NORMAL: Self =
        Self { nu: f64::INFINITY, student: Student::NORMAL, variance: 1.0, skew: Skew::none(1.0) };

    pub fn with_unit_scale(nu: f64) -> Self {
        Self { nu, student: Student::new(nu), variance: nu / (nu - 2.0), ..Self::NORMAL }
    }

    pub fn with_unit_variance(nu: f64) -> Self {
        let skew = Skew::none((1.0 + 2.0 / (nu - 2.0)).sqrt());
        Self { nu, student: Student::new(nu), skew, ..Self::NORMAL }
    }

    /// Skews a symmetric law of unit variance, and keeps its mean and variance.
    pub fn skewed(self, xi: f64) -> Self {
        Self { skew: self.skew.by(xi, self.mean_absolute()), ..self }
    }

    /// The log density at the mode.
    fn ln_peak(&self) -> f64 {
        self.student.ln_peak + self.skew.ln_factor()
    }

    fn cdf_at_student(&self, x: f64) -> Probability {
        self.skew.cdf(x, self.student.ln_tail(x.abs().ln()))
    }

    /// The mass of Student's t beyond a point, and its first moment there.
    fn beyond(&self, point: f64) -> (f64, f64) {
        let eta = self.student.eta;
        let first = self.student.ln_density(point).exp() * (1.0 + eta * point * point) / (1.0 - eta);
        (self.student.ln_tail(point.ln()).exp(), first)
    }
}

impl Density for StudentLaw {
    fn ln_density(&self, innovation: f64) -> f64 {
        self.ln_peak() + (self.student.ln_density(self.skew.to_symmetric(innovation)) - self.student.ln_peak)
    }

    fn cdf(&self, innovation: f64) -> Probability {
        self.cdf_at_student(self.skew.to_symmetric(innovation))
    }

    fn quantiles_in_place(&self, values: &mut [f64]) {
        self.skew.quantiles_in_place(values, |tails| quantiles_in_place(&self.student, tails));
    }

    fn tail_indices(&self) -> [f64; 2] {
        [self.nu; 2]
    }

    fn variance(&self) -> f64 {
        self.variance
    }

    fn mean_absolute(&self) -> f64 {
        let Student { eta, ln_peak } = self.student;
        if self.skew.xi == 1.0 {
            return 2.0 * ln_peak.exp() / ((1.0 - eta) * self.skew.stretch);
        }
        let zero = self.skew.zero();
        let (mass, first) = self.beyond(zero);
        self.skew.mean_absolute(first - zero * mass)
    }

    fn lower_semivariance(&self) -> f64 {
        if self.skew.xi == 1.0 {
            return 0.5 * self.variance;
        }
        let (eta, zero) = (self.student.eta, self.skew.zero());
        let (mass, first) = self.beyond(zero);
        let second = (mass + (1.0 - eta) * zero * first) / (1.0 - 2.0 * eta);
        self.skew.lower_semivariance(second - 2.0 * zero * first + zero * zero * mass)
    }

    fn two_piece(&self) -> Option<TwoPiece> {
        let suits_kernel = (0.0..0.5).contains(&self.student.eta) && self.skew.suits_kernels();
        suits_kernel.then(|| self.skew.two_piece(Core::Student, self.student.eta, self.ln_peak()))
    }

    fn fast_log_likelihood(&self, buffers: &mut Buffers, transforms: Option<Transforms>) -> Option<f64> {
        if !((0.0..=0.5).contains(&self.student.eta) && self.skew.suits_kernels()) {
            return None;
        }
        // A copy, which the kernels can keep in registers.
        let (days, law) = (buffers.days, *self);
        // At the mode the padding adds nothing to the sums.
        let [residuals, variances, deviances] = buffers.padded_with(law.skew.mode());
        if law.skew.stretch != 1.0 || law.skew.xi != 1.0 {
            vectorised!(simd => law.skew.undo(simd, residuals, variances));
        }
        let sum = vectorised!(simd => fill_deviances(simd, law.student.eta, residuals, variances, deviances));
        if let Some((uniforms, column)) = transforms {
            let tails = uniforms.column_mut(column);
            let smallest =
                vectorised!(simd => fill_tails(simd, &law, [residuals, variances, deviances], tails));
            let exact = |day: usize| law.cdf_at_student(residuals[day] / variances[day].sqrt());
            mend_rare_days((uniforms, column), days, smallest, exact);
        }
        Some(days as f64 * law.ln_peak() + sum)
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

/// Returns the smallest tail on either side. Each argument is found a vector ahead, so that its root and its
/// division go on beside the polynomials.
#[inline(always)]
fn fill_tails<S: Simd>(
    simd: S,
    law: &StudentLaw,
    [residuals, variances, deviances]: [&[f64]; 3],
    tails: &mut [f64],
) -> f64 {
    let (kernel, (below, above)) = (TailKernel::new(&law.student), law.skew.tail_weights());
    let (mut smallest, mut next) =
        (Lanes::splat(simd, 0.5), tail_argument(simd, law, residuals, variances, 0));
    for day in (0..tails.len()).step_by(LANES) {
        let ahead = (day + LANES).min(tails.len() - LANES);
        let argument = std::mem::replace(&mut next, tail_argument(simd, law, residuals, variances, ahead));
        let tail = kernel.tail(argument, Lanes::load(simd, deviances, day));
        smallest = smallest.min(tail);
        (tail * Lanes::load(simd, residuals, day).if_negative(below, -above)).store(tails, day);
    }
    smallest.least() * below.min(above)
}

#[inline(always)]
fn tail_argument<S: Simd>(
    simd: S,
    law: &StudentLaw,
    residuals: &[f64],
    variances: &[f64],
    day: usize,
) -> Lanes<S> {
    let residual = Lanes::load(simd, residuals, day);
    let spread = (residual * law.student.eta).mul_add(residual, Lanes::load(simd, variances, day));
    TailKernel::argument(residual.abs(), spread)
}
