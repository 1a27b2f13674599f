//! Frank's copula, without tail dependence. A pair's negative `θ` is `-θ` with one series flipped.
//!
//! With `p = 1 - e^-θ` and `z = p Π (1 - e^(-θu)) / p`, the density in `d` dimensions is
//! `(θ/p)^(d-1) e^(-θ Σu) A(z) / (1 - z)^d`, where `A` is an Eulerian polynomial. Under strong
//! dependence `z` rounds to one, so `1 - z` is built from positive terms.

use std::sync::Arc;

use super::dual_scores::{DualScores, LEAST_DIVISOR};
use super::family::{Conditional, Dependence, Family, LogDensity, mean_tau, rough_tau};
use super::frailty;
use super::pair::{Pair, PairKernel};
use super::uniforms::Rotated;
use crate::Result;
use crate::math::duals::Dual;
use crate::math::elementary::{LogSum, SAFE_EXPONENT};
use crate::math::lanes::{Lanes, Simd, vectorised};
use crate::math::logs::{Probability, ln_add, ln_complement};
use crate::math::quadrature::integrate;
use crate::math::random::{Generator, uniform};
use crate::model::nesting::Nested;
use crate::model::prior::{Distribution, Prior, REAL, Scope, above};

pub(super) struct Frank;

/// Below this `θ`, the copula is the independence copula to all digits.
const NEGLIGIBLE: f64 = 1e-30;

fn eulerian(size: usize) -> Vec<f64> {
    let mut numbers = vec![1.0];
    for order in 2..size {
        numbers.push(0.0);
        for k in (1..order).rev() {
            numbers[k] = (k + 1) as f64 * numbers[k] + (order - k) as f64 * numbers[k - 1];
        }
    }
    numbers
}

fn ln_constant(theta: f64, size: usize) -> f64 {
    (size - 1) as f64 * (theta / -(-theta).exp_m1()).ln()
}

#[inline(always)]
fn sum<S: Simd>(simd: S, theta: f64, eulerian: &[f64], uniforms: &Rotated) -> f64 {
    let (floor, p, size) = ((-theta).exp(), -(-theta).exp_m1(), uniforms.size());
    let (mut values, mut gaps, mut numerators) =
        (Lanes::splat(simd, 0.0), LogSum::new(simd), LogSum::new(simd));
    for at in uniforms.starts() {
        let (mut z, mut gap) = (Lanes::splat(simd, p), Lanes::splat(simd, floor));
        for series in 0..size {
            let u = uniforms.values(simd, series, at);
            let (decay, rise) = (u * -theta).exp_and_complement();
            let share = z * (1.0 / p);
            (z, gap) = (share * rise, share.mul_add(decay - floor, gap));
            values += u;
        }
        gaps.add(gap);
        if size > 2 {
            numerators.add(z.polynomial(eulerian));
        }
    }
    numerators.total() - size as f64 * gaps.total() - theta * values.sum()
}

/// The uniforms under which `θ` is positive.
fn oriented<'a>(theta: f64, uniforms: &Rotated<'a>) -> Rotated<'a> {
    if theta < 0.0 { uniforms.clone().flipping(0) } else { uniforms.clone() }
}

#[inline(always)]
fn scores<S: Simd>(simd: S, parameters: &[f64], uniforms: &Rotated) -> DualScores {
    let ([signed], size) = (Dual::variables(simd, parameters), uniforms.size());
    let (theta, uniforms) = (signed * parameters[0].signum(), &oriented(parameters[0], uniforms));
    let (floor, p, eulerian) = ((-theta).exp(), -(-theta).exp_m1(), eulerian(size));
    let (constant, inverse) = ((theta / p).ln() * (size - 1) as f64, p.recip());
    DualScores::of(
        simd,
        uniforms,
        #[inline(always)]
        |at| {
            let (mut z, mut gap, mut total, mut numerator) = (p, floor, constant, Dual::constant(simd, 0.0));
            for series in 0..size {
                let (exponent, share) = (theta * -uniforms.values(simd, series, at), z * inverse);
                (z, gap) = (-share * exponent.exp_m1(), gap + share * (exponent.exp() - floor));
                total = total + exponent;
            }
            for &number in eulerian.iter().rev() {
                numerator = numerator * z + number;
            }
            total + numerator.ln() - gap.ln() * size as f64
        },
    )
}

