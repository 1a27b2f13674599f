//! Saved work: checksummed frames, manifests, and chains that survive any interruption.
//!
//! `docs/formats.md` documents every byte. A change to them needs a new format version, and a reader
//! for the old one.

mod chain_log;
mod chain_writer;
pub(crate) mod disk;
pub(crate) mod frame;
pub(crate) mod manifest;
pub(crate) mod own_files;
pub(crate) mod records;
pub(crate) mod regressors_file;
pub(crate) mod returns_file;
#[cfg(test)]
mod tests;
mod version;

pub(crate) use chain_log::{ChainFiles, SavedDraws};
pub(crate) use version::identity;
