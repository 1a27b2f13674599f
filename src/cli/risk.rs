//! `sklar risk`

use std::path::PathBuf;

use clap::Args;

use super::output::OutputFlags;
use super::sampler_flags::RankingFlags;
use super::session::ThreadFlags;
use crate::Result;
use crate::api::{self, DateOrder, Decimal, RiskRequest};

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Portfolio")]
pub(super) struct PortfolioFlags {
    /// One for each series, in their order; a short position's is negative [default: equal, summing to 1]
    #[arg(long, value_delimiter = ',', value_name = "W,W", allow_hyphen_values = true)]
    pub weights: Vec<f64>,
    /// Probabilities of the tail: a 99% VaR has level 0.01 [default: 0.01,0.05]
    #[arg(long, alias = "levels", value_delimiter = ',', value_name = "LIST", allow_negative_numbers = true)]
    pub level: Vec<f64>,
    /// Price the positions exactly, in place of summing their log returns
    #[arg(long)]
    pub revalue: bool,
}

#[derive(Args)]
pub(super) struct FutureFlags {
    /// The seed of the paths [default: the run's]
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// The regressors of the days to come, a row a day, where their lags do not make them known
    #[arg(long, value_name = "FILE")]
    pub regressors: Option<PathBuf>,
    /// The order of day, month and year in that file, where its dates leave it open
    #[arg(long, value_name = "dmy|mdy|ymd", requires = "regressors", hide_short_help = true)]
    pub date_order: Option<DateOrder>,
    /// Its decimal mark, likewise
    #[arg(long, value_name = "point|comma", requires = "regressors", hide_short_help = true)]
    pub decimal: Option<Decimal>,
}

#[derive(Args)]
pub(super) struct Flags {
    /// The folder of a comparison
    run: PathBuf,
    #[command(flatten)]
    portfolio: PortfolioFlags,
    /// Days over which the return is summed, up to 250 [default: 1]
    #[arg(
        long,
        alias = "horizons",
        value_delimiter = ',',
        value_name = "LIST",
        allow_negative_numbers = true
    )]
    horizon: Vec<usize>,
    /// Add CoVaR and CoES: the risk given that this series is at or below its own VaR
    #[arg(long, value_name = "NAME")]
    given: Option<String>,
    /// Paths for each model [default: 200000, more at very low levels and with --given]
    #[arg(long, value_name = "N")]
    simulations: Option<usize>,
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
    let request = RiskRequest {
        run: flags.run,
        weights: flags.portfolio.weights,
        level: flags.portfolio.level,
        revalue: flags.portfolio.revalue,
        given: flags.given,
        horizon: flags.horizon,
        simulations: flags.simulations,
        seed: flags.future.seed,
        ranking: flags.ranking.into(),
        regressors: flags.future.regressors,
        date_order: flags.future.date_order,
        decimal: flags.future.decimal,
    };
    flags.output.emit(&flags.threads.run(|context| api::risk(&request, context))?)
}
