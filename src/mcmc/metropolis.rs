//! Adaptive Metropolis-Hastings: random-walk steps that alternate with independence steps.

use serde::{Deserialize, Serialize};

use super::approximation::{Approximation, Frame};
use super::chain::{Kernel, Step};
use super::draws::{Tally, push_draw};
use super::interruption::Memo;
use super::mode::{Mode, find_modes};
use super::settings::{Effort, Proposal};
use super::target::{Density, Target, evaluate};
use crate::Result;
use crate::control::Observer;
use crate::math::random::{Generator, accepts, uniform};

/// The degrees of freedom of the random-walk proposal.
pub(crate) const WALK_NU: f64 = 3.0;

/// The step size that suits a Gaussian target with the proposal's covariance.
pub(crate) fn walk_size(dimension: usize) -> f64 {
    2.1 / (dimension as f64).sqrt()
}

/// The proposals of one chain, or of one block of a Gibbs sampler, and how they adapt.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Proposals {
    /// The Hessian's frame, from which every fit starts.
    reference: Frame,
    walk: Frame,
    ln_walk_size: f64,
    independent: Approximation,
    /// The draws of the warm-up, thinned so that a long one takes no more memory.
    history: Vec<Vec<f64>>,
}

impl Proposals {
    const AIMED_ACCEPTANCE: f64 = 0.27;
    const BURN_IN: f64 = 0.08;
    const REFITS: [f64; 3] = [0.3, 0.6, 0.97];
    const LONGEST_HISTORY: u64 = 4000;

    pub fn new(reference: &Frame) -> Self {
        Self {
            reference: reference.clone(),
            walk: reference.clone(),
            ln_walk_size: walk_size(reference.dimension()).ln(),
            independent: Approximation::around(reference),
            history: Vec::new(),
        }
    }

    /// With a better law than the reference's own for its independence steps.
    pub fn drawing_from(self, independent: Approximation) -> Self {
        Self { independent, ..self }
    }

    pub fn random_walk(&self, from: &[f64], rng: &mut Generator) -> Vec<f64> {
        self.walk.student_step(from, WALK_NU, self.ln_walk_size.exp(), rng)
    }

    /// A candidate, and the log of its Hastings correction.
    pub fn independence(&self, from: &[f64], rng: &mut Generator) -> (Vec<f64>, f64) {
        let (candidate, ln_density) = self.independent.sample(rng);
        (candidate, self.independent.ln_density(from) - ln_density)
    }

    pub fn approximation(&self) -> &Approximation {
        &self.independent
    }

    /// Robbins-Monro on the size of the random walk, after each of its steps.
    pub fn tune_walk(&mut self, step: Step, accepted: bool) {
        if step.is_warmup() {
            let gain = (step.index as f64 + 10.0).powf(-0.6);
            self.ln_walk_size += gain * (f64::from(accepted) - Self::AIMED_ACCEPTANCE);
        }
    }

    /// Call once per step, with the chain's position after it. It tells whether a refit was due.
    pub fn learn(&mut self, step: Step, point: &[f64]) -> bool {
        if !step.is_warmup() {
            return false;
        }
        let stride = step.warmup.div_ceil(Self::LONGEST_HISTORY).max(2);
        if step.index as f64 >= Self::BURN_IN * step.warmup as f64 && step.index % stride == stride - 1 {
            self.history.push(point.to_vec());
        }
        // A fit that fails leaves the last good proposals in place.
        let is_due = Self::REFITS.iter().any(|&share| step.completes(share));
        if is_due && let Ok(Some(fit)) = Approximation::fit(&self.reference, &self.history, &()) {
            self.walk = fit.linear_part();
            self.independent = fit;
        }
        if step.completes(1.0) {
            self.history = Vec::new();
        }
        is_due
    }
}

type FindStarts<T> = fn(&T, &dyn Observer) -> Result<Vec<Vec<f64>>>;

