//! Joe's BB7, or Joe-Clayton, copula: `C = 1 - g^(1/κ)` with `g = 1 - (1 + S)^(-1/γ)`,
//! `S = Σ (b^-γ - 1)` and `b = 1 - (1-u)^κ`. Its density is
//! `g^(1/κ-2) (1 + S)^(-1/γ-2) (κ - 1 + (κγ+1) g) Π b^(-γ-1) (1-u)^(κ-1)`.

use super::batch::{Batch, Stage, stage};
use super::dual_scores::{DualScores, LEAST_DIVISOR};
use super::family::{Conditional, Dependence, Family, LogDensity, rough_tau};
use super::frailty;
use super::lattice::Lattice;
use super::uniforms::Rotated;
use crate::Result;
use crate::math::duals::Dual;
use crate::math::elementary::{LogSum, SAFE_EXPONENT};
use crate::math::lanes::{Lanes, Simd, vectorised};
use crate::math::logs::{Probability, ln_add, ln_complement, ln_exp_m1_of_log, ln_softplus, softplus};
use crate::math::quadrature::unit_rule;
use crate::math::random::{Generator, ln_gamma_variate};
use crate::model::nesting::Nested;
use crate::model::prior::{Distribution, Prior, Scope, above};

pub(super) struct Bb7;

/// One member of the family. `κ - 1` is held apart, as the SJC copula makes it tiny.
#[derive(Clone, Copy)]
pub(super) struct JoeClayton {
    pub excess: f64,
    pub gamma: f64,
}

impl JoeClayton {
    /// At `γ = 0` the formulas divide by zero, and here they give that limit to all digits.
    const LEAST_GAMMA: f64 = 1e-30;

    pub fn new(excess: f64, gamma: f64) -> Self {
        Self { excess, gamma: gamma.max(Self::LEAST_GAMMA) }
    }

    pub fn of(parameters: &[f64]) -> Self {
        Self::new(parameters[0] - 1.0, parameters[1])
    }

    pub fn kappa(self) -> f64 {
        1.0 + self.excess
    }

    /// `ln(b^-γ - 1)`, and the log of the factor of the density that belongs to `u` alone.
    fn margin(self, u: Probability) -> (f64, f64) {
        let b = u.flipped().power(self.kappa()).flipped();
        (
            ln_exp_m1_of_log(self.gamma.ln() + b.ln_neg_ln()),
            self.excess * u.ln_complement - (self.gamma + 1.0) * b.ln,
        )
    }

    /// `g`, from `ln S`.
    fn gap(self, ln_s: f64) -> Probability {
        Probability::from_ln_neg_ln(ln_softplus(ln_s) - self.gamma.ln()).flipped()
    }

    pub fn ln_density(self, u: Probability, v: Probability) -> f64 {
        let ((first, u_factor), (second, v_factor)) = (self.margin(u), self.margin(v));
        let ln_s = ln_add(first, second);
        let g = self.gap(ln_s);
        let bracket = ln_add(self.excess.ln(), (self.kappa() * self.gamma).ln_1p() + g.ln);
        (1.0 / self.kappa() - 2.0) * g.ln + g.ln_complement - 2.0 * softplus(ln_s)
            + bracket
            + u_factor
            + v_factor
    }

    /// `∂C/∂u` and `∂C/∂v`.
    pub fn conditionals(self, u: Probability, v: Probability) -> [f64; 2] {
        let ((first, u_factor), (second, v_factor)) = (self.margin(u), self.margin(v));
        let ln_s = ln_add(first, second);
        let g = self.gap(ln_s);
        [u_factor, v_factor].map(|factor| {
            ((1.0 / self.kappa() - 1.0) * g.ln + g.ln_complement - softplus(ln_s) + factor).exp()
        })
    }

