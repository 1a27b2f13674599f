//! `sklar fit`

use std::path::PathBuf;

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
    /// The lags of the residuals' Ljung-Box and ARCH tests [default: 10]
    #[arg(long, value_delimiter = ',', value_name = "LIST")]
    lags: Vec<usize>,
    /// Write the residuals of the model with the least BIC, as `sklar residuals` does
    #[arg(long, value_name = "FILE.csv")]
    residuals: Option<PathBuf>,
    /// Write figures of its volatilities, and of any Pareto tails, into this folder as SVG
    #[arg(long, value_name = "DIR")]
    figures: Option<PathBuf>,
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
    let request = FitRequest {
        data: flags.data.into(),
        models: flags.models.into(),
        method: flags.method,
        lags: flags.lags,
        residuals: flags.residuals,
        figures: flags.figures,
    };
    flags.output.emit(&flags.threads.run(|context| api::fit(&request, context))?)
}
