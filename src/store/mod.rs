//! Saved work: checksummed frames, manifests, and chains that survive any interruption.
//!
//! `docs/formats.md` documents every byte. A change to them, or to any type that is saved in them,
//! needs a new [`FORMAT`] and a reader for the old one.

mod chain_log;
mod chain_writer;
pub(crate) mod disk;
pub(crate) mod frame;
pub(crate) mod manifest;
#[cfg(test)]
mod tests;

pub(crate) use chain_log::{ChainFiles, SavedDraws};

/// The version of the run folder's layout, and of every file in it.
pub(crate) const FORMAT: u16 = 1;

/// The first 64 bits of the SHA-256 of a value's JSON: what a file records of whose it is.
pub(crate) fn identity(value: &impl serde::Serialize) -> u64 {
    use sha2::{Digest, Sha256};
    let hash = Sha256::digest(serde_json::to_vec(value).unwrap_or_default());
    hash[..8].iter().fold(0, |identity, byte| identity << 8 | u64::from(*byte))
}
