//! Series that are modelled jointly, with their returns and their prior.

use std::sync::Arc;

use nalgebra::DMatrix;
use rand::SeedableRng;

use super::fast::Stretches;
use super::filter::LatentFilter;
use super::layout::{Layout, Memory, Parameters, Process};
use super::least_squares::LeastSquares;
use super::system_state::SystemState;
use crate::math::random::Generator;
use crate::model::prior::{Overrides, Prior};
use crate::{Result, Returns};

pub(super) struct System {
    pub layout: Arc<Layout>,
    pub prior: Prior,
    pub stretches: Stretches,
    /// A column for each day, after one that is only a lag.
    returns: DMatrix<f64>,
    least_squares: LeastSquares,
}

impl System {
    pub fn new(layout: Layout, all: &Returns, conditioning: usize, overrides: &Overrides) -> Result<Self> {
        let lag = conditioning.saturating_sub(1);
        let returns = DMatrix::from_fn(layout.size(), all.days().saturating_sub(lag), |series, day| {
            all.series(layout.members[series])[lag + day]
        });
        let names: Vec<String> = layout.members.iter().map(|&member| all.names()[member].clone()).collect();
        let least_squares = LeastSquares::new(&returns, &names)?;
        let mut prior = Prior::default();
        layout.extend_prior(&all.prefixes(), overrides, &mut prior)?;
        let stretches = Stretches::new(&returns, &layout.groups);
        Ok(Self { layout: Arc::new(layout), prior, stretches, returns, least_squares })
    }

    pub fn days(&self) -> usize {
        self.returns.ncols() - 1
    }

    pub fn unpack(&self, values: &[f64]) -> Parameters {
        self.layout.unpack(values, self.layout.approximate.then_some(&self.least_squares))
    }

    pub fn start(&self, memory: Memory, process: Process) -> Vec<f64> {
        self.prior.start_near(&self.layout.guess(&self.least_squares, memory, process))
    }

    /// Before the first day. `None` without latent processes.
    pub fn latent_filter(&self, rng: &mut Generator) -> Option<LatentFilter> {
        let Layout { groups, processes, .. } = &*self.layout;
        (*processes > 0).then(|| LatentFilter::new(groups, *processes, Generator::from_rng(rng)))
    }

    /// Shows `visitor` the eve of each day with that day's returns, and ends on the eve of the next.
    pub fn run(&self, values: &[f64], visitor: impl FnMut(usize, &SystemState, &[f64])) -> SystemState {
        self.run_from(SystemState::before(self.unpack(values), &self.returns), visitor)
    }

    /// After the last day, with any latent processes filtered.
    pub fn filtered(&self, values: &[f64], rng: &mut Generator) -> SystemState {
        let mut state = SystemState::before(self.unpack(values), &self.returns);
        state.filter = self.latent_filter(rng).map(Arc::new);
        self.run_from(state, |_, _, _| {})
    }

    fn run_from(
        &self,
        mut state: SystemState,
        mut visitor: impl FnMut(usize, &SystemState, &[f64]),
    ) -> SystemState {
        for (day, returns) in self.returns.as_slice().chunks(self.layout.size()).skip(1).enumerate() {
            visitor(day, &state, returns);
            state.observe(returns);
        }
        state
    }
}
