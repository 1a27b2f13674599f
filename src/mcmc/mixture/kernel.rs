//! Adaptive Metropolis-Hastings in normal scores: an independence move of them all, and then moves of
//! single blocks.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::annealing::MOST_COORDINATES;
use super::conditional::ConditionalMove;
use super::explorer::Explorer;
use super::gaussians::Mixture;
use super::joint;
use super::law::ScoreLaw;
use super::scores::{Placed, ScoreMap};
use crate::control::Observer;
use crate::math::random::{Generator, accepts, uniform};
use crate::mcmc::approximation::Frame;
use crate::mcmc::chain::{Kernel, Step};
use crate::mcmc::draws::{Tally, push_draw};
use crate::mcmc::interruption::Memo;
use crate::mcmc::metropolis::Proposals;
use crate::mcmc::parts::{Part, Private, Product};
use crate::mcmc::settings::Effort;
use crate::mcmc::target::{Density, Target, evaluate};
use crate::{Error, Result};

/// Of a part's moves.
const JUMP_SHARE: f64 = 0.25;
/// Of the most rugged block's mixture. It covers the small regions that the joint fit has lost.
const HEDGE_SHARE: f64 = 0.15;

/// What all chains of a model start from.
struct Preparation {
    map: ScoreMap,
    frame: Frame,
    /// The mixture of each part alone, if there is more to the posterior than one.
    own: Vec<Mixture>,
}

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
}

/// A target that knows of no parts is its own only one.
struct Whole<'a, T>(&'a T);

impl<T: Target> Product for Whole<'_, T> {
    fn spans(&self) -> Vec<Range<usize>> {
        std::iter::once(0..self.0.dimension()).collect()
    }

    fn part(&self, _: usize) -> Result<Part<'_>> {
        let mut scratch = self.0.scratch();
        let log_density = Box::new(move |point: &[f64]| evaluate(self.0, point, &mut scratch).kernel());
        Ok(Part { name: "whole".into(), starts: self.0.starts(), log_density })
    }

    fn completed(&self, point: Vec<f64>, _: &dyn Observer) -> Result<Vec<f64>> {
        Ok(point)
    }
}

impl<T: Target> MixtureKernel<T> {
    pub fn new(target: T, explorer: &Explorer) -> Self {
        // A target without parts has no name under which others could share its mixture.
        let explorer = if target.parts().0.is_some() { explorer.clone() } else { explorer.alone() };
        Self { target, explorer, preparation: Memo::default() }
    }

    fn prepare(&self, observer: &dyn Observer) -> Result<Preparation> {
        let (whole, blocks) = (Whole(&self.target), self.blocks());
        let product = self.target.parts().0.unwrap_or(&whole);
        let (mut own, mut start) = (Vec::new(), Vec::new());
        for (index, span) in product.spans().into_iter().enumerate() {
            let learnt = self.explorer.learn(product.part(index)?, span.len(), observer)?;
            own.push(learnt.mixture);
            start.extend(learnt.mode);
        }
        if let ([block], [mixture]) = (&blocks[..], &own[..]) {
            let map = ScoreMap { mixtures: vec![(block.clone(), mixture.clone())] };
            return Ok(Preparation { map, frame: Frame::standard(block.len()), own: Vec::new() });
        }
        let mut scratch = self.scratch();
        let mut log_density = |point: &[f64]| evaluate(&self.target, point, &mut scratch).kernel();
        let mut start = product.completed(start, observer)?;
        if let Some((part, irregular)) = product.irregular_part(&start).zip(product.irregular()) {
            let learnt = self.explorer.alone().learn(part, irregular.dimension, observer)?;
            start.splice(self.dimension() - irregular.dimension.., learnt.mode);
            own.push(learnt.mixture);
        }
        let modes = self.explorer.modes(&mut log_density, self.dimension(), &[start], observer)?;
        let mut rng = self.explorer.stream("joint mixtures");
        let (mut map, frame) = joint::fit(
            &mut log_density,
            &modes[0].frame,
            (&blocks, &own),
            self.explorer.haste,
            &mut rng,
            observer,
        )?;
        if let Some(irregular) = product.irregular() {
            let (mixture, own) = (&mut map.mixtures[own.len() - 1].1, &own[own.len() - 1]);
            *mixture = mixture.clone().hedged(own, HEDGE_SHARE * irregular.ruggedness);
        }
        Ok(Preparation { map, frame, own })
    }

