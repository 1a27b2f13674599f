//! A copula on the eve of a day.

use super::dynamics::Filter;
use super::family::Family;
use super::rotation::Rotation;
use super::uniforms::{Rotated, Uniforms};
use crate::math::logs::Probability;
use crate::math::random::Generator;

#[derive(Clone)]
enum Memory {
    /// A constant copula needs only its parameters.
    None(&'static dyn Family, Vec<f64>),
    Filter(Box<dyn Filter>),
}

#[derive(Clone)]
pub(crate) struct CopulaState {
    rotation: Rotation,
    memory: Memory,
}

impl CopulaState {
    /// Before the first day.
    pub(super) fn new(
        family: &'static dyn Family,
        rotation: Rotation,
        parameters: &[f64],
        filter: Option<Box<dyn Filter>>,
    ) -> Self {
        Self {
            rotation,
            memory: filter.map_or_else(|| Memory::None(family, parameters.to_vec()), Memory::Filter),
        }
    }

    pub fn moves(&self) -> bool {
        matches!(self.memory, Memory::Filter(_))
    }

    /// Moves past a day. Its probabilities are costly, so only a moving copula asks for them.
    pub fn observe(&mut self, day: impl FnOnce() -> Vec<Probability>) {
        if let Memory::Filter(filter) = &mut self.memory {
            filter.observe(&self.rotation.of_day(&day()));
        }
    }

    /// As `observe`, for many days.
    pub fn observe_all(&mut self, days: impl FnOnce() -> Uniforms) {
        if let Memory::Filter(filter) = &mut self.memory {
            filter.run(&Rotated::new(&days(), |series| self.rotation.flips(series)));
        }
    }

    /// Fills a column for each series with signed tails: the coming day on every path, then the day
    /// after, and so on.
    pub fn sample(&self, paths: usize, columns: &mut [Vec<f64>], rng: &mut Generator) {
        match &self.memory {
            Memory::None(family, parameters) => family.sample(parameters, columns, rng),
            Memory::Filter(filter) => filter.sample(paths, columns, rng),
        }
        self.rotation.apply(columns);
    }
}
