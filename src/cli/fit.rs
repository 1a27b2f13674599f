//! `sklar fit`

use clap::Args;

use super::data_flags::DataFlags;
use super::model_flags::ModelFlags;
use super::output::OutputFlags;
use super::session::ThreadFlags;
use crate::api::{self, FitRequest, Method};
use crate::{Error, Result};

#[derive(Args)]
pub(super) struct Flags {
    /// ifm fits the margins and then the copula; mle fits all at once; kalman is ifm with the
    /// Gaussian quasi-likelihood of bilinear margins [default: ifm]
    #[arg(long, value_name = "NAME", value_parser = method)]
    method: Option<Method>,
    #[command(flatten)]
    data: DataFlags,
    #[command(flatten)]
    models: ModelFlags,
    #[command(flatten)]
    threads: ThreadFlags,
    #[command(flatten)]
    output: OutputFlags,
}

fn method(name: &str) -> Result<Method> {
    serde_json::from_value(name.into()).map_err(|_| Error::input("the choices are: ifm, mle, kalman"))
}

pub(super) fn run(flags: Flags) -> Result<()> {
    let request = FitRequest { data: flags.data.into(), models: flags.models.into(), method: flags.method };
    flags.output.emit(&flags.threads.run(|context| api::fit(&request, context))?)
}
