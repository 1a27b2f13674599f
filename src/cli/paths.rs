//! `sklar paths`

use clap::Args;

use crate::{Error, Result};

#[derive(Args)]
pub(super) struct Flags {}

pub(super) fn run(_: Flags) -> Result<()> {
    Err(Error::failure("not built yet"))
}
