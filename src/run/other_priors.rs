//! A ranking under other priors than those that were sampled.

use std::collections::HashMap;

use indexmap::IndexSet;

use super::analysis::Analysis;
use super::findings::Reweighted;
use super::job::job_for;
use super::ranking::{Candidate, Candidates, Ranking};
use crate::control::{Observer, in_parallel};
use crate::error::suggestion;
use crate::evidence::reweighting::{Repeated, Reweighting, repeats};
use crate::mcmc::diagnostics::summarise;
use crate::mcmc::draws::{Draws, Interruptible};
use crate::model::KernelChoice;
use crate::model::prior::{Overrides, Prior, Scalar};
use crate::{Error, Result};

/// What is done to one model.
struct Outcome {
    analysis: Analysis,
    repeats: Vec<Vec<usize>>,
    weights: Reweighting,
}

/// Ranks by `rank`, as if `priors` had been the study file's. It refuses if the draws of any model cannot tell.
pub(crate) fn rank_under(
    priors: &Overrides,
    mut panels: Vec<Candidates>,
    choice: &KernelChoice,
    observer: &dyn Observer,
    rank: impl FnOnce(Vec<Candidates>) -> Result<Vec<Ranking>>,
) -> Result<Vec<Ranking>> {
    check_keys(priors, &panels)?;
    let mut sampled = Vec::new();
    for panel in &mut panels {
        let outcomes = in_parallel(panel.candidates.len(), &|index| {
            let candidate = &panel.candidates[index];
            reweight(candidate, panel, priors, choice, observer)
                .map_err(|error| error.within(&candidate.model.id))
        })?;
        let mut by_id = HashMap::new();
        for (candidate, outcome) in panel.candidates.iter_mut().zip(outcomes) {
            // The priors decide which models are the same, and so share a prior probability.
            let overrides = candidate.overrides.clone();
            candidate.overrides.own = priors.own.clone();
            let Some(Outcome { analysis, repeats, weights }) = outcome else { continue };
            candidate.outcome.analysis = Some(analysis);
            by_id.insert(candidate.model.id.clone(), (overrides, repeats, weights));
        }
        sampled.push(by_id);
    }
    let mut rankings = rank(panels)?;
    for (ranking, mut by_id) in rankings.iter_mut().zip(sampled) {
        if ranking.space.take().is_some() {
            ranking.warnings.push(
                "only the sampled models are ranked under these priors. For the whole space, run `sklar search` with \
                 them as its --study"
                    .into(),
            );
        }
        for model in &mut ranking.models {
            let Some((overrides, repeats, weights)) = by_id.remove(&model.model.id) else { continue };
            // The draws are still in the coordinates of the priors that were sampled.
            (model.overrides, model.repeats) = (overrides, Some(repeats));
            let Reweighting { shift, effective_draws, pareto_shape, .. } = weights;
            let reweighted = Reweighted { log_evidence_change: shift, effective_draws, pareto_shape };
            ranking.findings.reweighted.insert(model.model.id.clone(), reweighted);
        }
    }
    Ok(rankings)
}

fn check_keys(priors: &Overrides, panels: &[Candidates]) -> Result<()> {
    let mut known = IndexSet::new();
    for panel in panels {
        for candidate in &panel.candidates {
            let prior = candidate.model.spec.prior(&panel.returns.prefixes(), &candidate.overrides)?;
            known.extend(prior.scalars().flat_map(|scalar| scalar.keys.clone()));
        }
    }
    priors.own.keys().find(|key| !known.contains(*key)).map_or(Ok(()), |key| {
        let advice = suggestion(key, &Vec::from_iter(known));
        Err(Error::input(format!(
            "[priors] has `{key}`, which is not a parameter of any of these models. {advice}"
        )))
    })
}

/// `None` for a model without draws.
fn reweight(
    candidate: &Candidate,
    panel: &Candidates,
    priors: &Overrides,
    choice: &KernelChoice,
    observer: &dyn Observer,
) -> Result<Option<Outcome>> {
    const REMEDY: &str = "Sample under these priors, with `sklar compare --study` and a new --run";
    let Some(mut analysis) = candidate.outcome.analysis.clone() else { return Ok(None) };
    let (spec, draws) = (&candidate.model.spec, Interruptible(&candidate.outcome.draws, observer));
    let bound = spec.bind(&panel.returns, panel.conditioning, &candidate.overrides)?;
    let mut overrides = candidate.overrides.clone();
    overrides.own = priors.own.clone();
    let (old, new) = (bound.prior(), spec.prior(&panel.returns.prefixes(), &overrides)?);
    if let Some(name) = unexplored(old, &new, &analysis) {
        return Err(Error::input(format!(
            "the new prior of `{name}` reaches beyond a bound that held the chains back, and they cannot tell what lies \
             there. {REMEDY}"
        )));
    }
    let mut ln_ratios = Vec::with_capacity(draws.total());
    draws.visit_all(&mut |_, draw| {
        let parameters = old.constrain(&draw.point[..old.dimension()]).0;
        ln_ratios.push(new.ln_density(&parameters) - old.ln_density(&parameters));
    })?;
    let (repeats, weights) =
        (repeats(&ln_ratios, draws.length()), Reweighting::of(ln_ratios, draws.chains()));
    let Some(repeats) = repeats.filter(|_| weights.is_trusted) else {
        let shape = Some(weights.pareto_shape).filter(|shape| shape.is_finite());
        return Err(Error::input(format!(
            "its draws cannot be reweighted to these priors: the weights have {} and leave {:.0} effective draws of {}, \
             where a shape of at most {} and {} draws, spread over all chains, are needed. {REMEDY}",
            shape.map_or("no Pareto shape that can be measured".into(), |shape| format!(
                "a Pareto shape of {shape:.2}"
            )),
            weights.effective_draws,
            draws.total(),
            Reweighting::HIGHEST_SHAPE,
            Reweighting::FEWEST_EFFECTIVE
        )));
    };
    analysis.evidence.estimates.iter_mut().for_each(|(_, estimate)| *estimate = estimate.plus(weights.shift));
    if repeats.iter().flatten().any(|count| *count != 1) {
        let job = job_for(spec, &panel.returns, panel.conditioning, &candidate.overrides, choice)?;
        let (names, resampled) = (job.quantity_names(), Repeated(&draws, Some(&repeats)));
        let summaries = summarise(&resampled, names.len(), &|point| job.quantities(point), observer)?;
        analysis.quantities = names.into_iter().zip(summaries).collect();
    }
    Ok(Some(Outcome { analysis, repeats, weights }))
}

/// A parameter whose new prior reaches beyond a bound of the old one, unless the posterior ends well before that
/// bound. No weight shows the mass that lies where no draw could go.
pub(super) fn unexplored(old: &Prior, new: &Prior, analysis: &Analysis) -> Option<String> {
    const CLEAR_SDS: f64 = 3.0;
    let is_unexplored = |(old, new): &(&Scalar, &Scalar)| {
        let ((low, high), (new_low, new_high)) = (old.support(), new.support());
        let is_clear = |bound: f64, level: f64| {
            let posterior = analysis.quantities.get(&old.name);
            posterior.is_some_and(|own| (bound - own.quantile(level)).abs() > CLEAR_SDS * own.sd)
        };
        (new_low < low && !is_clear(low, 0.01)) || (new_high > high && !is_clear(high, 0.99))
    };
    old.scalars().zip(new.scalars()).find(is_unexplored).map(|(scalar, _)| scalar.name.clone())
}
