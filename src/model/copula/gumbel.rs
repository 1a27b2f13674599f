//! Gumbel's copula, `C = exp(-A)` with `A = S^(1/θ)` and `S = Σ x^θ`, where `x = -ln u`. It has
//! dependence in the upper tail. In `d` dimensions its density is
//! `exp(-A) S^-d A P(A) Π x^(θ-1) / u`, for a polynomial `P` with positive coefficients.

use std::ops::{Add, Mul};
use std::sync::Arc;

use super::batch::stage;
use super::dual_scores::DualScores;
use super::family::{Conditional, Dependence, Family, LogDensity, draw_by_family, rough_tau};
use super::frailty;
use super::pair::{HIGHEST_LEVEL, LOWEST_LEVEL, PairKernel, ScoreDriven, ScoreKernel, decay, exponential_of};
use super::uniforms::{Rotated, ln_of_signed_tails};
use crate::Result;
use crate::math::duals::Dual;
use crate::math::elementary::{LogSum, SAFE_EXPONENT};
use crate::math::lanes::{Lanes, Simd, vectorised};
use crate::math::logs::{Probability, ln_sum, softplus};
use crate::math::random::Generator;
use crate::model::nesting::Nested;
use crate::model::prior::{Distribution, Prior, Scope, above};

pub(super) struct Gumbel;

/// The coefficients of `P`, from differentiating the generator's inverse `size` times.
fn polynomial<T>(theta: T, size: usize) -> Vec<T>
where
    T: Copy + Add<Output = T> + Mul<Output = T> + Add<f64, Output = T> + Mul<f64, Output = T>,
{
    let zero = theta * 0.0;
    let mut coefficients = vec![zero + 1.0];
    for order in 1..size {
        coefficients.push(zero);
        for power in (0..=order).rev() {
            let lower = power.checked_sub(1).map_or(zero, |lower| coefficients[lower]);
            coefficients[power] =
                lower + (theta * order as f64 + -((power + 1) as f64)) * coefficients[power];
        }
    }
    coefficients
}

/// Takes every `x` relative to the first, which saves a logarithm and an exponential a day: the
/// powers of the first then cancel but for `x^(1-d)`.
#[inline(always)]
fn sum<S: Simd>(simd: S, theta: f64, polynomial: &[f64], uniforms: &Rotated) -> f64 {
    let (size, mut total, mut factors) = (uniforms.size(), Lanes::splat(simd, 0.0), LogSum::new(simd));
    let [mut first_logs, mut ln_ratios] = [stage(simd, 0.0); 2];
    // Each later series' logs, and then its terms of the sum.
    let mut others = vec![stage(simd, 0.0); size - 1];
    for batch in uniforms.batches() {
        uniforms.fill_logs(simd, 0, batch, &mut first_logs);
        let mut powers = stage(simd, 1.0);
        for (index, own) in others.iter_mut().enumerate() {
            uniforms.fill_logs(simd, index + 1, batch, own);
            for k in batch.places() {
                ln_ratios[k] = (-own[k]).ln_over(-first_logs[k]);
            }
            for k in batch.places() {
                powers[k] += (ln_ratios[k] * theta).exp();
                own[k] = ln_ratios[k].mul_add(theta - 1.0, -own[k]);
            }
        }
        for k in batch.places() {
            powers[k] = powers[k].ln();
        }
        for k in batch.places() {
            let (first, ln_powers, mut divisor) = (-first_logs[k], powers[k], Lanes::splat(simd, 1.0));
            for terms in &others {
                divisor = divisor * first;
                total += terms[k];
            }
            let a = first * (ln_powers * (1.0 / theta)).exp();
            total += ln_powers.mul_add(1.0 / theta - size as f64, first - a);
            factors.add(a.polynomial(polynomial) / divisor);
        }
    }
    total.sum() + factors.total()
}

