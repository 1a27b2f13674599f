//! Meng and Wong's bridge sampling, with Frühwirth-Schnatter's error.

use super::estimate::Estimate;
use super::weights::Weights;
use crate::math::logs::ln_add;
use crate::math::sample::{quantile, sorted};
use crate::mcmc::diagnostics::effective_size;

/// Both arguments hold `ln(kernel / proposal)`: at posterior draws, and at fresh ones.
pub(super) fn estimate(posterior: &Weights, fresh: &Weights) -> Estimate {
    const MOST_ITERATIONS: usize = 200;
    // The optimal bridge weighs each sample by its effective size, not by its length.
    let length = posterior.logs.len() as f64;
    let ln_size_ratio = (effective_size(&posterior.logs, 1).min(length) / fresh.logs.len() as f64).ln();
    let mut ln_evidence = quantile(&sorted(&posterior.logs), 0.5);
    for _ in 0..MOST_ITERATIONS {
        let ln_bridge = |ln_weight: f64| -ln_add(ln_size_ratio + ln_weight, ln_evidence);
        let numerator = fresh.map(|ln_weight| ln_weight + ln_bridge(ln_weight)).ln_mean();
        let next = numerator.minus(posterior.map(ln_bridge).ln_mean());
        if next.value.is_nan() || (next.value - ln_evidence).abs() < 1e-6 {
            return next;
        }
        ln_evidence = next.value;
    }
    Estimate::FAILED
}
