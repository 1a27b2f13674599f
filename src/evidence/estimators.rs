//! All four estimators, from one proposal and one set of fresh draws.

use super::estimate::{Estimator, Evidence};
use super::proposal::{Fitted, first_part, peak_near};
use super::settings::{Context, FEWEST_FRESH_DRAWS, Ordinate};
use super::weights::{Fresh, Weights};
use super::{bridge, chib_jeliazkov, harmonic, laplace, warnings};
use crate::Result;
use crate::mcmc::Target;
use crate::mcmc::approximation::{Approximation, Frame};
use crate::mcmc::draws::{Draws, Interruptible};
use crate::mcmc::mixture::{FittedMixtures, ScoreLaw};
use crate::mcmc::mode::Mode;

/// The bridge's error times the root of the number of draws, at which a close proposal stops drawing afresh. That is
/// an error of 0.0085 at the default 8,000.
const ENOUGH_PER_DRAW: f64 = 0.76;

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
    fitted: &FittedMixtures,
    draws: &dyn Draws,
    context: Context,
) -> Result<Evidence> {
    let draws = &Interruptible(draws, context.observer);
    // A law that is close already needs none of the draws for its fit.
    let (fitting, proposal) = if fitted.is_close() {
        (0, fitted.score_law())
    } else {
        let (fitting, points) = first_part(draws)?;
        (fitting, ScoreLaw::fit(&fitted.map, &fitted.frame, &points, context.observer)?)
    };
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
    let most = context.settings.fresh_count(draws.total());
    let is_sparing = fitting == 0 && context.settings.fresh_draws.is_none();
    let (mut sampled, mut count) = (Vec::new(), if is_sparing { most / 4 } else { most });
    let (fresh, bridge) = loop {
        count = count.max(FEWEST_FRESH_DRAWS).next_multiple_of(Fresh::BATCH).min(most);
        let in_region = |point: &[f64], density| region.contains(point, density);
        let propose = |rng: &mut _| proposal.sample(rng);
        sampled.extend(Fresh::sample(
            target,
            sampled.len()..count,
            context,
            "evidence",
            &propose,
            &in_region,
        )?);
        let fresh = Weights::independent(sampled.iter().map(Fresh::ln_weight).collect());
        let bridge = bridge::estimate(&posterior, &fresh);
        if count == most || bridge.nse * (draws.total() as f64).sqrt() <= ENOUGH_PER_DRAW {
            break (fresh, bridge);
        }
        count *= 2;
    };
    let chib_jeliazkov = match context.settings.chib_jeliazkov {
        Ordinate::Independence => chib_jeliazkov::independence(
            &posterior,
            &fresh,
            mode.kernel - proposal.ln_density(&mode.frame.centre),
        ),
        Ordinate::RandomWalk => chib_jeliazkov::random_walk(target, mode, walk, (draws, fitting), context)?,
    };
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
