//! The law whose density is proportional to `exp(-|x|^power)`: in logs, and on [`Lanes`].
//!
//! `|x|^power` is a gamma variable of shape `1/power`. *Beyond* below is `P(|X| > size)`, twice a tail.

use std::f64::consts::LN_2;

use super::gamma::gamma_cdf;
use super::lanes::{Lanes, Simd, vectorised};
use super::logs::Probability;
use super::student_lanes::{is_ordinary, replace};

#[derive(Debug, Clone, Copy)]
pub(crate) struct ExponentialPower {
    pub power: f64,
    /// The log density at zero.
    pub ln_peak: f64,
}

impl ExponentialPower {
    pub fn new(power: f64) -> Self {
        Self { power, ln_peak: -LN_2 - libm::lgamma(1.0 + 1.0 / power) }
    }

    /// `ln E|X|^order`
    pub fn ln_moment(&self, order: f64) -> f64 {
        libm::lgamma((order + 1.0) / self.power) - libm::lgamma(1.0 / self.power)
    }

    /// `ln E[X^order; X > size]`, given `ln size`. Order 0 is the tail.
    pub fn ln_partial_moment(&self, order: f64, ln_size: f64) -> f64 {
        let share = gamma_cdf((order + 1.0) / self.power, self.power * ln_size).ln_complement;
        self.ln_moment(order) - LN_2 + share
    }

    /// `ln size` at a tail of at most a half. `ln(-ln beyond)` is nearly two straight lines in it, so
    /// Newton's method needs few steps. One that leaves the bracket is a bisection instead.
    fn ln_tail_quantile(&self, ln_tail: f64) -> f64 {
        const MOST_STEPS: usize = 200;
        let within = Probability::from_ln((ln_tail + LN_2).min(0.0)).flipped();
        // The density is nowhere above its peak.
        let (mut low, mut high) = (within.ln - LN_2 - self.ln_peak, f64::INFINITY);
        let (goal, mut ln_size) = (within.flipped().ln_neg_ln(), low);
        for _ in 0..if low.is_finite() && goal.is_finite() { MOST_STEPS } else { 0 } {
            let beyond = gamma_cdf(1.0 / self.power, self.power * ln_size).flipped();
            let miss = beyond.ln_neg_ln() - goal;
            if miss < 0.0 {
                low = ln_size
            } else {
                high = ln_size
            }
            let ln_density = LN_2 + self.ln_peak - (self.power * ln_size).exp();
            let step = -miss / (ln_size + ln_density - beyond.ln - beyond.ln_neg_ln()).exp();
            if miss.abs() < 1e-9 && step.is_finite() {
                return ln_size + step;
            }
            let next = ln_size + step;
            ln_size = if low < next && next < high { next } else { 0.5 * (low + high.min(low + 4.0)) };
        }
        if goal == f64::INFINITY { goal } else { ln_size }
    }

    fn quantile(&self, signed_tail: f64) -> f64 {
        let u = Probability::from_signed_tail(signed_tail);
        self.ln_tail_quantile(u.ln.min(u.ln_complement)).exp().copysign(u.ln - u.ln_complement)
    }

    /// Turns signed tails into quantiles.
    pub fn quantiles_in_place(&self, values: &mut [f64]) {
        let Some(kernel) = PowerKernel::new(self) else {
            return values.iter_mut().for_each(|tail| *tail = self.quantile(*tail));
        };
        vectorised!(simd => replace(
            simd,
            values,
            #[inline(always)]
            |tails| kernel.quantile(tails),
            |tail, found| !(is_ordinary(tail) && found.is_finite()) || (tail.abs() - 0.5).abs() < PowerKernel::CENTRE,
            |tail| self.quantile(tail),
        ));
    }
}

/// The tail and the quantile, good to about 1e-10 down to the smallest ordinary tail.
pub(crate) struct PowerKernel {
    power: f64,
    /// `1 / Γ(1 + 1/power)`, the peak of the density of `|X|`.
    peak: f64,
    series: [f64; 32],
}

impl PowerKernel {
    /// The series serves below this `|x|^power`, and the continued fraction above.
    const SWITCH: f64 = 4.0;
    const DEPTH: i32 = 16;
    /// Beyond this `|x|^power` no tail is ordinary.
    const DEEPEST: f64 = 60.0;
    /// Closer to a half than this, a tail has too few digits left for Newton's method.
    const CENTRE: f64 = 1e-5;

