//! `sklar forecast`

use std::path::PathBuf;

use clap::Args;

use super::output::OutputFlags;
use super::risk::FutureFlags;
use super::sampler_flags::RankingFlags;
use super::session::ThreadFlags;
use crate::Result;
use crate::api::{self, ForecastRequest};

#[derive(Args)]
pub(super) struct ChoiceFlags {
    /// The id of one model [default: all, mixed by their probabilities]
    #[arg(long, value_name = "ID")]
    pub model: Option<String>,
    /// Which pair, in a run of --pairs
    #[arg(long, value_delimiter = ',', value_name = "A,B")]
    pub columns: Vec<String>,
}

#[derive(Args)]
pub(super) struct Flags {
    /// The folder of a comparison
    run: PathBuf,
    /// How many days to forecast, up to 250 [default: 10]
    #[arg(long, value_name = "DAYS", allow_negative_numbers = true)]
    horizon: Option<usize>,
    /// Write joint paths of the returns, as scenario,horizon and a column for each series
    #[arg(long, value_name = "FILE.csv")]
    scenarios: Option<PathBuf>,
    /// Paths, which the models share by their probabilities, and scenarios [default: 10000]
    #[arg(long, value_name = "N")]
    simulations: Option<usize>,
    /// Write the fan charts into this folder, as SVG
    #[arg(long, value_name = "DIR")]
    figures: Option<PathBuf>,
    #[command(flatten)]
    choice: ChoiceFlags,
    #[command(flatten)]
    future: FutureFlags,
    #[command(flatten)]
    ranking: RankingFlags,
    #[command(flatten)]
    threads: ThreadFlags,
    #[command(flatten)]
    output: OutputFlags,
}

pub(super) fn run(flags: Flags) -> Result<()> {
    let request = ForecastRequest {
        run: flags.run,
        horizon: flags.horizon,
        model: flags.choice.model,
        columns: flags.choice.columns,
        simulations: flags.simulations,
        seed: flags.future.seed,
        scenarios: flags.scenarios,
        figures: flags.figures,
        ranking: flags.ranking.into(),
        regressors: flags.future.regressors,
        date_order: flags.future.date_order,
        decimal: flags.future.decimal,
    };
    flags.output.emit(&flags.threads.run(|context| api::forecast(&request, context))?)
}
