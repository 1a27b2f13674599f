//! What the draws of a model with latent processes show: its parameters and its evidence.

use super::gaussian::Gaussian;
use super::integrated::repeat_filter;
use super::kernel::Hybrid;
use super::modes::Basin;
use super::particles::{PARTICLE_UNIT, ln_likelihood};
use super::position::Position;
use crate::Result;
use crate::control::Observer;
use crate::evidence::{Context, Estimate, Estimator, Evidence, importance};
use crate::math::random::Generator;
use crate::math::sample::variance;
use crate::mcmc::Proposal;
use crate::mcmc::draws::{Draws, Interruptible};
use crate::mcmc::settings::Effort;
use crate::model::covariance::system::System;
use crate::model::sampler::Sampler;

/// Enough particles to leave the filter's noise small beside that of the parameters' proposal.
fn choose_particles(system: &System, basin: &Basin, context: Context) -> Result<usize> {
    const AIMED_VARIANCE: f64 = 0.15;
    const PILOT_UNITS: usize = 2;
    const MOST_UNITS: usize = 32;
    let Some(mode) = Position::new(system, &basin.mode.frame.centre, None, &mut system.stretches.scratch())
    else {
        return Ok(PARTICLE_UNIT);
    };
    let (size, name) = ((24, PILOT_UNITS * PARTICLE_UNIT), format!("{} pilot", context.name));
    let logs = repeat_filter(&mode.model, &basin.anchor, size, (context.seed, &name), context.observer)?;
    let units = PILOT_UNITS as f64 * variance(&logs) / AIMED_VARIANCE;
    Ok((units.ceil() as usize).clamp(1, MOST_UNITS) * PARTICLE_UNIT)
}

impl Sampler for Hybrid {
    fn effort(&self) -> Effort {
        let largest =
            self.model.systems.iter().map(|system| system.layout.dimension()).max().unwrap_or(0) as u64;
        let multiple = largest.div_ceil(20);
        match self.proposal {
            Proposal::Mixture | Proposal::Mixed => {
                Effort { warmup: 500 * multiple.max(4), draws: 1000 * multiple.max(3) }
            }
            Proposal::RandomWalk => Effort { warmup: 10_000 * multiple, draws: 50_000 * multiple },
        }
    }

    /// The model's parameters at a draw, and then each process's stationary variance of `ln g`.
    fn quantity_names(&self) -> Vec<String> {
        let processes = self.model.systems.iter().flat_map(|system| system.layout.process_names());
        self.model.prior.names().into_iter().chain(processes.map(|name| format!("{name}_variance"))).collect()
    }

    fn quantities(&self, point: &[f64]) -> Vec<f64> {
        let values = self.model.prior.constrain(&point[..self.model.prior.dimension()]).0;
        let processes = self
            .model
            .spans()
            .flat_map(|(system, span)| values[span][system.layout.latent_start()..].chunks(2));
        let variances: Vec<f64> = processes.map(|own| 1.0 / (own[1] * (1.0 - own[0] * own[0]))).collect();
        [values, variances].concat()
    }

    fn prepare(&self, observer: &dyn Observer) -> Result<()> {
        self.basins(observer).map(drop)
    }

    /// Importance sampling over the parameters. Independent systems' log evidences add up.
    fn evidence(&self, draws: &dyn Draws, context: Context) -> Result<Evidence> {
        const MOST_FITTED: usize = 8000;
        const TWIST_TOLERANCE: f64 = 0.3;
        let points = Interruptible(draws, context.observer).spaced_points(MOST_FITTED)?;
        let (mut total, mut warnings) = (Estimate::new(0.0, 0.0), Vec::new());
        for ((system, span), basins) in self.model.spans().zip(self.basins(context.observer)?) {
            let name = format!("{} {}", context.name, span.start);
            let context = Context { name: &name, ..context };
            let particles = choose_particles(system, &basins[0], context)?;
            let ln_kernel = |point: &[f64], basin: usize, rng: &mut Generator| {
                let Some(at) = Position::new(system, point, None, &mut system.stretches.scratch()) else {
                    return Ok(f64::NEG_INFINITY);
                };
                let gaussian = Gaussian::fit(&at.model, &basins[basin].anchor, TWIST_TOLERANCE);
                Ok(at.ln_prior + ln_likelihood(&at.model, &gaussian, particles, rng, context.observer)?)
            };
            let modes: Vec<_> = basins.iter().map(|basin| basin.mode.clone()).collect();
            let own: Vec<Vec<f64>> = points.iter().map(|point| point[span.clone()].to_vec()).collect();
            let count = context.settings.fresh_count(draws.total());
            let (estimate, own_warnings) = importance::estimate(&ln_kernel, (&modes, &own), count, context)?;
            total = total.plus(estimate);
            warnings.extend(own_warnings);
        }
        warnings.dedup();
        Ok(Evidence { estimates: vec![(Estimator::Importance, total)], warnings })
    }
}
