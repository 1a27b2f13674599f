//! The returns of a run or a backtest, saved beside its manifest.

use std::path::{Path, PathBuf};

use super::frame::{Found, Header};
use super::own_files::{self, RETURNS};
use super::records::ReturnsRecord;
use super::version::identity;
use crate::{Error, Result, Returns};

fn file(folder: &Path, fingerprint: &str) -> (PathBuf, Header) {
    (folder.join(RETURNS), Header { kind: b'R', identity: identity(&fingerprint) })
}

pub(crate) fn load(folder: &Path, fingerprint: &str) -> Result<Returns> {
    let (path, header) = file(folder, fingerprint);
    let returns = match header.read::<ReturnsRecord>(&path)? {
        Found::Intact(record) => record.into_returns(),
        _ => None,
    };
    returns.filter(|returns| returns.fingerprint() == fingerprint).ok_or_else(|| {
        Error::input(format!(
            "{} is missing or damaged, and the returns cannot be recovered from the run. Give its first command again, \
             which manifest.json records: the saved work is kept",
            path.display()
        ))
    })
}

pub(super) fn save(folder: &Path, returns: &Returns) -> Result<()> {
    let (path, header) = file(folder, &returns.fingerprint());
    header.write(&path, &ReturnsRecord::of(returns)).map(drop)
}

/// The labels of the first day that `saved` dates otherwise. The fingerprint leaves the dates out.
fn first_redated_day(saved: &Returns, given: &Returns) -> Option<[String; 2]> {
    let date = |returns: &Returns, day: usize| returns.dates().map(|dates| dates[day]);
    let day = (0..given.days()).find(|&day| date(saved, day) != date(given, day))?;
    Some([saved, given].map(|returns| date(returns, day).map_or("no date".into(), |date| date.to_string())))
}

/// Whether the returns have yet to be saved. It refuses if that would replace a file which is not a
/// damaged copy of them, or if the folder has them on other dates.
pub(super) fn is_lacking(folder: &Path, returns: &Returns, has_manifest: bool) -> Result<bool> {
    let fingerprint = returns.fingerprint();
    if let Ok(saved) = load(folder, &fingerprint) {
        return first_redated_day(&saved, returns).map_or(Ok(false), |[there, here]| {
            Err(Error::input(format!(
                "{} holds the same returns on other dates ({there} there, {here} here). Give another --run",
                folder.display()
            )))
        });
    }
    let (path, header) = file(folder, &fingerprint);
    own_files::refuse_to_replace(&path, header, has_manifest).map(|()| true)
}
