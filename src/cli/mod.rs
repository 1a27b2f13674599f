//! The command line: flags, one file per command, progress bars and exit codes.

mod data_flags;
mod describe;
mod output;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::{ErrorKind, Result};

/// Which model of volatility and dependence do your data support, and how sure is that?
#[derive(Parser)]
#[command(name = "sklar", version, max_term_width = 100)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Describe(describe::Flags),
}

fn run(command: Command) -> Result<()> {
    match command {
        Command::Describe(flags) => describe::run(flags),
    }
}

/// The body of the `sklar` binary. It is not part of the library's interface.
pub fn run_command_line() -> ExitCode {
    let Err(error) = run(CommandLine::parse().command) else {
        return ExitCode::SUCCESS;
    };
    output::tell(&format!("error: {error}"));
    ExitCode::from(match error.kind() {
        ErrorKind::Input => 2,
        ErrorKind::Interrupted => 130,
        ErrorKind::Failure => 1,
    })
}
