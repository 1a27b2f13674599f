//! One series' returns, laid out for the kernels.

use crate::math::lanes::LANES;

#[derive(Debug, Clone)]
pub(crate) struct Series {
    /// The returns, then a vector of zeros.
    pub(super) values: Vec<f64>,
    pub conditioning: usize,
}

impl Series {
    /// The first `conditioning` returns only serve as lags.
    pub fn new(returns: &[f64], conditioning: usize) -> Self {
        Self { values: [returns, &[0.0; LANES]].concat(), conditioning }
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
