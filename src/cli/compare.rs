//! `sklar compare`, `sklar sample` and `sklar search`

use std::path::PathBuf;

use clap::Args;

use super::data_flags::DataFlags;
use super::model_flags::ModelFlags;
use super::sampler_flags::{RankingFlags, RankingOutput, SamplerFlags};
use super::session::SavingFlags;
use crate::Result;
use crate::api::{CompareRequest, Comparison, Context, Output, Panels, Shard, ShardDone};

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

type Whole = fn(&CompareRequest, &Context) -> Result<Output<Panels<Comparison>>>;
type Share = fn(&CompareRequest, Shard, &Context) -> Result<Output<ShardDone>>;

/// The three commands take the same flags.
pub(super) fn run(flags: Flags, whole: Whole, share: Share) -> Result<()> {
    let (saving, output) = (flags.saving, flags.output.format);
    let request = CompareRequest {
        data: flags.data.into(),
        models: flags.models.into(),
        sampler: flags.sampler.into(),
        ranking: flags.ranking.into(),
        run: flags.run,
        all_parameters: flags.output.all_parameters,
    };
    match saving.shard {
        None => output.emit(&saving.run(|context| whole(&request, context))?),
        Some(shard) => output.emit(&saving.run(|context| share(&request, shard, context))?),
    }
}
