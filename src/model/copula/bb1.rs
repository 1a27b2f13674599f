//! Joe's BB1, or Clayton-Gumbel, copula: `C = (1 + A)^(-1/θ)` with `A = (y₁^δ + y₂^δ)^(1/δ)` and
//! `y = u^-θ - 1`. Its density is
//! `(1 + A)^(-1/θ-2) A^(1-2δ) (θ(δ-1) + (θδ+1) A) Π y^(δ-1) u^(-θ-1)`.

use super::batch::stage;
use super::dual_scores::{DualScores, LEAST_DIVISOR};
use super::family::{Conditional, Dependence, Family, LogDensity, rough_tau};
use super::frailty;
use super::uniforms::Rotated;
use crate::Result;
use crate::math::duals::Dual;
use crate::math::elementary::{LogSum, SAFE_EXPONENT};
use crate::math::lanes::{Lanes, Simd, vectorised};
use crate::math::logs::{ln_add, ln_exp_m1_of_log, softplus};
use crate::math::random::{Generator, ln_gamma_variate};
use crate::model::nesting::Nested;
use crate::model::prior::{Distribution, Prior, Scope, above};

pub(super) struct Bb1;

/// At `θ = 0` the formulas divide by zero, and here they give that limit to all digits.
const LEAST_THETA: f64 = 1e-100;

/// Takes `y₂` relative to `y₁`, whose powers then cancel but for one.
#[inline(always)]
fn sum<S: Simd>(simd: S, theta: f64, delta: f64, uniforms: &Rotated) -> f64 {
    let (mut total, mut factors) = (Lanes::splat(simd, 0.0), LogSum::new(simd));
    let [mut logs, mut y] = [[stage(simd, 0.0); 2]; 2];
    let [mut ln_ratio, mut ln_powers, mut a] = [stage(simd, 0.0); 3];
    for batch in uniforms.batches() {
        for series in 0..2 {
            uniforms.fill_logs(simd, series, batch, &mut logs[series]);
            for k in batch.places() {
                y[series][k] = (logs[series][k] * -theta).exp_m1();
            }
        }
        for k in batch.places() {
            ln_ratio[k] = y[1][k].ln_over(y[0][k]);
        }
        for k in batch.places() {
            ln_powers[k] = (ln_ratio[k] * delta).exp() + 1.0;
        }
        for k in batch.places() {
            ln_powers[k] = ln_powers[k].ln();
        }
        for k in batch.places() {
            a[k] = y[0][k] * (ln_powers[k] * (1.0 / delta)).exp();
        }
        for k in batch.places() {
            factors.add(a[k].mul_add(theta * delta + 1.0, theta * (delta - 1.0)) / y[0][k]);
            let margins = (logs[0][k] + logs[1][k]).mul_add(-theta - 1.0, ln_ratio[k] * (delta - 1.0));
            total +=
                a[k].ln_1p().mul_add(-1.0 / theta - 2.0, ln_powers[k].mul_add(1.0 / delta - 2.0, margins));
        }
    }
    total.sum() + factors.total()
}

#[inline(always)]
fn scores<S: Simd>(simd: S, parameters: &[f64], uniforms: &Rotated) -> DualScores {
    let [theta, delta] = Dual::variables(simd, parameters);
    let (index, power) = (delta.recip(), theta.recip() + 2.0);
    DualScores::of(
        simd,
        uniforms,
        #[inline(always)]
        |at| {
            let (ln_u, ln_v) = (uniforms.logs(simd, 0, at), uniforms.logs(simd, 1, at));
            let (first, second) = ((theta * -ln_u).exp_m1().ln(), (theta * -ln_v).exp_m1().ln());
            let ln_sum = (delta * first).ln_add(delta * second);
            let a = (ln_sum * index).exp();
            let margins = (delta - 1.0) * (first + second) - (theta + 1.0) * (ln_u + ln_v);
            let bracket = theta * (delta - 1.0) + (theta * delta + 1.0) * a;
            margins + bracket.ln() + (index - 2.0) * ln_sum - power * a.ln_1p()
        },
    )
}

