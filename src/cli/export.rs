//! `sklar export`

use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::output::OutputFlags;
use super::session::ThreadFlags;
use crate::control::spread;
use crate::report::stan;
use crate::report::table::Section;
use crate::run::folder::Run;
use crate::store::disk;
use crate::{Error, Result};

#[derive(Args)]
pub(super) struct Flags {
    /// The folder of the run
    run: PathBuf,
    /// Where to write MODEL/chain_N.csv
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    threads: ThreadFlags,
    #[command(flatten)]
    output: OutputFlags,
}

pub(super) fn run(flags: Flags) -> Result<()> {
    let (run, session) = (Run::open(&flags.run)?, flags.threads.start()?);
    let tasks = run.tasks()?;
    let outcomes = run.runner(session.control()).inspect(&tasks, false)?;
    let (mut chains, mut warnings) = (Vec::new(), Vec::new());
    for (((panel, model), task), outcome) in run.models().zip(&tasks).zip(&outcomes) {
        let (place, draws) = (run.model_path(panel, model), &outcome.draws);
        if !outcome.unfinished.is_empty() {
            warnings.push(format!(
                "{} is unfinished: {} chains of {} draws are exported. Finish it with `sklar resume`",
                place.display(),
                draws.files.len(),
                draws.length
            ));
        }
        // Readers take every chain file in a folder, so one left from another run would be mixed in.
        let surplus = flags.out.join(&place).join(stan::file_name(draws.files.len()));
        if surplus.exists() {
            return Err(Error::input(format!(
                "{} is not part of this run. Remove it, or give another --out",
                surplus.display()
            )));
        }
        chains.extend((0..draws.files.len()).map(|chain| (flags.out.join(&place), task, draws, chain)));
    }
    if chains.is_empty() {
        return Err(Error::input(format!(
            "{} has no draws yet. Go on with `sklar resume`",
            run.folder.display()
        )));
    }
    session.control().observer.begin("export", chains.len() as u64);
    spread(&chains, session.control(), |(folder, task, draws, chain), control| {
        disk::make_folder(folder)?;
        stan::write_chain(folder, task, *draws, *chain, run.plan.sampler.seed)
            .map(|()| control.observer.advance(1))
    })?;
    let files: Vec<String> = chains
        .iter()
        .map(|(folder, _, _, chain)| folder.join(stan::file_name(*chain)).display().to_string())
        .collect();
    let sentence = format!("Wrote {} chains under {}.", files.len(), flags.out.display());
    flags.output.emit(
        json!({ "files": files }),
        &[Section::Sentence(sentence)],
        &[session.finish(), warnings].concat(),
    )
}
