//! Each position's part in ES: its mean return on the paths beyond VaR (Euler's allocation; Tasche, 1999).

use super::measure::{Batches, Risk, Weight, total_with_error};
use crate::Estimate;

/// What one model's paths at or beyond a VaR add up to. Every sum is a mean over all its paths.
#[derive(Clone)]
pub(crate) struct TailSums {
    var: f64,
    /// The share of the paths that lie beyond it, and then each position's return on them.
    beyond: Vec<Batches>,
    /// The same for those that meet it.
    at_var: Vec<f64>,
}

impl TailSums {
    pub fn new(var: f64, positions: usize) -> Self {
        Self { var, beyond: vec![Batches::ZERO; 1 + positions], at_var: vec![0.0; 1 + positions] }
    }

    /// `total` is the portfolio's return on path `path` of `paths`.
    pub fn add(&mut self, (path, paths): (usize, usize), total: f64, positions: impl Iterator<Item = f64>) {
        let terms = [1.0].into_iter().chain(positions).map(|value| value / paths as f64);
        if total < self.var {
            self.beyond
                .iter_mut()
                .zip(terms)
                .for_each(|(sums, term)| sums.add(Batches::of(path, paths), term));
        } else if total == self.var {
            self.at_var.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
        }
    }
}

/// They sum to the ES of `risk`, which is that of the mixture of these parts.
pub(crate) fn contributions(parts: &[(Weight, &TailSums)], risk: &Risk, level: f64) -> Vec<Estimate> {
    let total: f64 = parts.iter().map(|(weight, _)| weight.probability).sum();
    let weights = Vec::from_iter(
        parts.iter().map(|(weight, _)| Weight { probability: weight.probability / total, ..*weight }),
    );
    let mixed = |of: &dyn Fn(&TailSums) -> Batches| {
        let sums = parts.iter().zip(&weights).map(|((_, own), weight)| of(own).times(weight.probability));
        total_with_error(&weights, &Vec::from_iter(sums))
    };
    let at_var = |place: usize| -> f64 {
        parts.iter().zip(&weights).map(|((_, own), weight)| weight.probability * own.at_var[place]).sum()
    };
    // The paths that meet VaR make up the rest of the level.
    let rest = (level - mixed(&|own| own.beyond[0]).0) / at_var(0);
    let of_position = |place: usize| {
        let value = (mixed(&|own| own.beyond[place]).0 + rest * at_var(place)) / level;
        // A path that crosses VaR brings about this much, which the level then takes back.
        let at_edge = risk.var * value / risk.es;
        let error = mixed(&|own| own.beyond[place].plus(own.beyond[0].times(-at_edge))).1 / level;
        let if_known = |figure: f64, of_whole: f64| if of_whole.is_nan() { f64::NAN } else { figure };
        Estimate { value: if_known(value, risk.es), nse: if_known(error, risk.es_nse) }
    };
    (1..parts[0].1.at_var.len()).map(of_position).collect()
}
