//! The Markov kernel of a model with latent processes: one sampler for each of its systems.

use serde::{Deserialize, Serialize};

use super::blocked::{Blocked, ONE_STEP_REACH};
use super::daily::Daily;
use super::gaussian::Gaussian;
use super::modes::{Basin, find_basins};
use super::position::Position;
use crate::control::Observer;
use crate::math::random::{Generator, uniform};
use crate::mcmc::chain::{Kernel, Step};
use crate::mcmc::draws::{Tally, push_draw};
use crate::mcmc::interruption::Memo;
use crate::mcmc::{Density, Proposal, Target};
use crate::model::covariance::fast::Scratch;
use crate::model::covariance::product::{CovarianceModel, Workspace};
use crate::model::covariance::system::System;
use crate::{Error, Result};

/// A draw holds the parameters' coordinates and then the last day's `ln g` of each process. Its log
/// likelihood is the joint density of the returns and the paths.
pub(crate) struct Hybrid {
    pub model: CovarianceModel,
    pub(super) proposal: Proposal,
    /// By system. Found when first needed: a resumed chain and a saved result do without.
    basins: Memo<Vec<Vec<Basin>>>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct State {
    systems: Vec<SystemChain>,
    tally: Tally,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct SystemChain {
    point: Vec<f64>,
    path: Vec<f64>,
    sampler: Sampler,
    /// Follows from the point.
    #[serde(skip)]
    position: Option<Position>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
enum Sampler {
    Blocked(Box<Blocked>),
    Daily(Box<Daily>),
}

impl Hybrid {
    pub fn new(model: CovarianceModel, proposal: Proposal) -> Self {
        Self { model, proposal, basins: Memo::default() }
    }

    pub(super) fn basins(&self, observer: &dyn Observer) -> Result<&[Vec<Basin>]> {
        let find = || self.model.systems.iter().map(|system| find_basins(system, observer)).collect();
        self.basins.get_or_find(find).map(Vec::as_slice)
    }

    /// Starts wider than the posterior, and at any of its modes, so that R-hat can see a failure.
    fn begin_system(
        &self,
        (system, basins): (&System, &[Basin]),
        rng: &mut Generator,
        scratch: &mut Scratch,
        observer: &dyn Observer,
    ) -> Result<SystemChain> {
        let first = (uniform(rng) * basins.len() as f64) as usize;
        let basin = &basins[first];
        let (frame, lowest) =
            (&basin.mode.frame, basin.mode.kernel - 20.0 - 4.0 * system.layout.dimension() as f64);
        let mut disperse = |size: f64| {
            let position =
                Position::new(system, &frame.student_step(&frame.centre, 30.0, size, rng), None, scratch)?;
            let gaussian = Gaussian::fit(&position.model, &basin.anchor, ONE_STEP_REACH);
            let is_plausible = position.ln_prior + gaussian.lower_bound(&position.model) > lowest;
            is_plausible.then(|| (position, gaussian.sample(rng)))
        };
        let no_start =
            || Error::failure("no start was found near the posterior mode. Check the priors and the data");
        let (position, path) =
            (0..40).find_map(|attempt| disperse(1.5 * 0.7f64.powi(attempt))).ok_or_else(no_start)?;
        let sampler = match self.proposal {
            Proposal::Mixture | Proposal::Mixed => {
                Sampler::Blocked(Box::new(Blocked::new(system, basins, first)))
            }
            Proposal::RandomWalk => {
                let (_, typical) = disperse(0.0).ok_or_else(no_start)?;
                Sampler::Daily(Box::new(Daily::new(system, &frame.centre, &typical, scratch, observer)?))
            }
        };
        Ok(SystemChain { point: position.point, path, sampler, position: None })
    }
}

impl Kernel for Hybrid {
    type State = State;
    type Scratch = Workspace;

    fn dimension(&self) -> usize {
        self.model.systems.iter().map(|system| system.layout.dimension() + system.layout.processes).sum()
    }

    fn scratch(&self) -> Workspace {
        self.model.scratch()
    }

    fn begin(&self, rng: &mut Generator, scratch: &mut Workspace, observer: &dyn Observer) -> Result<State> {
        let systems = self.model.systems.iter().zip(self.basins(observer)?).zip(&mut scratch.0);
        let systems = systems
            .map(|((system, basins), scratch)| self.begin_system((system, basins), rng, scratch, observer));
        Ok(State { systems: systems.collect::<Result<_>>()?, tally: Tally::default() })
    }

    fn transition(&self, state: &mut State, step: Step, rng: &mut Generator, scratch: &mut Workspace) {
        for (own, context) in state.systems.iter_mut().zip(self.model.systems.iter().zip(&mut scratch.0)) {
            let saved = || Position::new(context.0, &own.point, None, context.1);
            let Some(mut position) = own.position.take().or_else(saved) else {
                state.tally.count(false, true);
                continue;
            };
            let (chain, progress) = ((&mut position, &mut own.path), (step, &mut state.tally));
            match &mut own.sampler {
                Sampler::Blocked(sampler) => sampler.transition(context, chain, progress, rng),
                Sampler::Daily(sampler) => sampler.transition(context, chain, progress, rng),
            }
            own.point.clone_from(&position.point);
            own.position = Some(position);
        }
    }

    fn record(&self, state: &mut State, rows: &mut Vec<f64>, _: &mut Workspace) {
        let mut total = Density { log_likelihood: 0.0, log_prior: 0.0 };
        let (mut point, mut last_day) = (Vec::new(), Vec::<f64>::new());
        for (own, system) in state.systems.iter().zip(&self.model.systems) {
            total.log_likelihood += own.position.as_ref().map_or(f64::NAN, |at| at.model.ln_joint(&own.path));
            total.log_prior += own.position.as_ref().map_or(f64::NAN, |at| at.ln_prior);
            point.extend(&own.point);
            last_day.extend(&own.path[own.path.len() - system.layout.processes..]);
        }
        push_draw(rows, total, &mut state.tally, &[point, last_day].concat());
    }
}
