//! `sklar export`

use std::path::PathBuf;

use clap::Args;

use super::output::OutputFlags;
use super::session::ThreadFlags;
use crate::Result;
use crate::api::{self, ExportRequest};

#[derive(Args)]
pub(super) struct Flags {
    /// The folder of the run
    run: PathBuf,
    /// Where to write MODEL/chain_N.csv
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    threads: ThreadFlags,
    #[command(flatten)]
    output: OutputFlags,
}

pub(super) fn run(flags: Flags) -> Result<()> {
    let request = ExportRequest::new(flags.run, flags.out);
    flags.output.emit(&flags.threads.run(|context| api::export(&request, context))?)
}
