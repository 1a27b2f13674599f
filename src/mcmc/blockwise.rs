//! Adaptive Metropolis-Hastings in blocks, for a target with too many coordinates to move at once.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::atlas::{Atlas, Candidate};
use super::chain::{Kernel, Step};
use super::draws::{Tally, push_draw};
use super::metropolis::Metropolis;
use super::settings::{Effort, Proposal};
use super::target::{Density, Target, evaluate};
use crate::Result;
use crate::control::Observer;
use crate::math::random::{Generator, accepts};

pub(crate) struct Blockwise<T> {
    /// Holds the target and its modes.
    pub whole: Metropolis<T>,
    blocks: Vec<Range<usize>>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct State {
    pub(super) point: Vec<f64>,
    density: Density,
    pub(super) atlas: Atlas,
    tally: Tally,
}

impl<T: Target> Blockwise<T> {
    /// A step moves each block in turn. They may overlap, and must cover all coordinates.
    pub fn new(target: T, blocks: Vec<Range<usize>>) -> Self {
        Self { whole: Metropolis::new(target, Proposal::Mixed), blocks }
    }

    pub fn effort(&self) -> Effort {
        let multiple = self.dimension().div_ceil(20) as u64;
        Effort { warmup: 1000 * (multiple + 1), draws: 2000 * (multiple + 1) }
    }

    /// Accepts or refuses a candidate.
    pub(super) fn attempt(
        &self,
        state: &mut State,
        candidate: &Candidate,
        step: Step,
        rng: &mut Generator,
        scratch: &mut T::Scratch,
    ) -> bool {
        let density = evaluate(&self.whole.target, &candidate.point, scratch);
        let accepted = accepts(density.kernel() - state.density.kernel() + candidate.ln_correction, rng);
        if accepted {
            state.point.clone_from(&candidate.point);
            state.density = density;
        }
        if !step.is_warmup() {
            state.tally.count(accepted, density.is_invalid());
        }
        accepted
    }
}

impl<T: Target> Kernel for Blockwise<T> {
    type State = State;
    type Scratch = T::Scratch;

    fn dimension(&self) -> usize {
        self.whole.dimension()
    }

    fn scratch(&self) -> T::Scratch {
        self.whole.scratch()
    }

    fn begin(&self, rng: &mut Generator, scratch: &mut T::Scratch, observer: &dyn Observer) -> Result<State> {
        let modes = self.whole.modes(observer)?;
        let (mode, point, density) = self.whole.dispersed(modes, rng, scratch);
        Ok(State { point, density, atlas: Atlas::new(modes, mode, &self.blocks), tally: Tally::default() })
    }

    fn transition(&self, state: &mut State, step: Step, rng: &mut Generator, scratch: &mut T::Scratch) {
        for index in 0..state.atlas.moves(step) {
            let candidate = state.atlas.propose((step, index), &state.point, rng);
            let accepted = self.attempt(state, &candidate, step, rng, scratch);
            state.atlas.settle((step, index), &candidate, accepted);
        }
    }

    fn record(&self, state: &mut State, rows: &mut Vec<f64>, _: &mut T::Scratch) {
        push_draw(rows, state.density, &mut state.tally, &state.point);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Summary;
    use crate::math::logs::ln_add;
    use crate::mcmc::chain::{Schedule, run_in_memory};
    use crate::mcmc::draws::Draws;

    /// A quarter of the mass is a unit normal at (-10, 0). The rest is at (10, 0), half as wide in
    /// its first coordinate, and with the log of an exponential as its second.
    struct TwoHills;

    impl Target for TwoHills {
        type Scratch = ();

        fn dimension(&self) -> usize {
            2
        }

        fn scratch(&self) {}

        fn log_likelihood(&self, x: &[f64], _: &mut ()) -> f64 {
            let left = -0.5 * ((x[0] + 10.0).powi(2) + x[1] * x[1] + crate::math::logs::LN_2PI);
            ln_add(left, 6f64.ln() - 2.0 * (x[0] - 10.0).powi(2) + x[1] - x[1].exp())
        }

        fn log_prior(&self, _: &[f64]) -> f64 {
            0.0
        }

        fn starts(&self) -> Vec<Vec<f64>> {
            vec![vec![-9.0, 1.0], vec![9.0, 1.0]]
        }
    }

    #[test]
    fn distant_modes_are_visited_in_proportion_to_their_mass() {
        const EULER_GAMMA: f64 = 0.577_215_664_9;
        let schedule = Schedule { warmup: 1500, thin: 1, draws: 20_000 };
        let draws =
            run_in_memory(&Blockwise::new(TwoHills, vec![0..2, 1..2]), schedule, (1, "hills", 2), &())
                .unwrap();
        let points = draws.spaced_points(usize::MAX).unwrap();
        for (coordinate, expected) in [(0, 5.0), (1, -0.75 * EULER_GAMMA)] {
            let found = Summary::of(points.iter().map(|point| point[coordinate]).collect(), 2);
            assert!((found.mean - expected).abs() < 4.0 * found.mcse && found.ess_bulk > 5000.0, "{found:?}");
        }
    }
}
