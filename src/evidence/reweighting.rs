//! The evidence and the posterior under another prior, from the draws under the first.
//!
//! The ratio of the two evidences is the posterior mean of the ratio of the two priors.

use super::estimate::Estimate;
use super::importance::pareto_shape;
use super::weights::Weights;
use crate::Result;
use crate::math::logs::normalised;
use crate::mcmc::draws::{Draw, Draws};

/// What the ratios of two priors at the draws amount to.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Reweighting {
    /// What to add to the log evidence.
    pub shift: Estimate,
    pub effective_draws: f64,
    /// NaN where the largest weights are equal, or too few to have a shape.
    pub pareto_shape: f64,
    pub is_trusted: bool,
}

impl Reweighting {
    /// Beyond it a mean converges too slowly for its error to be measured (Vehtari and others, 2024).
    pub const HIGHEST_SHAPE: f64 = 0.7;
    pub const FEWEST_EFFECTIVE: f64 = 100.0;

    /// `ln_ratios` has the chains end to end.
    pub fn of(ln_ratios: Vec<f64>, chains: usize) -> Self {
        /// Weights this even have no tail to speak of, whatever its shape.
        const EVEN_SHARE: f64 = 0.95;
        let count = ln_ratios.len() as f64;
        if ln_ratios.iter().all(|ratio| ratio.abs() < 1e-9) {
            let shift = Estimate::new(0.0, 0.0);
            return Self { shift, effective_draws: count, pareto_shape: f64::NAN, is_trusted: true };
        }
        let shape = if count < Self::FEWEST_EFFECTIVE { f64::NAN } else { pareto_shape(&ln_ratios) };
        let mut weights = Weights::new(chains);
        weights.logs = ln_ratios;
        let (shift, effective_draws) = (weights.ln_mean(), weights.effective_count().max(0.0));
        let has_heavy_tail = shape > Self::HIGHEST_SHAPE && effective_draws < EVEN_SHARE * count;
        let is_trusted =
            shift.value.is_finite() && effective_draws >= Self::FEWEST_EFFECTIVE && !has_heavy_tail;
        Self { shift, effective_draws, pareto_shape: shape, is_trusted }
    }
}

/// How often each draw of each chain counts, by systematic resampling. That keeps the draws in their order, so
/// the diagnostics of a chain see what the repeats cost. `None` if a chain has no weight at all.
pub(crate) fn repeats(ln_ratios: &[f64], length: usize) -> Option<Vec<Vec<usize>>> {
    let of_chain = |own: &[f64]| {
        let (mut share, mut taken) = (0.0, 0);
        let count = |weight: f64| {
            share += weight;
            let reached = ((share * length as f64).round() as usize).min(length);
            reached - std::mem::replace(&mut taken, reached)
        };
        let counts = Vec::from_iter(normalised(own).into_iter().map(count));
        (taken == length).then_some(counts)
    };
    ln_ratios.chunks(length).map(of_chain).collect()
}

/// The draws, each as often as [`repeats`] says, or once.
pub(crate) struct Repeated<'a>(pub &'a dyn Draws, pub Option<&'a [Vec<usize>]>);

impl Draws for Repeated<'_> {
    fn chains(&self) -> usize {
        self.0.chains()
    }

    fn length(&self) -> usize {
        self.0.length()
    }

    fn visit(&self, chain: usize, visitor: &mut dyn FnMut(usize, Draw)) -> Result<()> {
        let Some(repeats) = self.1 else { return self.0.visit(chain, visitor) };
        let mut places = 0..;
        self.0.visit(chain, &mut |index, draw| {
            places.by_ref().take(repeats[chain][index]).for_each(|place| visitor(place, draw));
        })
    }
}
