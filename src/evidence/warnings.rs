//! Signs that an estimate is further from the truth than its error says.

use super::estimate::{Estimate, Estimator, Evidence};
use super::weights::Weights;
use crate::mcmc::approximation::Approximation;
use crate::mcmc::mode::Mode;

/// Gaps below this change no model's probability by more than a twentieth of itself.
const SMALLEST_GAP: f64 = 0.05;
const ERRORS: f64 = 4.0;

/// The consistent estimators must agree with bridge sampling. Laplace-Metropolis need not.
pub(super) fn disagreement(evidence: &Evidence) -> Option<String> {
    let bridge = evidence.preferring(Estimator::Bridge);
    if bridge.value.is_nan() {
        return Some("bridge sampling has not converged. Raise --warmup and --draws".into());
    }
    [Estimator::ChibJeliazkov, Estimator::CorrectedHarmonicMean].into_iter().find_map(|other| {
        let gap = evidence.preferring(other).minus(bridge);
        (gap.value.abs() > SMALLEST_GAP + ERRORS * gap.nse).then(|| {
            format!(
                "the estimators disagree: {} and bridge sampling differ by {:.2}, with an error of {:.2}. Raise --draws",
                other.label(),
                gap.value.abs(),
                gap.nse
            )
        })
    })
}

/// The bridge leans on the chains, so it misses what they miss. Fresh draws that weigh far more
/// than any of the chains' show that there is such a place, and how much mass it holds.
pub(super) fn unvisited_mass(posterior: &Weights, fresh: &Weights, bridge: Estimate) -> Option<String> {
    let visited = posterior.logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let beyond = fresh.map(|ln_weight| if ln_weight > visited + 2.0 { ln_weight } else { f64::NEG_INFINITY });
    ((beyond.ln_mean().value - bridge.value).exp() > 0.5).then(|| {
        "the posterior is far from Gaussian, and fresh draws found mass that the chains have not visited. \
         Raise --warmup and --draws"
            .into()
    })
}

/// A mode that the proposal does not cover may hold mass that the estimate leaves out.
pub(super) fn several_modes(modes: &[Mode], proposal: &Approximation, bridge: Estimate) -> Option<String> {
    const LARGEST_LN_WEIGHT: f64 = 6.0;
    let is_missed = |mode: &Mode| {
        mode.kernel - proposal.ln_density(&mode.frame.centre) - bridge.value > LARGEST_LN_WEIGHT
            && (mode.ln_mass() - bridge.value).exp() > SMALLEST_GAP / 2.0
    };
    (modes.len() > 1 && modes.iter().any(is_missed)).then(|| {
        "the posterior has several modes, and the chains have not covered them all. Look for an outlier or a break \
         in the data, or raise --chains and --warmup"
            .into()
    })
}