impl Family for Bb1 {
    fn name(&self) -> &'static str {
        "bb1"
    }

    fn is_multivariate(&self) -> bool {
        false
    }

    fn is_always_positive(&self) -> bool {
        true
    }

    fn extend_prior(&self, scope: &Scope, _: &[String], prior: &mut Prior) -> Result<()> {
        prior.push(scope.scalar("theta", above(0.0), Distribution::shifted_exponential(0.0, 1.0))?);
        scope
            .scalar("delta", above(1.0), Distribution::shifted_exponential(1.0, 1.0))
            .map(|delta| prior.push(delta))
    }

    fn guess(&self, correlations: &[f64]) -> Vec<f64> {
        let tau = rough_tau(correlations);
        vec![tau, 2.0 / ((1.0 - tau) * (2.0 + tau))]
    }

    fn nested(&self, _: usize) -> Vec<Nested> {
        vec![Nested::new("clayton", |own| vec![own[0], 1.0]), Nested::with_zeros("gumbel", 0, 1)]
    }

    fn log_density(&self, parameters: &[f64], _: usize) -> LogDensity {
        let (theta, delta) = (parameters[0].max(LEAST_THETA), parameters[1]);
        Box::new(move |day| {
            let [first, second] = [day[0], day[1]].map(|u| ln_exp_m1_of_log(theta.ln() + u.ln_neg_ln()));
            let ln_a = ln_add(delta * first, delta * second) / delta;
            let bracket = ln_add((theta * (delta - 1.0)).ln(), (theta * delta).ln_1p() + ln_a);
            let margins = (delta - 1.0) * (first + second) - (theta + 1.0) * (day[0].ln + day[1].ln);
            margins + bracket + (1.0 - 2.0 * delta) * ln_a - (1.0 / theta + 2.0) * softplus(ln_a)
        })
    }

    fn conditional(&self, parameters: &[f64]) -> Option<Conditional> {
        let (theta, delta) = (parameters[0].max(LEAST_THETA), parameters[1]);
        Some(Box::new(move |u, v| {
            // Each is `y u^θ`, which cannot overflow.
            let [first, second] = [u, v].map(|own| -(theta * own.ln).exp_m1());
            // `ln(A / y₁)`
            let growth = softplus(delta * ((second / first).ln() + theta * (u.ln - v.ln))) / delta;
            (-(1.0 + 1.0 / theta) * (first * growth.exp_m1()).ln_1p() - (delta - 1.0) * growth).exp()
        }))
    }

    fn fast_sum(&self, parameters: &[f64], uniforms: &Rotated) -> f64 {
        let (theta, delta, depth) = (parameters[0], parameters[1], uniforms.depth());
        let widest_ln_ratio = (theta + 1.0) * depth + depth.ln();
        if !(theta > LEAST_THETA && delta >= 1.0 && delta * widest_ln_ratio < SAFE_EXPONENT) {
            return f64::NAN;
        }
        vectorised!(simd => sum(simd, theta, delta, uniforms))
    }

    fn scores(&self, parameters: &[f64], uniforms: &Rotated) -> Option<DualScores> {
        (parameters[0] > LEAST_DIVISOR).then(|| vectorised!(simd => scores(simd, parameters, uniforms)))
    }

    fn dependence(&self, parameters: &[f64]) -> Dependence {
        let (theta, delta) = (parameters[0], parameters[1]);
        let tau = 1.0 - 2.0 / (delta * (theta + 2.0));
        Dependence { tau, lower: (-1.0 / (theta * delta)).exp2(), upper: 2.0 - (1.0 / delta).exp2() }
    }

    fn sample(&self, parameters: &[f64], columns: &mut [Vec<f64>], rng: &mut Generator) {
        let (theta, delta) = (parameters[0].max(LEAST_THETA), parameters[1]);
        let ln_frailty = |rng: &mut Generator| {
            frailty::ln_stable(1.0 / delta, rng) + delta * ln_gamma_variate(1.0 / theta, rng)
        };
        frailty::sample(columns, rng, ln_frailty, |ln_s| -softplus(ln_s / delta) / theta);
    }
}
