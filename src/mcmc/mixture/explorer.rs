//! Learns each part once, for all the models of a run that have it.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use super::annealing::learn;
use super::gaussians::Mixture;
use crate::Result;
use crate::control::Observer;
use crate::math::random::{Generator, stream};
use crate::mcmc::interruption::Memo;
use crate::mcmc::mode::{Mode, modes_of, rough_modes_of};
use crate::mcmc::parts::Part;

/// A part's own posterior.
#[derive(Clone)]
pub(super) struct Learnt {
    pub mixture: Mixture,
    /// The peak with the most mass around it.
    pub mode: Vec<f64>,
}

/// Its clones share what it has learnt. That depends on the seed and the part alone, so it is the same
/// whichever model asks first.
#[derive(Clone)]
pub(crate) struct Explorer {
    seed: u64,
    /// It divides the draws from which mixtures are learnt.
    pub(super) haste: usize,
    /// Whether peaks only have to centre a proposal.
    is_rough: bool,
    learnt: Arc<Mutex<HashMap<String, Arc<Memo<Learnt>>>>>,
}

impl Explorer {
    pub fn new(seed: u64) -> Self {
        Self { seed, haste: 1, is_rough: false, learnt: Arc::default() }
    }

    /// For mixtures that serve one short importance sample, and no chains.
    pub fn hasty(seed: u64) -> Self {
        Self { haste: 3, is_rough: true, ..Self::new(seed) }
    }

    /// With the same seed, and nothing shared.
    pub(super) fn alone(&self) -> Self {
        Self { learnt: Arc::default(), ..*self }
    }

    /// A part that is well informed needs fewer draws.
    pub(super) fn for_part(&self, is_well_informed: bool) -> Self {
        Self { haste: self.haste.max(if is_well_informed { 2 } else { 1 }), ..self.clone() }
    }

    pub(super) fn stream(&self, purpose: &str) -> Generator {
        stream(self.seed, purpose, 0)
    }

    pub(super) fn modes(
        &self,
        log_density: &mut dyn FnMut(&[f64]) -> f64,
        dimension: usize,
        starts: &[Vec<f64>],
        observer: &dyn Observer,
    ) -> Result<Vec<Mode>> {
        let search = if self.is_rough { rough_modes_of } else { modes_of };
        search(log_density, dimension, starts, observer)
    }

    pub(super) fn learn(&self, mut part: Part, dimension: usize, observer: &dyn Observer) -> Result<Learnt> {
        let memo = self
            .learnt
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .entry(part.name.clone())
            .or_default()
            .clone();
        let find = || {
            let modes = self.modes(&mut part.log_density, dimension, &part.starts, observer)?;
            let mixture =
                learn(&mut part.log_density, &modes, self.haste, &mut self.stream(&part.name), observer)?;
            Ok(Learnt { mixture, mode: modes[0].frame.centre.clone() })
        };
        memo.get_or_find(find).cloned()
    }
}
