//! Adaptive Metropolis-Hastings in normal scores: an independence move of them all, and then moves of
//! single blocks.

use serde::{Deserialize, Serialize};

use super::annealing::MOST_COORDINATES;
use super::conditional::ConditionalMove;
use super::explorer::Explorer;
use super::fitted::Fitted;
use super::gaussians::Mixture;
use super::joint;
use super::preparation::{Preparation, blocks};
use super::renewal::Renewal;
use super::scores::{Placed, ScoreMap};
use crate::control::Observer;
use crate::math::random::{Generator, accepts, uniform};
use crate::mcmc::chain::{Kernel, Step};
use crate::mcmc::draws::{Tally, push_draw};
use crate::mcmc::interruption::Memo;
use crate::mcmc::metropolis::Proposals;
use crate::mcmc::parts::{Private, Product};
use crate::mcmc::settings::Effort;
use crate::mcmc::target::{Density, Target, evaluate};
use crate::{Error, Result};

/// Of a part's moves.
const JUMP_SHARE: f64 = 0.25;
/// Beside a close law, moves of single blocks only free a chain from a rare point that the law underrates. They
/// come so many times more seldom.
const BLOCK_SLOWDOWN: u64 = 4;
pub(crate) struct MixtureKernel<T> {
    pub target: T,
    explorer: Explorer,
    /// Made when first needed: a resumed chain and a saved result do without.
    preparation: Memo<Preparation>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct State {
    /// A chain carries the mixtures, so that it goes on as it began however mixtures are later learnt.
    map: ScoreMap,
    own: Vec<Mixture>,
    placed: Placed,
    density: Density,
    proposals: Proposals,
    moves: Vec<ConditionalMove>,
    tally: Tally,
    /// For a chain whose law of proposals is close to the posterior.
    #[serde(deserialize_with = "none_if_absent")]
    renewal: Option<Renewal>,
}

/// A saved state of format 2 may end before this field.
fn none_if_absent<'de, D: serde::Deserializer<'de>>(
    saved: D,
) -> std::result::Result<Option<Renewal>, D::Error> {
    Ok(Option::deserialize(saved).unwrap_or(None))
}

impl<T: Target> MixtureKernel<T> {
    pub fn new(target: T, explorer: &Explorer) -> Self {
        // A target without parts has no name under which others could share its mixture.
        let explorer = if target.parts().0.is_some() { explorer.clone() } else { explorer.alone() };
        Self { target, explorer, preparation: Memo::default() }
    }

    fn preparation(&self, observer: &dyn Observer) -> Result<&Preparation> {
        self.preparation.get_or_find(|| Preparation::new(&self.target, &self.explorer, observer))
    }

    pub fn fitted(&self, observer: &dyn Observer) -> Result<&Fitted> {
        self.preparation(observer).map(|preparation| &preparation.fitted)
    }

    /// The log evidence by importance sampling from the mixtures, without chains.
    pub fn ln_mass(&self, rng: &mut Generator, observer: &dyn Observer) -> Result<f64> {
        const DRAWS: usize = 1200;
        let (law, mut scratch) = (self.fitted(observer)?.score_law(), self.target.scratch());
        let mut log_density = |point: &[f64]| evaluate(&self.target, point, &mut scratch).kernel();
        Ok(joint::sample(&mut log_density, &[law], DRAWS, rng, observer)?.ln_mass(1.0))
    }

    /// A step moves a third of the blocks, so the draws need not grow with their number. Only a single block
    /// that is too large for importance sampling leaves its learning to the warm-up.
    pub fn effort(&self) -> Effort {
        match (blocks(&self.target).len(), self.dimension().div_ceil(MOST_COORDINATES) as u64) {
            (1, 1) => Effort { warmup: 200, draws: 5000 },
            (1, multiple) => Effort { warmup: 2000 * multiple, draws: 5000 * multiple },
            _ if self.target.parts().0.is_some_and(Product::are_all_well_informed) => {
                Effort { warmup: 100, draws: 2000 }
            }
            _ => Effort { warmup: 200, draws: 2000 },
        }
    }

    /// Accepts or refuses a candidate. The Hastings correction is that of its scores.
    fn attempt(
        &self,
        state: &mut State,
        (candidate, ln_correction): (Option<Placed>, f64),
        step: Step,
        rng: &mut Generator,
        scratch: &mut T::Scratch,
    ) -> bool {
        let (mut accepted, mut invalid) = (false, false);
        if let Some(placed) = candidate {
            let density = evaluate(&self.target, &placed.point, scratch);
            let ln_ratio =
                density.kernel() - state.density.kernel() + placed.ln_stretch() - state.placed.ln_stretch();
            (accepted, invalid) = (accepts(ln_ratio + ln_correction, rng), density.is_invalid());
            if accepted {
                (state.placed, state.density) = (placed, density);
            }
        }
        if !step.is_warmup() {
            state.tally.count(accepted, invalid);
        }
        accepted
    }

    /// A move of all the scores, to a candidate that does not depend on them.
    fn move_all(&self, state: &mut State, step: Step, rng: &mut Generator, scratch: &mut T::Scratch) {
        let State { map, placed, density, proposals, tally, renewal: Some(renewal), .. } = state else {
            let candidate = state.placing(state.proposals.independence(&state.placed.scores, rng));
            self.attempt(state, candidate, step, rng, scratch);
            return;
        };
        let (law, mut invalid) = (proposals.approximation(), false);
        let propose = || {
            let (scores, ln_proposal) = law.sample(rng);
            let Some(placed) = map.place(scores, None) else { return (None, f64::NEG_INFINITY) };
            let density = evaluate(&self.target, &placed.point, scratch);
            let ln_weight = density.kernel() + placed.ln_stretch() - ln_proposal;
            invalid |= density.is_invalid();
            (Some((placed, density)), ln_weight)
        };
        let ln_weight = density.kernel() + placed.ln_stretch() - law.ln_density(&placed.scores);
        let reached = renewal.advance(ln_weight, propose).flatten();
        if !step.is_warmup() {
            tally.count(reached.is_some(), invalid);
        }
        if let Some(reached) = reached {
            (*placed, *density) = reached;
        }
    }
}

impl State {
    fn placing(&self, (scores, ln_correction): (Vec<f64>, f64)) -> (Option<Placed>, f64) {
        (self.map.place(scores, Some(&self.placed)), ln_correction)
    }

