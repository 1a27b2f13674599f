//! A test of moment conditions that allows for fitted parameters, from their values at posterior draws.
//!
//! At the true parameters the moments have mean 0 and unit covariance, and so they have at a posterior draw
//! (Johnson, 2007). By the law of total variance their posterior mean then has the unit covariance less their
//! posterior covariance. That is the correction of Newey and Tauchen, with no derivatives to take.

use nalgebra::DMatrix;

use super::Test;

/// Where the fit takes up more of the variance than this, what is left cannot be told from the noise of the
/// draws, and the direction is left out.
const MOST_ABSORBED: f64 = 0.6;

/// `draws` has the moments at each of some independent posterior draws.
pub(crate) fn posterior_moment_test(draws: &[&[f64]]) -> Test {
    let (count, size) = (draws.len() as f64, draws.first().map_or(0, |moments| moments.len()));
    if size == 0 || draws.iter().copied().flatten().any(|moment| !moment.is_finite()) {
        return Test::UNDEFINED;
    }
    let means = Vec::from_iter((0..size).map(|i| draws.iter().map(|own| own[i]).sum::<f64>() / count));
    // Dividing by the count, and not by one less, puts back the noise of the mean of so few draws.
    let covariance = DMatrix::from_fn(size, size, |i, j| {
        draws.iter().map(|own| (own[i] - means[i]) * (own[j] - means[j])).sum::<f64>() / count
    });
    let eigen = covariance.symmetric_eigen();
    let term = |direction: usize| {
        let along: f64 = (0..size).map(|i| eigen.eigenvectors[(i, direction)] * means[i]).sum();
        along * along / (1.0 - eigen.eigenvalues[direction])
    };
    let terms = Vec::from_iter((0..size).filter(|&at| eigen.eigenvalues[at] < MOST_ABSORBED).map(term));
    Test::chi_squared(terms.iter().sum(), terms.len())
}