    fn preparation(&self, observer: &dyn Observer) -> Result<&Preparation> {
        self.preparation.get_or_find(|| self.prepare(observer))
    }

    /// The map to scores, and about the posterior's mean and covariance there.
    pub fn scores(&self, observer: &dyn Observer) -> Result<(&ScoreMap, &Frame)> {
        self.preparation(observer).map(|Preparation { map, frame, .. }| (map, frame))
    }

    /// The log evidence by importance sampling from the mixtures, without chains.
    pub fn ln_mass(&self, rng: &mut Generator, observer: &dyn Observer) -> Result<f64> {
        const DRAWS: usize = 1200;
        let ((map, frame), mut scratch) = (self.scores(observer)?, self.target.scratch());
        let mut log_density = |point: &[f64]| evaluate(&self.target, point, &mut scratch).kernel();
        Ok(joint::sample(&mut log_density, &[ScoreLaw::around(map, frame)], DRAWS, rng, observer)?
            .ln_mass(1.0))
    }

    /// Each part, and then the coordinates that join them. Those with a mixture of their own come first.
    fn blocks(&self) -> Vec<Range<usize>> {
        let whole = Whole(&self.target);
        let product = self.target.parts().0.unwrap_or(&whole);
        let (mut blocks, irregular) =
            (product.spans(), self.dimension() - product.irregular().map_or(0, |own| own.dimension));
        blocks.extend([irregular..self.dimension(), blocks.last().map_or(0, |block| block.end)..irregular]);
        blocks.retain(|block| !block.is_empty());
        blocks
    }

    /// A step moves a third of the blocks, so the draws need not grow with their number. Only a single block
    /// that is too large for importance sampling leaves its learning to the warm-up.
    pub fn effort(&self) -> Effort {
        match (self.blocks().len(), self.dimension().div_ceil(MOST_COORDINATES) as u64) {
            (1, 1) => Effort { warmup: 200, draws: 5000 },
            (1, multiple) => Effort { warmup: 2000 * multiple, draws: 5000 * multiple },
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
        let Preparation { map, frame, own } = self.preparation(observer)?;
        let mut moves = Vec::from_iter(
            self.blocks().into_iter().map(|block| ConditionalMove::new(block, self.dimension())),
        );
        ConditionalMove::fit_all(&mut moves, frame);
        for attempt in 0..TRIES {
            observer.stop_if_asked()?;
            let scores = frame.student_step(&frame.centre, 30.0, 1.3 * 0.98f64.powi(attempt), rng);
            let Some(placed) = map.place(scores, None) else { continue };
            let density = evaluate(&self.target, &placed.point, scratch);
            if density.kernel().is_finite() {
                let (proposals, tally) = (Proposals::new(frame), Tally::default());
                return Ok(State {
                    map: map.clone(),
                    own: own.clone(),
                    placed,
                    density,
                    proposals,
                    moves,
                    tally,
                });
            }
        }
        Err(Error::failure(
            "no chain can start where the posterior is positive. Check that the priors allow the data",
        ))
    }

    fn transition(&self, state: &mut State, step: Step, rng: &mut Generator, scratch: &mut T::Scratch) {
        let candidate = state.placing(state.proposals.independence(&state.placed.scores, rng));
        self.attempt(state, candidate, step, rng, scratch);
        let (blocks, moved) = (state.moves.len() as u64, state.moves.len().div_ceil(3) as u64);
        for turn in step.index * moved..(step.index + 1) * moved {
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
        if is_long && state.proposals.learn(step, &state.placed.scores) {
            ConditionalMove::fit_all(&mut state.moves, &state.proposals.approximation().normal_part());
        }
    }

    fn record(&self, state: &mut State, rows: &mut Vec<f64>, _: &mut T::Scratch) {
        push_draw(rows, state.density, &mut state.tally, &state.placed.point);
    }
}