impl Family for Frank {
    fn name(&self) -> &'static str {
        "frank"
    }

    fn is_multivariate(&self) -> bool {
        true
    }

    fn is_symmetric_for_pairs(&self) -> bool {
        true
    }

    fn is_always_positive(&self) -> bool {
        false
    }

    fn extend_prior(&self, scope: &Scope, series: &[String], prior: &mut Prior) -> Result<()> {
        let range = if series.len() == 2 { REAL } else { above(0.0) };
        scope.scalar("theta", range, Distribution::normal(0.0, 10.0)).map(|theta| prior.push(theta))
    }

    fn guess(&self, correlations: &[f64]) -> Vec<f64> {
        let tau = if correlations.len() == 1 {
            mean_tau(correlations).clamp(-0.95, 0.95)
        } else {
            rough_tau(correlations)
        };
        vec![9.0 * tau / (1.0 - tau * tau)]
    }

    fn nested(&self, _: usize) -> Vec<Nested> {
        vec![Nested::with_zeros("independence", 0, 1)]
    }

    fn log_density(&self, parameters: &[f64], size: usize) -> LogDensity {
        let (theta, is_negative, eulerian) = (parameters[0].abs(), parameters[0] < 0.0, eulerian(size));
        if theta < NEGLIGIBLE {
            return Box::new(|_| 0.0);
        }
        Box::new(move |day| {
            let ln_p = ln_complement(-theta);
            let (mut ln_z, mut ln_gap, mut exponent) = (ln_p, -theta, 0.0);
            for (series, u) in day.iter().enumerate() {
                let u = if is_negative && series == 0 { u.flipped() } else { *u };
                let (below, above) = (theta * u.value(), theta * u.flipped().value());
                ln_gap = ln_add(ln_gap, ln_z - ln_p - below + ln_complement(-above));
                ln_z += ln_complement(-below) - ln_p;
                exponent += below;
            }
            let numerator = eulerian.iter().rev().fold(0.0, |sum, number| sum * ln_z.exp() + number);
            ln_constant(theta, size) - exponent + f64::ln(numerator) - size as f64 * ln_gap
        })
    }

    fn conditional(&self, parameters: &[f64]) -> Option<Conditional> {
        let theta = parameters[0];
        if theta.abs() < NEGLIGIBLE {
            return Some(Box::new(|_, v| v.value()));
        }
        Some(Box::new(move |u, v| {
            let (u, v) = (if theta < 0.0 { u.flipped() } else { u }.value(), v.value());
            let size = theta.abs();
            let odds =
                (size * (u - v)).exp().min(f64::MAX) * (-size * (1.0 - v)).exp_m1() / (-size * v).exp_m1();
            1.0 / (1.0 + odds)
        }))
    }

    fn fast_sum(&self, parameters: &[f64], uniforms: &Rotated) -> f64 {
        let theta = parameters[0].abs();
        if !(NEGLIGIBLE..SAFE_EXPONENT).contains(&theta) {
            return f64::NAN;
        }
        let uniforms = oriented(parameters[0], uniforms);
        let eulerian = eulerian(uniforms.size());
        uniforms.lanes() * ln_constant(theta, uniforms.size())
            + vectorised!(simd => sum(simd, theta, &eulerian, &uniforms))
    }

    fn scores(&self, parameters: &[f64], uniforms: &Rotated) -> Option<DualScores> {
        (parameters[0].abs() > LEAST_DIVISOR).then(|| vectorised!(simd => scores(simd, parameters, uniforms)))
    }

    fn dependence(&self, parameters: &[f64]) -> Dependence {
        let theta = parameters[0].abs();
        // Near independence Debye's function cancels against one, and its series does not.
        let tau = if theta < 0.1 {
            theta / 9.0 - theta.powi(3) / 900.0 + theta.powi(5) / 52_920.0
        } else {
            1.0 - 4.0 * (1.0 - integrate(0.0, theta.min(45.0), |t| t / t.exp_m1()) / theta) / theta
        };
        Dependence { tau: tau.copysign(parameters[0]), lower: 0.0, upper: 0.0 }
    }

    fn sample(&self, parameters: &[f64], columns: &mut [Vec<f64>], rng: &mut Generator) {
        let theta = parameters[0].abs().max(NEGLIGIBLE);
        let ln_neg_ln_p = Probability::from_ln(-theta).flipped().ln_neg_ln();
        // The logarithmic frailty is a mixture of geometric laws (Kemp, 1981).
        let ln_frailty =
            |rng: &mut Generator| frailty::ln_geometric(Probability::from_ln(-theta * uniform(rng)), rng);
        let ln_psi = |ln_s| {
            (-Probability::from_ln_neg_ln(ln_add(ln_neg_ln_p, ln_s)).ln_complement / theta).ln().min(-1e-16)
        };
        frailty::sample(columns, rng, ln_frailty, ln_psi);
        if parameters[0] < 0.0 {
            columns[0].iter_mut().for_each(|tail| *tail = -*tail);
        }
    }

    fn pair(&self, _: &[f64]) -> Option<Arc<dyn Pair>> {
        Some(Arc::new(Self))
    }
}

/// The terms are the signed tails themselves, and the level is `θ`.
impl PairKernel for Frank {
    fn level(&self, theta: f64) -> f64 {
        theta
    }

    fn is_in_range(&self, theta: f64) -> bool {
        (NEGLIGIBLE..SAFE_EXPONENT).contains(&theta.abs())
    }

    /// The density is continuous up to the edges, so a tail that underflows may as well be a little larger.
    fn plain_terms(&self, u: Probability, v: Probability) -> [f64; 3] {
        let [u, v] = [u, v].map(Probability::signed_tail).map(|tail| tail.abs().max(1e-100).copysign(tail));
        [u, v, 0.0]
    }

    #[inline(always)]
    fn terms<S: Simd>(&self, u: Lanes<S>, v: Lanes<S>) -> [Lanes<S>; 3] {
        [u, v, Lanes::splat(u.simd(), 0.0)]
    }

    #[inline(always)]
    fn ln_density<S: Simd>(&self, level: Lanes<S>, u: Lanes<S>, v: Lanes<S>) -> Lanes<S> {
        let (theta, u) = (level.abs(), level.if_negative(-u, u));
        let (below_u, below_v) =
            (theta * (u + u.if_negative(1.0, 0.0)), theta * (v + v.if_negative(1.0, 0.0)));
        let (decay_v, rise_v) = (-below_v).exp_and_complement();
        let rise_above_v = (theta * (v - v.if_negative(0.0, 1.0))).exp_and_complement().1;
        let gap = (-below_u).exp().mul_add(rise_v, decay_v * rise_above_v);
        (theta * -(-theta).exp_m1()).ln() - below_u - below_v - gap.ln() * 2.0
    }
}
