//! The model of the latent paths when the parameters are given.
//!
//! `H_t` does not depend on `g`, so all that a day says about `x = ln g` is one small matrix `M`:
//! its log density is `-½ Σ n_i x_i - ½ u M u'` and a constant, with `u = exp(-x / 2)` and `n_i` the
//! size of group `i`. A path is stored day by day, with the processes side by side.

use std::ops::Range;
use std::sync::Arc;

use super::unrolled::{known, sized};
use crate::math::elementary::SAFE_EXPONENT;
use crate::math::lanes::{LANES, Lanes, padded, vectorised};
use crate::math::logs::LN_2PI;
use crate::model::covariance::fast::Scratch;
use crate::model::covariance::layout::Process;
use crate::model::covariance::system::System;

#[derive(Debug, Clone)]
pub(super) struct StateSpace {
    pub processes: Vec<Process>,
    pub group_sizes: Vec<f64>,
    /// The log likelihood's constant.
    pub ln_normaliser: f64,
    /// Each day's `M`.
    pub forms: Arc<Vec<f64>>,
}

/// `exp(factor x)` of each value. Beyond the exponent's range a square of it is still 0 or infinite.
pub(super) fn exponentials(values: &[f64], factor: f64) -> Vec<f64> {
    let mut results = Vec::with_capacity(padded(values.len()));
    results.extend(values);
    results.resize(padded(values.len()), 0.0);
    vectorised!(simd => for block in results.chunks_exact_mut(LANES) {
        (Lanes::load(simd, block, 0) * factor).min(SAFE_EXPONENT).max(-SAFE_EXPONENT).exp().store(block, 0);
    });
    results.truncate(values.len());
    results
}

/// `Σ v M v'` over days.
pub(super) fn sum_of_forms(count: usize, matrices: &[f64], vectors: &[f64]) -> f64 {
    fn sum<const K: usize>(count: usize, matrices: &[f64], vectors: &[f64]) -> f64 {
        let k = known::<K>(count);
        let form = |(matrix, v): (&[f64], &[f64])| {
            (0..k).map(|i| v[i] * (0..k).map(|j| matrix[i * k + j] * v[j]).sum::<f64>()).sum::<f64>()
        };
        matrices.chunks_exact(k * k).zip(vectors.chunks_exact(k)).map(form).sum()
    }
    sized!(count, sum(count, matrices, vectors))
}

impl StateSpace {
    pub fn new(system: &System, values: &[f64], scratch: &mut Scratch) -> Self {
        let (parameters, count) = (system.unpack(values), system.layout.processes);
        let ln_normaliser = system.stretches.ln_normaliser(&parameters, scratch);
        let mut forms = vec![0.0; system.days() * count * count];
        system.stretches.copy_forms(scratch, &mut forms);
        let mut group_sizes = vec![0.0; count];
        system.layout.groups.iter().for_each(|&group| group_sizes[group] += 1.0);
        Self { processes: parameters.processes, group_sizes, ln_normaliser, forms: Arc::new(forms) }
    }

    pub fn count(&self) -> usize {
        self.processes.len()
    }

    pub fn days(&self) -> usize {
        self.forms.len() / self.count().pow(2)
    }

    /// `-½ Σ n_i x_i` over some days.
    pub fn ln_scaling(&self, path: &[f64]) -> f64 {
        let total = |process: usize| path.iter().skip(process).step_by(self.count()).sum::<f64>();
        -0.5 * self.group_sizes.iter().enumerate().map(|(process, size)| size * total(process)).sum::<f64>()
    }

    /// The log density of some days' returns without its constant, given the path on those days.
    pub fn ln_observations(&self, days: Range<usize>, path: &[f64]) -> f64 {
        let forms = &self.forms[days.start * self.count().pow(2)..];
        self.ln_scaling(path) - 0.5 * sum_of_forms(self.count(), forms, &exponentials(path, -0.5))
    }

    /// `½ ln det` of the paths' prior precision.
    pub fn ln_precision_root(&self) -> f64 {
        0.5 * self.days() as f64 * self.processes.iter().map(|process| process.tau.ln()).sum::<f64>()
    }

    /// `Σ η²` of a whole path.
    pub fn squared_innovations(&self, path: &[f64]) -> f64 {
        let own = |(index, process): (usize, &Process)| {
            let (mut previous, mut sum) = (0.0, 0.0);
            for &x in path[index..].iter().step_by(self.count()) {
                sum += (x - process.phi * previous).powi(2);
                previous = x;
            }
            process.tau * sum
        };
        self.processes.iter().enumerate().map(own).sum()
    }

    /// `ln p(returns, path | parameters)`
    pub fn ln_joint(&self, path: &[f64]) -> f64 {
        self.ln_normaliser + self.ln_observations(0..self.days(), path) + self.ln_precision_root()
            - 0.5 * (self.squared_innovations(path) + path.len() as f64 * LN_2PI)
    }
}
