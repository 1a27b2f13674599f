//! Clayton's copula, `C = (1 + Σ (u^-θ - 1))^(-1/θ)`, with dependence in the lower tail.

use std::sync::Arc;

use super::batch::stage;
use super::dual_scores::{DualScores, LEAST_DIVISOR};
use super::family::{Conditional, Dependence, Family, LogDensity, draw_by_family, rough_tau};
use super::frailty;
use super::pair::{HIGHEST_LEVEL, LOWEST_LEVEL, PairKernel, ScoreDriven, ScoreKernel, decay, exponential_of};
use super::uniforms::{Rotated, ln_of_signed_tails};
use crate::Result;
use crate::math::duals::Dual;
use crate::math::elementary::SAFE_EXPONENT;
use crate::math::lanes::{Lanes, Simd, vectorised};
use crate::math::logs::{Probability, ln_exp_m1_of_log, ln_sum, softplus};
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
    let (mut margins, mut joint, mut logs) = (zero, zero, vec![stage(simd, 0.0); uniforms.size()]);
    for batch in uniforms.batches() {
        let mut generators = stage(simd, 0.0);
        for (series, logs) in logs.iter_mut().enumerate() {
            uniforms.fill_logs(simd, series, batch, logs);
            for k in batch.places() {
                generators[k] += (logs[k] * -theta).exp_m1();
            }
        }
        for k in batch.places() {
            for logs in &logs {
                margins += logs[k];
            }
            joint += generators[k].ln_1p();
        }
    }
    -(margins * (1.0 + theta) + joint * (uniforms.size() as f64 + 1.0 / theta)).sum()
}

#[inline(always)]
fn scores<S: Simd>(simd: S, parameters: &[f64], uniforms: &Rotated) -> DualScores {
    let ([theta], size) = (Dual::variables(simd, parameters), uniforms.size());
    let (mut constant, power) = (Dual::constant(simd, 0.0), theta.recip() + size as f64);
    for k in 1..size {
        constant = constant + (theta * k as f64).ln_1p();
    }
    DualScores::of(
        simd,
        uniforms,
        #[inline(always)]
        |at| {
            let (mut margins, mut generators) = (Lanes::splat(simd, 0.0), Dual::constant(simd, 0.0));
            for series in 0..size {
                let ln_u = uniforms.logs(simd, series, at);
                (margins, generators) = (margins + ln_u, generators + (theta * -ln_u).exp_m1());
            }
            constant - (theta + 1.0) * margins - power * generators.ln_1p()
        },
    )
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

    fn conditional(&self, parameters: &[f64]) -> Option<Conditional> {
        let theta = parameters[0].max(f64::MIN_POSITIVE.sqrt());
        Some(Box::new(move |u, v| {
            let excess = -(theta * (u.ln - v.ln)).exp() * (theta * v.ln).exp_m1();
            (-(1.0 + 1.0 / theta) * excess.ln_1p()).exp()
        }))
    }

    fn fast_sum(&self, parameters: &[f64], uniforms: &Rotated) -> f64 {
        let theta = parameters[0];
        if !(theta > 1e-100 && theta * uniforms.depth() < SAFE_EXPONENT) {
            return f64::NAN;
        }
        uniforms.lanes() * ln_constant(theta, uniforms.size())
            + vectorised!(simd => sum(simd, theta, uniforms))
    }

    fn scores(&self, parameters: &[f64], uniforms: &Rotated) -> Option<DualScores> {
        (parameters[0] > LEAST_DIVISOR).then(|| vectorised!(simd => scores(simd, parameters, uniforms)))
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

    fn score_driven(&self, _: &[f64]) -> Option<Arc<dyn ScoreDriven>> {
        Some(Arc::new(Self))
    }
}

/// With `m` the smaller of `-ln u` and `-ln v` and `d` their difference, which are the terms, the log density
/// is `ln(1 + θ) + m - θd - (2 + 1/θ) ln(1 + w)`, where `w = e^(-θd) (1 - e^(-θm))`. The level is `ln θ`.
impl PairKernel for Clayton {
    fn level(&self, theta: f64) -> f64 {
        theta.ln()
    }

    fn is_in_range(&self, level: f64) -> bool {
        level < HIGHEST_LEVEL
    }

    fn plain_terms(&self, u: Probability, v: Probability) -> [f64; 3] {
        let smaller = -u.ln.max(v.ln);
        [smaller, (u.ln - v.ln).abs(), smaller]
    }

    #[inline(always)]
    fn terms<S: Simd>(&self, u: Lanes<S>, v: Lanes<S>) -> [Lanes<S>; 3] {
        let (ln_u, ln_v) = (ln_of_signed_tails(u), ln_of_signed_tails(v));
        let smaller = -ln_u.max(ln_v);
        [smaller, (ln_u - ln_v).abs(), smaller]
    }

    #[inline(always)]
    fn ln_density<S: Simd>(&self, level: Lanes<S>, m: Lanes<S>, d: Lanes<S>) -> Lanes<S> {
        let theta = exponential_of(level);
        let w = decay(theta * d).0 * decay(theta * m).1;
        theta.ln_1p() - theta * d - w.ln_1p() * (1.0 / theta + 2.0)
    }
}

impl ScoreKernel for Clayton {
    fn parameter(&self, level: f64) -> f64 {
        level.exp()
    }

    fn plain(&self, level: f64, m: f64, d: f64) -> (f64, f64) {
        let theta = level.max(LOWEST_LEVEL).exp();
        let w = -(-theta * d).exp() * (-theta * m).exp_m1();
        let slope_of_log = (m * (-theta * (d + m)).exp() - d * w) / (1.0 + w);
        (
            theta.ln_1p() - theta * d - (2.0 + 1.0 / theta) * w.ln_1p(),
            theta / (1.0 + theta) - theta * d + w.ln_1p() / theta - (2.0 * theta + 1.0) * slope_of_log,
        )
    }

    #[inline(always)]
    fn score<S: Simd>(&self, level: Lanes<S>, m: Lanes<S>, d: Lanes<S>) -> Lanes<S> {
        let theta = exponential_of(level);
        let (apart, (kept, lost)) = (decay(theta * d).0, decay(theta * m));
        let w = apart * lost;
        let slope_of_log = (m * kept).mul_add(apart, -d * w) / (w + 1.0);
        let rest = theta / (theta + 1.0) - theta.mul_add(2.0, 1.0).mul_add(slope_of_log, theta * d);
        w.ln_1p().mul_add(1.0 / theta, rest)
    }

    fn draw(&self, level: f64, rng: &mut Generator) -> ([f64; 2], [f64; 2]) {
        draw_by_family(self, self.parameter(level), rng)
    }
}
