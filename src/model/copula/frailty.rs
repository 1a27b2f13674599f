//! Marshall and Olkin's sampler for Archimedean copulas: `u = ψ(E / V)`, where the `E` are
//! exponential and the frailty `V`, shared by all series, has `ψ` as its Laplace transform.
//! Frailties are drawn in logs, as strong dependence spreads them over hundreds of decades.

use std::f64::consts::{LN_2, PI};

use crate::math::logs::Probability;
use crate::math::random::{Generator, exponential, uniform};

/// `ln_psi` gives `ln ψ(s)` from `ln s`.
pub(super) fn sample(
    columns: &mut [Vec<f64>],
    rng: &mut Generator,
    ln_frailty: impl Fn(&mut Generator) -> f64,
    ln_psi: impl Fn(f64) -> f64,
) {
    // All the exponentials come first, so that the families share them under one seed.
    columns.iter_mut().flatten().for_each(|value| *value = exponential(rng).ln());
    for draw in 0..columns[0].len() {
        let ln_frailty = ln_frailty(rng);
        for column in columns.iter_mut() {
            let ln_u = ln_psi(column[draw] - ln_frailty);
            column[draw] = if ln_u < -LN_2 { ln_u.exp() } else { ln_u.exp_m1() };
        }
    }
}

/// A positive stable variate with Laplace transform `exp(-s^index)`, by Kanter's formula.
pub(super) fn ln_stable(index: f64, rng: &mut Generator) -> f64 {
    if index >= 1.0 {
        return 0.0;
    }
    let angle = PI * uniform(rng);
    let rest = (((1.0 - index) * angle).sin() / exponential(rng)).ln();
    (index * angle).sin().ln() + ((1.0 - index) * rest - angle.sin().ln()) / index
}

/// The number of trials up to the first success.
pub(super) fn ln_geometric(success: Probability, rng: &mut Generator) -> f64 {
    let ln_wait = exponential(rng).ln() - success.flipped().ln_neg_ln();
    if ln_wait > 36.0 { ln_wait } else { ln_wait.exp().floor().ln_1p() }
}
