//! The part of a saved run that `--columns` and `--model` pick out.

use super::context::Call;
use super::sampling::RankingOptions;
use crate::error::suggestion;
use crate::run::folder::Run;
use crate::run::ranking::Ranking;
use crate::{Error, Result};

/// The rankings of the sets of series that have all of `columns`, each with only `model` if that is given.
pub(super) fn rankings(
    run: &Run,
    columns: &[String],
    model: Option<&str>,
    options: &RankingOptions,
    call: &Call,
) -> Result<Vec<Ranking>> {
    let mut panels = run.inspect(call.control())?;
    panels.retain(|panel| columns.iter().all(|name| panel.returns.names().contains(name)));
    if panels.is_empty() {
        return Err(not_one_set(run));
    }
    options.rank(panels, &run.plan)?.into_iter().map(|ranking| with_only(ranking, model)).collect()
}

/// For a result that has room for one set of series.
pub(super) fn only(mut rankings: Vec<Ranking>, run: &Run) -> Result<Ranking> {
    rankings.pop().filter(|_| rankings.is_empty()).ok_or_else(|| not_one_set(run))
}

fn not_one_set(run: &Run) -> Error {
    Error::input(format!(
        "--columns must pick out one set of the run's series, such as one pair of: {}",
        run.returns.names().join(", ")
    ))
}

fn with_only(mut ranking: Ranking, id: Option<&str>) -> Result<Ranking> {
    let ids = Vec::from_iter(ranking.models.iter().map(|model| model.model.id.clone()));
    ranking.models.retain(|model| id.is_none_or(|id| id == model.model.id));
    match id.filter(|id| !ids.is_empty() && !ranking.missing.iter().any(|missing| missing == id)) {
        _ if !ranking.models.is_empty() => Ok(ranking),
        Some(id) => Err(Error::input(format!(
            "--model is `{id}`, which the run does not have. {}",
            suggestion(id, &ids)
        ))),
        None => Err(Error::input("the model has no draws yet. Go on with `sklar resume`")),
    }
}
