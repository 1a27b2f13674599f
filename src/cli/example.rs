//! `sklar example`

use std::path::PathBuf;

use clap::Args;

use super::destination;
use super::output::print;
use super::session::typed;
use crate::report::text::printable;
use crate::store::disk;
use crate::{Error, Result};

const STUDY: &str = "example.toml";

/// They are in the binary, because `cargo install` keeps nothing else.
const FILES: [(&str, &str, &[u8]); 4] = [
    (
        "ecb_rates.csv",
        "daily euro reference rates (source: ECB)",
        include_bytes!("../../models/ecb_rates.csv"),
    ),
    (STUDY, "a study file, with comments", include_bytes!("../../models/example.toml")),
    ("parameters.json", "values for loglik and simulate", include_bytes!("../../models/parameters.json")),
    ("slurm_array.sbatch", "a run in shards on a cluster", include_bytes!("../../models/slurm_array.sbatch")),
];

#[derive(Args)]
pub(super) struct Flags {
    /// Where to write them. The default is the folder that the examples in the help use
    #[arg(value_name = "DIR", default_value = "models", value_parser = destination::folder())]
    folder: PathBuf,
}

pub(super) fn run(Flags { folder }: Flags) -> Result<()> {
    // All are checked before any is written, so that a refusal changes nothing.
    let mut absent = Vec::new();
    for (name, _, content) in FILES {
        let path = folder.join(name);
        if path.symlink_metadata().is_err() {
            absent.push((path, content));
        } else if !(path.is_file() && std::fs::read(&path).is_ok_and(|found| found == content)) {
            return Err(Error::input(format!(
                "{} exists and differs from the example, so nothing was written. Move it away, or give another folder: \
                 sklar example DIR",
                path.display()
            )));
        }
    }
    disk::make_folder(&folder)?;
    absent.iter().try_for_each(|(path, content)| disk::replace(path, content))?;
    let listing: String = FILES.iter().map(|(name, purpose, _)| format!("  {name:<20}{purpose}\n")).collect();
    print(&printable(&format!(
        "The example is in {}:\n{listing}\nTry:\n  sklar compare --study {}\n",
        folder.display(),
        typed(&folder.join(STUDY))
    )))
}
