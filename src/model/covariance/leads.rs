//! Where the posterior of a system is apt to have a long tail.
//!
//! As `b + c` nears 1 the data cease to bound the covariance's floor from below. As `phi` nears 1 a latent
//! process can stand in for the level of its series. As DCC's `b` nears 0 the data say nothing of `c`. Under
//! light tails they do not bound `nu`.

use super::intercept::Bekk;
use super::layout::{Layout, Recursion};
use crate::mcmc::ridge_search::Lead;

impl Layout {
    /// `offset` is the place of the system's first coordinate.
    pub fn leads(&self, offset: usize) -> Vec<Lead> {
        let (first, end) = (offset + self.mean_dimension(), offset + self.dimension());
        let (levels, latent) = (first + self.dynamics_dimension(), offset + self.latent_start());
        let in_all = |coordinate: usize| Lead { coordinate, span: first..end };
        let weights = first..levels.min(first + 2);
        let mut leads = Vec::from_iter((latent..end).step_by(2).map(in_all));
        match self.recursion {
            Recursion::Sbekk => {
                let entries = (levels..latent).zip(Bekk::entries(self.size()));
                let diagonal = entries.filter(|(_, (row, column))| row == column).map(|(at, _)| at);
                leads.extend(weights.chain(diagonal).map(in_all));
            }
            // The correlations and each series' GARCH are nearly independent of each other.
            Recursion::Dcc => {
                leads.extend(weights.clone().map(|coordinate| Lead { coordinate, span: weights.clone() }));
                for omega in (levels..).step_by(3).take(self.size()) {
                    leads.extend(
                        (omega..omega + 3).map(|coordinate| Lead { coordinate, span: omega..omega + 3 }),
                    );
                }
            }
        }
        leads
    }
}
