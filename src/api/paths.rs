//! `paths`

use std::path::PathBuf;

use super::context::Context;
use super::guard::{self, Guard};
use super::output::Output;
use super::sampling::RankingOptions;
use crate::error::suggestion;
use crate::report::table::Section;
use crate::run::folder::Run;
use crate::run::paths::{PathKind, PathSettings, Paths, posterior_paths};
use crate::run::ranking::{RankedModel, Ranking};
use crate::{Error, Result, report};

/// What [`paths`] takes.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct PathsRequest {
    /// The folder of a comparison.
    pub run: PathBuf,
    /// The id of the model. By default it is the most probable.
    pub model: Option<String>,
    /// Which pair, in a run of pairs.
    pub columns: Vec<String>,
    /// Empty for all that the model has.
    pub kind: Vec<PathKind>,
    /// The most posterior draws to use, evenly spaced over the chains: 400 by default.
    pub draws: Option<usize>,
    /// A CSV file to write the paths to.
    pub out: Option<PathBuf>,
}

impl PathsRequest {
    /// All the paths of this run's best model.
    pub fn new(run: impl Into<PathBuf>) -> Self {
        Self { run: run.into(), ..Self::default() }
    }
}

impl Paths {
    /// A row for each day, and three columns for each path.
    pub fn to_csv(&self) -> String {
        report::paths::csv(self)
    }
}

fn chosen_model<'a>(ranking: &'a Ranking, id: Option<&str>) -> Result<&'a RankedModel> {
    let ids: Vec<&str> = ranking.models.iter().map(|model| model.model.id.as_str()).collect();
    let found = ranking.models.iter().find(|model| id.is_none_or(|id| id == model.model.id));
    found.ok_or_else(|| {
        match id.filter(|id| !ids.is_empty() && !ranking.missing.iter().any(|missing| missing == id)) {
            Some(id) => Error::input(format!(
                "--model is `{id}`, which the run does not have. {}",
                suggestion(id, &ids)
            )),
            None => Error::input("the model has no draws yet. Go on with `sklar resume`"),
        }
    })
}

/// The posterior paths of volatilities, dependence and latent processes, with bands.
pub fn paths(request: &PathsRequest, context: &Context) -> Result<Output<Paths>> {
    if let Some(draws) = request.draws.filter(|draws| !(10..=100_000).contains(draws)) {
        return Err(Error::input(format!("--draws is {draws}. Give a number from 10 to 100000")));
    }
    context.call(|call| {
        let run = Run::open(&request.run)?;
        let guard = Guard::of_saved(&run.plan.data, &run.plan.command);
        request.out.iter().try_for_each(|path| guard.check("--out", path))?;
        let mut panels = run.inspect(call.control())?;
        panels.retain(|panel| request.columns.iter().all(|name| panel.returns.names().contains(name)));
        if panels.len() != 1 {
            return Err(Error::input(format!(
                "--columns must pick out one set of the run's series, such as one pair of: {}",
                run.returns.names().join(", ")
            )));
        }
        let ranking = RankingOptions::default().rank(panels, &run.plan)?.remove(0);
        let (model, defaults) = (chosen_model(&ranking, request.model.as_deref())?, PathSettings::default());
        let settings = PathSettings {
            kinds: if request.kind.is_empty() { defaults.kinds } else { &request.kind },
            draws: request.draws.unwrap_or(defaults.draws),
            seed: run.plan.sampler.seed,
            observer: call,
        };
        let paths = posterior_paths(&ranking, model, settings)?;
        if paths.paths.is_empty() {
            return Err(Error::input(format!(
                "{} has no paths of that --kind. Drop the flag, or give another --model",
                paths.id
            )));
        }
        if let Some(path) = &request.out {
            guard::write(path, &paths.to_csv())?;
            call.note(&format!("wrote the paths of {} to {}", paths.id, path.display()));
        }
        let mut warnings = call.warnings();
        warnings.extend(model.warnings.iter().map(|warning| format!("{}: {warning}", paths.id)));
        let sentence = format!("{} paths of {} over {} days.", paths.paths.len(), paths.id, paths.days.len());
        Ok(Output::new(paths, vec![Section::Sentence(sentence)], warnings, guard))
    })
}
