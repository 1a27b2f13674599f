//! Which format a saved file has, and whose it is.

use std::path::Path;

use crate::{Error, Result};

/// The version in which new files are written. Files of every earlier version stay readable.
pub(crate) const FORMAT: u16 = 2;

pub(super) fn refuse_newer(path: &Path, format: u64) -> Result<()> {
    if format <= FORMAT.into() {
        return Ok(());
    }
    Err(Error::input(format!(
        "{} has format version {format}, and this sklar reads up to version {FORMAT}. Install a newer sklar",
        path.display()
    )))
}

/// The first 64 bits of the SHA-256 of a value's JSON: what a file records of whose it is.
pub(crate) fn identity(value: &impl serde::Serialize) -> u64 {
    use sha2::{Digest, Sha256};
    let hash = Sha256::digest(serde_json::to_vec(value).unwrap_or_default());
    hash[..8].iter().fold(0, |identity, byte| identity << 8 | u64::from(*byte))
}
