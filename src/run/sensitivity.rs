//! Whether a prior three times as wide or as narrow would change a ranking's winner.

use indexmap::{IndexMap, IndexSet};

use super::findings::{PriorChange, PriorSensitivity, Width};
use super::other_priors::unexplored;
use super::ranking::{RankedModel, Ranking};
use crate::control::{Observer, in_parallel};
use crate::evidence::reweighting::Reweighting;
use crate::mcmc::draws::{Draws, Interruptible};
use crate::model::prior::{Prior, Scalar};
use crate::{Estimate, Result};

const FACTOR: f64 = 3.0;
/// Enough for an error near 0.03 where the weights can be trusted at all.
const DRAWS: usize = 1000;
const MOST_MODELS: usize = 20;
/// In log posterior odds. A model further behind would need a parameter absurdly far out in its prior's tail.
const OUT_OF_REACH: f64 = 20.0;
/// A rival this close might win by a change that its draws cannot judge.
const CLOSE: f64 = 5.0;

/// One prior is changed at once in all the models that have it: those with its key and its law.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Variation {
    key: String,
    law: String,
    width: Width,
}

/// What each variation adds to a model's log evidence. `None` where its draws cannot tell.
type Shifts = IndexMap<Variation, Option<Estimate>>;

/// `None` without a contest.
pub(super) fn sensitivity_of(ranking: &Ranking, observer: &dyn Observer) -> Result<Option<PriorSensitivity>> {
    let [best, _, ..] = ranking.leaders() else { return Ok(None) };
    let within_reach = |model: &&RankedModel| standing(best).value - standing(model).value < OUT_OF_REACH;
    let models = Vec::from_iter(ranking.leaders().iter().take(MOST_MODELS).take_while(within_reach));
    let mut found = PriorSensitivity { changes: Vec::new(), unjudged: Vec::new() };
    if models.len() < 2 {
        return Ok(Some(found));
    }
    let shifts = in_parallel(models.len(), &|index| shifts_of(models[index], ranking, observer))?;
    for variation in shifts.iter().flat_map(Shifts::keys).collect::<IndexSet<_>>() {
        let varied = |(model, shifts): (&&RankedModel, &Shifts)| match shifts.get(variation) {
            Some(shift) => shift.map(|shift| standing(model).plus(shift)),
            None => Some(standing(model)),
        };
        let standings = Vec::from_iter(models.iter().zip(&shifts).map(varied));
        let leads =
            (1..models.len()).filter_map(|rival| Some((rival, standings[rival]?.minus(standings[0]?))));
        let winner = leads
            .filter(|(_, lead)| lead.value > 2.0 * lead.nse)
            .max_by(|a, b| a.1.value.total_cmp(&b.1.value));
        let is_unjudged = |(model, varied): (&&RankedModel, &Option<Estimate>)| {
            varied.is_none() && standing(best).value - standing(model).value < CLOSE
        };
        let change = |winner| PriorChange { prior: variation.key.clone(), width: variation.width, winner };
        if let Some((rival, _)) = winner {
            found.changes.push(change(Some(models[rival].model.id.clone())));
        } else if models.iter().zip(&standings).any(is_unjudged) {
            found.unjudged.push(change(None));
        }
    }
    Ok(Some(found))
}

/// The log of the posterior probability, but for a constant.
fn standing(model: &RankedModel) -> Estimate {
    model.log_evidence.plus(Estimate::new(model.prior_probability.ln(), 0.0))
}

fn shifts_of(model: &RankedModel, ranking: &Ranking, observer: &dyn Observer) -> Result<Shifts> {
    let bound = ranking.bind(model)?;
    let (old, prefixes) = (bound.prior(), ranking.returns.prefixes());
    let points = Interruptible(&model.draws, observer).spaced_points(DRAWS)?;
    let draws = Vec::from_iter(points.iter().map(|point| old.constrain(&point[..old.dimension()]).0));
    let mut groups: IndexMap<(&str, String), Vec<&Scalar>> = IndexMap::new();
    for scalar in old.scalars().filter(|scalar| !scalar.keys.is_empty()) {
        groups.entry((scalar.family_key(), scalar.distribution().to_string())).or_default().push(scalar);
    }
    let mut shifts = Shifts::new();
    for ((key, law), scalars) in groups {
        for (width, factor) in [(Width::Wider, FACTOR), (Width::Narrower, 1.0 / FACTOR)] {
            observer.stop_if_asked()?;
            let Some(stretched) = scalars[0].stretched_prior(factor) else { continue };
            let mut overrides = model.overrides.clone();
            overrides.own.extend(scalars.iter().map(|scalar| (scalar.keys[0].clone(), stretched)));
            let new = model.model.spec.prior(&prefixes, &overrides).ok();
            let shift = new.filter(|new| unexplored(old, new, &model.analysis).is_none()).and_then(|new| {
                let weights = Reweighting::of(ln_ratios(old, &new, &draws), 1);
                weights.is_trusted.then_some(weights.shift)
            });
            shifts.insert(Variation { key: key.into(), law: law.clone(), width }, shift);
        }
    }
    Ok(shifts)
}

/// Only the factors that differ are evaluated.
fn ln_ratios(old: &Prior, new: &Prior, draws: &[Vec<f64>]) -> Vec<f64> {
    let mut ratios = vec![0.0; draws.len()];
    for ((old, span), (new, _)) in old.spans().zip(new.spans()) {
        if old.scalars().iter().zip(new.scalars()).any(|(a, b)| a.distribution() != b.distribution()) {
            for (ratio, draw) in ratios.iter_mut().zip(draws) {
                *ratio += new.ln_density(&draw[span.clone()]) - old.ln_density(&draw[span.clone()]);
            }
        }
    }
    ratios
}
