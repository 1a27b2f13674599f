//! The readable description of a run: JSON with a format version and a checksum.

use std::io::Read;
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use super::disk::{self, Lock};
use super::frame::refuse_newer;
use super::{FORMAT, identity};
use crate::{Error, Result};

const NAME: &str = "manifest.json";
const LOCK_NAME: &str = "manifest.lock";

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

fn path_in(folder: &Path) -> PathBuf {
    folder.join(NAME)
}

fn checksum(fields: &Map<String, Value>) -> Value {
    format!("{:016x}", identity(fields)).into()
}

fn damaged(folder: &Path) -> Error {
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
    let mut fields: Map<String, Value> = serde_json::from_slice(&text).map_err(|_| damaged(folder))?;
    if !fields.contains_key("format") && !fields.contains_key("checksum") {
        return Err(Error::input(format!("{} is not sklar's. Give another folder", path.display())));
    }
    refuse_newer(&path, fields.get("format").and_then(Value::as_u64).ok_or_else(|| damaged(folder))?)?;
    if fields.shift_remove("checksum") != Some(checksum(&fields)) {
        return Err(damaged(folder));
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
            _ => serde_json::from_value(fields.into()).map(Some).map_err(|_| damaged(self.folder)),
        }
    }

    /// As `read`, for a folder that the user has named as a run.
    pub fn require<T: DeserializeOwned>(&self) -> Result<T> {
        self.read()?.ok_or_else(|| {
            Error::input(format!(
                "{} is not a run: it has no {NAME}. Give the folder that the run printed",
                self.folder.display()
            ))
        })
    }

    /// Saves what `revise` makes of the saved content, if that differs. Processes that start
    /// together take turns, and a run that needs no change may be read-only.
    pub fn update<T: Serialize + DeserializeOwned + PartialEq>(
        &self,
        revise: impl Fn(Option<&T>) -> Result<T>,
    ) -> Result<T> {
        let saved = self.read()?;
        let revised = revise(saved.as_ref())?;
        if saved.as_ref() == Some(&revised) {
            return Ok(revised);
        }
        disk::make_folder(self.folder)?;
        let _turn = Lock::wait(&self.folder.join(LOCK_NAME))?;
        let revised = revise(self.read()?.as_ref())?;
        let mut fields =
            Map::from_iter([("format".into(), FORMAT.into()), ("kind".into(), self.kind.into())]);
        match serde_json::to_value(&revised) {
            Ok(Value::Object(content)) => fields.extend(content),
            _ => return Err(Error::failure("cannot encode the manifest")),
        }
        fields.insert("checksum".into(), checksum(&fields));
        disk::replace(&path_in(self.folder), format!("{:#}\n", Value::Object(fields)).as_bytes())?;
        Ok(revised)
    }
}

/// Refuses settings that differ from those saved in a folder, naming each difference. Both are JSON
/// objects.
pub(crate) fn refuse_differences(folder: &Path, saved: &Value, given: &Value) -> Result<()> {
    let shown = |value: &Value| if value.is_null() { "the default".into() } else { value.to_string() };
    let keys = given.as_object().into_iter().flat_map(Map::keys).filter(|key| saved[key] != given[key]);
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
