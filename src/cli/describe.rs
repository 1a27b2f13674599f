//! `sklar describe`

use std::path::PathBuf;

use clap::Args;

use super::data_flags::DataFlags;
use super::output::OutputFlags;
use super::session::ThreadFlags;
use crate::Result;
use crate::api::{self, DescribeRequest};

#[derive(Args)]
pub(super) struct Flags {
    /// The lags of the Ljung-Box and ARCH tests [default: 10]
    #[arg(long, value_delimiter = ',', value_name = "LIST")]
    lags: Vec<usize>,
    /// The lagged differences in the Dickey-Fuller test [default: chosen by AIC]
    #[arg(long, value_name = "N")]
    adf_lags: Option<usize>,
    /// Write figures of the returns and of the clustering into this folder, as SVG
    #[arg(long, value_name = "DIR")]
    figures: Option<PathBuf>,
    #[command(flatten)]
    data: DataFlags,
    #[command(flatten)]
    threads: ThreadFlags,
    #[command(flatten)]
    output: OutputFlags,
}

pub(super) fn run(flags: Flags) -> Result<()> {
    let request = DescribeRequest {
        data: flags.data.into(),
        lags: flags.lags,
        adf_lags: flags.adf_lags,
        figures: flags.figures,
    };
    flags.output.emit(&flags.threads.run(|context| api::describe(&request, context))?)
}
