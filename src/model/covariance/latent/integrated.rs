//! The likelihood, with the latent paths integrated out by the particle filter.

use super::gaussian::{Anchor, Gaussian};
use super::particles::{PARTICLE_UNIT, ln_likelihood};
use super::state_space::StateSpace;
use crate::control::{Observer, in_parallel};
use crate::evidence::Estimate;
use crate::evidence::weights::Weights;
use crate::math::random::stream;
use crate::math::sample::variance;
use crate::model::covariance::product::CovarianceModel;
use crate::{Error, Result};

/// Logs of independent estimates of one likelihood.
pub(super) fn repeat_filter(
    model: &StateSpace,
    anchor: &Anchor,
    (runs, particles): (u64, usize),
    (seed, name): (u64, &str),
    observer: &dyn Observer,
) -> Result<Vec<f64>> {
    let gaussian = Gaussian::fit(model, anchor, Anchor::SETTLED);
    let run = |index| ln_likelihood(model, &gaussian, particles, &mut stream(seed, name, index), observer);
    in_parallel(runs as usize, &|index| run(index as u64))
}

/// With as many particles as it takes.
fn one_system(model: &StateSpace, origin: (u64, &str), observer: &dyn Observer) -> Result<Estimate> {
    const RUNS: u64 = 32;
    // The mean of noisier estimates is ruled by rare large ones, and its error cannot be measured.
    const LARGEST_VARIANCE: f64 = 0.5;
    for units in [4, 32, 256] {
        let logs =
            repeat_filter(model, &Anchor::flat(model), (RUNS, units * PARTICLE_UNIT), origin, observer)?;
        if variance(&logs) < LARGEST_VARIANCE {
            return Ok(Weights::independent(logs).ln_mean());
        }
    }
    Err(Error::failure(
        "the particle filter cannot estimate the likelihood at these parameters. \
         Give a larger `tau`, or a covariance nearer that of the returns",
    ))
}

pub(in crate::model::covariance) fn integrated_log_likelihood(
    whole: &CovarianceModel,
    parameters: &[f64],
    seed: u64,
    observer: &dyn Observer,
) -> Result<Estimate> {
    let mut total = Estimate::new(0.0, 0.0);
    for (system, span) in whole.spans() {
        let name = format!("likelihood {}", span.start);
        let model = StateSpace::new(system, &parameters[span], &mut system.stretches.scratch());
        if !model.ln_normaliser.is_finite() {
            return Ok(Estimate::FAILED);
        }
        total = total.plus(one_system(&model, (seed, &name), observer)?);
    }
    Ok(total)
}
