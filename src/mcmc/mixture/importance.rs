//! Draws of a proposal, weighted towards a posterior.

use super::gaussians::Mixture;
use crate::Result;
use crate::control::Observer;
use crate::math::logs::{ln_sum, normalised};
use crate::math::random::Generator;
use crate::math::sample::dot;

/// Points, with weights that sum to one.
pub(super) type Weighted<'a> = [(&'a [f64], f64)];

/// Kish's effective number of points.
pub(super) fn effective_count(points: &Weighted) -> f64 {
    1.0 / points.iter().map(|(_, weight)| weight * weight).sum::<f64>()
}

pub(super) struct Draw {
    pub point: Vec<f64>,
    pub ln_posterior: f64,
    ln_proposal: f64,
}

/// It keeps the draws that the posterior allows, and counts them all.
#[derive(Default)]
pub(super) struct Sample {
    draws: Vec<Draw>,
    count: usize,
}

impl Sample {
    const LEAST_EFFECTIVE_SHARE: f64 = 0.12;

    /// Of the mixture's twin with Student's tails.
    pub fn of(
        mixture: &Mixture,
        count: usize,
        log_density: &mut dyn FnMut(&[f64]) -> f64,
        rng: &mut Generator,
        observer: &dyn Observer,
    ) -> Result<Self> {
        let (mut sample, ln_proposal) = (Self::default(), mixture.ln_student_density());
        for _ in 0..count {
            observer.stop_if_asked()?;
            let point = mixture.sample_student(rng);
            let (ln_posterior, ln_proposal) = (log_density(&point), ln_proposal(&point));
            sample.push(point, ln_posterior, ln_proposal);
        }
        Ok(sample)
    }

    pub fn push(&mut self, point: Vec<f64>, ln_posterior: f64, ln_proposal: f64) {
        self.count += 1;
        self.draws.extend((ln_posterior - ln_proposal).is_finite().then_some(Draw {
            point,
            ln_posterior,
            ln_proposal,
        }));
    }

    pub fn kept(&self) -> usize {
        self.draws.len()
    }

    fn ln_weights(&self, power: f64) -> Vec<f64> {
        self.draws.iter().map(|draw| power * draw.ln_posterior - draw.ln_proposal).collect()
    }

    /// The log of the integral of the posterior's power.
    pub fn ln_mass(&self, power: f64) -> f64 {
        ln_sum(self.ln_weights(power)) - (self.count as f64).ln()
    }

    /// Each draw with its share of the mass whose log is given, unless that is next to nothing.
    pub fn shares_of(&self, ln_mass: f64) -> impl Iterator<Item = (&Draw, f64)> {
        let share =
            move |draw: &Draw| (draw.ln_posterior - draw.ln_proposal - ln_mass).exp() / self.count as f64;
        self.draws.iter().map(move |draw| (draw, share(draw))).filter(|(_, share)| *share > 1e-6)
    }

    /// The share of the draws that are effective for the posterior itself.
    pub fn efficiency(&self) -> f64 {
        let weights = normalised(&self.ln_weights(1.0));
        1.0 / (dot(&weights, &weights) * self.count as f64)
    }

    /// The points as draws of the posterior's power, with weights that sum to `total`. Where a few weights
    /// would dwarf the rest, all are flattened, so that a fit goes only part of the way from the proposal.
    pub fn weighted_draws(&self, power: f64, total: f64) -> impl Iterator<Item = (&Draw, f64)> {
        let mut logs = self.ln_weights(power);
        let mut weights = normalised(&logs);
        while dot(&weights, &weights) * Self::LEAST_EFFECTIVE_SHARE * self.kept() as f64 > 1.0 {
            logs.iter_mut().for_each(|log| *log *= 0.85);
            weights = normalised(&logs);
        }
        let all = self.draws.iter().zip(weights).filter(|(_, weight)| *weight > 1e-8);
        all.map(move |(draw, weight)| (draw, total * weight))
    }

    /// The same without their densities.
    pub fn weighted(&self, power: f64, total: f64) -> Vec<(&[f64], f64)> {
        self.weighted_draws(power, total).map(|(draw, weight)| (draw.point.as_slice(), weight)).collect()
    }
}