    /// `∂C/∂u`, at a fifth of the cost of `conditionals`, to which it hands over where its terms underflow.
    pub fn second_given_first(self, u: Probability, v: Probability) -> f64 {
        let (kappa, gamma) = (self.kappa(), self.gamma);
        let [first, second] = [u, v].map(|own| ln_complement(kappa * own.ln_complement));
        let growth = (-(gamma * (first - second)).exp() * (gamma * second).exp_m1()).ln_1p();
        let ln_g = ln_complement(first - growth / gamma);
        let ln_value = self.excess * (u.ln_complement - ln_g / kappa) - (1.0 + 1.0 / gamma) * growth;
        if ln_value.is_finite() { ln_value.exp() } else { self.conditionals(u, v)[0] }
    }

    /// `1 + 4 ∫ φ/φ'`, for the generator `φ`.
    pub fn tau(self) -> f64 {
        let term = |(u, weight): (Probability, f64)| {
            let (ln_generator, factor) = self.margin(u);
            weight * (ln_generator - factor).exp()
        };
        1.0 - 4.0 * unit_rule(30).into_iter().map(term).sum::<f64>() / (self.kappa() * self.gamma)
    }

    pub fn with_tails(self, tau: f64) -> Dependence {
        Dependence { tau, lower: (-1.0 / self.gamma).exp2(), upper: 2.0 - (1.0 / self.kappa()).exp2() }
    }

    /// Whether the kernel is in range for uniforms of this depth.
    pub fn suits(self, depth: f64) -> bool {
        self.excess >= 0.0 && self.kappa().max(self.gamma) * depth < SAFE_EXPONENT
    }

    /// The density as a logarithm and a factor, from `1-u` and `1-v`.
    #[inline(always)]
    pub fn densities<S: Simd>(
        self,
        simd: S,
        complements: &Rotated,
        batch: Batch,
        [ln_density, factor]: &mut [Stage<S>; 2],
    ) {
        let (kappa, gamma) = (self.kappa(), self.gamma);
        let [mut logs, mut ln_b, mut generators] = [stage(simd, 0.0); 3];
        *ln_density = stage(simd, 0.0);
        for series in 0..2 {
            complements.fill_logs(simd, series, batch, &mut logs);
            for k in batch.places() {
                ln_b[k] = (logs[k] * kappa).ln_complement();
            }
            for k in batch.places() {
                generators[k] += (ln_b[k] * -gamma).exp_m1();
                ln_density[k] = ln_b[k].mul_add(-gamma - 1.0, logs[k].mul_add(self.excess, ln_density[k]));
            }
        }
        let (ln_joint, g) = (&mut logs, &mut ln_b);
        for k in batch.places() {
            ln_joint[k] = generators[k].ln_1p();
        }
        for k in batch.places() {
            g[k] = -(ln_joint[k] * (-1.0 / gamma)).exp_m1();
        }
        for k in batch.places() {
            let rest = ln_joint[k].mul_add(-1.0 / gamma - 2.0, ln_density[k]);
            ln_density[k] = g[k].ln().mul_add(1.0 / kappa - 2.0, rest);
            factor[k] = g[k].mul_add(kappa * gamma + 1.0, self.excess);
        }
    }

    pub fn sample(self, columns: &mut [Vec<f64>], rng: &mut Generator) {
        let index = 1.0 / self.kappa();
        // A gamma variate whose shape is Sibuya's count over γ. That count is geometric with a beta
        // probability of success.
        let ln_frailty = |rng: &mut Generator| {
            let ln_odds = ln_gamma_variate(index, rng) - ln_gamma_variate(self.excess * index, rng);
            let success = Probability { ln: -softplus(-ln_odds), ln_complement: -softplus(ln_odds) };
            let ln_shape = frailty::ln_geometric(success, rng) - self.gamma.ln();
            if ln_shape > 70.0 { ln_shape } else { ln_gamma_variate(ln_shape.exp(), rng) }
        };
        frailty::sample(columns, rng, ln_frailty, |ln_s| self.gap(ln_s).power(index).ln_complement);
    }
}

#[inline(always)]
fn sum<S: Simd>(simd: S, copula: JoeClayton, complements: &Rotated) -> f64 {
    let (mut total, mut factors) = (Lanes::splat(simd, 0.0), LogSum::new(simd));
    let mut densities = [stage(simd, 0.0); 2];
    for batch in complements.batches() {
        copula.densities(simd, complements, batch, &mut densities);
        let [ln_density, factor] = &densities;
        for k in batch.places() {
            total += ln_density[k];
            factors.add(factor[k]);
        }
    }
    total.sum() + factors.total()
}

