//! Moves that refresh one block of an [`Approximation`]'s standardised coordinates, in part or whole.
//! Later coordinates follow along their regression on the block.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::approximation::Approximation;
use super::chain::Step;
use super::crank_nicolson::CrankNicolson;
use crate::math::random::Generator;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Refresh {
    block: Range<usize>,
    step: CrankNicolson,
}

impl Refresh {
    pub fn new(block: Range<usize>) -> Self {
        Self { block, step: CrankNicolson::new(-0.5) }
    }

    /// A candidate, and the log of its Hastings correction. Coordinates before the block keep their bits.
    pub fn propose(
        &self,
        approximation: &Approximation,
        from: &[f64],
        rng: &mut Generator,
    ) -> (Vec<f64>, f64) {
        let (mut standard, ln_stretch) = approximation.standardise(from);
        let ln_correction = self.step.refresh(&mut standard[self.block.clone()], rng);
        let (mut candidate, new_ln_stretch) = approximation.place(&standard);
        candidate[..self.block.start].copy_from_slice(&from[..self.block.start]);
        (candidate, ln_correction + new_ln_stretch - ln_stretch)
    }

    pub fn tune(&mut self, step: Step, accepted: bool) {
        self.step.tune(step, accepted);
    }
}
