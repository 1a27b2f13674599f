//! `example`

use std::path::PathBuf;

use serde::Serialize;

use super::guard::{self, Guard};
use super::output::Output;
use crate::report::table::Section;
use crate::report::text::shell_path;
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

/// What [`example`] takes.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct ExampleRequest {
    /// Where to write the files.
    pub folder: PathBuf,
}

impl ExampleRequest {
    /// The example, into this folder.
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        Self { folder: folder.into() }
    }
}

/// The example.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ExampleFiles {
    /// The paths of its files.
    pub files: Vec<String>,
}

/// Writes the example data and a commented study file into a folder. It replaces no file.
pub fn example(request: &ExampleRequest) -> Result<Output<ExampleFiles>> {
    let folder = &request.folder;
    guard::check_folder(folder)?;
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
    disk::make_folder(folder)?;
    absent.iter().try_for_each(|(path, content)| disk::replace(path, content).map(drop))?;
    let listing: String = FILES.iter().map(|(name, purpose, _)| format!("  {name:<20}{purpose}\n")).collect();
    let sentence = format!(
        "The example is in {}:\n{listing}\nTry:\n  sklar compare --study {}",
        folder.display(),
        shell_path(&folder.join(STUDY))
    );
    let files = FILES.iter().map(|(name, ..)| folder.join(name).display().to_string()).collect();
    Ok(Output::new(ExampleFiles { files }, vec![Section::Sentence(sentence)], Vec::new(), Guard::default()))
}
