//! A chain as a serialisable state machine that does no I/O.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::draws::MemoryDraws;
use crate::control::{Observer, in_parallel};
use crate::math::random::{Generator, stream};
use crate::{Error, Result};

/// A Markov kernel. All that changes from step to step lies in `State`, so that a saved state
/// continues exactly as the live one would have.
pub(crate) trait Kernel: Sync {
    type State: Serialize + DeserializeOwned;
    type Scratch;

    /// The number of coordinates in a draw.
    fn dimension(&self) -> usize;
    fn scratch(&self) -> Self::Scratch;
    fn begin(
        &self,
        rng: &mut Generator,
        scratch: &mut Self::Scratch,
        observer: &dyn Observer,
    ) -> Result<Self::State>;
    fn transition(
        &self,
        state: &mut Self::State,
        step: Step,
        rng: &mut Generator,
        scratch: &mut Self::Scratch,
    );
    /// Appends the current draw, through [`push_draw`](super::draws::push_draw).
    fn record(&self, state: &mut Self::State, rows: &mut Vec<f64>, scratch: &mut Self::Scratch);
}

/// Where a chain is. It leaves out the number of draws, so that extending a run changes no step.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Step {
    /// From zero, warm-up included.
    pub index: u64,
    pub warmup: u64,
}

impl Step {
    pub fn is_warmup(self) -> bool {
        self.index < self.warmup
    }

    /// Whether this is the step that completes a share of the warm-up.
    pub fn completes(self, share: f64) -> bool {
        self.index + 1 == (self.warmup as f64 * share) as u64
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Schedule {
    pub warmup: u64,
    pub thin: u64,
    pub draws: u64,
}

impl Schedule {
    pub fn steps(self) -> u64 {
        self.warmup + self.thin * self.draws
    }

    pub fn draws_after(self, steps: u64) -> u64 {
        steps.saturating_sub(self.warmup) / self.thin
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Chain<State> {
    pub steps: u64,
    rng: Generator,
    pub state: State,
}

impl<State> Chain<State> {
    /// Chain `index` of the model called `name`. Each chain is one jump further along its stream.
    pub fn begin<K: Kernel<State = State>>(
        kernel: &K,
        (seed, name, index): (u64, &str, usize),
        scratch: &mut K::Scratch,
        observer: &dyn Observer,
    ) -> Result<Self> {
        let mut rng = stream(seed, name, 0);
        (0..=index).for_each(|_| rng.jump());
        let state = kernel.begin(&mut rng, scratch, observer)?;
        Ok(Self { steps: 0, rng, state })
    }

    /// Makes up to `steps` transitions, within the schedule, and appends the draws that are kept. It
    /// ends early, between two steps, if it is asked to stop.
    pub fn advance<K: Kernel<State = State>>(
        &mut self,
        kernel: &K,
        schedule: Schedule,
        steps: u64,
        scratch: &mut K::Scratch,
        rows: &mut Vec<f64>,
        observer: &dyn Observer,
    ) {
        for index in self.steps..schedule.steps().min(self.steps.saturating_add(steps)) {
            if observer.should_stop() {
                return;
            }
            kernel.transition(
                &mut self.state,
                Step { index, warmup: schedule.warmup },
                &mut self.rng,
                scratch,
            );
            self.steps += 1;
            if schedule.draws_after(self.steps) > schedule.draws_after(index) {
                kernel.record(&mut self.state, rows, scratch);
            }
        }
    }
}

/// Runs whole chains without saving them.
pub(crate) fn run_in_memory<K: Kernel>(
    kernel: &K,
    schedule: Schedule,
    (seed, name, chains): (u64, &str, usize),
    observer: &dyn Observer,
) -> Result<MemoryDraws> {
    let run = |index: usize| {
        let (mut scratch, mut rows) = (kernel.scratch(), Vec::new());
        let mut chain = Chain::begin(kernel, (seed, name, index), &mut scratch, observer)?;
        chain.advance(kernel, schedule, u64::MAX, &mut scratch, &mut rows, observer);
        if chain.steps < schedule.steps() { Err(Error::interrupted()) } else { Ok(rows) }
    };
    Ok(MemoryDraws::new(kernel.dimension(), in_parallel(chains, &run)?))
}
