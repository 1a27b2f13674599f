//! The blockwise kernel, with a move along a ridge after each step.

use serde::{Deserialize, Serialize};

use super::blockwise::{self, Blockwise};
use super::chain::{Kernel, Step};
use super::interruption::{Memo, interruptible};
use super::mode::Mode;
use super::ridge::Ridges;
use super::ridge_search::{Lead, find_ridges};
use super::target::{Target, evaluate};
use crate::Result;
use crate::control::Observer;
use crate::math::random::Generator;

pub(crate) struct Ridgewise<T> {
    pub blockwise: Blockwise<T>,
    leads: Vec<Lead>,
    /// By mode. Found when first needed: a resumed chain and a saved result do without.
    ridges: Memo<Vec<Ridges>>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct State {
    blocks: blockwise::State,
    /// By mode.
    ridges: Vec<Ridges>,
}

impl<T: Target> Ridgewise<T> {
    pub fn new(blockwise: Blockwise<T>, leads: Vec<Lead>) -> Self {
        Self { blockwise, leads, ridges: Memo::default() }
    }

    pub fn ridges(&self, observer: &dyn Observer) -> Result<&Vec<Ridges>> {
        let whole = &self.blockwise.whole;
        self.ridges.get_or_find(|| {
            let (modes, mut scratch) = (whole.modes(observer)?, self.scratch());
            interruptible(observer, |stop| {
                let mut kernel =
                    |point: &[f64]| stop.or(|| evaluate(&whole.target, point, &mut scratch).kernel());
                Ok(modes
                    .iter()
                    .map(|mode: &Mode| find_ridges(&mut kernel, &mode.frame, &self.leads))
                    .collect())
            })
        })
    }
}

impl<T: Target> Kernel for Ridgewise<T> {
    type State = State;
    type Scratch = T::Scratch;

    fn dimension(&self) -> usize {
        self.blockwise.dimension()
    }

    fn scratch(&self) -> T::Scratch {
        self.blockwise.scratch()
    }

    fn begin(&self, rng: &mut Generator, scratch: &mut T::Scratch, observer: &dyn Observer) -> Result<State> {
        Ok(State {
            ridges: self.ridges(observer)?.clone(),
            blocks: self.blockwise.begin(rng, scratch, observer)?,
        })
    }

    fn transition(&self, state: &mut State, step: Step, rng: &mut Generator, scratch: &mut T::Scratch) {
        let State { blocks, ridges } = state;
        self.blockwise.transition(blocks, step, rng, scratch);
        if let Some(candidate) = blocks.atlas.along_ridge(ridges, &blocks.point, rng) {
            self.blockwise.attempt(blocks, &candidate, step, rng, scratch);
        }
    }

    fn record(&self, state: &mut State, rows: &mut Vec<f64>, scratch: &mut T::Scratch) {
        self.blockwise.record(&mut state.blocks, rows, scratch);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Summary;
    use crate::math::logs::ln_add;
    use crate::mcmc::chain::{Schedule, run_in_memory};
    use crate::mcmc::draws::Draws;
    use crate::mcmc::interruption::tests::assert_interruptible;

    /// The first coordinate is standard normal but for a share 0.02 of N(12, 4²). Given it, the others are
    /// normal around a curve, and widen along it.
    struct Comet;

    impl Comet {
        fn centre_and_sd(lead: f64) -> (f64, f64) {
            (0.02 * lead * lead, 0.3 * (0.08 * lead).exp())
        }

        fn kernel() -> Ridgewise<Self> {
            Ridgewise::new(Blockwise::new(Self, vec![0..6, 1..6]), vec![Lead { coordinate: 0, span: 0..6 }])
        }
    }

    impl Target for Comet {
        type Scratch = ();

        fn dimension(&self) -> usize {
            6
        }

        fn scratch(&self) {}

        fn log_likelihood(&self, x: &[f64], _: &mut ()) -> f64 {
            let normal = |x: f64, (mean, sd): (f64, f64)| -0.5 * ((x - mean) / sd).powi(2) - sd.ln();
            ln_add(0.98f64.ln() + normal(x[0], (0.0, 1.0)), 0.02f64.ln() + normal(x[0], (12.0, 4.0)))
                + x[1..].iter().map(|&other| normal(other, Self::centre_and_sd(x[0]))).sum::<f64>()
        }

        fn log_prior(&self, _: &[f64]) -> f64 {
            0.0
        }

        fn starts(&self) -> Vec<Vec<f64>> {
            vec![vec![0.0; 6]]
        }
    }

    #[test]
    fn a_long_curved_tail_gets_its_mass_and_its_width() {
        let schedule = Schedule { warmup: 500, thin: 1, draws: 20_000 };
        let draws = run_in_memory(&Comet::kernel(), schedule, (1, "comet", 2), &()).unwrap();
        let points = draws.spaced_points(usize::MAX).unwrap();
        let squared_score = |x: &[f64]| {
            let (centre, sd) = Comet::centre_and_sd(x[0]);
            ((x[3] - centre) / sd).powi(2)
        };
        type Quantity<'a> = &'a dyn Fn(&[f64]) -> f64;
        let checks: [(Quantity, f64); 3] = [
            (&|x| x[0], 0.24),
            (&|x| f64::from(x[0] > 12.0), 0.01),
            (&|x| f64::from(x[0] > 12.0) * squared_score(x), 0.01),
        ];
        for (quantity, expected) in checks {
            let found = Summary::of(points.iter().map(|point| quantity(point)).collect(), 2);
            assert!((found.mean - expected).abs() < 4.0 * found.mcse && found.ess_bulk > 5000.0, "{found:?}");
        }
    }

    #[test]
    fn the_search_for_ridges_can_be_interrupted() {
        assert_interruptible(100, Comet::kernel, |kernel, observer| kernel.ridges(observer).cloned());
    }
}
