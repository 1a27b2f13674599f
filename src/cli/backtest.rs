//! `sklar backtest`

use std::path::PathBuf;

use clap::Args;

use super::data_flags::DataFlags;
use super::model_flags::ModelFlags;
use super::output::OutputFlags;
use super::risk::PortfolioFlags;
use super::sampler_flags::{RankingFlags, SamplerFlags};
use super::session::SavingFlags;
use crate::Result;
use crate::api::{self, BacktestRequest, ScoreRequest};

#[derive(Args)]
#[command(next_help_heading = "Backtest")]
struct DesignFlags {
    /// The days that each forecast covers, up to 250; one is still made every day [default: 1]
    #[arg(long, value_name = "DAYS", allow_negative_numbers = true)]
    horizon: Option<usize>,
    /// The returns that each fit sees [default: 500]
    #[arg(long, value_name = "DAYS")]
    window: Option<usize>,
    /// Keep all earlier returns in the window, which then starts at --window days
    #[arg(long)]
    expanding: bool,
    /// Days between fits; the forecasts still see every new return [default: 1, or 20 with --bayesian]
    #[arg(long, value_name = "DAYS")]
    refit_every: Option<usize>,
    /// Forecast only the last N days [default: all after the first window]
    #[arg(long, value_name = "N")]
    days: Option<usize>,
    /// Test these too: hs, fhs, ewma, sbekk, dcc
    #[arg(long, alias = "baselines", value_delimiter = ',', value_name = "LIST")]
    baseline: Vec<String>,
    /// Test the baselines and no model
    #[arg(long)]
    baselines_only: bool,
    /// Sample the posteriors at each refit in place of IFM, and test their mixture too; latent processes imply it
    #[arg(long)]
    bayesian: bool,
    /// Paths for each model and day [default: 10000, more at levels below 0.01]
    #[arg(long, value_name = "N")]
    simulations: Option<usize>,
    #[command(flatten)]
    portfolio: PortfolioFlags,
}

#[derive(Args)]
pub(super) struct Flags {
    /// Save the forecasts, as date,method,level,return,var,es
    #[arg(long, value_name = "FILE.csv", conflicts_with = "shard")]
    forecasts: Option<PathBuf>,
    /// Test the forecasts in such a file, from any tool. It needs no DATA, and es may be absent
    #[arg(
        long,
        value_name = "FILE.csv",
        conflicts_with_all = ["forecasts", "run", "shard", "window", "expanding", "refit_every", "days", "baseline",
            "baselines_only", "bayesian", "simulations", "weights", "level", "revalue", "from", "to", "study", "copula",
            "in_mean", "in_variance", "regressors"]
    )]
    score: Option<PathBuf>,
    /// The folder to save the backtest in [default: one under chains/, named after the data and settings]
    #[arg(long, value_name = "DIR")]
    run: Option<PathBuf>,
    #[command(flatten)]
    design: DesignFlags,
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
    output: OutputFlags,
}

pub(super) fn run(flags: Flags) -> Result<()> {
    let (saving, output, design) = (flags.saving, flags.output, flags.design);
    if let Some(forecasts) = flags.score {
        let request = ScoreRequest { forecasts, reading: flags.data.into(), horizon: design.horizon };
        return output.emit(&saving.run(|context| api::score(&request, context))?);
    }
    let request = BacktestRequest {
        data: flags.data.into(),
        models: flags.models.into(),
        weights: design.portfolio.weights,
        level: design.portfolio.level,
        revalue: design.portfolio.revalue,
        horizon: design.horizon,
        window: design.window,
        expanding: design.expanding,
        refit_every: design.refit_every,
        days: design.days,
        baseline: design.baseline,
        baselines_only: design.baselines_only,
        bayesian: design.bayesian,
        simulations: design.simulations,
        sampler: flags.sampler.into(),
        ranking: flags.ranking.into(),
        run: flags.run,
        forecasts: flags.forecasts,
    };
    match saving.shard {
        None => output.emit(&saving.run(|context| api::backtest(&request, context))?),
        Some(shard) => output.emit(&saving.run(|context| api::backtest_shard(&request, shard, context))?),
    }
}
