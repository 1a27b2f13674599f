//! Joint paths of the coming days under a mixture of models, and their quantiles.

use nalgebra::{DMatrix, DVector};
use rand::RngExt;

use super::predictive::Predictive;
use crate::Result;
use crate::control::Observer;
use crate::math::random::{Generator, pick};
use crate::math::sample::{quantile, sorted};
use crate::model::State;
use crate::model::hedging::{hedge_ratio, minimum_variance};

/// The models' predictive laws, each with its probability.
pub(crate) struct Scenarios {
    pub parts: Vec<(f64, Predictive)>,
    /// The number of series.
    pub size: usize,
}

/// What has a law on a coming day: the returns, and what will be known of them on its eve.
#[derive(Debug, Clone)]
pub(crate) struct DayValues {
    pub returns: DVector<f64>,
    pub covariance: DMatrix<f64>,
    pub volatility: DVector<f64>,
    pub correlation: DMatrix<f64>,
    pub hedge_ratio: DMatrix<f64>,
    pub minimum_variance: DVector<f64>,
}

impl DayValues {
    pub fn new(returns: DVector<f64>, covariance: DMatrix<f64>) -> Self {
        let volatility = covariance.diagonal().map(f64::sqrt);
        let correlation =
            |i: usize, j: usize, cell: f64| cell / (covariance[(i, i)] * covariance[(j, j)]).sqrt();
        Self {
            returns,
            correlation: covariance.map_with_location(correlation),
            hedge_ratio: covariance.map_with_location(|held, hedge, _| hedge_ratio(&covariance, held, hedge)),
            minimum_variance: minimum_variance(&covariance),
            volatility,
            covariance,
        }
    }

    fn cells(&mut self) -> impl Iterator<Item = &mut f64> {
        let Self { returns, covariance, volatility, correlation, hedge_ratio, minimum_variance } = self;
        let vectors = [returns, volatility, minimum_variance].into_iter().flat_map(|own| own.as_mut_slice());
        vectors.chain([covariance, correlation, hedge_ratio].into_iter().flat_map(|own| own.as_mut_slice()))
    }
}

impl Scenarios {
    /// Those of the ends of the 95% interval, the quartiles and the median.
    pub const LEVELS: [f64; 5] = [0.025, 0.25, 0.5, 0.75, 0.975];

    /// A model by its probability, and then one of its posterior draws.
    fn start(&self, rng: &mut Generator) -> &dyn State {
        let states = self.parts[pick(self.parts.iter().map(|part| part.0), rng)].1.states();
        states[rng.random_range(0..states.len())].as_ref()
    }

    /// A column of returns for each series. The paths are independent, so any of them are a fair sample.
    pub fn path(&self, days: usize, rng: &mut Generator) -> Vec<Vec<f64>> {
        self.start(rng).simulate_paths(1, days, rng)
    }

    /// How many paths the quantiles rest on. All their states are held at once.
    pub fn quantile_paths(&self) -> usize {
        (40_000 / self.size).min(10_000)
    }

    /// For each coming day, every value's quantile at each of the `LEVELS`. A value that overflows on more than a
    /// few paths has none.
    pub fn quantiles(
        &self,
        days: usize,
        rng: &mut Generator,
        observer: &dyn Observer,
    ) -> Result<Vec<[DayValues; 5]>> {
        let mut states = Vec::from_iter((0..self.quantile_paths()).map(|_| self.start(rng).boxed_clone()));
        let mut blank = DayValues::new(DVector::zeros(self.size), DMatrix::identity(self.size, self.size));
        let mut of_day = || {
            let mut columns = vec![Vec::with_capacity(states.len()); blank.cells().count()];
            for state in &mut states {
                observer.stop_if_asked()?;
                let mut values = DayValues::new(DVector::zeros(self.size), state.moments().covariance);
                state.simulate_day(rng, values.returns.as_mut_slice());
                let cells = columns.iter_mut().zip(values.cells()).filter(|(_, value)| !value.is_nan());
                cells.for_each(|(column, value)| column.push(*value));
            }
            let is_whole = |column: &Vec<f64>| 200 * (states.len() - column.len()) <= states.len();
            let columns = Vec::from_iter(
                columns.iter().map(|own| if is_whole(own) { sorted(own) } else { Vec::new() }),
            );
            Ok(Self::LEVELS.map(|level| {
                let mut values = blank.clone();
                values.cells().zip(&columns).for_each(|(value, column)| *value = quantile(column, level));
                values
            }))
        };
        (0..days).map(|_| of_day()).collect()
    }
}
