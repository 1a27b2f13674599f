//! Patton's symmetrised Joe-Clayton copula: an even mixture of a BB7 copula and the survival copula
//! of the BB7 whose tail dependences are swapped.

use std::f64::consts::LN_2;

use super::batch::stage;
use super::bb7::{Bb7, JoeClayton, dual_density};
use super::dual_scores::{DualScores, LEAST_DIVISOR};
use super::family::{Conditional, Dependence, Family, LogDensity};
use super::lattice::Lattice;
use super::uniforms::Rotated;
use crate::Result;
use crate::math::duals::Dual;
use crate::math::elementary::{LogSum, SAFE_EXPONENT};
use crate::math::lanes::{Lanes, Simd, vectorised};
use crate::math::logs::{Probability, ln_add};
use crate::math::quadrature::unit_rule;
use crate::math::random::{Generator, uniform};
use crate::model::prior::{Prior, Scope};

pub(super) struct SymmetrisedJoeClayton;

fn with_tails_swapped(copula: JoeClayton) -> JoeClayton {
    let shortfall = -(-0.5 * (-1.0 / copula.gamma).exp2()).ln_1p();
    let ln_rest = (-(-LN_2 / copula.gamma).exp_m1()).ln_1p();
    let upper = -2.0 * (-LN_2 * copula.excess / copula.kappa()).exp_m1();
    JoeClayton::new(shortfall / ln_rest, -1.0 / upper.log2())
}

/// The mean of each half's own tau and of their concordance, `1 - 4 ∬ ∂C₁/∂u ∂C₂/∂v`. The square is
/// folded along the diagonal, across which that integrand jumps when the dependence is strong.
fn tau(direct: JoeClayton) -> f64 {
    let (swapped, rule) = (with_tails_swapped(direct), unit_rule(16));
    let mut integral = 0.0;
    for &(u, outer_weight) in &rule {
        for &(share, inner_weight) in &rule {
            let v = Probability::from_ln(u.ln + share.ln);
            let ([by_u, by_v], [other_by_u, other_by_v]) =
                (direct.conditionals(u, v), swapped.conditionals(u.flipped(), v.flipped()));
            integral += outer_weight
                * inner_weight
                * u.value()
                * (by_u * (1.0 - other_by_v) + by_v * (1.0 - other_by_u));
        }
    }
    0.25 * (direct.tau() + swapped.tau()) + 0.5 * (1.0 - 4.0 * integral)
}

#[inline(always)]
fn sum<S: Simd>(simd: S, halves: [JoeClayton; 2], uniforms: &Rotated, complements: &Rotated) -> f64 {
    let (mut total, mut factors) = (Lanes::splat(simd, 0.0), LogSum::new(simd));
    let mut densities = [[stage(simd, 0.0); 2]; 2];
    for batch in uniforms.batches() {
        for (half, own) in [complements, uniforms].into_iter().enumerate() {
            halves[half].densities(simd, own, batch, &mut densities[half]);
        }
        let [[first, first_factor], [second, second_factor]] = &densities;
        for k in batch.places() {
            let lead = first[k] - second[k];
            let lesser = (-lead.abs()).max(-SAFE_EXPONENT - 100.0).exp();
            total += first[k].max(second[k]);
            factors.add(lead.if_negative(
                lesser.mul_add(first_factor[k], second_factor[k]),
                lesser.mul_add(second_factor[k], first_factor[k]),
            ));
        }
    }
    total.sum() + factors.total() - uniforms.lanes() * LN_2
}

#[inline(always)]
fn scores<S: Simd>(simd: S, parameters: &[f64], uniforms: &Rotated) -> DualScores {
    let ([kappa, gamma], complements) = (Dual::variables(simd, parameters), uniforms.complements());
    // As `with_tails_swapped`.
    let ln_lower = gamma.recip() * -LN_2;
    let excess = -(ln_lower.exp() * -0.5).ln_1p() / (-ln_lower.exp_m1()).ln_1p();
    let upper = ((kappa - 1.0) / kappa * -LN_2).exp_m1() * -2.0;
    let (direct, swapped) = ([kappa - 1.0, gamma], [excess, upper.ln().recip() * -LN_2]);
    DualScores::of(
        simd,
        uniforms,
        #[inline(always)]
        |at| dual_density(direct, &complements, at).ln_add(dual_density(swapped, uniforms, at)) - LN_2,
    )
}

impl Family for SymmetrisedJoeClayton {
    fn name(&self) -> &'static str {
        "sjc"
    }

    fn is_multivariate(&self) -> bool {
        false
    }

    fn is_always_positive(&self) -> bool {
        true
    }

    fn extend_prior(&self, scope: &Scope, series: &[String], prior: &mut Prior) -> Result<()> {
        Bb7.extend_prior(scope, series, prior)
    }

    fn guess(&self, correlations: &[f64]) -> Vec<f64> {
        Bb7.guess(correlations)
    }

    fn log_density(&self, parameters: &[f64], _: usize) -> LogDensity {
        let direct = JoeClayton::of(parameters);
        let swapped = with_tails_swapped(direct);
        Box::new(move |day| {
            ln_add(direct.ln_density(day[0], day[1]), swapped.ln_density(day[0].flipped(), day[1].flipped()))
                - LN_2
        })
    }

    fn conditional(&self, parameters: &[f64]) -> Option<Conditional> {
        let direct = JoeClayton::of(parameters);
        let swapped = with_tails_swapped(direct);
        Some(Box::new(move |u, v| {
            0.5 * (direct.second_given_first(u, v) + 1.0
                - swapped.second_given_first(u.flipped(), v.flipped()))
        }))
    }

    fn fast_sum(&self, parameters: &[f64], uniforms: &Rotated) -> f64 {
        let direct = JoeClayton::of(parameters);
        let (halves, complements) = ([direct, with_tails_swapped(direct)], uniforms.complements());
        if !halves.iter().all(|half| half.suits(uniforms.depth())) {
            return f64::NAN;
        }
        vectorised!(simd => sum(simd, halves, uniforms, &complements))
    }

    fn scores(&self, parameters: &[f64], uniforms: &Rotated) -> Option<DualScores> {
        (parameters[0] - 1.0 > LEAST_DIVISOR && LN_2 < SAFE_EXPONENT * parameters[1])
            .then(|| vectorised!(simd => scores(simd, parameters, uniforms)))
    }

    fn dependence(&self, parameters: &[f64]) -> Dependence {
        static TAU: Lattice = Lattice::new(|excess, gamma| tau(JoeClayton::new(excess, gamma)));
        let copula = JoeClayton::of(parameters);
        copula.with_tails(TAU.at(copula.excess, copula.gamma))
    }

    fn sample(&self, parameters: &[f64], columns: &mut [Vec<f64>], rng: &mut Generator) {
        let (direct, mut survival) = (JoeClayton::of(parameters), columns.to_vec());
        direct.sample(columns, rng);
        with_tails_swapped(direct).sample(&mut survival, rng);
        for draw in (0..columns[0].len()).filter(|_| uniform(rng) < 0.5) {
            columns.iter_mut().zip(&survival).for_each(|(column, other)| column[draw] = -other[draw]);
        }
    }
}