    /// `None` for a power at which it is not accurate.
    pub fn new(law: &ExponentialPower) -> Option<Self> {
        let mut term = 1.0;
        let series = std::array::from_fn(|n| {
            term /= if n == 0 { 1.0 } else { 1.0 / law.power + n as f64 };
            term
        });
        (0.25..=16.0).contains(&law.power).then(|| Self {
            power: law.power,
            peak: 2.0 * law.ln_peak.exp(),
            series,
        })
    }

    /// `size^power`, or NaN where that is out of the range of `exp`.
    #[inline(always)]
    pub fn raised<S: Simd>(&self, size: Lanes<S>) -> Lanes<S> {
        let exponent = (size.max(1e-300).ln() * self.power).max(-700.0);
        (700.0 - exponent).if_negative(f64::NAN, exponent.exp())
    }

    /// `beyond`, and `size` times the density of `|X|`. Past the accurate range the first is still too
    /// small to be ordinary.
    #[inline(always)]
    pub fn beyond<S: Simd>(&self, size: Lanes<S>, raised: Lanes<S>) -> (Lanes<S>, Lanes<S>) {
        let (shape, x) = (1.0 / self.power, raised.min(Self::DEEPEST));
        let factor = (Self::DEEPEST - raised).if_negative(0.0, size * self.peak * (-x).exp());
        let near = 1.0 - factor * x.polynomial(&self.series);
        // The continued fraction from its last term up, as a ratio, which needs one division in all.
        let (mut top, mut bottom) =
            (x + (f64::from(2 * Self::DEPTH + 1) - shape), Lanes::splat(x.simd(), 1.0));
        for n in (1..=Self::DEPTH).rev() {
            let n = f64::from(n);
            (top, bottom) = (top.mul_add(x + (2.0 * n - 1.0 - shape), bottom * (n * (shape - n))), top);
        }
        ((x - Self::SWITCH).if_negative(near, factor * shape * bottom / top), factor)
    }

    /// By the same Newton steps as the plain quantile. It is NaN where they have not settled.
    #[inline(always)]
    fn quantile<S: Simd>(&self, signed_tail: Lanes<S>) -> Lanes<S> {
        const MOST_STEPS: usize = 8;
        const LAST_STEP: f64 = 1e-7;
        let own = signed_tail.abs();
        let beyond = (own.min(1.0 - own) * 2.0).max(1e-16).min(1.0 - Self::CENTRE);
        let depth = -beyond.ln();
        // The quantile near the centre, and roughly that far out.
        let mut ln_size =
            ((1.0 - beyond) / self.peak).ln().max(depth.mul_add(0.8, -1.0).max(1e-300).ln() / self.power);
        let mut step = depth;
        for _ in 0..MOST_STEPS {
            let raised = (ln_size * self.power).max(-700.0).exp();
            let (reached, factor) = self.beyond(ln_size.exp(), raised);
            let reached_depth = -reached.max(1e-300).ln();
            step = depth.ln_over(reached_depth) * reached_depth * reached / factor.max(1e-300);
            // A point past the accurate range has no slope, and steps back.
            step = (Self::DEEPEST - raised).if_negative(-0.3 / self.power, step).min(2.0 / self.power);
            ln_size += step;
            if step.abs().sum() < LAST_STEP {
                break;
            }
        }
        let size = (step.abs() - LAST_STEP).if_negative(ln_size.exp(), f64::NAN);
        (signed_tail + signed_tail.if_negative(0.5, -0.5)).if_negative(-size, size)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::lanes::at_every_level;

    /// A quantile that the kernel gives up on would be right too, but slow.
    #[test]
    fn both_kernels_match_the_scalar_law_at_every_power() {
        for law in (0..=24).map(|step| ExponentialPower::new(0.25 * 2f64.powf(f64::from(step) / 4.001))) {
            let kernel = PowerKernel::new(&law).unwrap();
            for tail in (0..120).map(|i| 0.4999 * (-0.0023 * f64::from(i * i)).exp()) {
                let size = law.quantile(-tail);
                assert!((law.ln_partial_moment(0.0, size.ln()) - tail.ln()).abs() < 1e-11, "{law:?} {tail}");
                let on_lanes = || {
                    vectorised!(simd => {
                        let sizes = Lanes::splat(simd, size);
                        let quantile = kernel.quantile(Lanes::splat(simd, -tail)).least();
                        (kernel.beyond(sizes, kernel.raised(sizes)).0.least(), quantile)
                    })
                };
                for (beyond, quantile) in at_every_level(on_lanes) {
                    assert!((beyond / (2.0 * tail) - 1.0).abs() < 2e-10, "{law:?} {tail}: {beyond}");
                    assert!((quantile / size - 1.0).abs() < 1e-9, "{law:?} {tail}: {quantile} {size}");
                }
            }
        }
    }
}
