//! `sklar simulate`

use std::path::PathBuf;

use clap::Args;

use super::model_flags::ModelFlags;
use super::output::emit_columns;
use super::session::ThreadFlags;
use crate::Result;
use crate::api::{self, Parameters, SimulateRequest, Simulation};

#[derive(Args)]
pub(super) struct Flags {
    /// The parameters, as {"a_mu": 0.01, ...}
    #[arg(long, value_name = "FILE.json")]
    at: PathBuf,
    /// The names of the series [default: those in the parameters' names]
    #[arg(long, value_delimiter = ',', value_name = "A,B")]
    columns: Vec<String>,
    /// The number of returns [default: 2500, or as many as --regressors has]
    #[arg(long, alias = "observations", value_name = "N")]
    days: Option<usize>,
    /// The seed of all random numbers [default: 1]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Write prices that start at 100, in place of percent returns
    #[arg(long)]
    prices: bool,
    /// The parameters are those of first differences, which --prices adds up
    #[arg(long, hide_short_help = true)]
    changes: bool,
    /// The parameters are those of returns or changes that were multiplied by this
    #[arg(long, value_name = "FACTOR", hide_short_help = true)]
    scale: Option<f64>,
    /// Write the CSV to this file [default: standard output]
    #[arg(long, value_name = "FILE.csv")]
    out: Option<PathBuf>,
    /// Print one JSON document in place of the CSV
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    models: ModelFlags,
}

pub(super) fn run(flags: Flags) -> Result<()> {
    let Flags { at, columns, days, seed, prices, changes, scale, out, json, models } = flags;
    let (models, at) = (models.into(), Parameters::File(at));
    let request = SimulateRequest { models, at, columns, days, seed, prices, changes, scale, out };
    let simulation = ThreadFlags::default().run(|context| api::simulate(&request, context))?;
    emit_columns(&simulation, json, request.out.is_none().then_some(Simulation::to_csv))
}
