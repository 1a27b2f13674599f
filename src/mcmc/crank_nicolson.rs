//! A step that keeps a spherical Student t in place.
//!
//! The longest is an independence step and a short one is a random walk, so adapting the length suits a
//! block of any size, however well it is approximated.

use serde::{Deserialize, Serialize};

use super::approximation::ln_spherical_student;
use super::chain::Step;
use crate::math::random::{Generator, normal, student_factor, uniform};
use crate::math::sample::dot;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct CrankNicolson {
    /// The log of the fresh noise's share in the new point, at most zero.
    ln_length: f64,
}

impl CrankNicolson {
    const AIMED_ACCEPTANCE: f64 = 0.33;
    /// An occasional short step frees a chain from a point that the approximation underrates.
    const SHORT_SHARE: f64 = 0.15;

    pub fn new(ln_length: f64) -> Self {
        Self { ln_length }
    }

    /// Moves the standardised coordinates, and gives the log of the Hastings correction.
    pub fn refresh(&self, standard: &mut [f64], rng: &mut Generator) -> f64 {
        let (dimension, before) = (standard.len(), dot(standard, standard));
        let nu = 6.0 + dimension as f64;
        let posterior_nu = nu + dimension as f64;
        let spread = student_factor(posterior_nu, rng) * ((nu + before) / posterior_nu).sqrt();
        let length = self.ln_length.exp() * if uniform(rng) < Self::SHORT_SHARE { 0.4 } else { 1.0 };
        for z in standard.iter_mut() {
            *z = (1.0 - length * length).sqrt() * *z + length * spread * normal(rng);
        }
        let [old, new] = [before, dot(standard, standard)]
            .map(|squared| ln_spherical_student(dimension, nu, 1.0, squared));
        old - new
    }

    /// Robbins-Monro on the length, after each of its steps in the warm-up.
    pub fn tune(&mut self, step: Step, accepted: bool) {
        let gain = (step.index as f64 + 10.0).powf(-0.6);
        self.ln_length = (self.ln_length + gain * (f64::from(accepted) - Self::AIMED_ACCEPTANCE)).min(0.0);
    }
}
