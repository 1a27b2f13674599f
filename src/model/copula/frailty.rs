//! Marshall and Olkin's sampler for Archimedean copulas: `u = ψ(E / V)`, where the `E` are
//! exponential and the frailty `V`, shared by all series, has `ψ` as its Laplace transform.
//! Frailties are drawn in logs, as strong dependence spreads them over hundreds of decades.

use std::f64::consts::{LN_2, PI};

use crate::math::elementary::SAFE_EXPONENT;
use crate::math::lanes::{LANES, Lanes, Simd, vectorised};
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
    for column in columns.iter_mut() {
        column.fill_with(|| exponential(rng).max(f64::MIN_POSITIVE));
        vectorised!(simd => map_in_place(simd, column, #[inline(always)] |values| values.ln()));
    }
    for draw in 0..columns[0].len() {
        let ln_frailty = ln_frailty(rng);
        columns.iter_mut().for_each(|column| column[draw] -= ln_frailty);
    }
    match LogOdds::covering(columns, &ln_psi) {
        Some(table) => columns.iter_mut().for_each(|column| table.signed_tails_in_place(column)),
        None => columns.iter_mut().flatten().for_each(|value| *value = signed_tail(ln_psi(*value))),
    }
}

fn signed_tail(ln_u: f64) -> f64 {
    if ln_u < -LN_2 { ln_u.exp() } else { ln_u.exp_m1() }
}

#[inline(always)]
fn map_in_place<S: Simd>(simd: S, values: &mut [f64], kernel: impl Fn(Lanes<S>) -> Lanes<S>) {
    let (blocks, rest) = values.as_chunks_mut::<LANES>();
    for block in blocks {
        kernel(Lanes::load(simd, block, 0)).store(block, 0);
    }
    let mut last = [1.0; LANES];
    last[..rest.len()].copy_from_slice(rest);
    kernel(Lanes::load(simd, &last, 0)).store(&mut last, 0);
    rest.copy_from_slice(&last[..rest.len()]);
}

/// The log odds of `ψ` as a cubic in `ln s` between even knots, for samples so large that `ψ` itself
/// would be most of their cost. Whatever the family, `ψ` is a mixture of shifts of `exp(-e^x)`, so
/// one spacing keeps either tail right to five digits.
struct LogOdds {
    first_knot: f64,
    cubics: Vec<[f64; 4]>,
}

impl LogOdds {
    const KNOTS_PER_UNIT: f64 = 16.0;
    const FEWEST_VALUES_PER_KNOT: f64 = 4.0;

    /// `None` where the table would not pay, or where the odds overflow.
    fn covering(columns: &[Vec<f64>], ln_psi: &impl Fn(f64) -> f64) -> Option<Self> {
        let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
        for column in columns {
            for &value in column {
                (low, high) =
                    (if value < low { value } else { low }, if value > high { value } else { high });
            }
        }
        let (intervals, values) =
            ((high - low) * Self::KNOTS_PER_UNIT + 1.0, columns.len() * columns[0].len());
        if !(1.0..values as f64 / Self::FEWEST_VALUES_PER_KNOT).contains(&intervals) {
            return None;
        }
        let at_knot = |knot: usize| {
            let u = Probability::from_ln(ln_psi(low + (knot as f64 - 1.0) / Self::KNOTS_PER_UNIT));
            Some(u.ln - u.ln_complement).filter(|odds| odds.abs() < SAFE_EXPONENT)
        };
        let knots: Vec<f64> = (0..intervals as usize + 3).map(at_knot).collect::<Option<_>>()?;
        let through = |&[before, start, end, after]: &[f64; 4]| {
            let (square, cube) = (0.5 * (before + end) - start, (after - before) / 6.0 + 0.5 * (start - end));
            [start, end - start - square - cube, square, cube]
        };
        Some(Self { first_knot: low, cubics: knots.array_windows().map(through).collect() })
    }

    /// From `ln s`.
    fn signed_tails_in_place(&self, values: &mut [f64]) {
        for value in values.iter_mut() {
            let place = (*value - self.first_knot) * Self::KNOTS_PER_UNIT;
            let ([constant, linear, square, cube], x) =
                (self.cubics[place as u32 as usize], place - f64::from(place as u32));
            *value = constant + x * (linear + x * (square + x * cube));
        }
        vectorised!(simd => map_in_place(
            simd,
            values,
            #[inline(always)]
            |odds| odds.if_negative(1.0, -1.0) / (odds.abs().exp() + 1.0),
        ));
    }
}

/// A positive stable variate with Laplace transform `exp(-s^index)`, by Kanter's formula.
pub(super) fn ln_stable(index: f64, rng: &mut Generator) -> f64 {
    if index >= 1.0 {
        return 0.0;
    }
    let angle = PI * uniform(rng);
    let sine = angle.sin();
    let rest = (((1.0 - index) * angle).sin() / (sine * exponential(rng))).ln();
    ((index * angle).sin() / sine).ln() + (1.0 - index) / index * rest
}

/// The number of trials up to the first success.
pub(super) fn ln_geometric(success: Probability, rng: &mut Generator) -> f64 {
    let time = exponential(rng);
    match time / success.ln_complement.abs() {
        wait if wait < 1.0 => 0.0,
        wait if wait < 1e15 => ((wait as i64 + 1) as f64).ln(),
        // So long a wait has no fraction to drop, and may overflow.
        _ => time.ln() - success.flipped().ln_neg_ln(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::logs::softplus;

    #[test]
    fn the_table_keeps_both_tails_of_the_generator() {
        // Independence, which bends the most, then Gumbel's generator and Clayton's.
        let generators: [fn(f64) -> f64; 3] = [|x| -x.exp(), |x| -(x / 3.0).exp(), |x| -softplus(x) / 0.7];
        for (ln_psi, highest) in generators.into_iter().zip([2.8, 8.0, 15.0]) {
            let points: Vec<f64> = (0..5003).map(|step| highest - 0.007 * f64::from(step)).collect();
            let mut columns = [points.clone()];
            LogOdds::covering(&columns, &ln_psi).unwrap().signed_tails_in_place(&mut columns[0]);
            for (point, found) in points.iter().zip(&columns[0]) {
                let (found, exact) =
                    (Probability::from_signed_tail(*found), Probability::from_ln(ln_psi(*point)));
                assert!(
                    (found.ln - exact.ln).abs() < 1e-5
                        && (found.ln_complement - exact.ln_complement).abs() < 1e-5
                );
            }
        }
    }
}
