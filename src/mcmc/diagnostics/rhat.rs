//! Split R-hat, and the rank normalisation that makes it robust.

use statrs::function::erf::erfc_inv;

use crate::math::sample::{mean, variance};

/// Each chain as two. The middle draw of an odd length is dropped.
pub(super) fn split(mut values: Vec<f64>, chains: usize) -> Vec<f64> {
    let length = values.len() / chains;
    if length % 2 == 1 {
        let mut indices = 0..;
        values.retain(|_| indices.next().is_some_and(|index: usize| index % length != length / 2));
    }
    values
}

/// Replaces the values by the normal scores of their ranks. Ties share their average rank.
pub(super) fn rank_normalise(values: &mut [f64]) {
    let mut order: Vec<(f64, usize)> = values.iter().copied().zip(0..).collect();
    order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let mut below = 0.0;
    for tied in order.chunk_by(|a, b| a.0 == b.0) {
        let rank = below + 0.5 * (tied.len() + 1) as f64;
        let score = -std::f64::consts::SQRT_2 * erfc_inv(2.0 * (rank - 0.375) / (values.len() as f64 + 0.25));
        tied.iter().for_each(|&(_, index)| values[index] = score);
        below += tied.len() as f64;
    }
}

pub(super) fn rhat(values: &[f64], chains: usize) -> f64 {
    let length = values.len() / chains;
    let means: Vec<f64> = values.chunks_exact(length).map(mean).collect();
    let within = values.chunks_exact(length).map(variance).sum::<f64>() / chains as f64;
    (variance(&means) / within + (length - 1) as f64 / length as f64).sqrt()
}
