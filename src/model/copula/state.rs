//! A copula on the eve of a day.

use super::family::{Dynamics, Family};
use super::rotation::Rotation;
use crate::math::logs::Probability;
use crate::math::random::Generator;

#[derive(Clone)]
pub(crate) struct CopulaState {
    family: &'static dyn Family,
    rotation: Rotation,
    parameters: Vec<f64>,
    pub(super) dynamics: Option<Box<dyn Dynamics>>,
}

impl CopulaState {
    /// Before the first day.
    pub(super) fn new(
        family: &'static dyn Family,
        rotation: Rotation,
        parameters: &[f64],
        size: usize,
    ) -> Self {
        Self {
            family,
            rotation,
            parameters: parameters.to_vec(),
            dynamics: family.dynamics(parameters, size),
        }
    }

    /// Moves past some days. `transforms` gives a column of them for each series, which is costly, so
    /// only a copula with memory asks.
    pub fn observe(&mut self, transforms: impl FnOnce() -> Vec<Vec<Probability>>) {
        let Some(dynamics) = &mut self.dynamics else { return };
        let columns = transforms();
        for day in 0..columns[0].len() {
            let day: Vec<Probability> = columns.iter().map(|column| column[day]).collect();
            dynamics.observe(&self.rotation.of_day(&day));
        }
    }

    /// Fills a column for each series with signed tails: the coming day on every path, then the day
    /// after, and so on.
    pub fn sample(&self, paths: usize, columns: &mut [Vec<f64>], rng: &mut Generator) {
        match &self.dynamics {
            None => self.family.sample(&self.parameters, columns, rng),
            Some(start) => {
                let mut tails = vec![0.0; columns.len()];
                for path in 0..paths {
                    let mut dynamics = start.clone();
                    for at in (path..columns[0].len()).step_by(paths) {
                        dynamics.sample(&mut tails, rng);
                        dynamics.observe(&Vec::from_iter(
                            tails.iter().copied().map(Probability::from_signed_tail),
                        ));
                        columns.iter_mut().zip(&tails).for_each(|(column, tail)| column[at] = *tail);
                    }
                }
            }
        }
        self.rotation.apply(columns);
    }
}
