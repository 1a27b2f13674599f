//! A multivariate volatility model bound to returns: the product of its independent systems.

use std::ops::Range;

use super::fast::Scratch;
use super::layout::{Memory, Process, Recursion};
use super::spec::CovarianceSpec;
use super::state::CovarianceState;
use super::system::System;
use crate::mcmc::Target;
use crate::model::prior::{Overrides, Prior};
use crate::{Result, Returns};

pub(crate) struct CovarianceModel {
    pub spec: CovarianceSpec,
    pub prior: Prior,
    pub(super) systems: Vec<System>,
}

impl CovarianceModel {
    /// The first `conditioning` returns, at least one, only serve as lags.
    pub fn new(
        spec: &CovarianceSpec,
        returns: &Returns,
        conditioning: usize,
        overrides: &Overrides,
    ) -> Result<Self> {
        let layouts = spec.layouts(returns.names().len())?;
        let systems = layouts.into_iter().map(|layout| System::new(layout, returns, conditioning, overrides));
        Ok(Self {
            spec: spec.clone(),
            systems: systems.collect::<Result<_>>()?,
            prior: spec.prior(&returns.prefixes(), overrides)?,
        })
    }

    pub fn days(&self) -> usize {
        self.systems[0].days()
    }

    /// The number of series.
    pub(super) fn size(&self) -> usize {
        self.systems.iter().map(|system| system.layout.size()).sum()
    }

    /// Each system with the place of its parameters.
    pub(super) fn spans(&self) -> impl Iterator<Item = (&System, Range<usize>)> {
        self.systems.iter().scan(0, |end, system| {
            let start = std::mem::replace(end, *end + system.layout.dimension());
            Some((system, start..*end))
        })
    }

    /// The coordinates that a sampler moves together.
    pub fn blocks(&self) -> Vec<Range<usize>> {
        let shifted = |(system, span): (&System, Range<usize>)| {
            system
                .layout
                .blocks()
                .into_iter()
                .map(move |block| span.start + block.start..span.start + block.end)
        };
        self.spans().flat_map(shifted).collect()
    }

    /// A draw of a latent model ends with the last day's `ln g` of each process, so that forecasts start
    /// from their joint posterior with the parameters.
    pub(super) fn last_state(&self, draw: &[f64]) -> CovarianceState {
        let (coordinates, mut last_latent) = draw.split_at(self.prior.dimension());
        let parameters = self.prior.constrain(coordinates).0;
        let at_end = |(system, span): (&System, Range<usize>)| {
            let mut state = system.run(&parameters[span], |_, _, _| {});
            let own;
            (own, last_latent) = last_latent.split_at(system.layout.processes);
            state.latent = own.to_vec();
            (system.layout.clone(), state)
        };
        CovarianceState { systems: self.spans().map(at_end).collect() }
    }

    /// Each day's log likelihood without latent processes, by the plain twin of the vector path.
    pub fn daily(&self, parameters: &[f64]) -> Vec<f64> {
        let mut daily = vec![0.0; self.days()];
        for (system, span) in self.spans() {
            system.run(&parameters[span], |day, state, returns| daily[day] += state.ln_density(returns));
        }
        daily
    }

    /// Without latent processes, at the parameters themselves.
    pub(super) fn log_likelihood_at(&self, parameters: &[f64], scratch: &mut [Scratch]) -> f64 {
        assert!(!self.spec.latent, "a latent model has no closed likelihood");
        let term = |((system, span), scratch): ((&System, Range<usize>), &mut Scratch)| {
            system.stretches.log_likelihood(&system.unpack(&parameters[span]), scratch)
        };
        let total: f64 = self.spans().zip(scratch).map(term).sum();
        if total.is_finite() { total } else { f64::NEG_INFINITY }
    }
}

pub(crate) struct Workspace(pub(super) Vec<Scratch>);

/// For models without latent processes.
impl Target for CovarianceModel {
    type Scratch = Workspace;

    fn dimension(&self) -> usize {
        self.prior.dimension()
    }

    fn scratch(&self) -> Workspace {
        Workspace(self.systems.iter().map(|system| system.stretches.scratch()).collect())
    }

    fn log_likelihood(&self, point: &[f64], scratch: &mut Workspace) -> f64 {
        self.log_likelihood_at(&self.prior.constrain(point).0, &mut scratch.0)
    }

    fn log_prior(&self, point: &[f64]) -> f64 {
        self.prior.constrain(point).1
    }

    fn starts(&self) -> Vec<Vec<f64>> {
        let unused = Process { phi: 0.0, tau: 1.0 };
        let start = |memory| self.systems.iter().flat_map(|system| system.start(memory, unused)).collect();
        let steady = (self.spec.recursion == Recursion::Dcc).then_some(Memory::STEADY_CORRELATIONS);
        [Memory::LONG, Memory::SHORT].into_iter().chain(steady).map(start).collect()
    }

    fn parameter_names(&self) -> Vec<String> {
        self.prior.names()
    }

    fn parameters(&self, point: &[f64]) -> Vec<f64> {
        self.prior.constrain(point).0
    }
}