    /// One part afresh from its own mixture, which still has the regions that the joint fit has dropped.
    fn jump(&self, part: usize, rng: &mut Generator) -> (Option<Placed>, f64) {
        let (ln_density, fresh) = (self.own[part].ln_student_density(), self.own[part].sample_student(rng));
        self.replacing(part, &fresh, ln_density(self.values_of(part)) - ln_density(&fresh))
    }

    /// A random walk of one part in its own coordinates, which works as well where the mixtures are poor.
    fn wander(&self, part: usize, rng: &mut Generator) -> (Option<Placed>, f64) {
        self.replacing(part, &self.own[part].wander(self.values_of(part), rng), 0.0)
    }

    fn values_of(&self, part: usize) -> &[f64] {
        &self.placed.point[self.map.mixtures[part].0.clone()]
    }

    /// From a candidate for one part's values, with their Hastings correction, to that of the scores.
    fn replacing(&self, part: usize, values: &[f64], ln_correction: f64) -> (Option<Placed>, f64) {
        let mut point = self.placed.point.clone();
        point[self.map.mixtures[part].0.clone()].copy_from_slice(values);
        let placed = self.map.locate(&point, Some(&self.placed));
        let ln_stretch = placed.as_ref().map_or(0.0, Placed::ln_stretch);
        (placed, ln_correction + self.placed.ln_stretch() - ln_stretch)
    }
}

impl<T: Target> Kernel for MixtureKernel<T> {
    type State = State;
    type Scratch = T::Scratch;

    fn dimension(&self) -> usize {
        self.target.dimension()
    }

    fn scratch(&self) -> T::Scratch {
        self.target.scratch_for_parts(Private)
    }

    /// Starts are wider than the posterior, and in any of its regions, so that R-hat can see a failure.
    fn begin(&self, rng: &mut Generator, scratch: &mut T::Scratch, observer: &dyn Observer) -> Result<State> {
        const TRIES: i32 = 200;
        let Preparation { fitted: Fitted { map, frame, law, ln_mass, .. }, own } =
            self.preparation(observer)?;
        let mut moves = Vec::from_iter(
            blocks(&self.target).into_iter().map(|block| ConditionalMove::new(block, self.dimension())),
        );
        ConditionalMove::fit_all(&mut moves, &law.normal_part());
        for attempt in 0..TRIES {
            observer.stop_if_asked()?;
            let scores = frame.student_step(&frame.centre, 30.0, 1.3 * 0.98f64.powi(attempt), rng);
            let Some(placed) = map.place(scores, None) else { continue };
            let density = evaluate(&self.target, &placed.point, scratch);
            if density.kernel().is_finite() {
                let (proposals, tally) = (Proposals::new(frame).drawing_from(law.clone()), Tally::default());
                return Ok(State {
                    map: map.clone(),
                    own: own.clone(),
                    placed,
                    density,
                    proposals,
                    moves,
                    tally,
                    renewal: ln_mass.map(|ln_mass| Renewal::new(ln_mass, uniform(rng))),
                });
            }
        }
        Err(Error::failure(
            "no chain can start where the posterior is positive. Check that the priors allow the data",
        ))
    }

    fn transition(&self, state: &mut State, step: Step, rng: &mut Generator, scratch: &mut T::Scratch) {
        self.move_all(state, step, rng, scratch);
        let (blocks, moved) = (state.moves.len() as u64, state.moves.len().div_ceil(3) as u64);
        let pace = if state.renewal.is_some() { BLOCK_SLOWDOWN } else { 1 };
        for turn in step.index * moved / pace..(step.index + 1) * moved / pace {
            let block = (turn % blocks) as usize;
            if block < state.own.len() && uniform(rng) < JUMP_SHARE {
                self.attempt(state, state.jump(block, rng), step, rng, scratch);
                continue;
            }
            let candidate = state.placing(state.moves[block].propose(&state.placed.scores, rng));
            let accepted = self.attempt(state, candidate, step, rng, scratch);
            if step.is_warmup() {
                state.moves[block].tune(step, accepted);
            }
        }
        let irregular = self.target.parts().0.and_then(Product::irregular);
        if irregular.is_some_and(|irregular| uniform(rng) < irregular.ruggedness) {
            let part = state.own.len() - 1;
            let candidate = if uniform(rng) < 0.5 { state.wander(part, rng) } else { state.jump(part, rng) };
            self.attempt(state, candidate, step, rng, scratch);
        }
        // A short warm-up knows less of the posterior than the mixtures do, and would fit one region of it.
        let is_long = step.warmup >= 50 * self.dimension().max(MOST_COORDINATES) as u64;
        if is_long && state.renewal.is_none() && state.proposals.learn(step, &state.placed.scores) {
            ConditionalMove::fit_all(&mut state.moves, &state.proposals.approximation().normal_part());
        }
    }

    fn record(&self, state: &mut State, rows: &mut Vec<f64>, _: &mut T::Scratch) {
        push_draw(rows, state.density, &mut state.tally, &state.placed.point);
    }
}
