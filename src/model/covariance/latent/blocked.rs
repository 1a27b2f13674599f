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
use crate::mcmc::atlas::Atlas;
use crate::mcmc::chain::Step;
use crate::mcmc::draws::Tally;
use crate::mcmc::ridge::Ridges;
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
    /// One for each mode.
    anchors: Vec<Anchor>,
    atlas: Atlas,
    length: BlockLength,
    /// Follows from the position and its anchor.
    #[serde(skip)]
    gaussian: Option<Gaussian>,
}

/// The log posterior kernel of the parameters and of the paths' standardised distance from `gaussian`.
fn ln_target(position: &Position, gaussian: &Gaussian, path: &[f64]) -> f64 {
    position.ln_prior + position.model.ln_joint(path) + gaussian.factor.ln_volume()
}

impl Blocked {
    /// The chain starts in basin `first`.
    pub fn new(system: &System, basins: &[Basin], first: usize) -> Self {
        Self {
            anchors: basins.iter().map(|basin| basin.anchor.clone()).collect(),
            atlas: Atlas::new(basins.iter().map(|basin| &basin.mode), first, &system.layout.blocks()),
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
        let fit = |position: &Position, chart: usize| {
            Gaussian::fit(&position.model, &self.anchors[chart], ONE_STEP_REACH)
        };
        let mut gaussian = self.gaussian.take().unwrap_or_else(|| fit(position, self.atlas.current()));
        let acceptance = gaussian.sweep(&position.model, path, self.length.days(), rng);
        if step.is_warmup() {
            self.length.tune(step.index, acceptance);
        }
        let white = gaussian.white(path);
        let mut current = ln_target(position, &gaussian, path);
        for index in 0..self.atlas.moves(step) {
            let candidate = self.atlas.propose((step, index), &position.point, rng);
            let mut accepted = false;
            if let Some(moved) = Position::new(system, &candidate.point, Some(position), scratch) {
                let its_gaussian = fit(&moved, candidate.chart);
                let its_path = its_gaussian.path(&white);
                let value = ln_target(&moved, &its_gaussian, &its_path);
                accepted = value.is_finite() && accepts(value - current + candidate.ln_correction, rng);
                if accepted {
                    (*position, gaussian, *path, current) = (moved, its_gaussian, its_path, value);
                }
            }
            self.atlas.settle((step, index), &candidate, accepted);
            if !step.is_warmup() {
                tally.count(accepted, false);
            }
        }
        self.gaussian = Some(gaussian);
    }

    /// A move along a ridge. It ends far from the anchor, where one expansion would carry the paths badly,
    /// so both its ends get a closer Gaussian than the other moves use.
    pub fn slide(
        &mut self,
        ridges: &[Ridges],
        (system, scratch): (&System, &mut Scratch),
        (position, path): (&mut Position, &mut Vec<f64>),
        (step, tally): (Step, &mut Tally),
        rng: &mut Generator,
    ) {
        const CLOSE_REACH: f64 = 0.3;
        let Some(candidate) = self.atlas.along_ridge(ridges, &position.point, rng) else { return };
        let mut accepted = false;
        if let Some(moved) = Position::new(system, &candidate.point, Some(position), scratch) {
            let [here, there] = [&*position, &moved]
                .map(|at| Gaussian::fit(&at.model, &self.anchors[candidate.chart], CLOSE_REACH));
            let its_path = there.path(&here.white(path));
            let gain = ln_target(&moved, &there, &its_path) - ln_target(position, &here, path);
            accepted = gain.is_finite() && accepts(gain + candidate.ln_correction, rng);
            if accepted {
                (*position, *path, self.gaussian) = (moved, its_path, None);
            }
        }
        if !step.is_warmup() {
            tally.count(accepted, false);
        }
    }
}