#[inline(always)]
fn scores<S: Simd>(simd: S, parameters: &[f64], uniforms: &Rotated) -> DualScores {
    let ([theta], size, zero) =
        (Dual::variables(simd, parameters), uniforms.size(), Dual::constant(simd, 0.0));
    let (index, polynomial) = (theta.recip(), polynomial(theta, size));
    DualScores::of(
        simd,
        uniforms,
        #[inline(always)]
        |at| {
            let [mut margins, mut s, mut factor] = [zero; 3];
            for series in 0..size {
                let x = -uniforms.logs(simd, series, at);
                let ln_x = x.ln();
                (margins, s) = (margins + (theta - 1.0) * ln_x + x, s + (theta * ln_x).exp());
            }
            let ln_s = s.ln();
            let a = (ln_s * index).exp();
            for &coefficient in polynomial.iter().rev() {
                factor = factor * a + coefficient;
            }
            margins - a + ln_s * (index - size as f64) + factor.ln()
        },
    )
}

impl Family for Gumbel {
    fn name(&self) -> &'static str {
        "gumbel"
    }

    fn is_multivariate(&self) -> bool {
        true
    }

    fn is_always_positive(&self) -> bool {
        true
    }

    fn extend_prior(&self, scope: &Scope, _: &[String], prior: &mut Prior) -> Result<()> {
        scope
            .scalar("theta", above(1.0), Distribution::shifted_exponential(1.0, 1.0))
            .map(|theta| prior.push(theta))
    }

    fn guess(&self, correlations: &[f64]) -> Vec<f64> {
        vec![1.0 / (1.0 - rough_tau(correlations))]
    }

    fn nested(&self, _: usize) -> Vec<Nested> {
        vec![Nested::new("independence", |_| vec![1.0])]
    }

    fn log_density(&self, parameters: &[f64], size: usize) -> LogDensity {
        let (theta, polynomial) = (parameters[0], polynomial(parameters[0], size));
        Box::new(move |day| {
            let ln_s = ln_sum(day.iter().map(|u| theta * u.ln_neg_ln()));
            let ln_a = ln_s / theta;
            let ln_terms = polynomial
                .iter()
                .zip(1..)
                .map(|(coefficient, power)| coefficient.ln() + f64::from(power) * ln_a);
            let margins: f64 = day.iter().map(|u| (theta - 1.0) * u.ln_neg_ln() - u.ln).sum();
            margins - ln_a.exp() - size as f64 * ln_s + ln_sum(ln_terms)
        })
    }

    fn conditional(&self, parameters: &[f64]) -> Option<Conditional> {
        let theta = parameters[0];
        Some(Box::new(move |u, v| {
            // `ln(A / x)`, for the first series' `x`.
            let growth = softplus(theta * (v.ln / u.ln).ln()) / theta;
            (u.ln * growth.exp_m1() - (theta - 1.0) * growth).exp()
        }))
    }

    fn fast_sum(&self, parameters: &[f64], uniforms: &Rotated) -> f64 {
        let (theta, depth) = (parameters[0], uniforms.depth());
        if !(theta >= 1.0 && theta * (depth + depth.ln()) < SAFE_EXPONENT) {
            return f64::NAN;
        }
        let polynomial = polynomial(theta, uniforms.size());
        vectorised!(simd => sum(simd, theta, &polynomial, uniforms))
    }

    fn scores(&self, parameters: &[f64], uniforms: &Rotated) -> Option<DualScores> {
        Some(vectorised!(simd => scores(simd, parameters, uniforms)))
    }

    fn dependence(&self, parameters: &[f64]) -> Dependence {
        let index = 1.0 / parameters[0];
        Dependence { tau: 1.0 - index, lower: 0.0, upper: 2.0 - index.exp2() }
    }

    fn sample(&self, parameters: &[f64], columns: &mut [Vec<f64>], rng: &mut Generator) {
        let index = 1.0 / parameters[0];
        frailty::sample(columns, rng, |rng| frailty::ln_stable(index, rng), |ln_s| -(index * ln_s).exp());
    }

    fn score_driven(&self, _: &[f64]) -> Option<Arc<dyn ScoreDriven>> {
        Some(Arc::new(Self))
    }
}

