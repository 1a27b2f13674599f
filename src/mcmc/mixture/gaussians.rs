//! A mixture of normal laws, and its twin with Student's tails.

use serde::{Deserialize, Serialize};

use crate::math::logs::ln_sum;
use crate::math::random::{Generator, pick, uniform};
use crate::mcmc::approximation::{Frame, ln_spherical_student};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Component {
    pub weight: f64,
    pub frame: Frame,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Mixture {
    /// At least one, with weights that sum to one.
    components: Vec<Component>,
}

impl Mixture {
    /// The degrees of freedom of its twin.
    const NU: f64 = 7.0;

    /// The weights need not sum to one.
    pub fn new(mut components: Vec<Component>) -> Self {
        let total: f64 = components.iter().map(|component| component.weight).sum();
        components.iter_mut().for_each(|component| component.weight /= total);
        Self { components }
    }

    pub fn single(frame: Frame) -> Self {
        Self::new(vec![Component { weight: 1.0, frame }])
    }

    pub fn components(&self) -> &[Component] {
        &self.components
    }

    pub fn dimension(&self) -> usize {
        self.components[0].frame.dimension()
    }

    /// With one more component, whose weight is beside the one that the others have together.
    pub fn with(mut self, weight: f64, frame: Frame) -> Self {
        self.components.push(Component { weight, frame });
        Self::new(self.components)
    }

    /// With a wider copy of each of the other's components. They divide `weight` evenly, so that its small regions
    /// gain the most.
    pub fn hedged(self, other: &Self, weight: f64) -> Self {
        const WIDENING: f64 = 1.7;
        let (weight, mut components) = (weight / other.components.len() as f64, self.components);
        let widened =
            |each: &Component| Component { weight, frame: each.frame.moved(&each.frame.centre, WIDENING) };
        components.extend(other.components.iter().map(widened));
        Self::new(components)
    }

    /// A symmetric step in the shape of any one component, and of any length up to its own.
    pub fn wander(&self, from: &[f64], rng: &mut Generator) -> Vec<f64> {
        let frame = &self.components[pick(self.components.iter().map(|each| each.weight.sqrt()), rng)].frame;
        frame.student_step(from, Self::NU, (-1.5 * uniform(rng)).exp(), rng)
    }

    /// A draw of the mixture in which each normal law is a Student t of the same scale.
    pub fn sample_student(&self, rng: &mut Generator) -> Vec<f64> {
        let frame = &self.components[pick(self.components.iter().map(|each| each.weight), rng)].frame;
        frame.student_step(&frame.centre, Self::NU, 1.0, rng)
    }

    /// The log density of that mixture.
    pub fn ln_student_density(&self) -> impl Fn(&[f64]) -> f64 {
        let (dimension, nu) = (self.dimension(), Self::NU);
        let ln_peak = |each: &Component| {
            each.weight.ln() - each.frame.ln_volume() + ln_spherical_student(dimension, nu, 1.0, 0.0)
        };
        let ln_peaks: Vec<f64> = self.components.iter().map(ln_peak).collect();
        move |point| {
            ln_sum(self.components.iter().zip(&ln_peaks).map(|(each, ln_peak)| {
                ln_peak - 0.5 * (nu + dimension as f64) * (each.frame.distance(point).powi(2) / nu).ln_1p()
            }))
        }
    }
}
