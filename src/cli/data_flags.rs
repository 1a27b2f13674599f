//! The flags that say which data to read.

use std::path::PathBuf;

use clap::Args;

use super::output::tell;
use crate::Result;
use crate::data::{self, Loaded, Source};

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Data")]
pub(super) struct DataFlags {
    /// Price files, or `-` for standard input. Several are joined on their common dates
    #[arg(value_name = "DATA")]
    files: Vec<PathBuf>,
    /// The series to use, by name [default: all]
    #[arg(long, value_delimiter = ',', value_name = "A,B")]
    columns: Vec<String>,
    /// The values are percent returns already
    #[arg(long)]
    returns: bool,
    /// The first date to use
    #[arg(long, value_name = "YYYY-MM-DD")]
    from: Option<String>,
    /// The last date to use
    #[arg(long, value_name = "YYYY-MM-DD")]
    to: Option<String>,
}

impl DataFlags {
    /// A study file's data settings with these flags laid over them.
    pub fn over(self, study: Source) -> Source {
        Source {
            files: if self.files.is_empty() { study.files } else { self.files },
            columns: if self.columns.is_empty() { study.columns } else { self.columns },
            returns: self.returns || study.returns,
            from: self.from.or(study.from),
            to: self.to.or(study.to),
        }
    }
}

/// Reads the data and says what was read. The caller prints the warnings with its result.
pub(super) fn read(source: &Source) -> Result<Loaded> {
    let loaded = data::load(source)?;
    loaded.notes.iter().for_each(|note| tell(note));
    Ok(loaded)
}
