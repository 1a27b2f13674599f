//! From price files to aligned returns.

mod returns;

pub use returns::Returns;

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::Result;

/// Which files to read and how. It is also the `[data]` table of a study file.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Source {
    pub files: Vec<PathBuf>,
    pub columns: Vec<String>,
    /// The values are percent returns already.
    pub returns: bool,
    pub from: Option<String>,
    pub to: Option<String>,
}

/// Returns, with what the user should know about how they were read.
pub(crate) struct Loaded {
    pub returns: Returns,
    /// Which columns and dates were used, and which rows were dropped.
    pub notes: Vec<String>,
    /// What may spoil an analysis.
    pub warnings: Vec<String>,
}

pub(crate) fn load(_source: &Source) -> Result<Loaded> {
    Err(crate::Error::failure("reading files is not built yet"))
}
