//! The ridges of the parameters' posterior, with the paths integrated out by the variational bound.

use super::gaussian::{Anchor, Gaussian};
use super::modes::Basin;
use super::position::Position;
use crate::Result;
use crate::control::Observer;
use crate::mcmc::interruption::{Stop, interruptible};
use crate::mcmc::ridge::Ridges;
use crate::mcmc::ridge_search::{Surface, find_ridges};
use crate::model::covariance::fast::Scratch;
use crate::model::covariance::system::System;

struct Bound<'a> {
    system: &'a System,
    stop: &'a Stop<'a>,
    scratch: Scratch,
    anchor: Anchor,
}

impl Bound<'_> {
    fn locate(&mut self, point: &[f64]) -> Option<Position> {
        if self.stop.is_asked() { None } else { Position::new(self.system, point, None, &mut self.scratch) }
    }
}

impl Surface for Bound<'_> {
    fn ln_density(&mut self, point: &[f64]) -> f64 {
        let bound = self.locate(point).map(|at| {
            at.ln_prior + Gaussian::fit(&at.model, &self.anchor, f64::INFINITY).lower_bound(&at.model)
        });
        bound.filter(|value| value.is_finite()).unwrap_or(f64::NEG_INFINITY)
    }

    fn focus_on(&mut self, point: &[f64]) {
        const TOLERANCE: f64 = 0.02;
        if let Some(at) = self.locate(point) {
            self.anchor = self.anchor.settled(&at.model, TOLERANCE);
        }
    }
}

/// For each basin.
pub(super) fn trace_ridges(
    system: &System,
    basins: &[Basin],
    observer: &dyn Observer,
) -> Result<Vec<Ridges>> {
    interruptible(observer, |stop| {
        let of_basin = |basin: &Basin| {
            let (scratch, anchor) = (system.stretches.scratch(), basin.anchor.clone());
            find_ridges(
                &mut Bound { system, stop, scratch, anchor },
                &basin.mode.frame,
                &system.layout.leads(0),
            )
        };
        Ok(basins.iter().map(of_basin).collect())
    })
}
