//! `sklar describe`

use clap::Args;

use super::data_flags::{self, DataFlags};
use super::output::OutputFlags;
use crate::Result;

/// Show what was read, its statistics and tests
#[derive(Args)]
pub(super) struct Flags {
    #[command(flatten)]
    data: DataFlags,
    #[command(flatten)]
    output: OutputFlags,
}

pub(super) fn run(flags: Flags) -> Result<()> {
    let loaded = data_flags::read(&flags.data.over(Default::default()))?;
    flags.output.emit(serde_json::json!({}), &[], &loaded.warnings)
}
