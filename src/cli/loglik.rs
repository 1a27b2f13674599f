//! `sklar loglik`

use std::path::PathBuf;

use clap::Args;

use super::data_flags::DataFlags;
use super::model_flags::ModelFlags;
use super::output::OutputFlags;
use super::session::ThreadFlags;
use crate::Result;
use crate::api::{self, LoglikRequest, Parameters};

#[derive(Args)]
pub(super) struct Flags {
    /// The parameters, as {"PLN_mu": 0.01, ...}
    #[arg(long, value_name = "FILE.json")]
    at: PathBuf,
    /// The seed, where the likelihood is itself simulated [default: 1]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    #[command(flatten)]
    data: DataFlags,
    #[command(flatten)]
    models: ModelFlags,
    #[command(flatten)]
    threads: ThreadFlags,
    #[command(flatten)]
    output: OutputFlags,
}

pub(super) fn run(flags: Flags) -> Result<()> {
    let request = LoglikRequest {
        data: flags.data.into(),
        models: flags.models.into(),
        at: Parameters::File(flags.at),
        seed: flags.seed,
    };
    flags.output.emit(&flags.threads.run(|context| api::loglik(&request, context))?)
}
