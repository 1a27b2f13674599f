//! The log marginal likelihood of a [`Target`], by four estimators with their errors.

mod bridge;
mod chib_jeliazkov;
mod estimate;
mod harmonic;
pub(crate) mod importance;
mod laplace;
pub(crate) mod probabilities;
mod settings;
#[cfg(test)]
mod tests;
mod warnings;
pub(crate) mod weights;

pub(crate) use estimate::Evidence;
pub use estimate::{Estimate, Estimator};
pub(crate) use settings::{Context, EvidenceSettings, Ordinate};

use crate::Result;
use crate::mcmc::Target;
use crate::mcmc::approximation::Approximation;
use crate::mcmc::draws::{Draws, Interruptible};
use crate::mcmc::mode::Mode;

use weights::{Fresh, Weights};

pub(crate) fn estimate<T: Target>(
    target: &T,
    modes: &[Mode],
    draws: &dyn Draws,
    context: Context,
) -> Result<Evidence> {
    const MOST_FITTED: usize = 10_000;
    let (mode, draws) = (&modes[0], &Interruptible(draws, context.observer));
    // The proposal is fitted to the first part of each chain, and the averages use only the rest.
    let fitting = draws.length() * 2 / 5;
    let stride = (fitting * draws.chains()).div_ceil(MOST_FITTED).max(2);
    let mut points = Vec::new();
    draws.visit_all(&mut |index, draw| {
        if index < fitting && index.is_multiple_of(stride) {
            points.push(draw.point.to_vec());
        }
    })?;
    let proposal = Approximation::fit(&mode.frame, &points, context.observer)?
        .unwrap_or_else(|| Approximation::around(&mode.frame));
    let region = harmonic::Region::of(draws, context.settings.harmonic_quantile)?;

    let mut posterior = Weights::new(draws.chains());
    draws.visit_all(&mut |index, draw| {
        if index >= fitting {
            posterior.logs.push(draw.density.kernel() - proposal.ln_density(draw.point));
        }
    })?;
    let fresh_count = context.settings.fresh_count(draws.total());
    let sampled = Fresh::sample(
        target,
        fresh_count,
        context,
        "evidence",
        &|rng| proposal.sample(rng),
        &|point, density| region.contains(point, density),
    )?;
    let fresh = Weights::independent(sampled.iter().map(Fresh::ln_weight).collect());

    let chib_jeliazkov = match context.settings.chib_jeliazkov {
        Ordinate::Independence => chib_jeliazkov::independence(
            &posterior,
            &fresh,
            mode.kernel - proposal.ln_density(&mode.frame.centre),
        ),
        Ordinate::RandomWalk => {
            chib_jeliazkov::random_walk(target, mode, &proposal, (draws, fitting), context)?
        }
    };
    let bridge = bridge::estimate(&posterior, &fresh);
    let estimates = vec![
        (Estimator::LaplaceMetropolis, laplace::estimate(draws, mode)?),
        (Estimator::ChibJeliazkov, chib_jeliazkov),
        (Estimator::CorrectedHarmonicMean, harmonic::estimate(draws, &region, &sampled)?),
        (Estimator::Bridge, bridge),
    ];
    let mut evidence = Evidence { estimates, warnings: Vec::new() };
    evidence.warnings.extend(warnings::disagreement(&evidence));
    evidence.warnings.extend(warnings::unvisited_mass(&posterior, &fresh, bridge));
    evidence.warnings.extend(warnings::several_modes(modes, &proposal, bridge));
    Ok(evidence)
}
