//! What the normal law and the three t laws share: their formulas and their kernels.

use super::family::{Density, Parameter, Transforms};
use crate::math::elementary::LogSum;
use crate::math::lanes::{LANES, Lanes, Simd, vectorised};
use crate::math::logs::Probability;
use crate::math::student::Student;
use crate::math::student_lanes::{SMALLEST_TAIL, TailKernel, is_ordinary, quantiles_in_place};
use crate::model::buffers::Buffers;
use crate::model::prior::{Distribution, above};

pub(super) const NU: Parameter =
    Parameter { name: "nu", range: above(2.0), prior: Distribution::DEGREES_OF_FREEDOM, guess: 7.0 };

/// `scale e + shift`, times `xi` below zero or divided by it above, and times `stretch`, is Student's
/// t on each side of zero.
#[derive(Debug, Clone, Copy)]
pub(super) struct StudentLaw {
    nu: f64,
    student: Student,
    variance: f64,
    stretch: f64,
    xi: f64,
    shift: f64,
    scale: f64,
}

impl StudentLaw {
    pub const NORMAL: Self = Self {
        nu: f64::INFINITY,
        student: Student::NORMAL,
        variance: 1.0,
        stretch: 1.0,
        xi: 1.0,
        shift: 0.0,
        scale: 1.0,
    };

    pub fn with_unit_scale(nu: f64) -> Self {
        Self { nu, student: Student::new(nu), variance: nu / (nu - 2.0), ..Self::NORMAL }
    }

    pub fn with_unit_variance(nu: f64) -> Self {
        Self { nu, student: Student::new(nu), stretch: (1.0 + 2.0 / (nu - 2.0)).sqrt(), ..Self::NORMAL }
    }

    /// Skews a symmetric law of unit variance, and keeps its mean and variance.
    pub fn skewed(self, xi: f64) -> Self {
        let mean_absolute = self.mean_absolute();
        let scale = (1.0 + (1.0 - mean_absolute * mean_absolute) * (xi - 1.0 / xi).powi(2)).sqrt();
        Self { xi, shift: mean_absolute * (xi - 1.0 / xi), scale, ..self }
    }

    fn to_student(self, innovation: f64) -> f64 {
        let uncentred = self.scale * innovation + self.shift;
        self.stretch * if uncentred < 0.0 { uncentred * self.xi } else { uncentred / self.xi }
    }

    /// What multiplies Student's tail below the mode and above it.
    fn tail_weights(&self) -> (f64, f64) {
        (2.0 / (1.0 + self.xi * self.xi), 2.0 / (1.0 + self.xi.powi(-2)))
    }

    /// The log density at the mode.
    fn ln_peak(&self) -> f64 {
        self.student.ln_peak + (2.0 * self.scale * self.stretch / (self.xi + 1.0 / self.xi)).ln()
    }

    fn cdf_at_student(&self, x: f64) -> Probability {
        let (below, above) = self.tail_weights();
        let tail = |weight: f64| Probability::from_ln(weight.ln() + self.student.ln_tail(x.abs().ln()));
        if x < 0.0 { tail(below) } else { tail(above).flipped() }
    }
}

impl Density for StudentLaw {
    fn ln_density(&self, innovation: f64) -> f64 {
        self.ln_peak() + (self.student.ln_density(self.to_student(innovation)) - self.student.ln_peak)
    }

    fn cdf(&self, innovation: f64) -> Probability {
        self.cdf_at_student(self.to_student(innovation))
    }

    fn quantiles_in_place(&self, values: &mut [f64]) {
        let (below, above) = self.tail_weights();
        if self.xi != 1.0 {
            for tail in values.iter_mut() {
                let (lower, upper) = if *tail < 0.0 { (1.0 + *tail, -*tail) } else { (*tail, 1.0 - *tail) };
                *tail = if lower < 0.5 * below { lower / below } else { -upper / above };
            }
        }
        quantiles_in_place(&self.student, values);
        let [fall, rise] = [1.0 / self.xi, self.xi].map(|side| side / (self.stretch * self.scale));
        let offset = self.shift / self.scale;
        values.iter_mut().for_each(|x| *x = *x * if *x < 0.0 { fall } else { rise } - offset);
    }

    fn tail_indices(&self) -> [f64; 2] {
        [self.nu; 2]
    }

    fn variance(&self) -> f64 {
        self.variance
    }

    fn mean_absolute(&self) -> f64 {
        let Student { eta, ln_peak } = self.student;
        if self.xi == 1.0 {
            return 2.0 * ln_peak.exp() / ((1.0 - eta) * self.stretch);
        }
        // Twice the mean excess over zero on the longer side, where the mode does not lie.
        let (zero, xi) = (self.to_student(0.0).abs(), self.xi.max(1.0 / self.xi));
        let excess = self.student.ln_density(zero).exp() * (1.0 + eta * zero * zero) / (1.0 - eta)
            - zero * self.student.ln_tail(zero.ln()).exp();
        4.0 * xi * excess / ((1.0 + xi.powi(-2)) * self.stretch * self.scale)
    }

    fn lower_semivariance(&self) -> f64 {
        if self.xi == 1.0 {
            return 0.5 * self.variance;
        }
        // The partial moments of Student's t beyond zero, on the longer side as above.
        let (eta, zero, xi) = (self.student.eta, self.to_student(0.0).abs(), self.xi.max(1.0 / self.xi));
        let mass = self.student.ln_tail(zero.ln()).exp();
        let first = self.student.ln_density(zero).exp() * (1.0 + eta * zero * zero) / (1.0 - eta);
        let second = (mass + (1.0 - eta) * zero * first) / (1.0 - 2.0 * eta);
        let excess = second - 2.0 * zero * first + zero * zero * mass;
        let longer = 2.0 * excess * (xi / (self.stretch * self.scale)).powi(2) / (1.0 + xi.powi(-2));
        if self.xi < 1.0 { longer } else { self.variance - longer }
    }

    fn fast_log_likelihood(&self, buffers: &mut Buffers, transforms: Option<Transforms>) -> Option<f64> {
        if !((0.0..=0.5).contains(&self.student.eta) && self.stretch < 1e9 && (0.02..50.0).contains(&self.xi))
        {
            return None;
        }
        let (days, Buffers { residuals, variances, work, .. }) = (buffers.days, buffers);
        // The padding is put at the mode with unit variance, where it adds nothing to the sums.
        residuals[LANES + days..].fill(-self.shift / self.scale);
        variances[LANES + days..].fill(1.0);
        let (residuals, variances, deviances) =
            (&mut residuals[LANES..], &variances[LANES..], &mut work[LANES..]);
        // A copy, which the kernels can keep in registers.
        let law = *self;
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
        Some(days as f64 * law.ln_peak() + sum)
    }
}

/// Scales each residual so that, over the root of its variance, it is the argument of Student's t.
#[inline(always)]
fn unskew<S: Simd>(simd: S, law: &StudentLaw, residuals: &mut [f64], variances: &[f64]) {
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
    law: &StudentLaw,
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
