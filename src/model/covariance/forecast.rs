//! A whole model on the eve of a day, to forecast or to simulate from.

use std::sync::Arc;

use nalgebra::{DMatrix, DVector};

use super::CovarianceSpec;
use super::filter::Filter;
use super::layout::Layout;
use crate::math::random::Generator;
use crate::{Error, Result};

#[derive(Debug, Clone)]
pub(crate) struct Forecast {
    pub(super) systems: Vec<(Arc<Layout>, Filter)>,
}

impl Forecast {
    fn size(&self) -> usize {
        self.systems.iter().map(|(layout, _)| layout.size()).sum()
    }

    /// The mean of the coming day's returns.
    pub fn mean(&self) -> DVector<f64> {
        let mut mean = DVector::zeros(self.size());
        for (layout, filter) in &self.systems {
            layout.members.iter().zip(&filter.mean).for_each(|(&member, value)| mean[member] = *value);
        }
        mean
    }

    /// `H_t` of the coming day: the covariance of its returns, in a model without latent processes.
    pub fn covariance(&self) -> DMatrix<f64> {
        let mut whole = DMatrix::zeros(self.size(), self.size());
        for (layout, filter) in &self.systems {
            let own = filter.covariance();
            for (i, &row) in layout.members.iter().enumerate() {
                layout.members.iter().enumerate().for_each(|(j, &column)| whole[(row, column)] = own[(i, j)]);
            }
        }
        whole
    }

    /// Moves past a day with these returns. It does not update latent processes.
    pub fn observe(&mut self, returns: &[f64]) {
        for (layout, filter) in &mut self.systems {
            filter.observe(&layout.members.iter().map(|&member| returns[member]).collect::<Vec<f64>>());
        }
    }

    /// Draws the coming day's returns and moves past it.
    pub fn step(&mut self, rng: &mut Generator, returns: &mut [f64]) {
        for (layout, filter) in &mut self.systems {
            let own = filter.step(&layout.groups, rng);
            layout.members.iter().zip(&own).for_each(|(&member, value)| returns[member] = *value);
        }
    }
}

impl CovarianceSpec {
    /// A column of returns for each series. The model fixes its own start, so there is no burn-in:
    /// the first day is zero, and is the lag on which a fit conditions.
    pub fn simulate(
        &self,
        series: usize,
        mut parameters: &[f64],
        days: usize,
        rng: &mut Generator,
    ) -> Result<Vec<Vec<f64>>> {
        if self.approximate {
            return Err(Error::input(
                "an approximate model takes its mean from data, so it cannot be simulated. Drop --approximate",
            ));
        }
        let begin = |layout: Layout| {
            let filter = Filter::empty(layout.unpack(parameters, None));
            parameters = &parameters[layout.dimension()..];
            (Arc::new(layout), filter)
        };
        let mut forecast = Forecast { systems: self.layouts(series)?.into_iter().map(begin).collect() };
        let (mut columns, mut returns) = (vec![vec![0.0; days]; series], vec![0.0; series]);
        for day in 1..days {
            forecast.step(rng, &mut returns);
            if returns.iter().any(|value| !value.is_finite()) {
                return Err(Error::input(format!(
                    "the simulated covariance explodes by day {day}. Lower `b` or `phi`, or raise `tau`"
                )));
            }
            columns.iter_mut().zip(&returns).for_each(|(column, value)| column[day] = *value);
        }
        Ok(columns)
    }
}