/// With `M` the larger of `x` and `y` and `d` the log of their ratio, which are the terms, the log density is
/// `x + y - ln M - A - (θ - 1) d + (1/θ - 2) l + ln(A + θ - 1)`, where `l = ln(1 + e^(-θd))` and `A = M e^(l/θ)`.
/// The level is `ln(θ - 1)`.
impl PairKernel for Gumbel {
    fn level(&self, theta: f64) -> f64 {
        (theta - 1.0).ln()
    }

    fn is_in_range(&self, level: f64) -> bool {
        level < HIGHEST_LEVEL
    }

    fn plain_terms(&self, u: Probability, v: Probability) -> [f64; 3] {
        let (ln_x, ln_y) = (u.ln_neg_ln(), v.ln_neg_ln());
        [-u.ln.min(v.ln), (ln_x - ln_y).abs(), -u.ln - v.ln - ln_x.max(ln_y)]
    }

    #[inline(always)]
    fn terms<S: Simd>(&self, u: Lanes<S>, v: Lanes<S>) -> [Lanes<S>; 3] {
        let (x, y) = (-ln_of_signed_tails(u), -ln_of_signed_tails(v));
        let larger = x.max(y);
        [larger, larger.ln_over(x.min(y)), x + y - larger.ln()]
    }

    #[inline(always)]
    fn ln_density<S: Simd>(&self, level: Lanes<S>, larger: Lanes<S>, d: Lanes<S>) -> Lanes<S> {
        let excess = exponential_of(level);
        let (index, l) = (1.0 / (excess + 1.0), decay(excess.mul_add(d, d)).0.ln_1p());
        let a = larger * (l * index).exp();
        l.mul_add(index - 2.0, (a + excess).ln() - excess.mul_add(d, a))
    }
}

impl ScoreKernel for Gumbel {
    fn parameter(&self, level: f64) -> f64 {
        1.0 + level.exp()
    }

    fn plain(&self, level: f64, larger: f64, d: f64) -> (f64, f64) {
        let excess = level.max(LOWEST_LEVEL).exp();
        let (theta, ratio) = (1.0 + excess, (-(1.0 + excess) * d).exp());
        let (l, slope_of_l) = (ratio.ln_1p(), -d * ratio / (1.0 + ratio));
        let (a, slope_of_ln_a) = (larger * (l / theta).exp(), (slope_of_l - l / theta) / theta);
        let slope =
            (1.0 - a) * slope_of_ln_a - 2.0 * slope_of_l - d + (a * slope_of_ln_a + 1.0) / (a + excess);
        ((1.0 / theta - 2.0) * l - a - excess * d + (a + excess).ln(), excess * slope)
    }

    #[inline(always)]
    fn score<S: Simd>(&self, level: Lanes<S>, larger: Lanes<S>, d: Lanes<S>) -> Lanes<S> {
        let excess = exponential_of(level);
        let (index, ratio) = (1.0 / (excess + 1.0), decay(excess.mul_add(d, d)).0);
        let (ln_root, slope_of_l) = (ratio.ln_1p() * index, -d * ratio / (ratio + 1.0));
        let (a, slope_of_ln_a) = (larger * ln_root.exp(), (slope_of_l - ln_root) * index);
        let rest = (1.0 - a).mul_add(slope_of_ln_a, slope_of_l.mul_add(-2.0, -d));
        excess * (rest + a.mul_add(slope_of_ln_a, 1.0) / (a + excess))
    }

    fn draw(&self, level: f64, rng: &mut Generator) -> ([f64; 2], [f64; 2]) {
        draw_by_family(self, self.parameter(level), rng)
    }
}
