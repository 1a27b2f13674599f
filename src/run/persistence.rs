//! The posterior of each series' persistence. It comes from the saved draws, so any run has it, and it
//! has no part in the verdict on mixing.

use indexmap::IndexMap;

use super::long_run::LongRunPosterior;
use super::ranking::{RankedModel, Ranking};
use crate::Result;
use crate::control::{Observer, in_parallel};
use crate::mcmc::diagnostics::summarise;

/// Fills in the `persistence` of every model. That reads all draws, so a ranking has it only on request.
pub(super) fn add_persistence(rankings: &mut [Ranking], observer: &dyn Observer) -> Result<()> {
    for ranking in rankings {
        let all =
            in_parallel(ranking.models.len(), &|index| of_model(&ranking.models[index], ranking, observer))?;
        ranking.models.iter_mut().zip(all).for_each(|(model, own)| model.persistence = own);
    }
    Ok(())
}

fn of_model(
    model: &RankedModel,
    ranking: &Ranking,
    observer: &dyn Observer,
) -> Result<IndexMap<String, LongRunPosterior>> {
    let Some(spec) = model.model.spec.as_copula_garch() else { return Ok(IndexMap::new()) };
    let bound = ranking.bind(model)?;
    let each = |point: &[f64]| {
        let parameters = bound.prior().constrain(point).0;
        spec.margin_spans().map(move |(margin, span)| margin.long_run(&parameters[span]))
    };
    // Whether a family has a persistence does not depend on the point.
    let anywhere = bound.prior().start_near(&vec![f64::NAN; bound.prior().dimension()]);
    let series = ranking.returns.names().iter().zip(each(&anywhere));
    let names: Vec<String> = series.filter(|(_, own)| own.is_some()).map(|(name, _)| name.clone()).collect();
    let quantities = |point: &[f64]| each(point).flatten().flat_map(LongRunPosterior::quantities).collect();
    let summaries =
        summarise(&model.posterior(), LongRunPosterior::QUANTITIES * names.len(), &quantities, observer)?;
    Ok(names.into_iter().zip(summaries.as_chunks().0.iter().cloned().map(LongRunPosterior::new)).collect())
}
