//! Work that is done in shares, or stops early and goes on later.

use std::path::Path;

use serde::Serialize;

use super::guard::Guard;
use super::output::Output;
use crate::report::table::Section;
use crate::report::text::shell_path;
use crate::run::shard::Shard;
use crate::{Error, ErrorKind};

/// One share of some work is done. When all are, [`summary`](crate::api::summary) joins them.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ShardDone {
    /// As `2/8`.
    pub shard: String,
    /// The folder that the shares write to.
    pub run: String,
}

pub(super) fn done(shard: Shard, folder: &Path, warnings: Vec<String>) -> Output<ShardDone> {
    let sentence =
        format!("Shard {shard} is done. When all are, join them with: sklar summary {}", shell_path(folder));
    let done = ShardDone { shard: shard.to_string(), run: folder.to_string_lossy().into_owned() };
    Output::new(done, vec![Section::Sentence(sentence)], warnings, Guard::default()).saved_in(folder)
}

/// Adds to an interruption or a failure the command that takes the work up again.
pub(super) fn with_resume_hint(error: Error, folder: &Path, shard: Option<Shard>) -> Error {
    let share = shard.map_or(String::new(), |shard| format!(" --shard {shard}"));
    match error.kind() {
        ErrorKind::Input => error,
        kind => Error::new(
            kind,
            format!(
                "{error}. The work so far is saved. To go on: sklar resume {}{share}",
                shell_path(folder)
            ),
        ),
    }
}
