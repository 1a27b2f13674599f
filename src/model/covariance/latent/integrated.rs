//! The likelihood and the evidence, with the latent paths integrated out by the particle filter.

use rayon::prelude::*;

use super::Hybrid;
use super::gaussian::{Anchor, Gaussian};
use super::modes::Basin;
use super::particles::{PARTICLE_UNIT, ln_likelihood};
use super::position::Position;
use super::state_space::StateSpace;
use crate::evidence::weights::Weights;
use crate::evidence::{Context, Estimate, Estimator, Evidence, importance};
use crate::math::random::{Generator, stream};
use crate::math::sample::variance;
use crate::mcmc::Target;
use crate::mcmc::draws::Draws;
use crate::model::covariance::CovarianceModel;
use crate::model::covariance::system::System;
use crate::{Error, Result};

/// Logs of independent estimates of one likelihood.
fn repeat_filter(
    model: &StateSpace,
    anchor: &Anchor,
    (runs, particles): (u64, usize),
    seed: u64,
    name: &str,
) -> Vec<f64> {
    let gaussian = Gaussian::fit(model, anchor, Anchor::SETTLED);
    let run = |index| ln_likelihood(model, &gaussian, particles, &mut stream(seed, name, index));
    (0..runs).into_par_iter().map(run).collect()
}

impl CovarianceModel {
    /// At the parameters themselves. The error is NaN without latent processes, where the value is exact,
    /// and the value is not finite where the model is not defined.
    pub fn estimate_log_likelihood(&self, parameters: &[f64], seed: u64) -> Result<Estimate> {
        const RUNS: u64 = 32;
        // The mean of noisier estimates is ruled by rare large ones, and its error cannot be measured.
        const LARGEST_VARIANCE: f64 = 0.5;
        let mut scratch = self.scratch();
        if !self.spec.latent {
            return Ok(Estimate { value: self.log_likelihood_at(parameters, &mut scratch.0), nse: f64::NAN });
        }
        let mut total = Estimate::new(0.0, 0.0);
        for ((system, span), scratch) in self.spans().zip(&mut scratch.0) {
            let name = format!("likelihood {}", span.start);
            let model = StateSpace::new(system, &parameters[span], scratch);
            if !model.ln_normaliser.is_finite() {
                return Ok(Estimate::FAILED);
            }
            let mut attempts = [4, 32, 256].into_iter().map(|units| {
                repeat_filter(&model, &Anchor::flat(&model), (RUNS, units * PARTICLE_UNIT), seed, &name)
            });
            let logs = attempts.find(|logs| variance(logs) < LARGEST_VARIANCE).ok_or_else(|| {
                Error::failure(
                    "the particle filter cannot estimate the likelihood at these parameters. \
                     Give a larger `tau`, or a covariance nearer that of the returns",
                )
            })?;
            total = total.plus(Weights::independent(logs).ln_mean());
        }
        Ok(total)
    }
}

/// Enough particles to leave the filter's noise small beside that of the parameters' proposal.
fn choose_particles(system: &System, basin: &Basin, context: Context) -> usize {
    const AIMED_VARIANCE: f64 = 0.15;
    const PILOT_UNITS: usize = 2;
    const MOST_UNITS: usize = 32;
    let mode = Position::new(system, &basin.mode.frame.centre, None, &mut system.panel.scratch());
    let units = mode.map_or(1.0, |mode| {
        let (size, name) = ((24, PILOT_UNITS * PARTICLE_UNIT), format!("{} pilot", context.name));
        PILOT_UNITS as f64 * variance(&repeat_filter(&mode.model, &basin.anchor, size, context.seed, &name))
            / AIMED_VARIANCE
    });
    (units.ceil() as usize).clamp(1, MOST_UNITS) * PARTICLE_UNIT
}

impl Hybrid {
    /// Importance sampling over the parameters. Independent systems' log evidences add up.
    pub fn evidence(&self, draws: &dyn Draws, context: Context) -> Result<Evidence> {
        const MOST_FITTED: usize = 8000;
        const TWIST_TOLERANCE: f64 = 0.3;
        let (points, mut total, mut warnings) =
            (draws.spaced_points(MOST_FITTED)?, Estimate::new(0.0, 0.0), Vec::new());
        for ((system, span), basins) in self.model.spans().zip(self.basins()?) {
            let name = format!("{} {}", context.name, span.start);
            let context = Context { name: &name, ..context };
            let particles = choose_particles(system, &basins[0], context);
            let ln_kernel = |point: &[f64], basin: usize, rng: &mut Generator| {
                Position::new(system, point, None, &mut system.panel.scratch()).map_or(
                    f64::NEG_INFINITY,
                    |at| {
                        let gaussian = Gaussian::fit(&at.model, &basins[basin].anchor, TWIST_TOLERANCE);
                        at.ln_prior + ln_likelihood(&at.model, &gaussian, particles, rng)
                    },
                )
            };
            let modes: Vec<_> = basins.iter().map(|basin| basin.mode.clone()).collect();
            let own: Vec<Vec<f64>> = points.iter().map(|point| point[span.clone()].to_vec()).collect();
            let count = context.settings.fresh_count(draws.total());
            let (estimate, own_doubts) = importance::estimate(&ln_kernel, (&modes, &own), count, context)?;
            total = total.plus(estimate);
            warnings.extend(own_doubts);
        }
        warnings.dedup();
        Ok(Evidence { estimates: vec![(Estimator::Importance, total)], warnings })
    }
}
