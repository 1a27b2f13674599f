//! The modes of the parameters' posterior, with the paths integrated out by the variational bound.

use super::gaussian::{Anchor, Gaussian};
use super::position::Position;
use crate::control::Observer;
use crate::math::optimise::maximise;
use crate::math::order::Order;
use crate::mcmc::interruption::{Stop, interruptible};
use crate::mcmc::mode::{Mode, curvature_frame};
use crate::model::covariance::fast::Scratch;
use crate::model::covariance::layout::{Memory, Process, Recursion};
use crate::model::covariance::system::System;
use crate::{Error, Result};

/// A latent process can stand for heavy tails or for slow changes of level, and each can be a mode.
const FLEETING: Process = Process { phi: 0.4, tau: 3.0 };
const LASTING: Process = Process { phi: 0.97, tau: 40.0 };

/// A mode, with the paths' Gaussian there.
pub(super) struct Basin {
    pub mode: Mode,
    pub anchor: Anchor,
}

struct Search<'a> {
    system: &'a System,
    stop: &'a Stop<'a>,
    scratch: Scratch,
    position: Position,
    anchor: Anchor,
    /// The bound at `position`.
    value: f64,
}

impl<'a> Search<'a> {
    fn begin(system: &'a System, point: &[f64], stop: &'a Stop) -> Option<Self> {
        if stop.is_asked() {
            return None;
        }
        let mut scratch = system.stretches.scratch();
        let position = Position::new(system, point, None, &mut scratch)?;
        let anchor = Anchor::flat(&position.model);
        let mut search =
            Self { system, stop, scratch, position: position.clone(), anchor, value: f64::NEG_INFINITY };
        search.move_to(position, Anchor::SETTLED);
        search.value.is_finite().then_some(search)
    }

    fn move_to(&mut self, position: Position, tolerance: f64) {
        self.anchor = self.anchor.settled(&position.model, tolerance);
        self.value = self.bound(&position);
        self.position = position;
    }

    /// One expansion from a fixed anchor, which is smooth enough to difference.
    fn bound(&self, position: &Position) -> f64 {
        let gaussian = Gaussian::fit(&position.model, &self.anchor, f64::INFINITY);
        let value = position.ln_prior + gaussian.lower_bound(&position.model);
        if value.is_finite() { value } else { f64::NEG_INFINITY }
    }

    /// Once a stop is asked for the posterior seems zero everywhere, which ends every search.
    fn locate(&mut self, point: &[f64]) -> Option<Position> {
        if self.stop.is_asked() {
            return None;
        }
        Position::new(self.system, point, Some(&self.position), &mut self.scratch)
    }

    /// Maximises over the coordinates from `first` on. The anchor follows whenever a step gains much.
    fn climb(mut self, first: usize) -> Self {
        const GAIN_WORTH_FOLLOWING: f64 = 1.0;
        let start = self.position.point.clone();
        let whole = |free: &[f64]| [&start[..first], free].concat();
        let mut objective = |free: &[f64]| {
            let Some(position) = self.locate(&whole(free)) else { return f64::NEG_INFINITY };
            let value = self.bound(&position);
            if value < self.value + GAIN_WORTH_FOLLOWING {
                return value;
            }
            let before = self.anchor.clone();
            self.move_to(position, 0.05);
            if self.value < value {
                (self.anchor, self.value) = (before, value);
            }
            self.value
        };
        let peak = maximise(&mut objective, &start[first..], 5e-3);
        if let Some(position) = self.locate(&whole(&peak.point)) {
            self.move_to(position, Anchor::SETTLED);
        }
        self
    }

    /// The same point, but with one process at the other kind of start.
    fn flipped(&self, index: usize) -> Option<Self> {
        let other = if self.position.model.processes[index].phi > 0.85 { FLEETING } else { LASTING };
        let (mut point, at) = (self.position.point.clone(), self.system.layout.latent_start() + 2 * index);
        point[at..at + 2].copy_from_slice(&self.system.start(Memory::LONG, other)[at..at + 2]);
        Some(Self::begin(self.system, &point, self.stop)?.climb(self.system.layout.latent_start()))
    }

    /// Judged by the coordinates that tell modes apart: those of `b`, `c`, `phi` and `tau`.
    fn is_near(&self, other: &Self) -> bool {
        let layout = &self.system.layout;
        let weights = layout.mean_dimension()..layout.mean_dimension() + layout.dynamics_dimension().min(2);
        let mut telling = weights.chain(layout.latent_start()..layout.dimension());
        telling.all(|at| (self.position.point[at] - other.position.point[at]).abs() < 0.7)
    }

    fn into_basin(mut self) -> Basin {
        let point = self.position.point.clone();
        let mut bound = |point: &[f64]| self.locate(point).map_or(f64::NEG_INFINITY, |at| self.bound(&at));
        let frame = curvature_frame(&mut bound, &point);
        Basin { mode: Mode { frame, kernel: self.value }, anchor: self.anchor }
    }
}

/// The heaviest first, and never empty. Those of negligible mass are left out.
pub(super) fn find_basins(system: &System, observer: &dyn Observer) -> Result<Vec<Basin>> {
    interruptible(observer, |stop| search_all(system, stop))
}

fn search_all(system: &System, stop: &Stop) -> Result<Vec<Basin>> {
    const NEGLIGIBLE_HEIGHT: f64 = 12.0;
    const NEGLIGIBLE_LN_MASS: f64 = 6.0;
    const MOST_MODES: usize = 3;
    // The mean hardly bears on which mode is found, so it stays at least squares until the end.
    let volatility = system.layout.mean_dimension();
    let mut found: Vec<Search> =
        [(Memory::LONG, FLEETING), (Memory::LONG, LASTING), (Memory::SHORT, LASTING)]
            .into_iter()
            .chain(
                (system.layout.recursion == Recursion::Dcc)
                    .then_some((Memory::STEADY_CORRELATIONS, FLEETING)),
            )
            .filter_map(|(memory, process)| Search::begin(system, &system.start(memory, process), stop))
            .map(|search| search.climb(volatility))
            .collect();
    if found.is_empty() {
        return Err(Error::failure(
            "the posterior is zero or not a number at every starting point. Check that the priors allow the data",
        ));
    }
    let by_height = |a: &Search, b: &Search| b.value.total_cmp(&a.value);
    found.order_by(by_height);
    for index in 0..system.layout.processes {
        let is_promising = |flipped: &Search| {
            flipped.value > found[0].value - 2.0 * NEGLIGIBLE_HEIGHT
                && !found.iter().any(|old| old.is_near(flipped))
        };
        let other = found[0].flipped(index).filter(is_promising);
        found.extend(other.map(|search| search.climb(volatility)));
        found.order_by(by_height);
    }
    let (lowest, mut distinct) = (found[0].value - NEGLIGIBLE_HEIGHT, Vec::<Search>::new());
    for search in found {
        if distinct.is_empty() || search.value > lowest && !distinct.iter().any(|old| old.is_near(&search)) {
            distinct.push(search);
        }
    }
    let mut basins: Vec<Basin> =
        distinct.into_iter().take(MOST_MODES).map(|search| search.climb(0).into_basin()).collect();
    basins.order_by(|a, b| b.mode.ln_mass().total_cmp(&a.mode.ln_mass()));
    let lightest = basins[0].mode.ln_mass() - NEGLIGIBLE_LN_MASS;
    basins.truncate(basins.iter().filter(|basin| basin.mode.ln_mass() > lightest).count().max(1));
    Ok(basins)
}
