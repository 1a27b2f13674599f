//! `sklar compare` and `sklar sample`

use std::path::PathBuf;

use clap::Args;

use super::data_flags::DataFlags;
use super::model_flags::ModelFlags;
use super::sampler_flags::{RankingFlags, RankingOutput, SamplerFlags};
use super::session::SavingFlags;
use crate::Result;
use crate::api::{self, CompareRequest};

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

/// `sample` is `compare` for one model.
pub(super) fn run(flags: Flags, is_one_model: bool) -> Result<()> {
    let (saving, output) = (flags.saving, flags.output.format);
    let request = CompareRequest {
        data: flags.data.into(),
        models: flags.models.into(),
        sampler: flags.sampler.into(),
        ranking: flags.ranking.into(),
        run: flags.run,
        all_parameters: flags.output.all_parameters,
    };
    let whole = if is_one_model { api::sample } else { api::compare };
    let share = if is_one_model { api::sample_shard } else { api::compare_shard };
    match saving.shard {
        None => output.emit(&saving.run(|context| whole(&request, context))?),
        Some(shard) => output.emit(&saving.run(|context| share(&request, shard, context))?),
    }
}
