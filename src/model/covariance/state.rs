//! A whole model on the eve of a day, to forecast or to simulate from.

use std::sync::Arc;

use nalgebra::{DMatrix, DVector};

use super::layout::Layout;
use super::spec::CovarianceSpec;
use super::system_state::SystemState;
use crate::control::Observer;
use crate::math::random::Generator;
use crate::model::state::{DayMoments, PortfolioLaw, State};
use crate::{Error, Result};

#[derive(Debug, Clone)]
pub(crate) struct CovarianceState {
    pub(super) systems: Vec<(Arc<Layout>, SystemState)>,
}

impl CovarianceState {
    fn size(&self) -> usize {
        self.systems.iter().map(|(layout, _)| layout.size()).sum()
    }

    /// The systems in which the portfolio has a position.
    fn held(&self, weights: &[f64]) -> impl Iterator<Item = &SystemState> {
        let is_held = |layout: &Layout| layout.members.iter().any(|&member| weights[member] != 0.0);
        self.systems.iter().filter(move |(layout, _)| is_held(layout)).map(|(_, state)| state)
    }

    /// A series' system, and its place there.
    fn system_of(&self, series: usize) -> (&SystemState, usize) {
        let place = |layout: &Layout| layout.members.iter().position(|&member| member == series);
        let found = self.systems.iter().find_map(|(layout, state)| Some((state, place(layout)?)));
        found.expect("every series is in a system")
    }

    /// The mean of the coming day's returns.
    pub fn mean(&self) -> DVector<f64> {
        let mut mean = DVector::zeros(self.size());
        for (layout, state) in &self.systems {
            layout.members.iter().zip(&state.mean).for_each(|(&member, value)| mean[member] = *value);
        }
        mean
    }

    /// Of the coming day's returns, given the day before's latent processes.
    pub fn covariance(&self) -> DMatrix<f64> {
        let mut whole = DMatrix::zeros(self.size(), self.size());
        for (layout, state) in &self.systems {
            let own = state.expected_covariance(&layout.groups);
            for (i, &row) in layout.members.iter().enumerate() {
                layout.members.iter().enumerate().for_each(|(j, &column)| whole[(row, column)] = own[(i, j)]);
            }
        }
        whole
    }
}

impl State for CovarianceState {
    fn observe(&mut self, returns: &[f64]) {
        for (layout, state) in &mut self.systems {
            state.observe(&layout.members.iter().map(|&member| returns[member]).collect::<Vec<f64>>());
        }
    }

    fn simulate_day(&mut self, rng: &mut Generator, returns: &mut [f64]) {
        for (layout, state) in &mut self.systems {
            let own = state.simulate_day(&layout.groups, rng);
            layout.members.iter().zip(&own).for_each(|(&member, value)| returns[member] = *value);
        }
    }

    fn boxed_clone(&self) -> Box<dyn State> {
        Box::new(self.clone())
    }

    fn tail_index(&self, weights: &[f64], _: usize) -> f64 {
        self.held(weights)
            .filter_map(SystemState::student)
            .map(|errors| errors.nu)
            .fold(f64::INFINITY, f64::min)
    }

    /// Given the past it is normal, or Student's t if one system of that kind holds it all.
    fn portfolio_law(&self, weights: &[f64]) -> Option<PortfolioLaw<'_>> {
        if self.systems.iter().any(|(layout, _)| layout.processes > 0) {
            return None;
        }
        let column = DVector::from_column_slice(weights);
        let (mean, sd) = (column.dot(&self.mean()), column.dot(&(self.covariance() * &column)).sqrt());
        match Vec::from_iter(self.held(weights).map(SystemState::student))[..] {
            [Some(errors)] => Some(PortfolioLaw::Student { mean, scale: sd * errors.scale(), nu: errors.nu }),
            [Some(_), ..] => None,
            _ => Some(PortfolioLaw::Normal { mean, sd }),
        }
    }

    fn has_exponential_moments(&self, series: usize, horizon: usize) -> bool {
        let state = self.system_of(series).0;
        horizon == 1 && state.student().is_none() && state.processes().is_empty()
    }

    fn moments(&self) -> DayMoments {
        DayMoments { mean: self.mean(), covariance: self.covariance() }
    }

    fn expected_variances(&self, series: usize, days: usize) -> Option<Vec<f64>> {
        let (state, place) = self.system_of(series);
        state.expected_variances(place, days)
    }

    fn simulate_paths(&self, paths: usize, days: usize, rng: &mut Generator) -> Vec<Vec<f64>> {
        let (mut columns, mut returns) = (vec![vec![0.0; paths * days]; self.size()], vec![0.0; self.size()]);
        for path in 0..paths {
            let mut state = self.clone();
            for day in 0..days {
                state.simulate_day(rng, &mut returns);
                columns
                    .iter_mut()
                    .zip(&returns)
                    .for_each(|(column, value)| column[day * paths + path] = *value);
            }
        }
        columns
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
        observer: &dyn Observer,
    ) -> Result<Vec<Vec<f64>>> {
        if self.approximate {
            return Err(Error::input(
                "an approximate model takes its mean from data, so it cannot be simulated. Drop --approximate",
            ));
        }
        let begin = |layout: Layout| {
            let state = SystemState::empty(layout.unpack(parameters, None));
            parameters = &parameters[layout.dimension()..];
            (Arc::new(layout), state)
        };
        let mut state = CovarianceState { systems: self.layouts(series)?.into_iter().map(begin).collect() };
        let (mut columns, mut returns) = (vec![vec![0.0; days]; series], vec![0.0; series]);
        for day in 1..days {
            observer.stop_if_asked()?;
            state.simulate_day(rng, &mut returns);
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
