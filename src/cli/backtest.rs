//! `sklar backtest`

use clap::Args;

use crate::{Error, Result};

#[derive(Args)]
pub(super) struct Flags {}

pub(super) fn run(_: Flags) -> Result<()> {
    Err(Error::failure("not built yet"))
}

pub(super) fn resume(
    _: &std::path::Path,
    _: &super::session::SavingFlags,
    _: &super::output::OutputFlags,
) -> Result<()> {
    Err(Error::failure("not built yet"))
}

pub(super) fn summary(_: &std::path::Path, _: &super::output::OutputFlags) -> Result<()> {
    Err(Error::failure("not built yet"))
}
