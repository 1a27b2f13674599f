//! The command line: it turns flags into requests of [`api`](crate::api), and prints what comes back.

mod backtest;
mod compare;
mod completions;
mod data_flags;
mod describe;
mod example;
mod export;
mod fit;
mod forecast;
mod loglik;
mod model_flags;
mod output;
mod paths;
mod report;
mod residuals;
mod resume;
mod risk;
mod sampler_flags;
mod session;
mod simulate;
mod summary;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::{ErrorKind, Result, api};

/// Which model of volatility and dependence do your data support, and how sure is that?
#[derive(Parser)]
#[command(name = "sklar", version, max_term_width = 100)]
#[command(after_help = "Example:\n  sklar example\n  sklar search models/ecb_rates.csv --columns PLN,HUF")]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Find the most probable of all margins and copulas, and sample those
    ///
    /// Each list applies to each series on its own.
    #[command(after_help = "Example:\n  sklar search models/ecb_rates.csv --columns PLN,HUF")]
    #[command(mut_args = model_flags::for_search)]
    Search(compare::Flags),
    /// Sample each model, estimate its evidence, and rank them
    #[command(after_help = "Example:\n  sklar compare models/ecb_rates.csv --columns PLN,HUF")]
    Compare(compare::Flags),
    /// Sample one model's posterior, as for a long chain
    #[command(
        after_help = "Example:\n  sklar sample models/ecb_rates.csv --columns PLN,HUF --copula t --draws 100000 --run chains/long"
    )]
    Sample(compare::Flags),
    /// Finish or extend a saved run
    #[command(after_help = "Example:\n  sklar resume chains/long --draws 200000")]
    Resume(resume::Flags),
    /// Print the tables of a saved run, also while it runs
    #[command(after_help = "Example:\n  sklar summary chains/long --estimator chib_jeliazkov")]
    Summary(summary::Flags),
    /// Write a run's draws as Stan CSV
    #[command(after_help = "Example:\n  sklar export chains/long --out draws")]
    Export(export::Flags),
    /// Write a run or a backtest as one self-contained HTML page
    #[command(
        after_help = "Example:\n  sklar report chains/long --out report.html --tables tables --figures figures"
    )]
    Report(report::Flags),
    /// Write the posterior paths of volatilities, correlations, hedges and latent processes
    #[command(after_help = "Example:\n  sklar paths chains/long")]
    Paths(paths::Flags),
    /// Estimate models by maximum likelihood, with standard errors
    #[command(
        after_help = "Example:\n  sklar fit models/ecb_rates.csv --columns PLN --variance garch,gjr --law std,sstd --method mle"
    )]
    Fit(fit::Flags),
    /// Show what was read, its statistics and tests
    #[command(after_help = "Example:\n  sklar describe models/ecb_rates.csv")]
    Describe(describe::Flags),
    /// Evaluate the log likelihood and the log prior at given parameters
    #[command(
        after_help = "Example:\n  sklar loglik models/ecb_rates.csv --columns PLN,HUF --copula t --at models/parameters.json"
    )]
    Loglik(loglik::Flags),
    /// Simulate returns from a model at given parameters
    #[command(
        after_help = "Example:\n  sklar simulate --copula t --at models/parameters.json --days 1000 --out simulated.csv"
    )]
    #[command(mut_args = model_flags::for_simulation)]
    Simulate(simulate::Flags),
    /// Forecast means, volatilities, correlations and hedges from a run, and write scenarios
    #[command(
        after_help = "Example:\n  sklar forecast chains/long --horizon 20 --scenarios scenarios.csv --figures figures"
    )]
    Forecast(forecast::Flags),
    /// Write each day's mean, volatility, innovation and probability transform under a run
    #[command(after_help = "Example:\n  sklar residuals chains/long --out residuals.csv")]
    Residuals(residuals::Flags),
    /// Forecast value at risk and expected shortfall from a run
    #[command(after_help = "Example:\n  sklar risk chains/long --weights 0.5,0.5 --level 0.01,0.05")]
    Risk(risk::Flags),
    /// Test rolling forecasts of value at risk
    #[command(
        after_help = "Example:\n  sklar backtest models/ecb_rates.csv --columns PLN,HUF --copula t --baseline hs,ewma"
    )]
    Backtest(Box<backtest::Flags>),
    /// Write the example data and a commented study file into a folder
    #[command(after_help = "Example:\n  sklar example")]
    Example(example::Flags),
    /// Print the completion script for a shell
    #[command(
        after_help = "Example:\n  sklar completions bash > ~/.local/share/bash-completion/completions/sklar"
    )]
    Completions(completions::Flags),
}

fn run(command: Command) -> Result<()> {
    match command {
        Command::Compare(flags) => compare::run(flags, api::compare, api::compare_shard),
        Command::Sample(flags) => compare::run(flags, api::sample, api::sample_shard),
        Command::Search(flags) => compare::run(flags, api::search, api::search_shard),
        Command::Resume(flags) => resume::run(flags),
        Command::Summary(flags) => summary::run(flags),
        Command::Export(flags) => export::run(flags),
        Command::Report(flags) => report::run(flags),
        Command::Paths(flags) => paths::run(flags),
        Command::Fit(flags) => fit::run(flags),
        Command::Describe(flags) => describe::run(flags),
        Command::Loglik(flags) => loglik::run(flags),
        Command::Simulate(flags) => simulate::run(flags),
        Command::Forecast(flags) => forecast::run(flags),
        Command::Residuals(flags) => residuals::run(flags),
        Command::Risk(flags) => risk::run(flags),
        Command::Backtest(flags) => backtest::run(*flags),
        Command::Example(flags) => example::run(flags),
        Command::Completions(flags) => completions::run(flags, CommandLine::command()),
    }
}

/// The body of the `sklar` binary. It is not part of the library's interface.
pub fn run_command_line() -> ExitCode {
    ExitCode::from(run_arguments(std::env::args_os().skip(1).collect()))
}

/// The same for the Python package's `sklar` command, whose process also has the interpreter's arguments.
/// It gives the exit status.
pub fn run_arguments(arguments: Vec<OsString>) -> u8 {
    session::ARGUMENTS.get_or_init(|| arguments.iter().map(|word| word.to_string_lossy().into()).collect());
    let Err(error) = run(CommandLine::parse_from([vec!["sklar".into()], arguments].concat()).command) else {
        return 0;
    };
    output::tell(&if error.kind() == ErrorKind::Interrupted {
        error.to_string()
    } else {
        format!("error: {error}")
    });
    match error.kind() {
        ErrorKind::Input => 2,
        ErrorKind::Interrupted => 130,
        ErrorKind::Failure => 1,
    }
}

/// Each flag of a command with its help, for the Python package's docstrings.
pub fn help_of_flags(command: &str) -> Vec<(String, String)> {
    let all = CommandLine::command();
    let flags = all.find_subcommand(command).into_iter().flat_map(clap::Command::get_arguments);
    flags.filter_map(|flag| Some((flag.get_long()?.into(), flag.get_help()?.to_string()))).collect()
}
