//! Chib and Jeliazkov's estimator. The ordinate is taken at the optimised mode: at one of the
//! draws, that draw's own term would swamp the numerator.

use super::estimate::Estimate;
use super::settings::Context;
use super::weights::{Fresh, Weights};
use crate::Result;
use crate::math::sample::dot;
use crate::mcmc::Target;
use crate::mcmc::approximation::{Frame, ln_spherical_student};
use crate::mcmc::draws::Draws;
use crate::mcmc::metropolis::{WALK_NU, walk_size};
use crate::mcmc::mode::Mode;

/// All three arguments are `ln(kernel / proposal)`.
pub(super) fn independence(posterior: &Weights, fresh: &Weights, at_mode: f64) -> Estimate {
    let arriving = posterior.map(|ln_weight| (at_mode - ln_weight).min(0.0)).ln_mean();
    let leaving = fresh.map(|ln_weight| (ln_weight - at_mode).min(0.0)).ln_mean();
    Estimate::new(at_mode, 0.0).plus(leaving).minus(arriving)
}

/// Averages over the draws from index `first` of each chain on.
pub(super) fn random_walk<T: Target>(
    target: &T,
    mode: &Mode,
    frame: &Frame,
    (draws, first): (&dyn Draws, usize),
    context: Context,
) -> Result<Estimate> {
    let (dimension, peak) = (target.dimension(), &mode.frame.centre);
    let size = walk_size(dimension);
    let mut arriving = Weights::new(draws.chains());
    draws.visit_all(&mut |index, draw| {
        if index >= first {
            let step = frame.whiten(draw.point, peak);
            let ln_proposal =
                ln_spherical_student(dimension, WALK_NU, size, dot(&step, &step)) - frame.ln_volume();
            arriving.logs.push((mode.kernel - draw.density.kernel()).min(0.0) + ln_proposal);
        }
    })?;
    let count = context.settings.fresh_count(draws.total());
    let propose = |rng: &mut _| (frame.student_step(peak, WALK_NU, size, rng), 0.0);
    let fresh = Fresh::sample(target, 0..count, context, "ordinate", &propose, &|_, _| false)?;
    let leaving = fresh.iter().map(|draw| (draw.density.kernel() - mode.kernel).min(0.0)).collect();
    Ok(Estimate::new(mode.kernel, 0.0)
        .plus(Weights::independent(leaving).ln_mean())
        .minus(arriving.ln_mean()))
}
