//! The default sampler of a system with latent processes.
//!
//! A step updates the paths in blocks, and then the parameters in blocks. A move of the parameters
//! carries the paths along, by holding fixed their standardised distance from the Gaussian that
//! approximates them. Were that Gaussian exact, this would be a move with the paths integrated out.

use serde::{Deserialize, Serialize};

use super::gaussian::{Anchor, Gaussian};
use super::modes::Basin;
use super::position::Position;
use crate::math::random::{Generator, accepts};
use crate::mcmc::chain::Step;
use crate::mcmc::draws::Tally;
use crate::mcmc::metropolis::Proposals;
use crate::mcmc::refresh::Refresh;
use crate::model::covariance::fast::Scratch;
use crate::model::covariance::system::System;

/// Within this distance of the anchor on every day, one expansion is as good as many.
pub(super) const ONE_STEP_REACH: f64 = 1.0;

/// The number of days in a block of the paths, and how it adapts.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(super) struct BlockLength(f64);

impl BlockLength {
    pub const FIRST: Self = Self(40.0);
    const AIMED_ACCEPTANCE: f64 = 0.7;

    pub fn days(self) -> usize {
        self.0 as usize
    }

    pub fn tune(&mut self, sweeps: u64, acceptance: f64) {
        let gain = 2.0 * (sweeps as f64 + 10.0).powf(-0.6);
        self.0 = (self.0 * (gain * (acceptance - Self::AIMED_ACCEPTANCE)).exp()).clamp(2.0, 400.0);
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Blocked {
    anchor: Anchor,
    proposals: Proposals,
    moves: Vec<Refresh>,
    length: BlockLength,
    /// Follows from the position and the anchor.
    #[serde(skip)]
    gaussian: Option<Gaussian>,
}

impl Blocked {
    pub fn new(system: &System, basin: &Basin) -> Self {
        let layout = &system.layout;
        let (volatility, latent, end) = (layout.mean_dimension(), layout.latent_start(), layout.dimension());
        let levels = volatility + layout.dynamics_dimension();
        let blocks = [0..volatility, volatility..end, volatility..levels, levels..latent, latent..end];
        Self {
            anchor: basin.anchor.clone(),
            proposals: Proposals::new(&basin.mode.frame),
            moves: blocks.into_iter().filter(|block| !block.is_empty()).map(Refresh::new).collect(),
            length: BlockLength::FIRST,
            gaussian: None,
        }
    }

    pub fn transition(
        &mut self,
        (system, scratch): (&System, &mut Scratch),
        (position, path): (&mut Position, &mut Vec<f64>),
        (step, tally): (Step, &mut Tally),
        rng: &mut Generator,
    ) {
        let fit = |position: &Position| Gaussian::fit(&position.model, &self.anchor, ONE_STEP_REACH);
        let mut gaussian = self.gaussian.take().unwrap_or_else(|| fit(position));
        let acceptance = gaussian.sweep(&position.model, path, self.length.days(), rng);
        if step.is_warmup() {
            self.length.tune(step.index, acceptance);
        }
        let white = gaussian.white(path);
        let ln_target = |position: &Position, gaussian: &Gaussian, path: &[f64]| {
            position.ln_prior + position.model.ln_joint(path) + gaussian.factor.ln_volume()
        };
        let mut current = ln_target(position, &gaussian, path);
        for refresh in &mut self.moves {
            let (point, ln_correction) =
                refresh.propose(self.proposals.approximation(), &position.point, rng);
            let (mut accepted, mut invalid) = (false, false);
            if let Some(candidate) = Position::new(system, &point, Some(position), scratch) {
                let its_gaussian = fit(&candidate);
                let its_path = its_gaussian.path(&white);
                let value = ln_target(&candidate, &its_gaussian, &its_path);
                invalid = value == f64::INFINITY;
                accepted = value.is_finite() && accepts(value - current + ln_correction, rng);
                if accepted {
                    (*position, gaussian, *path, current) = (candidate, its_gaussian, its_path, value);
                }
            }
            refresh.tune(step, accepted);
            if !step.is_warmup() {
                tally.count(accepted, invalid);
            }
        }
        self.proposals.learn(step, &position.point);
        self.gaussian = Some(gaussian);
    }
}
