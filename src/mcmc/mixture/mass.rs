//! A posterior's mass without chains, by importance sampling from a mixture.

use serde::{Deserialize, Serialize};

use super::annealing::{MOST_COORDINATES, around};
use super::gaussians::Mixture;
use super::importance::Sample;
use crate::Result;
use crate::control::Observer;
use crate::math::random::Generator;
use crate::mcmc::mode::rough_modes_of;
use crate::mcmc::parts::Part;

/// Saved searches hold these fields in this order.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Mass {
    /// The log of the integral of the posterior kernel.
    pub ln: f64,
    /// The peak with the most mass around it, where that is wanted.
    pub mode: Vec<f64>,
}

/// From the peaks' normal laws, refitted once. It is good to about 0.1 where the posterior has one region, and
/// otherwise tends to be low.
pub(crate) fn rough_mass(mut part: Part, rng: &mut Generator, observer: &dyn Observer) -> Result<Mass> {
    const DRAWS_PER_COORDINATE: usize = 35;
    const FIRST_POWER: f64 = 0.6;
    let dimension = part.starts[0].len();
    if dimension == 0 {
        return Ok(Mass { ln: (part.log_density)(&[]), mode: Vec::new() });
    }
    let modes = rough_modes_of(&mut part.log_density, dimension, &part.starts, observer)?;
    let count = DRAWS_PER_COORDINATE * dimension.clamp(5, MOST_COORDINATES);
    let mut draw = |mixture: &Mixture| Sample::of(mixture, count, &mut part.log_density, rng, observer);
    let mut mixture = around(&modes, 1.0);
    if dimension <= MOST_COORDINATES {
        let wide = around(&modes, FIRST_POWER);
        let sample = draw(&wide)?;
        if sample.kept() > 5 * dimension {
            mixture = wide.fitted(&sample.weighted(1.0, 1.0), 2, observer)?;
        }
    }
    Ok(Mass { ln: draw(&mixture)?.ln_mass(1.0), mode: modes[0].frame.centre.clone() })
}
