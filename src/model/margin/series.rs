//! One series' returns and regressors, laid out for the kernels.

use std::sync::Arc;

use super::design::Design;
use crate::Returns;
use crate::math::lanes::LANES;
use crate::math::random::fingerprint;

#[derive(Debug, Clone)]
pub(crate) struct Series {
    /// The returns, then a vector of zeros.
    pub(super) values: Vec<f64>,
    pub conditioning: usize,
    pub design: Arc<Design>,
}

impl Series {
    /// The first `conditioning` returns only serve as lags.
    pub fn new(returns: &[f64], conditioning: usize) -> Self {
        Self { values: [returns, &[0.0; LANES]].concat(), conditioning, design: Arc::default() }
    }

    /// With the regressors that the returns have.
    pub fn of(returns: &Returns, series: usize, conditioning: usize) -> Self {
        let design = Design::new(returns.regressors(), conditioning..returns.days());
        Self { design: Arc::new(design), ..Self::new(returns.series(series), conditioning) }
    }

    /// Of the regressors on these days and on no later ones. It is empty if there are none.
    pub fn regressors_fingerprint(&self) -> String {
        let days = self.returns().len();
        self.design.0.iter().map(|own| format!(" on {:x}", fingerprint(&own.values[..days]))).collect()
    }

    pub fn returns(&self) -> &[f64] {
        &self.values[..self.values.len() - LANES]
    }

    /// The returns that the likelihood explains.
    pub(super) fn explained(&self) -> &[f64] {
        &self.returns()[self.conditioning..]
    }

    pub fn days(&self) -> usize {
        self.explained().len()
    }
}
