//! `sklar paths`

use std::path::PathBuf;

use clap::Args;

use super::output::emit_columns;
use super::session::ThreadFlags;
use crate::api::{self, PathKind, Paths, PathsRequest};
use crate::{Error, Result};

#[derive(Args)]
pub(super) struct Flags {
    /// The folder of the run
    run: PathBuf,
    /// The id of the model [default: the most probable]
    #[arg(long, value_name = "ID")]
    model: Option<String>,
    /// Which pair, in a run of --pairs
    #[arg(long, value_delimiter = ',', value_name = "A,B")]
    columns: Vec<String>,
    /// volatility, correlation, tau, lambda_lower, lambda_upper, regime, latent, hedge_ratio or minimum_variance
    /// [default: all that the model has, but for the last two]
    #[arg(long, value_delimiter = ',', value_name = "LIST", value_parser = kind)]
    kind: Vec<PathKind>,
    /// The most posterior draws to use, evenly spaced over the chains [default: 400]
    #[arg(long, value_name = "N")]
    draws: Option<usize>,
    /// Write the CSV to this file [default: standard output]
    #[arg(long, value_name = "FILE.csv")]
    out: Option<PathBuf>,
    /// Print one JSON document in place of the CSV
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    threads: ThreadFlags,
}

fn kind(name: &str) -> Result<PathKind> {
    serde_json::from_value(name.into()).map_err(|_| {
        Error::input(
            "the choices are: volatility, correlation, tau, lambda_lower, lambda_upper, regime, latent, hedge_ratio, \
             minimum_variance",
        )
    })
}

pub(super) fn run(flags: Flags) -> Result<()> {
    let Flags { run, model, columns, kind, draws, out, json, threads } = flags;
    let request = PathsRequest { run, model, columns, kind, draws, out };
    let paths = threads.run(|context| api::paths(&request, context))?;
    emit_columns(&paths, json, request.out.is_none().then_some(Paths::to_csv))
}
