//! Clayton's copula, `C = (1 + Σ (u^-θ - 1))^(-1/θ)`, with dependence in the lower tail.

use super::family::{Dependence, Family, LogDensity, rough_tau};
use super::frailty;
use super::uniforms::Rotated;
use crate::Result;
use crate::math::elementary::SAFE_EXPONENT;
use crate::math::lanes::{Lanes, Simd, vectorised};
use crate::math::logs::{ln_exp_m1_of_log, ln_sum, softplus};
use crate::math::random::{Generator, ln_gamma_variate};
use crate::model::nesting::Nested;
use crate::model::prior::{Distribution, Prior, Scope, above};

pub(super) struct Clayton;

fn ln_constant(theta: f64, size: usize) -> f64 {
    (1..size).map(|k| (k as f64 * theta).ln_1p()).sum()
}

#[inline(always)]
fn sum<S: Simd>(simd: S, theta: f64, uniforms: &Rotated) -> f64 {
    let zero = Lanes::splat(simd, 0.0);
    let (mut margins, mut joint) = (zero, zero);
    for at in uniforms.starts() {
        let mut generators = zero;
        for series in 0..uniforms.size() {
            let ln_u = uniforms.logs(simd, series, at);
            margins += ln_u;
            generators += (ln_u * -theta).exp_m1();
        }
        joint += generators.ln_1p();
    }
    -(margins * (1.0 + theta) + joint * (uniforms.size() as f64 + 1.0 / theta)).sum()
}

impl Family for Clayton {
    fn name(&self) -> &'static str {
        "clayton"
    }

    fn is_multivariate(&self) -> bool {
        true
    }

    fn is_always_positive(&self) -> bool {
        true
    }

    fn extend_prior(&self, scope: &Scope, _: &[String], prior: &mut Prior) -> Result<()> {
        scope
            .scalar("theta", above(0.0), Distribution::shifted_exponential(0.0, 1.0))
            .map(|theta| prior.push(theta))
    }

    fn guess(&self, correlations: &[f64]) -> Vec<f64> {
        let tau = rough_tau(correlations);
        vec![1.5 * tau / (1.0 - tau)]
    }

    fn nested(&self, _: usize) -> Vec<Nested> {
        vec![Nested::with_zeros("independence", 0, 1)]
    }

    fn log_density(&self, parameters: &[f64], size: usize) -> LogDensity {
        let theta = parameters[0];
        if theta == 0.0 {
            return Box::new(|_| 0.0);
        }
        Box::new(move |day| {
            let joint = softplus(ln_sum(day.iter().map(|u| ln_exp_m1_of_log(theta.ln() + u.ln_neg_ln()))));
            let margins: f64 = day.iter().map(|u| u.ln).sum();
            ln_constant(theta, size) - (1.0 + theta) * margins - size as f64 * joint - joint / theta
        })
    }

    fn fast_sum(&self, parameters: &[f64], uniforms: &Rotated) -> f64 {
        let theta = parameters[0];
        if !(theta > 1e-100 && theta * uniforms.depth() < SAFE_EXPONENT) {
            return f64::NAN;
        }
        uniforms.lanes() * ln_constant(theta, uniforms.size())
            + vectorised!(simd => sum(simd, theta, uniforms))
    }

    fn dependence(&self, parameters: &[f64]) -> Dependence {
        let theta = parameters[0];
        Dependence { tau: theta / (theta + 2.0), lower: (-1.0 / theta).exp2(), upper: 0.0 }
    }

    fn sample(&self, parameters: &[f64], columns: &mut [Vec<f64>], rng: &mut Generator) {
        let theta = parameters[0].max(1e-100);
        frailty::sample(
            columns,
            rng,
            |rng| ln_gamma_variate(1.0 / theta, rng),
            |ln_s| -softplus(ln_s) / theta,
        );
    }
}
