//! `paths`

use std::path::PathBuf;

use indexmap::IndexSet;

use super::chosen;
use super::context::Context;
use super::guard::{self, Guard};
use super::output::Output;
use super::sampling::RankingOptions;
use crate::report::table::Section;
use crate::run::folder::Run;
use crate::run::paths::{PathKind, PathSettings, Paths, posterior_paths};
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
    /// Empty for all that the model has, but for the hedges.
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

/// Of the posterior, as `--draws` gives them.
pub(super) fn checked_draws(draws: Option<usize>) -> Result<Option<usize>> {
    match draws {
        None | Some(10..=100_000) => Ok(draws),
        Some(draws) => Err(Error::input(format!("--draws is {draws}. Give a number from 10 to 100000"))),
    }
}

/// The posterior paths of volatilities, dependence and latent processes, with bands.
pub fn paths(request: &PathsRequest, context: &Context) -> Result<Output<Paths>> {
    let draws = checked_draws(request.draws)?;
    context.call(|call| {
        let run = Run::open(&request.run)?;
        let guard = Guard::of_saved(&run.plan.data, &run.plan.command);
        request.out.iter().try_for_each(|path| guard.check("--out", path))?;
        let (id, options) = (request.model.as_deref(), RankingOptions::default());
        let ranking = chosen::only(chosen::rankings(&run, &request.columns, id, &options, call)?, &run)?;
        let (model, defaults) = (&ranking.models[0], PathSettings::default());
        let settings = PathSettings {
            kinds: if request.kind.is_empty() { defaults.kinds } else { &request.kind },
            draws: draws.unwrap_or(defaults.draws),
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
        let (kinds, drawn) =
            (IndexSet::<PathKind>::from_iter(paths.paths.iter().map(|path| path.kind)), paths.clone());
        let draw = move || {
            kinds
                .iter()
                .filter_map(|&kind| report::figures::paths::figure(&drawn, kind, usize::MAX))
                .collect()
        };
        Ok(Output::new(paths, vec![Section::Sentence(sentence)], warnings, guard).with_figures(draw))
    })
}
