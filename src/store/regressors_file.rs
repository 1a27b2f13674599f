//! The regressors of a run or a backtest, saved beside its returns.

use std::path::{Path, PathBuf};

use super::frame::{Found, Header};
use super::own_files::{self, REGRESSORS};
use super::version::identity;
use crate::data::Regressors;
use crate::{Error, Result};

fn file(folder: &Path, fingerprint: &str) -> (PathBuf, Header) {
    (folder.join(REGRESSORS), Header { kind: b'X', identity: identity(&fingerprint) })
}

pub(crate) fn load(folder: &Path, fingerprint: &str) -> Result<Regressors> {
    let (path, header) = file(folder, fingerprint);
    match header.read::<Regressors>(&path)? {
        Found::Intact(regressors) if regressors.fingerprint() == fingerprint => Ok(regressors),
        _ => Err(Error::input(format!(
            "{} is missing or damaged, and the regressors cannot be recovered from the run. Give its first command again, \
             which manifest.json records: the saved work is kept",
            path.display()
        ))),
    }
}

pub(super) fn save(folder: &Path, regressors: &Regressors) -> Result<()> {
    let (path, header) = file(folder, &regressors.fingerprint());
    header.write(&path, regressors).map(drop)
}

/// Whether there are regressors that have yet to be saved. It refuses if that would replace a file which
/// is not a damaged copy of them.
pub(super) fn is_lacking(folder: &Path, regressors: &Regressors, has_manifest: bool) -> Result<bool> {
    let fingerprint = regressors.fingerprint();
    if regressors.is_empty() || load(folder, &fingerprint).is_ok() {
        return Ok(false);
    }
    let (path, header) = file(folder, &fingerprint);
    own_files::refuse_to_replace(&path, header, has_manifest).map(|()| true)
}
