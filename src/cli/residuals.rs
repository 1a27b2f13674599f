//! `sklar residuals`

use std::path::PathBuf;

use clap::Args;

use super::forecast::ChoiceFlags;
use super::output::emit_columns;
use super::sampler_flags::RankingFlags;
use super::session::ThreadFlags;
use crate::Result;
use crate::api::{self, Residuals, ResidualsRequest};

#[derive(Args)]
pub(super) struct Flags {
    /// The folder of a comparison
    run: PathBuf,
    #[command(flatten)]
    choice: ChoiceFlags,
    /// About how many posterior draws to use, over all the models [default: 100]
    #[arg(long, value_name = "N")]
    draws: Option<usize>,
    /// Write the CSV to this file [default: standard output]
    #[arg(long, value_name = "FILE.csv")]
    out: Option<PathBuf>,
    /// Print one JSON document in place of the CSV
    #[arg(long)]
    json: bool,
    /// Write the figure of the volatilities into this folder, as SVG
    #[arg(long, value_name = "DIR")]
    figures: Option<PathBuf>,
    #[command(flatten)]
    ranking: RankingFlags,
    #[command(flatten)]
    threads: ThreadFlags,
}

pub(super) fn run(flags: Flags) -> Result<()> {
    let Flags { run, choice: ChoiceFlags { model, columns }, draws, out, json, figures, ranking, threads } =
        flags;
    let request = ResidualsRequest { run, model, columns, draws, out, ranking: ranking.into(), figures };
    let residuals = threads.run(|context| api::residuals(&request, context))?;
    emit_columns(&residuals, json, request.out.is_none().then_some(Residuals::to_csv))
}