/// The log density of the days from `at` on, from `κ - 1`, `γ`, `1-u` and `1-v`.
#[inline(always)]
pub(super) fn dual_density<S: Simd>(
    [excess, gamma]: [Dual<S, 2>; 2],
    complements: &Rotated,
    at: usize,
) -> Dual<S, 2> {
    let (simd, kappa, index) = (gamma.value.simd(), excess + 1.0, gamma.recip());
    let [mut margins, mut s] = [Dual::constant(simd, 0.0); 2];
    for series in 0..2 {
        let log = complements.logs(simd, series, at);
        let ln_b = (kappa * log).ln_complement();
        (margins, s) = (margins + excess * log - (gamma + 1.0) * ln_b, s + (-gamma * ln_b).exp_m1());
    }
    let ln_joint = s.ln_1p();
    let g = -(-ln_joint * index).exp_m1();
    let bracket = excess + (kappa * gamma + 1.0) * g;
    margins + (kappa.recip() - 2.0) * g.ln() - (index + 2.0) * ln_joint + bracket.ln()
}

#[inline(always)]
fn scores<S: Simd>(simd: S, parameters: &[f64], uniforms: &Rotated) -> DualScores {
    let ([kappa, gamma], complements) = (Dual::variables(simd, parameters), uniforms.complements());
    DualScores::of(
        simd,
        uniforms,
        #[inline(always)]
        |at| dual_density([kappa - 1.0, gamma], &complements, at),
    )
}

impl Family for Bb7 {
    fn name(&self) -> &'static str {
        "bb7"
    }

    fn is_multivariate(&self) -> bool {
        false
    }

    fn is_always_positive(&self) -> bool {
        true
    }

    fn extend_prior(&self, scope: &Scope, _: &[String], prior: &mut Prior) -> Result<()> {
        prior.push(scope.scalar("kappa", above(1.0), Distribution::shifted_exponential(1.0, 1.0))?);
        scope
            .scalar("gamma", above(0.0), Distribution::shifted_exponential(0.0, 1.0))
            .map(|gamma| prior.push(gamma))
    }

    fn guess(&self, correlations: &[f64]) -> Vec<f64> {
        let odds = 1.0 / (1.0 / rough_tau(correlations) - 1.0);
        vec![1.0 + 0.7 * odds, odds]
    }

    fn nested(&self, _: usize) -> Vec<Nested> {
        vec![Nested::new("clayton", |own| vec![1.0, own[0]])]
    }

    fn log_density(&self, parameters: &[f64], _: usize) -> LogDensity {
        let copula = JoeClayton::of(parameters);
        Box::new(move |day| copula.ln_density(day[0], day[1]))
    }

    fn conditional(&self, parameters: &[f64]) -> Option<Conditional> {
        let copula = JoeClayton::of(parameters);
        Some(Box::new(move |u, v| copula.second_given_first(u, v)))
    }

    fn fast_sum(&self, parameters: &[f64], uniforms: &Rotated) -> f64 {
        let (copula, complements) = (JoeClayton::of(parameters), uniforms.complements());
        if copula.suits(uniforms.depth()) {
            vectorised!(simd => sum(simd, copula, &complements))
        } else {
            f64::NAN
        }
    }

    fn scores(&self, parameters: &[f64], uniforms: &Rotated) -> Option<DualScores> {
        (parameters[1] > LEAST_DIVISOR).then(|| vectorised!(simd => scores(simd, parameters, uniforms)))
    }

    fn dependence(&self, parameters: &[f64]) -> Dependence {
        static TAU: Lattice = Lattice::new(|excess, gamma| JoeClayton::new(excess, gamma).tau());
        let copula = JoeClayton::of(parameters);
        copula.with_tails(TAU.at(copula.excess, copula.gamma))
    }

    fn sample(&self, parameters: &[f64], columns: &mut [Vec<f64>], rng: &mut Generator) {
        JoeClayton::of(parameters).sample(columns, rng);
    }
}
