//! `sklar report`

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::output::OutputFlags;
use super::sampler_flags::RankingFlags;
use super::session::ThreadFlags;
use crate::Result;
use crate::api::{self, ReportRequest};

#[derive(Args)]
pub(super) struct Flags {
    /// The folder of a run or of a backtest, or a CSV file of forecasts
    #[arg(value_hint = ValueHint::AnyPath)]
    run: PathBuf,
    /// The page to write [default: report.html in the run's folder]
    #[arg(long, value_name = "FILE.html", value_hint = ValueHint::FilePath)]
    out: Option<PathBuf>,
    /// Also write each figure into this folder, as SVG
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    figures: Option<PathBuf>,
    /// Show every model, pair and row, however large that makes the page [default: the most
    /// probable, within 5 MB]
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    ranking: RankingFlags,
    #[command(flatten)]
    threads: ThreadFlags,
    #[command(flatten)]
    output: OutputFlags,
}

pub(super) fn run(flags: Flags) -> Result<()> {
    let Flags { run, out, figures, all, ranking, threads, output } = flags;
    let request =
        ReportRequest { run, out, tables: output.tables.clone(), figures, all, ranking: ranking.into() };
    output.show(&threads.run(|context| api::report(&request, context))?)
}
