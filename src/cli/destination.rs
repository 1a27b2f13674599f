//! Output paths, checked while the flags are read, so that no work is lost to a slip in one.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use clap::builder::{PathBufValueParser, TypedValueParser};

use crate::{Error, Result};

/// Reads a folder that exists or can be made, and that takes files.
pub(super) fn folder() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().try_map(|path| check_folder(&path).map(|()| path))
}

/// Reads a file that can be written, once its folder is made.
pub(super) fn file() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().try_map(|path| check_file(&path).map(|()| path))
}

pub(super) fn check_file(path: &Path) -> Result<()> {
    let ends_as_folder = path.to_string_lossy().ends_with(std::path::is_separator);
    if path.is_dir() || ends_as_folder || path.file_name().is_none() {
        Err(Error::input(format!("{} is a folder. Name a file in it", path.display())))
    } else if path.is_file() {
        File::options().append(true).open(path).map(drop).map_err(|cause| refusal(path, &cause))
    } else if path.exists() {
        // Opening a pipe just to test it would end its reader.
        Ok(())
    } else {
        check_folder(path.parent().unwrap_or(Path::new("")))
    }
}

/// Makes nothing, so that a command that is refused later leaves no empty folder behind.
fn check_folder(path: &Path) -> Result<()> {
    let existing = path.ancestors().find(|ancestor| ancestor.exists()).unwrap_or(Path::new("."));
    if !existing.is_dir() {
        return Err(Error::input(format!(
            "{} is a file, not a folder. Choose another path",
            existing.display()
        )));
    }
    // Shards on several machines may test one folder at once, with the same process id.
    let unique = std::hash::BuildHasher::hash_one(&std::hash::RandomState::new(), std::process::id());
    let probe = existing.join(format!(".sklar-{unique:016x}.tmp"));
    File::create_new(&probe)
        .map(drop)
        .and_then(|()| fs::remove_file(&probe))
        .map_err(|cause| refusal(existing, &cause))
}

fn refusal(path: &Path, cause: &std::io::Error) -> Error {
    Error::input(Error::writing(path, cause).to_string())
}
