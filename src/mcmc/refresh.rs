//! Moves that refresh one block of an [`Approximation`]'s standardised coordinates, in part or whole.
//!
//! They are Crank-Nicolson steps that keep a Student t in place. The longest is an independence
//! step and a short one is a random walk, so adapting the length suits a block of any size, however
//! well it is approximated. Later coordinates follow along their regression on the block.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::approximation::{Approximation, ln_spherical_student};
use super::chain::Step;
use crate::math::random::{Generator, normal, student_factor, uniform};
use crate::math::sample::dot;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Refresh {
    block: Range<usize>,
    /// The log of the fresh noise's share in the new point, at most zero.
    ln_length: f64,
}

impl Refresh {
    const AIMED_ACCEPTANCE: f64 = 0.33;
    /// An occasional short step frees a chain from a point that the approximation underrates.
    const SHORT_SHARE: f64 = 0.15;

    pub fn new(block: Range<usize>) -> Self {
        Self { block, ln_length: -0.5 }
    }

    /// A candidate, and the log of its Hastings correction. Coordinates before the block keep their bits.
    pub fn propose(
        &self,
        approximation: &Approximation,
        from: &[f64],
        rng: &mut Generator,
    ) -> (Vec<f64>, f64) {
        let (mut standard, ln_stretch) = approximation.standardise(from);
        let own = &mut standard[self.block.clone()];
        let (dimension, before) = (own.len(), dot(own, own));
        let nu = 6.0 + dimension as f64;
        let posterior_nu = nu + dimension as f64;
        let spread = student_factor(posterior_nu, rng) * ((nu + before) / posterior_nu).sqrt();
        let length = self.ln_length.exp() * if uniform(rng) < Self::SHORT_SHARE { 0.4 } else { 1.0 };
        own.iter_mut().for_each(|z| *z = (1.0 - length * length).sqrt() * *z + length * spread * normal(rng));
        let [old, new] =
            [before, dot(own, own)].map(|squared| ln_spherical_student(dimension, nu, 1.0, squared));
        let (mut candidate, new_ln_stretch) = approximation.place(&standard);
        candidate[..self.block.start].copy_from_slice(&from[..self.block.start]);
        (candidate, old - new + new_ln_stretch - ln_stretch)
    }

    /// Robbins-Monro on the length, after each of its steps in the warm-up.
    pub fn tune(&mut self, step: Step, accepted: bool) {
        let gain = (step.index as f64 + 10.0).powf(-0.6);
        self.ln_length = (self.ln_length + gain * (f64::from(accepted) - Self::AIMED_ACCEPTANCE)).min(0.0);
    }
}
