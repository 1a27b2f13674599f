//! `sklar paths`

use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::output::{OutputFlags, print, tell};
use super::session::ThreadFlags;
use crate::error::suggestion;
use crate::run::folder::Run;
use crate::run::paths::{Kind, PathSettings, posterior_paths};
use crate::run::ranking::{RankedModel, Ranking};
use crate::store::disk;
use crate::{Error, Result, report};

#[derive(Args)]
pub(super) struct Flags {
    /// The folder of the run
    run: PathBuf,
    /// The id of the model [default: the most probable]
    #[arg(long, value_name = "ID")]
    model: Option<String>,
    /// Which pair, in a run of --pairs
    #[arg(long, value_delimiter = ',', value_name = "A,B")]
    columns: Vec<String>,
    /// volatility, correlation or latent [default: all that the model has]
    #[arg(long, value_delimiter = ',', value_name = "LIST", value_parser = kind)]
    kind: Vec<Kind>,
    /// The most posterior draws to use, evenly spaced over the chains
    #[arg(long, value_name = "N", default_value_t = PathSettings::default().draws as u32, value_parser = clap::value_parser!(u32).range(10..=100_000))]
    draws: u32,
    /// Write the CSV to this file [default: standard output]
    #[arg(long, value_name = "FILE.csv")]
    out: Option<PathBuf>,
    /// Print one JSON document in place of the CSV
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    threads: ThreadFlags,
}

fn kind(name: &str) -> Result<Kind> {
    serde_json::from_value(name.into())
        .map_err(|_| Error::input("the choices are: volatility, correlation, latent"))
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

pub(super) fn run(flags: Flags) -> Result<()> {
    let (run, session) = (Run::open(&flags.run)?, flags.threads.start()?);
    let mut fields = run.inspect(session.control())?;
    fields.retain(|field| flags.columns.iter().all(|name| field.returns.names().contains(name)));
    let Ok([field]) = <[_; 1]>::try_from(fields) else {
        return Err(Error::input(format!(
            "--columns must pick out one set of the run's series, such as one pair of: {}",
            run.returns.names().join(", ")
        )));
    };
    let ranking = field.rank(run.plan.evidence.estimator, &run.plan.model_priors)?;
    let (model, defaults) = (chosen_model(&ranking, flags.model.as_deref())?, PathSettings::default());
    let settings = PathSettings {
        kinds: if flags.kind.is_empty() { defaults.kinds } else { &flags.kind },
        draws: flags.draws as usize,
        seed: run.plan.sampler.seed,
        observer: session.control().observer,
    };
    let paths = posterior_paths(&ranking, model, settings)?;
    if paths.paths.is_empty() {
        return Err(Error::input(format!(
            "{} has no paths of that --kind. Drop the flag, or give another --model",
            paths.id
        )));
    }
    let warnings = model.warnings.iter().map(|warning| format!("{}: {warning}", paths.id));
    let warnings: Vec<String> = session.finish().into_iter().chain(warnings).collect();
    if let Some(path) = &flags.out {
        disk::write_output(path, report::paths::csv(&paths).as_bytes())?;
        tell(&format!("wrote the paths of {} to {}", paths.id, path.display()));
    }
    if flags.json {
        return OutputFlags::json().emit(json!(paths), &[], &warnings);
    }
    warnings.iter().for_each(|warning| tell(&format!("warning: {warning}")));
    if flags.out.is_none() { print(&report::paths::csv(&paths)) } else { Ok(()) }
}
