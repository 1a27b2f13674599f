//! `sklar example`

use std::path::PathBuf;

use clap::Args;

use super::output::print;
use crate::Result;
use crate::api::{self, ExampleRequest};

#[derive(Args)]
pub(super) struct Flags {
    /// Where to write them. The default is the folder that the examples in the help use
    #[arg(value_name = "DIR", default_value = "models")]
    folder: PathBuf,
}

pub(super) fn run(flags: Flags) -> Result<()> {
    print(&api::example(&ExampleRequest::new(flags.folder))?.to_string())
}
