//! The harmonic mean with Lenk's correction: `P_prior(A) / E_posterior[1_A / likelihood]`.

use super::estimate::Estimate;
use super::weights::{Fresh, Weights};
use crate::Result;
use crate::math::sample::quantile;
use crate::mcmc::Density;
use crate::mcmc::draws::Draws;

/// The set `A`: the draws' bounding box, cut to likelihoods above a quantile of the draws'.
pub(super) struct Region {
    bounds: Vec<(f64, f64)>,
    least_log_likelihood: f64,
}

impl Region {
    pub fn of(draws: &dyn Draws, level: f64) -> Result<Self> {
        let (mut bounds, mut log_likelihoods) = (Vec::new(), Vec::with_capacity(draws.total()));
        draws.visit_all(&mut |_, draw| {
            bounds.resize(draw.point.len(), (f64::INFINITY, f64::NEG_INFINITY));
            for ((low, high), &x) in bounds.iter_mut().zip(draw.point) {
                (*low, *high) = (x.min(*low), x.max(*high));
            }
            log_likelihoods.push(draw.density.log_likelihood);
        })?;
        log_likelihoods.sort_unstable_by(f64::total_cmp);
        Ok(Self { bounds, least_log_likelihood: quantile(&log_likelihoods, level) })
    }

    pub fn contains(&self, point: &[f64], density: Density) -> bool {
        density.kernel().is_finite()
            && density.log_likelihood >= self.least_log_likelihood
            && self.bounds.iter().zip(point).all(|((low, high), x)| (low..=high).contains(&x))
    }

    fn ln_indicator_times(inside: bool, ln_term: f64) -> f64 {
        if inside { ln_term } else { f64::NEG_INFINITY }
    }
}

pub(super) fn estimate(draws: &dyn Draws, region: &Region, fresh: &[Fresh]) -> Result<Estimate> {
    let prior_term =
        |draw: &Fresh| Region::ln_indicator_times(draw.in_region, draw.density.log_prior - draw.ln_proposal);
    let prior_mass = Weights::independent(fresh.iter().map(prior_term).collect()).ln_mean();
    let mut reciprocals = Weights::new(draws.chains());
    draws.visit_all(&mut |_, draw| {
        let inside = region.contains(draw.point, draw.density);
        reciprocals.logs.push(Region::ln_indicator_times(inside, -draw.density.log_likelihood));
    })?;
    Ok(prior_mass.minus(reciprocals.ln_mean()))
}
