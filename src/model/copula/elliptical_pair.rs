//! The Gaussian or t copula of a pair whose correlation is `tanh f`.
//!
//! For quantiles `x` and `y` the terms are `a = (x + y)²/4` and `b = (x - y)²/4`. The quadratic form is then
//! `a (1 + e^-2f) + b (1 + e^2f)`, in which nothing cancels as the correlation nears 1.

use std::f64::consts::LN_2;

use super::pair::{PairKernel, ScoreKernel};
use crate::math::lanes::{Lanes, Simd};
use crate::math::logs::{Probability, ln_add, softplus};
use crate::math::random::{Generator, normal, student_factor};
use crate::math::student::Student;
use crate::math::student_lanes::{QuantileKernel, signed_tails_in_place};

pub(super) struct EllipticalPair {
    law: Student,
    quantiles: QuantileKernel,
    ln_constant: f64,
}

const WIDEST_LEVEL: f64 = 60.0;

fn halved_squares(x: f64, y: f64) -> [f64; 2] {
    [0.25 * (x + y) * (x + y), 0.25 * (x - y) * (x - y)]
}

impl EllipticalPair {
    pub fn new(law: Student) -> Self {
        Self { law, quantiles: QuantileKernel::new(&law), ln_constant: law.ln_peak_given(1) }
    }

    /// Of `ln(1 + form / nu)` in the log density.
    fn joint_weight(&self) -> f64 {
        0.5 / self.law.eta + 1.0
    }
}

impl PairKernel for EllipticalPair {
    fn level(&self, rho: f64) -> f64 {
        rho.atanh()
    }

    fn is_in_range(&self, level: f64) -> bool {
        level.abs() < WIDEST_LEVEL
    }

    /// Far out, a t density falls as a power of the radius. So quantiles whose squares could overflow are
    /// drawn in, and the constant makes up for it.
    fn plain_terms(&self, u: Probability, v: Probability) -> [f64; 3] {
        const LN_FURTHEST: f64 = 60.0;
        let (eta, quantiles) = (self.law.eta, [u, v].map(|u| self.law.signed_ln_quantile(u)));
        let excess =
            if eta == 0.0 { 0.0 } else { (quantiles[0].1.max(quantiles[1].1) - LN_FURTHEST).max(0.0) };
        let [x, y] = quantiles.map(|(sign, ln_size)| sign * (ln_size - excess).exp());
        let deviances: f64 = quantiles.iter().map(|(_, ln_size)| self.law.deviance(*ln_size)).sum();
        let shortfall = if excess > 0.0 { 2.0 * excess * self.joint_weight() } else { 0.0 };
        let [a, b] = halved_squares(x, y);
        [a, b, self.ln_constant + 0.5 * (1.0 + eta) * deviances - shortfall]
    }

    #[inline(always)]
    fn terms<S: Simd>(&self, u: Lanes<S>, v: Lanes<S>) -> [Lanes<S>; 3] {
        let ((x, first), (y, second)) = (self.quantiles.quantile(u), self.quantiles.quantile(v));
        let (sum, difference) = ((x + y) * 0.5, (x - y) * 0.5);
        [
            sum * sum,
            difference * difference,
            (first + second).mul_add(0.5 * (1.0 + self.law.eta), self.ln_constant),
        ]
    }

    #[inline(always)]
    fn ln_density<S: Simd>(&self, level: Lanes<S>, a: Lanes<S>, b: Lanes<S>) -> Lanes<S> {
        let odds = (level * 2.0).exp();
        let form = a.mul_add(1.0 / odds, b) * (odds + 1.0);
        let joint = if self.law.eta == 0.0 {
            form * 0.5
        } else {
            (form * self.law.eta).ln_1p() * self.joint_weight()
        };
        odds.ln_of_sum_over(1.0, 2.0) - level - joint
    }
}

impl ScoreKernel for EllipticalPair {
    fn parameter(&self, level: f64) -> f64 {
        level.tanh()
    }

    fn plain(&self, level: f64, a: f64, b: f64) -> (f64, f64) {
        let (eta, ln_odds, ln_one_more) = (self.law.eta, 2.0 * level, softplus(2.0 * level));
        let (ln_falling, ln_rising) = (a.ln() - ln_odds, b.ln() + ln_odds);
        let ln_form = ln_add(ln_falling, b.ln()) + ln_one_more;
        let ln_spread = softplus(ln_form + eta.ln());
        let joint = if eta == 0.0 { 0.5 * ln_form.exp() } else { self.joint_weight() * ln_spread };
        let pull = (ln_rising - ln_spread).exp() - (ln_falling - ln_spread).exp();
        (ln_one_more - LN_2 - level - joint, level.tanh() - (1.0 + 2.0 * eta) * pull)
    }

    #[inline(always)]
    fn score<S: Simd>(&self, level: Lanes<S>, a: Lanes<S>, b: Lanes<S>) -> Lanes<S> {
        let (eta, odds) = (self.law.eta, (level.min(WIDEST_LEVEL).max(-WIDEST_LEVEL) * 2.0).exp());
        let (one_more, rising) = (odds + 1.0, b * odds);
        let spread = (one_more * eta).mul_add(a + rising, odds);
        let pull = rising.mul_add(odds, -a) * (one_more * -(1.0 + 2.0 * eta));
        (odds - 1.0).mul_add(spread, pull) / (one_more * spread)
    }

    fn draw(&self, level: f64, rng: &mut Generator) -> ([f64; 2], [f64; 2]) {
        let (first, second) = (normal(rng), normal(rng));
        let radius = if self.law.eta == 0.0 { 1.0 } else { student_factor(1.0 / self.law.eta, rng) };
        let (x, y) = (radius * first, radius * (level.tanh() * first + second / level.cosh()));
        ([x, y], halved_squares(x, y))
    }

    fn signed_tails_in_place(&self, draws: &mut [f64]) {
        signed_tails_in_place(&self.law, draws);
    }
}
