//! Student's t with unit scale, the normal included, in logs and at full precision.
//!
//! Library routines return the tail itself, which underflows, and lose digits when the degrees of
//! freedom are large. Everything here is written in `eta = 1/nu`, so the normal is `eta = 0`.

use std::f64::consts::{LN_2, PI};

use super::logs::{LN_2PI, Probability};

/// The series for the centre and the continued fraction for the tail cost about the same here.
const CENTRE_SQUARED: f64 = 3.0;
const MOST_TERMS: usize = 400;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Student {
    pub eta: f64,
    /// The log density at zero.
    pub ln_peak: f64,
}

impl Student {
    pub const NORMAL: Self = Self { eta: 0.0, ln_peak: -0.5 * LN_2PI };

    pub fn new(nu: f64) -> Self {
        if nu > 1e30 {
            return Self::NORMAL;
        }
        let eta = 1.0 / nu;
        // Stirling's series, where the two log gammas would cancel.
        let ln_peak = if nu > 40.0 {
            let square = eta * eta;
            -0.5 * LN_2PI + eta * (-0.25 + square * (1.0 / 24.0 + square * (-0.05 + square * 17.0 / 112.0)))
        } else {
            libm::lgamma(0.5 * (nu + 1.0)) - libm::lgamma(0.5 * nu) - 0.5 * (nu * PI).ln()
        };
        Self { eta, ln_peak }
    }

    /// How much higher the log density at zero is, given that so many uncorrelated partners are zero. It is a
    /// ratio of gamma functions, as differences that stay exact for huge `nu`.
    pub fn ln_peak_given(&self, partners: usize) -> f64 {
        let count = partners as f64;
        Self::new(1.0 / self.eta + count).ln_peak - self.ln_peak + 0.5 * (count * self.eta).ln_1p()
    }

    /// `nu ln(1 + x²/nu)`, given `ln|x|`. For the normal it is `x²`.
    pub fn deviance(&self, ln_x: f64) -> f64 {
        if self.eta == 0.0 {
            (2.0 * ln_x).exp()
        } else {
            super::logs::softplus(2.0 * ln_x + self.eta.ln()) / self.eta
        }
    }

    /// The log density at a point with this deviance.
    pub fn ln_density_at_deviance(&self, deviance: f64) -> f64 {
        self.ln_peak - 0.5 * (1.0 + self.eta) * deviance
    }

    pub fn ln_density(&self, x: f64) -> f64 {
        self.ln_density_at_deviance(self.deviance(x.abs().ln()))
    }

    /// `P(0 < T < x)` by a hypergeometric series of positive terms.
    fn centre(&self, x: f64) -> f64 {
        let scaled = x * x / (1.0 + self.eta * x * x);
        let (mut term, mut sum) = (1.0, 1.0);
        for n in 0..MOST_TERMS {
            let n = n as f64;
            term *= scaled * (0.5 + (0.5 + n) * self.eta) / (1.5 + n);
            sum += term;
            if term < 1e-17 * sum {
                break;
            }
        }
        x * self.ln_density(x).exp() * sum
    }

    /// `ln P(T > x)`, given `ln x`.
    pub fn ln_tail(&self, ln_x: f64) -> f64 {
        let squared = (2.0 * ln_x).exp();
        if squared < CENTRE_SQUARED {
            return (0.5 - self.centre(ln_x.exp())).ln();
        }
        // Gauss's continued fraction for 2F1(1/2, 1; nu/2 + 1; -nu/x²), whose terms are all
        // positive, by Lentz's method.
        let (mut fraction, mut upper, mut lower) = (1.0, 1.0, 0.0);
        for m in 1..MOST_TERMS {
            let m = m as f64;
            let shifted = |by: f64| 0.5 + by * self.eta;
            let term = 0.5 * m * shifted(0.5 * (m - 1.0)) / (squared * shifted(m - 1.0) * shifted(m));
            lower = 1.0 / (1.0 + term * lower);
            upper = 1.0 + term / upper;
            fraction *= upper * lower;
            if (upper * lower - 1.0).abs() < 3e-16 {
                break;
            }
        }
        self.ln_peak - 0.5 * (1.0 - self.eta) * self.deviance(ln_x) - ln_x - f64::ln(fraction)
    }

