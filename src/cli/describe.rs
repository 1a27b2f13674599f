//! `sklar describe`

use clap::Args;

use super::data_flags::DataFlags;
use super::output::OutputFlags;
use super::session::ThreadFlags;
use crate::Result;
use crate::api::{self, DescribeRequest};

#[derive(Args)]
pub(super) struct Flags {
    /// The lags of the Ljung-Box and ARCH tests [default: 10]
    #[arg(long, value_name = "N")]
    lags: Option<usize>,
    #[command(flatten)]
    data: DataFlags,
    #[command(flatten)]
    threads: ThreadFlags,
    #[command(flatten)]
    output: OutputFlags,
}

pub(super) fn run(flags: Flags) -> Result<()> {
    let request = DescribeRequest { data: flags.data.into(), lags: flags.lags };
    flags.output.emit(&flags.threads.run(|context| api::describe(&request, context))?)
}
