//! Telling the files of saved work from everyone else's.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::frame::{Found, Header, MAGIC};
use crate::{Error, Result};

pub(super) const MANIFEST: &str = "manifest.json";
pub(super) const MANIFEST_LOCK: &str = "manifest.lock";
pub(super) const RETURNS: &str = "returns.bin";
pub(super) const REGRESSORS: &str = "regressors.bin";

/// The first bytes of a regular file. Opening anything else could block, or end a pipe's reader.
fn opening(path: &Path) -> Vec<u8> {
    let mut bytes = Vec::new();
    if path.is_file() {
        let _ = File::open(path).and_then(|file| file.take(64).read_to_end(&mut bytes));
    }
    bytes
}

/// Whether a file begins as our binary files do: with the mark, a kind and a small version.
pub(super) fn is_binary(path: &Path) -> bool {
    opening(path).strip_prefix(MAGIC).is_some_and(|rest| rest.get(2) == Some(&0))
}

/// Whether a file begins as our manifests do, however damaged the rest of it is.
pub(super) fn is_manifest(path: &Path) -> bool {
    let text: String = String::from_utf8_lossy(&opening(path)).split_whitespace().collect();
    let kind = text.strip_prefix("{\"format\":").map(|rest| rest.trim_start_matches(char::is_numeric));
    let kinds = ["comparison", "backtest", "backtestofpairs", "librarytarget"];
    kind.is_some_and(|rest| kinds.iter().any(|kind| rest.starts_with(&format!(",\"kind\":\"{kind}\""))))
}

/// Data are saved only where there is no file yet, or a damaged copy of them.
pub(super) fn refuse_to_replace(path: &Path, header: Header, has_manifest: bool) -> Result<()> {
    let owner = match header.open(path)? {
        Found::Foreign if !has_manifest => "belongs to a run on other data",
        Found::Damaged if !has_manifest && !is_binary(path) => "is not sklar's",
        _ => return Ok(()),
    };
    Err(Error::input(format!("{} {owner}, and would be lost. Give another --run", path.display())))
}

pub(super) fn holds_work(folder: &Path) -> bool {
    is_manifest(&folder.join(MANIFEST)) || is_binary(&folder.join(RETURNS))
}

/// Whether `path` is a file of some saved run or backtest, or a name that one will need.
pub(crate) fn is_part_of_saved_work(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let is_numbered = |(stem, extension): (&str, &str)| {
        let rest = name.strip_prefix(stem).and_then(|rest| rest.strip_suffix(extension));
        rest.is_some_and(|rest| rest.starts_with(char::is_numeric))
    };
    let numbered = [
        ("chain_", ".draws"),
        ("chain_", ".state"),
        ("chain_", ".lock"),
        ("analysis_", ".bin"),
        ("block_", ".bin"),
        ("bounds_", ".bin"),
        ("screening_", ".bin"),
        ("shard_", ".lock"),
    ];
    // A chain lies at most in a model's folder, in a pair's, in the run's.
    let levels = match name.as_str() {
        MANIFEST | MANIFEST_LOCK | RETURNS | REGRESSORS => 1,
        _ if numbered.into_iter().any(is_numbered) => 3,
        _ => 0,
    };
    is_binary(path) || is_manifest(path) || path.ancestors().skip(1).take(levels).any(holds_work)
}
