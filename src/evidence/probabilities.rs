//! Posterior model probabilities from log evidences.

use super::estimate::Estimate;
use crate::math::logs::normalised;

/// The probabilities, with errors by the delta method. A model whose estimate has failed gets NaN,
/// and the others share the whole.
pub(crate) fn posterior_probabilities(evidences: &[Estimate], priors: &[f64]) -> Vec<Estimate> {
    let ln_weight = |(evidence, prior): (&Estimate, &f64)| {
        if evidence.value.is_finite() { evidence.value + prior.ln() } else { f64::NEG_INFINITY }
    };
    let shares = normalised(&evidences.iter().zip(priors).map(ln_weight).collect::<Vec<f64>>());
    let with_error = |own: usize| {
        if !evidences[own].value.is_finite() {
            return Estimate::FAILED;
        }
        let pull = |other: usize| (f64::from(other == own) - shares[other]) * evidences[other].nse;
        let variance: f64 =
            (0..shares.len()).map(pull).filter(|pull| pull.is_finite()).map(|pull| pull * pull).sum();
        Estimate::new(shares[own], shares[own] * variance.sqrt())
    };
    (0..shares.len()).map(with_error).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn weighs_evidence_by_prior_and_leaves_out_failures() {
        let evidences =
            [Estimate::new(-9000.0, 0.03), Estimate::new(-9000.0 + 3f64.ln(), 0.04), Estimate::FAILED];
        let found = posterior_probabilities(&evidences, &[0.5, 0.25, 0.25]);
        assert!((found[0].value - 0.4).abs() < 1e-10 && (found[1].value - 0.6).abs() < 1e-10);
        assert!((found[0].nse - 0.4 * 0.6 * 0.05).abs() < 1e-10);
        assert!(found[2].value.is_nan());
    }
}
