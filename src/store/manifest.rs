//! The readable description of a run: JSON with a format version and a checksum.

use std::io::Read;
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use super::disk::{self, Lock};
use super::own_files::{self, MANIFEST, MANIFEST_LOCK};
use super::version::{FORMAT, identity, refuse_newer};
use super::{regressors_file, returns_file};
use crate::{Error, Result, Returns};

/// The manifest of a folder, which holds one kind of work.
pub(crate) struct Manifest<'a> {
    pub folder: &'a Path,
    /// Such as `comparison` or `backtest`.
    pub kind: &'a str,
}

/// The kind of work in a folder, if it holds any.
pub(crate) fn kind_in(folder: &Path) -> Result<Option<String>> {
    Ok(read_fields(folder)?.and_then(|fields| Some(fields.get("kind")?.as_str()?.to_owned())))
}

/// The version of sklar that began the work in a folder, if it can be read.
pub(crate) fn begun_by(folder: &Path) -> Option<String> {
    Some(read_fields(folder).ok()??.get("sklar")?.as_str()?.to_owned())
}

fn path_in(folder: &Path) -> PathBuf {
    folder.join(MANIFEST)
}

fn checksum(fields: &Map<String, Value>) -> Value {
    format!("{:016x}", identity(fields)).into()
}

fn unreadable(folder: &Path) -> Error {
    // Advice to delete the file must never be about someone else's.
    if !own_files::holds_work(folder) {
        return Error::input(format!("{} is not sklar's. Give another folder", path_in(folder).display()));
    }
    Error::input(format!(
        "{} is damaged or was edited, and cannot be recovered. Delete it and give the run's first command again: \
         the saved draws are kept",
        path_in(folder).display()
    ))
}

fn read_fields(folder: &Path) -> Result<Option<Map<String, Value>>> {
    const LARGEST: u64 = 1 << 28;
    let (path, mut text) = (path_in(folder), Vec::new());
    let Some(file) = disk::open_if_present(&path)? else { return Ok(None) };
    file.take(LARGEST).read_to_end(&mut text).map_err(|cause| Error::reading(&path, &cause))?;
    let mut fields: Map<String, Value> = serde_json::from_slice(&text).map_err(|_| unreadable(folder))?;
    let format = fields.get("format").and_then(Value::as_u64).filter(|_| fields.contains_key("checksum"));
    refuse_newer(&path, format.ok_or_else(|| unreadable(folder))?)?;
    if fields.shift_remove("checksum") != Some(checksum(&fields)) {
        return Err(unreadable(folder));
    }
    Ok(Some(fields))
}

impl Manifest<'_> {
    pub fn read<T: DeserializeOwned>(&self) -> Result<Option<T>> {
        let Some(fields) = read_fields(self.folder)? else { return Ok(None) };
        match fields.get("kind").and_then(Value::as_str) {
            Some(kind) if kind != self.kind => Err(Error::input(format!(
                "{} holds a {kind}, and this command needs a {}. Give another folder",
                self.folder.display(),
                self.kind
            ))),
            _ => serde_json::from_value(fields.into()).map(Some).map_err(|_| unreadable(self.folder)),
        }
    }

    /// As `read`, for a folder that the user has named as a run.
    pub fn require<T: DeserializeOwned>(&self) -> Result<T> {
        self.read()?.ok_or_else(|| {
            Error::input(format!(
                "{} is not a run: it has no {MANIFEST}. Give the folder that the run printed",
                self.folder.display()
            ))
        })
    }

    /// Saves what `revise` makes of the saved content, if that differs, and the returns unless they
    /// are there. Processes that start together take turns, and a run that needs no change may be
    /// read-only.
    pub fn update<T: Serialize + DeserializeOwned + PartialEq>(
        &self,
        returns: Option<&Returns>,
        revise: impl Fn(Option<&T>) -> Result<T>,
    ) -> Result<T> {
        let look = || {
            let saved = self.read()?;
            let revised = revise(saved.as_ref())?;
            let lacking = |returns: &Returns| {
                let (folder, has_manifest) = (self.folder, saved.is_some());
                Ok::<_, Error>([
                    returns_file::is_lacking(folder, returns, has_manifest)?,
                    regressors_file::is_lacking(folder, returns.regressors(), has_manifest)?,
                ])
            };
            let lacking = returns.map_or(Ok([false; 2]), lacking)?;
            Ok::<_, Error>((saved.as_ref() != Some(&revised), lacking, revised))
        };
        if let (false, [false, false], content) = look()? {
            return Ok(content);
        }
        disk::make_folder(self.folder)?;
        let _turn = Lock::wait(&self.folder.join(MANIFEST_LOCK))?;
        let (is_revised, [lacks_returns, lacks_regressors], content) = look()?;
        // The data go first, so that a folder with a manifest can always be resumed.
        if let Some(returns) = returns.filter(|_| lacks_returns) {
            returns_file::save(self.folder, returns)?;
        }
        if let Some(returns) = returns.filter(|_| lacks_regressors) {
            regressors_file::save(self.folder, returns.regressors())?;
        }
        if is_revised {
            self.write(&content)?;
        }
        Ok(content)
    }

    fn write(&self, content: &impl Serialize) -> Result<()> {
        let mut fields =
            Map::from_iter([("format".into(), FORMAT.into()), ("kind".into(), self.kind.into())]);
        match serde_json::to_value(content) {
            Ok(Value::Object(content)) => fields.extend(content),
            _ => return Err(Error::failure("cannot encode the manifest")),
        }
        fields.insert("checksum".into(), checksum(&fields));
        disk::replace(&path_in(self.folder), format!("{:#}\n", Value::Object(fields)).as_bytes()).map(drop)
    }
}

/// Refuses settings that differ from those saved in a folder, naming each difference. Both are JSON
/// objects.
pub(crate) fn refuse_differences(folder: &Path, saved: &Value, given: &Value) -> Result<()> {
    let shown = |value: &Value| if value.is_null() { "the default".into() } else { value.to_string() };
    let keys = [given, saved].into_iter().filter_map(Value::as_object).flat_map(Map::keys);
    let keys = keys.collect::<indexmap::IndexSet<_>>().into_iter().filter(|key| saved[key] != given[key]);
    let differences: Vec<String> =
        keys.map(|key| format!("{key}: {} there, {} here", shown(&saved[key]), shown(&given[key]))).collect();
    if differences.is_empty() {
        return Ok(());
    }
    Err(Error::input(format!(
        "{} holds a run with other data or settings ({}). Match them, or give another --run",
        folder.display(),
        differences.join("; ")
    )))
}