pub(crate) struct Metropolis<T> {
    pub target: T,
    pub proposal: Proposal,
    /// Found when first needed: a resumed chain and a saved result do without.
    modes: Memo<Vec<Mode>>,
    find_starts: FindStarts<T>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct State {
    point: Vec<f64>,
    density: Density,
    proposals: Proposals,
    tally: Tally,
}

impl<T: Target> Metropolis<T> {
    pub fn new(target: T, proposal: Proposal) -> Self {
        Self { target, proposal, modes: Memo::default(), find_starts: |target, _| Ok(target.starts()) }
    }

    /// For a target whose starts are themselves a long search, which `Target::starts` could not stop.
    pub fn finding_starts_by(self, find_starts: FindStarts<T>) -> Self {
        Self { find_starts, ..self }
    }

    /// The heaviest first, and never empty.
    pub fn modes(&self, observer: &dyn Observer) -> Result<&[Mode]> {
        let find = || find_modes(&self.target, &(self.find_starts)(&self.target, observer)?, observer);
        self.modes.get_or_find(find).map(Vec::as_slice)
    }

    /// The index of a mode, and a start near it. Starts are wider than the posterior, and at any of
    /// its modes, so that R-hat can see a failure.
    pub(super) fn dispersed(
        &self,
        modes: &[Mode],
        rng: &mut Generator,
        scratch: &mut T::Scratch,
    ) -> (usize, Vec<f64>, Density) {
        let index = (uniform(rng) * modes.len() as f64) as usize;
        let (frame, lowest) =
            (&modes[index].frame, modes[index].kernel - 20.0 - 4.0 * self.dimension() as f64);
        let mut size = 1.5;
        loop {
            let point = frame.student_step(&frame.centre, 30.0, size, rng);
            let density = evaluate(&self.target, &point, scratch);
            if density.kernel() > lowest || size == 0.0 {
                return (index, point, density);
            }
            size = if size > 1e-3 { 0.7 * size } else { 0.0 };
        }
    }

    /// Independence steps are accepted less often as the dimension grows, and a random walk needs
    /// a number of steps in proportion to it.
    pub fn effort(&self) -> Effort {
        let dimension = self.target.dimension() as u64;
        match self.proposal {
            Proposal::Mixture | Proposal::Mixed => {
                let multiple = dimension.div_ceil(20);
                Effort { warmup: 2000 * multiple, draws: 5000 * multiple }
            }
            Proposal::RandomWalk => {
                let multiple = dimension.div_ceil(16);
                Effort { warmup: 10_000 * multiple, draws: 50_000 * multiple }
            }
        }
    }
}

impl<T: Target> Kernel for Metropolis<T> {
    type State = State;
    type Scratch = T::Scratch;

    fn dimension(&self) -> usize {
        self.target.dimension()
    }

    fn scratch(&self) -> T::Scratch {
        self.target.scratch()
    }

    fn begin(&self, rng: &mut Generator, scratch: &mut T::Scratch, observer: &dyn Observer) -> Result<State> {
        let modes = self.modes(observer)?;
        let (mode, point, density) = self.dispersed(modes, rng, scratch);
        Ok(State { point, density, proposals: Proposals::new(&modes[mode].frame), tally: Tally::default() })
    }

    fn transition(&self, state: &mut State, step: Step, rng: &mut Generator, scratch: &mut T::Scratch) {
        let walks = self.proposal == Proposal::RandomWalk || step.index.is_multiple_of(2);
        let (candidate, ln_correction) = if walks {
            (state.proposals.random_walk(&state.point, rng), 0.0)
        } else {
            state.proposals.independence(&state.point, rng)
        };
        let density = evaluate(&self.target, &candidate, scratch);
        let accepted = accepts(density.kernel() - state.density.kernel() + ln_correction, rng);
        if accepted {
            (state.point, state.density) = (candidate, density);
        }
        if walks {
            state.proposals.tune_walk(step, accepted);
        }
        state.proposals.learn(step, &state.point);
        if !step.is_warmup() {
            state.tally.count(accepted, density.is_invalid());
        }
    }

    fn record(&self, state: &mut State, rows: &mut Vec<f64>, _: &mut T::Scratch) {
        push_draw(rows, state.density, &mut state.tally, &state.point);
    }
}
