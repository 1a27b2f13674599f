//! `sklar resume`

use std::path::PathBuf;

use clap::Args;

use super::sampler_flags::{RankingFlags, RankingOutput};
use super::session::SavingFlags;
use crate::Result;
use crate::api::{self, ResumeRequest};

#[derive(Args)]
pub(super) struct Flags {
    /// The folder of a comparison or of a backtest
    run: PathBuf,
    /// The total of draws per chain. A lower one takes back a plan that is not yet met
    #[arg(long, value_name = "N")]
    draws: Option<u64>,
    /// Sample on until the chains have mixed and the log evidence has at most this error
    #[arg(long, value_name = "NSE")]
    precision: Option<f64>,
    #[command(flatten)]
    ranking: RankingFlags,
    #[command(flatten)]
    saving: SavingFlags,
    #[command(flatten)]
    output: RankingOutput,
}

pub(super) fn run(flags: Flags) -> Result<()> {
    let Flags { run, draws, precision, ranking, saving, output } = flags;
    let request = ResumeRequest {
        run,
        draws,
        precision,
        ranking: ranking.into(),
        all_parameters: output.all_parameters,
    };
    match saving.shard {
        None => output.format.emit(&saving.run(|context| api::resume(&request, context))?),
        Some(shard) => {
            output.format.emit(&saving.run(|context| api::resume_shard(&request, shard, context))?)
        }
    }
}
