//! `sklar summary`

use std::path::PathBuf;

use clap::Args;

use super::sampler_flags::{RankingFlags, RankingOutput};
use super::session::ThreadFlags;
use crate::Result;
use crate::api::{self, SummaryRequest};

#[derive(Args)]
pub(super) struct Flags {
    /// Run folders. The models of several runs on the same observations are ranked together
    #[arg(value_name = "RUN", required = true)]
    runs: Vec<PathBuf>,
    /// Rank under the `[priors]` of this study file, by reweighting the saved draws
    #[arg(long, value_name = "FILE.toml")]
    priors: Option<PathBuf>,
    #[command(flatten)]
    ranking: RankingFlags,
    #[command(flatten)]
    threads: ThreadFlags,
    #[command(flatten)]
    output: RankingOutput,
}

pub(super) fn run(flags: Flags) -> Result<()> {
    let Flags { runs, priors, ranking, threads, output } = flags;
    let request =
        SummaryRequest { runs, priors, ranking: ranking.into(), all_parameters: output.all_parameters };
    output.format.emit(&threads.run(|context| api::summary(&request, context))?)
}
