//! `sklar compare` and `sklar sample`

use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::data_flags::DataFlags;
use super::model_flags::ModelFlags;
use super::output::tell;
use super::sampler_flags::{RankingFlags, RankingOutput, SamplerFlags};
use super::session::{SavingFlags, Session, arguments, typed, with_resume_hint};
use crate::Result;
use crate::report::table::Section;
use crate::run::folder::Run;
use crate::run::plan::Plan;
use crate::run::shard::Shard;

#[derive(Args)]
pub(super) struct Flags {
    /// The folder to save the run in [default: one under chains/, named after the data and settings]
    #[arg(long, value_name = "DIR")]
    run: Option<PathBuf>,
    #[command(flatten)]
    data: DataFlags,
    #[command(flatten)]
    models: ModelFlags,
    #[command(flatten)]
    sampler: SamplerFlags,
    #[command(flatten)]
    ranking: RankingFlags,
    #[command(flatten)]
    saving: SavingFlags,
    #[command(flatten)]
    output: RankingOutput,
}

pub(super) fn compare(flags: Flags) -> Result<()> {
    begin(flags, false)
}

pub(super) fn sample(flags: Flags) -> Result<()> {
    begin(flags, true)
}

fn begin(flags: Flags, is_one_model: bool) -> Result<()> {
    let (mut study, loaded) = flags.models.with_data(flags.data)?;
    study.sampler = flags.sampler.over(study.sampler);
    (study.evidence.estimator, study.model_priors) =
        flags.ranking.over(study.evidence.estimator, &study.model_priors);
    if is_one_model {
        study.single_model(loaded.returns.names())?;
        study.model_priors = Default::default();
    }
    let plan = Plan::new(&study, &loaded.returns, loaded.warnings, arguments())?;
    let session = flags.saving.start()?;
    let run = Run::create(flags.run, plan, loaded.returns)?;
    tell(&format!("saving the run in {}", run.folder.display()));
    finish(&run, session, flags.saving.shard, &flags.ranking, &flags.output)
}

/// Does what is left of a run, or of one shard of it, and prints the result.
pub(super) fn finish(
    run: &Run,
    session: Session,
    shard: Option<Shard>,
    ranking: &RankingFlags,
    output: &RankingOutput,
) -> Result<()> {
    let hint = |error| with_resume_hint(error, &run.folder, shard);
    let Some(shard) = shard else {
        let fields = run.finish(session.control()).map_err(hint)?;
        return output.emit(&ranking.rank(fields, &run.plan)?, run.plan.pairs, session.finish());
    };
    run.runner(session.control()).complete(&run.tasks()?, shard).map_err(hint)?;
    let sentence =
        format!("Shard {shard} is done. When all are, join them with: sklar summary {}", typed(&run.folder));
    let document = json!({ "shard": shard.to_string(), "run": run.folder.to_string_lossy() });
    output.format.emit(
        document,
        &[Section::Sentence(sentence)],
        &[session.finish(), run.plan.data.warnings.clone()].concat(),
    )
}
