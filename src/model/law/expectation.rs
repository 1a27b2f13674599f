//! Means of functions of an innovation that have no closed form.

use std::sync::LazyLock;

use super::family::Density;
use crate::math::quadrature::unit_rule;

static RULE: LazyLock<Vec<(f64, f64)>> =
    LazyLock::new(|| unit_rule(60).into_iter().map(|(node, weight)| (node.value(), weight)).collect());

/// A law's quantiles at the nodes of a quadrature, on each side of zero.
pub(crate) struct Expectation([Side; 2]);

struct Side {
    mass: f64,
    tail_index: f64,
    /// From the far end inwards.
    innovations: Vec<f64>,
}

impl Expectation {
    pub fn under(law: &dyn Density) -> Self {
        let (zero, [lower, upper]) = (law.cdf(0.0), law.tail_indices());
        Self([(zero.value(), lower), (-zero.flipped().value(), upper)].map(|(tail, tail_index)| {
            let mut innovations: Vec<f64> = RULE.iter().map(|(node, _)| tail * node).collect();
            law.quantiles_in_place(&mut innovations);
            Side { mass: tail.abs(), tail_index, innovations }
        }))
    }

    /// The mean of a positive function that grows as `|e|^order`. It may be infinite.
    pub fn of(&self, order: f64, function: impl Fn(f64) -> f64) -> f64 {
        let of_side = |side: &Side| {
            let steepness = order / side.tail_index;
            if steepness >= 1.0 {
                return f64::INFINITY;
            }
            // In a power tail much of the mean can lie beyond the last node, so the power is taken out
            // of the sum and integrated exactly.
            let size = function(side.innovations[0]) * RULE[0].0.powf(steepness);
            let term = |((node, weight), e): (&(f64, f64), &f64)| {
                weight * (function(*e) - size * node.powf(-steepness))
            };
            side.mass * (RULE.iter().zip(&side.innovations).map(term).sum::<f64>() + size / (1.0 - steepness))
        };
        self.0.iter().map(of_side).sum()
    }
}