    pub fn cdf(&self, x: f64) -> Probability {
        let tail = Probability::from_ln(self.ln_tail(x.abs().ln()));
        if x < 0.0 { tail } else { tail.flipped() }
    }

    /// `ln x` such that `ln P(T > x) = ln_tail`, for a tail of at most a half. Both Newton
    /// iterations work on a concave function from the side on which they cannot overshoot.
    pub fn ln_tail_quantile(&self, ln_tail: f64) -> f64 {
        const MOST_STEPS: usize = 50;
        const LAST_STEP: f64 = 1e-8;
        if ln_tail > -2.0 * LN_2 {
            let mass = (-0.5 * (ln_tail + LN_2).exp_m1()).max(0.0);
            let mut x = mass / self.ln_peak.exp();
            for _ in 0..MOST_STEPS {
                let step = (mass - self.centre(x)) / self.ln_density(x).exp();
                x += step;
                if step <= LAST_STEP * x {
                    break;
                }
            }
            return x.ln();
        }
        let deviance = -2.0 * (ln_tail + LN_2);
        let mut ln_x = 0.5
            * if self.eta == 0.0 {
                deviance.ln()
            } else {
                super::logs::ln_exp_m1_of_log((deviance * self.eta).ln()) - self.eta.ln()
            };
        // Further out the first guess is exact to rounding, and the slope below is not.
        for _ in 0..if deviance < 1e14 { MOST_STEPS } else { 0 } {
            let reached = self.ln_tail(ln_x);
            let slope = (ln_x + self.ln_density_at_deviance(self.deviance(ln_x)) - reached).exp();
            let step = (reached - ln_tail) / slope;
            ln_x += step;
            if step.abs() <= LAST_STEP {
                break;
            }
        }
        ln_x
    }

    /// The sign of the quantile, and the log of its size.
    pub fn signed_ln_quantile(&self, u: Probability) -> (f64, f64) {
        (if u.ln < u.ln_complement { -1.0 } else { 1.0 }, self.ln_tail_quantile(u.ln.min(u.ln_complement)))
    }

    pub fn quantile(&self, u: Probability) -> f64 {
        let (sign, ln_size) = self.signed_ln_quantile(u);
        sign * ln_size.exp()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use statrs::distribution::{Continuous, ContinuousCDF, StudentsT};

    use super::*;

    #[test]
    fn two_degrees_of_freedom_and_the_normal_match_their_closed_forms() {
        for x in [0.0, 0.3, 1.7, 1.8, 6.0, 30.0f64] {
            let root = (2.0 + x * x).sqrt();
            assert!((Student::new(2.0).cdf(-x).ln + (root * (root + x)).ln()).abs() < 1e-13);
            let normal = (0.5 * libm::erfc(x / 2f64.sqrt())).ln();
            assert!((Student::NORMAL.cdf(x).ln_complement - normal).abs() < 1e-12);
            assert!((Student::new(1e22).cdf(x).ln_complement - normal).abs() < 1e-11);
        }
    }

    proptest! {
        #![proptest_config(crate::math::random::seeded())]

        #[test]
        fn density_and_cdf_match_statrs(nu in 2.0..300.0f64, x in -12.0..-0.01f64) {
            let (ours, theirs) = (Student::new(nu), StudentsT::new(0.0, 1.0, nu).unwrap());
            prop_assert!((ours.ln_density(x) - theirs.ln_pdf(x)).abs() < 1e-10);
            prop_assert!((ours.cdf(x).ln - theirs.cdf(x).ln()).abs() < 1e-9);
        }

        #[test]
        fn the_quantile_inverts_the_tail(ln_nu in 0.7..80.0f64, depth in -12.0..40.0f64) {
            let (law, ln_tail) = (Student::new(ln_nu.exp()), -LN_2 - depth.exp());
            prop_assert!((law.ln_tail(law.ln_tail_quantile(ln_tail)) / ln_tail - 1.0).abs() < 1e-11);
        }
    }
}
