//! All four estimators, from one proposal and one set of fresh draws.

use super::estimate::{Estimator, Evidence};
use super::proposal::{Fitted, first_part, peak_near};
use super::settings::{Context, Ordinate};
use super::weights::{Fresh, Weights};
use super::{bridge, chib_jeliazkov, harmonic, laplace, warnings};
use crate::Result;
use crate::mcmc::Target;
use crate::mcmc::approximation::{Approximation, Frame};
use crate::mcmc::draws::{Draws, Interruptible};
use crate::mcmc::mixture::{ScoreLaw, ScoreMap};
use crate::mcmc::mode::Mode;

/// With one bent Student t as the proposal.
pub(crate) fn estimate<T: Target>(
    target: &T,
    modes: &[Mode],
    draws: &dyn Draws,
    context: Context,
) -> Result<Evidence> {
    let (mode, draws) = (&modes[0], &Interruptible(draws, context.observer));
    let (fitting, points) = first_part(draws)?;
    let proposal = Approximation::fit(&mode.frame, &points, context.observer)?
        .unwrap_or_else(|| Approximation::around(&mode.frame));
    let mut evidence =
        by_proposal(target, (mode, &proposal.linear_part()), &proposal, (draws, fitting), context)?;
    let bridge = evidence.preferring(Estimator::Bridge);
    evidence.warnings.extend(warnings::several_modes(modes, &proposal, bridge));
    Ok(evidence)
}

/// With that t laid over the normal scores of the parts' mixtures. `frame` is a first guess at it.
pub(crate) fn estimate_in_scores<T: Target>(
    target: &T,
    (map, frame): (&ScoreMap, &Frame),
    draws: &dyn Draws,
    context: Context,
) -> Result<Evidence> {
    let draws = &Interruptible(draws, context.observer);
    let (fitting, points) = first_part(draws)?;
    let proposal = ScoreLaw::fit(map, frame, &points, context.observer)?;
    let mode = peak_near(target, draws, context.observer)?;
    by_proposal(target, (&mode, &mode.frame), &proposal, (draws, fitting), context)
}

/// The averages leave out the first `fitting` draws of each chain. `walk` shapes a random-walk step.
fn by_proposal<T: Target>(
    target: &T,
    (mode, walk): (&Mode, &Frame),
    proposal: &dyn Fitted,
    (draws, fitting): (&dyn Draws, usize),
    context: Context,
) -> Result<Evidence> {
    let region = harmonic::Region::of(draws, context.settings.harmonic_quantile)?;
    let (mut posterior, mut last) = (Weights::new(draws.chains()), (Vec::new(), f64::NAN));
    draws.visit_all(&mut |index, draw| {
        if index >= fitting {
            if draw.point != last.0 {
                last = (draw.point.to_vec(), proposal.ln_density(draw.point));
            }
            posterior.logs.push(draw.density.kernel() - last.1);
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
        Ordinate::RandomWalk => chib_jeliazkov::random_walk(target, mode, walk, (draws, fitting), context)?,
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
    Ok(evidence)
}
