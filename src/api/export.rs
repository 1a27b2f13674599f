//! `export`

use std::path::PathBuf;

use serde::Serialize;

use super::context::Context;
use super::guard::Guard;
use super::output::Output;
use crate::control::{Observer, spread};
use crate::report::stan;
use crate::report::table::Section;
use crate::run::folder::Run;
use crate::store::disk;
use crate::{Error, Result};

/// What [`export`] takes.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct ExportRequest {
    /// The folder of a comparison.
    pub run: PathBuf,
    /// Where to write `MODEL/chain_N.csv`.
    pub out: PathBuf,
}

impl ExportRequest {
    /// The draws of `run`, into `out`.
    pub fn new(run: impl Into<PathBuf>, out: impl Into<PathBuf>) -> Self {
        Self { run: run.into(), out: out.into() }
    }
}

/// What was exported.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Exported {
    /// The path of each chain's file.
    pub files: Vec<String>,
}

/// Writes a run's draws as Stan CSV.
pub fn export(request: &ExportRequest, context: &Context) -> Result<Output<Exported>> {
    context.call(|call| {
        let run = Run::open(&request.run)?;
        let (guard, tasks) = (Guard::of_saved(&run.plan.data, &run.plan.command), run.tasks(call)?);
        let outcomes = run.runner(call.control()).inspect(&tasks, false)?;
        let (mut chains, mut warnings) = (Vec::new(), Vec::new());
        for (((panel, model), task), outcome) in run.models().zip(&tasks).zip(&outcomes) {
            let (place, draws) = (run.model_path(&panel.series, model), &outcome.draws);
            if !outcome.unfinished.is_empty() {
                warnings.push(format!(
                    "{} is unfinished: {} chains of {} draws are exported. Finish it with `sklar resume`",
                    place.display(),
                    draws.files.len(),
                    draws.length
                ));
            }
            // Readers take every chain file in a folder, so one left from another run would be mixed in.
            let folder = request.out.join(place);
            let surplus = folder.join(stan::file_name(draws.files.len()));
            if surplus.exists() {
                return Err(Error::input(format!(
                    "{} is not part of this run. Remove it, or give another --out",
                    surplus.display()
                )));
            }
            for chain in 0..draws.files.len() {
                guard.check("--out", &folder.join(stan::file_name(chain)))?;
                guard.check("--out", &folder.join(stan::config_name(chain)))?;
                chains.push((folder.clone(), task, draws, chain));
            }
        }
        if chains.is_empty() {
            return Err(Error::input(format!(
                "{} has no draws yet. Go on with `sklar resume`",
                run.folder.display()
            )));
        }
        call.begin("export", chains.len() as u64);
        let files = spread(&chains, call.control(), |(folder, task, draws, chain), control| {
            disk::make_folder(folder)?;
            stan::write_chain(folder, task, *draws, *chain, run.plan.sampler.seed, control.observer)?;
            control.observer.advance(1);
            Ok(folder.join(stan::file_name(*chain)).display().to_string())
        })?;
        let sentence = format!("Wrote {} chains under {}.", files.len(), request.out.display());
        Ok(Output::new(
            Exported { files },
            vec![Section::Sentence(sentence)],
            [call.warnings(), warnings].concat(),
            guard,
        ))
    })
}
