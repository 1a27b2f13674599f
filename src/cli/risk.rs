//! `sklar risk`

use std::path::PathBuf;

use clap::Args;
use serde_json::{Value, json};

use super::output::OutputFlags;
use super::sampler_flags::{RankingFlags, warnings_of};
use super::session::ThreadFlags;
use crate::Result;
use crate::report::risk::ahead;
use crate::risk::Portfolio;
use crate::run::folder::Run;
use crate::run::forecast::{Request, forecast};

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Portfolio")]
pub(super) struct PortfolioFlags {
    /// One for each series, in their order; a short position's is negative [default: equal, summing to 1]
    #[arg(long, value_delimiter = ',', value_name = "W,W", allow_hyphen_values = true)]
    pub weights: Vec<f64>,
    /// Probabilities of the tail: a 99% VaR has level 0.01 [default: 0.01,0.05]
    #[arg(long, alias = "levels", value_delimiter = ',', value_name = "LIST", allow_negative_numbers = true)]
    pub level: Vec<f64>,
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
    /// Paths for each model [default: 200000, more at very low levels]
    #[arg(long, value_name = "N")]
    simulations: Option<usize>,
    /// The seed of the paths [default: the run's]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    #[command(flatten)]
    ranking: RankingFlags,
    #[command(flatten)]
    threads: ThreadFlags,
    #[command(flatten)]
    output: OutputFlags,
}

pub(super) fn run(flags: Flags) -> Result<()> {
    let run = Run::open(&flags.run)?;
    // Every panel has as many series as the first.
    let first = run.returns.select(&run.plan.panels[0].series);
    let portfolio = Portfolio::new(&flags.portfolio.weights, &flags.portfolio.level, first.names())?;
    let seed = flags.seed.unwrap_or(run.plan.sampler.seed);
    let request = Request::new(portfolio, &flags.horizon, flags.simulations, seed)?;

    let session = flags.threads.start()?;
    let rankings = flags.ranking.rank(run.inspect(session.control())?, &run.plan)?;
    let forecasts = rankings.iter().map(|ranking| forecast(ranking, request.clone(), session.control()));
    let forecasts: Vec<_> = forecasts.collect::<Result<_>>()?;

    let mut warnings = [session.finish(), warnings_of(&rankings)].concat();
    for forecast in &forecasts {
        let about =
            if run.plan.pairs { format!("{}: ", forecast.series.join(" and ")) } else { String::new() };
        warnings.extend(forecast.warnings.iter().map(|warning| format!("{about}{warning}")));
    }
    let document = match &forecasts[..] {
        [only] if !run.plan.pairs => ahead::document(only),
        pairs => json!({ "pairs": pairs.iter().map(ahead::document).collect::<Value>() }),
    };
    flags.output.emit(document, &forecasts.iter().flat_map(ahead::sections).collect::<Vec<_>>(), &warnings)
}
