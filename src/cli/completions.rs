//! `sklar completions`

use clap::{Args, Command};
use clap_complete::Shell;

use super::output::print;
use crate::Result;

#[derive(Args)]
pub(super) struct Flags {
    /// The shell to complete in
    shell: Shell,
}

pub(super) fn run(flags: Flags, mut command: Command) -> Result<()> {
    // The generator panics on a closed pipe, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(flags.shell, &mut command, "sklar", &mut script);
    print(&String::from_utf8_lossy(&script))
}
