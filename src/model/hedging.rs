//! The positions that a covariance matrix calls for.

use nalgebra::{DMatrix, DVector};

use super::prior::Correlation;
use super::quantity::Quantity;

/// How much of `hedge` to sell for each unit of `held`, so that the variance is least.
pub(crate) fn hedge_ratio(covariance: &DMatrix<f64>, held: usize, hedge: usize) -> f64 {
    covariance[(held, hedge)] / covariance[(hedge, hedge)]
}

/// The weights that sum to one and have the least variance, short positions allowed. NaN for a singular matrix.
pub(crate) fn minimum_variance(covariance: &DMatrix<f64>) -> DVector<f64> {
    let ones = DVector::from_element(covariance.nrows(), 1.0);
    let weights = covariance.clone().cholesky().map_or(&ones * f64::NAN, |factor| factor.solve(&ones));
    &weights / weights.sum()
}

/// The matrix with these standard deviations, and with these correlations of the pairs.
pub(super) fn covariance_of(volatilities: &[f64], correlations: &[f64]) -> DMatrix<f64> {
    let size = volatilities.len();
    let mut covariance = DMatrix::from_fn(size, size, |i, j| volatilities[i] * volatilities[j]);
    for ((i, j), correlation) in Correlation::pairs(size).zip(correlations) {
        covariance[(i, j)] *= correlation;
        covariance[(j, i)] *= correlation;
    }
    covariance
}

/// Each series hedged by each other.
fn ordered_pairs(size: usize) -> impl Iterator<Item = (usize, usize)> {
    Correlation::pairs(size).flat_map(|(i, j)| [(i, j), (j, i)])
}

/// What [`values`] gives. One series has none.
pub(super) fn quantities(size: usize) -> impl Iterator<Item = Quantity> {
    let weights = (0..size).filter(move |_| size > 1).map(Quantity::MinimumVariance);
    ordered_pairs(size).map(|(held, hedge)| Quantity::HedgeRatio { held, hedge }).chain(weights)
}

pub(super) fn values(covariance: &DMatrix<f64>) -> Vec<f64> {
    let ratios = ordered_pairs(covariance.nrows()).map(|(held, hedge)| hedge_ratio(covariance, held, hedge));
    ratios.chain(minimum_variance(covariance).iter().copied()).collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::math::random::seeded())]
        #[test]
        fn no_small_change_lowers_the_variance(
            volatilities in prop::collection::vec(0.1..9.0f64, 3), rho in -0.45..0.95f64, step in -0.1..0.1f64
        ) {
            let covariance = covariance_of(&volatilities, &[rho; 3]);
            let variance = |weights: &DVector<f64>| weights.dot(&(&covariance * weights));
            let (best, change) = (minimum_variance(&covariance), DVector::from_vec(vec![step, 0.0, -step]));
            prop_assert!((best.sum() - 1.0).abs() < 1e-12);
            prop_assert!(variance(&best) <= variance(&(&best + change)) + 1e-12);
            let hedged = |ratio: f64| variance(&DVector::from_vec(vec![0.0, -ratio, 1.0]));
            let ratio = hedge_ratio(&covariance, 2, 1);
            prop_assert!(hedged(ratio) <= hedged(ratio + step) + 1e-12);
        }
    }
}
