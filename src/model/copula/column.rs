//! One series' signed tails, with the quantiles that were last found from them.
//!
//! A move of one margin leaves the others' columns as they were, and so their quantiles too.

use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::math::student::Student;
use crate::math::student_lanes::QuantileKernel;

#[derive(Debug)]
pub(super) struct Column {
    tails: Vec<f64>,
    quantiles: Mutex<Quantiles>,
}

#[derive(Debug, Default)]
pub(super) struct Quantiles {
    /// Of their law. `None` once the tails may have changed.
    eta: Option<f64>,
    roots: Vec<f64>,
    values: Vec<f64>,
}

impl Quantiles {
    /// The quantiles, and the signed roots of their deviances.
    pub fn values_and_roots(&self) -> [&[f64]; 2] {
        [if self.eta == Some(0.0) { &self.roots } else { &self.values }, &self.roots]
    }
}

impl Column {
    pub fn new(tails: Vec<f64>) -> Self {
        Self { tails, quantiles: Mutex::default() }
    }

    #[inline(always)]
    pub fn tails(&self) -> &[f64] {
        &self.tails
    }

    pub fn tails_mut(&mut self) -> &mut [f64] {
        self.quantiles.get_mut().unwrap_or_else(PoisonError::into_inner).eta = None;
        &mut self.tails
    }

    /// `kernel` is that of `law`.
    pub fn quantiles(&self, law: &Student, kernel: &QuantileKernel) -> MutexGuard<'_, Quantiles> {
        let mut quantiles = self.quantiles.lock().unwrap_or_else(PoisonError::into_inner);
        let Quantiles { eta, roots, values } = &mut *quantiles;
        if eta.take() != Some(law.eta) {
            roots.resize(self.tails.len(), 0.0);
            values.resize(if law.eta == 0.0 { 0 } else { self.tails.len() }, 0.0);
            kernel.fill(&self.tails, roots, values);
        }
        *eta = Some(law.eta);
        quantiles
    }
}

/// A copy is made to be changed, so it has no use for the quantiles.
impl Clone for Column {
    fn clone(&self) -> Self {
        Self::new(self.tails.clone())
    }
}
