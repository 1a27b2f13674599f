//! A copula on the eve of a day.

use std::sync::{Arc, OnceLock};

use super::dynamics::{Filter, Regimes};
use super::family::Family;
use super::linear_correlation::{LinearCorrelations, Quantiles};
use super::rotation::Rotation;
use super::uniforms::{Rotated, Uniforms};
use crate::math::logs::Probability;
use crate::math::random::Generator;

/// What no day changes, and so all copies of a state share.
struct Fixed {
    family: &'static dyn Family,
    rotation: Rotation,
    long_run: Regimes,
    correlations: OnceLock<LinearCorrelations>,
}

#[derive(Clone)]
pub(crate) struct CopulaState {
    fixed: Arc<Fixed>,
    /// A constant copula has none.
    filter: Option<Box<dyn Filter>>,
}

impl CopulaState {
    /// Before the first day.
    pub(super) fn new(
        family: &'static dyn Family,
        rotation: Rotation,
        long_run: Regimes,
        filter: Option<Box<dyn Filter>>,
    ) -> Self {
        Self { fixed: Arc::new(Fixed { family, rotation, long_run, correlations: OnceLock::new() }), filter }
    }

    pub fn moves(&self) -> bool {
        self.filter.is_some()
    }

    /// Moves past a day. Its probabilities are costly, so only a moving copula asks for them.
    pub fn observe(&mut self, day: impl FnOnce() -> Vec<Probability>) {
        if let Some(filter) = &mut self.filter {
            filter.observe(&self.fixed.rotation.of_day(&day()));
        }
    }

    /// As `observe`, for many days. It gives the rows of [`Filter::run`], and none for a constant copula.
    pub fn observe_all(&mut self, days: impl FnOnce() -> Uniforms) -> Vec<Vec<f64>> {
        let Some(filter) = &mut self.filter else { return Vec::new() };
        filter.run(&Rotated::new(&days(), |series| self.fixed.rotation.flips(series)))
    }

    /// What those rows would hold for the coming day.
    pub fn today(&self) -> Vec<f64> {
        self.filter.as_ref().map_or_else(Vec::new, |filter| filter.ahead())
    }

    /// Under the `quantiles` of so many series, which must be the same at every call.
    pub fn linear_correlations(&self, size: usize, quantiles: &Quantiles) -> &LinearCorrelations {
        let Fixed { family, rotation, long_run, correlations } = &*self.fixed;
        correlations.get_or_init(|| LinearCorrelations::new(*family, *rotation, long_run, size, quantiles))
    }

    /// Fills a column for each series with signed tails: the coming day on every path, then the day
    /// after, and so on.
    pub fn sample(&self, paths: usize, columns: &mut [Vec<f64>], rng: &mut Generator) {
        match &self.filter {
            None => self.fixed.family.sample(&self.fixed.long_run[0].1, columns, rng),
            Some(filter) => filter.sample(paths, columns, rng),
        }
        self.fixed.rotation.apply(columns);
    }
}
