//! Writes that are whole or absent, and locks that die with their process.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::Path;
use std::time::Duration;

use crate::control::Observer;
use crate::{Error, Result};

pub(crate) fn make_folder(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder).map_err(|cause| Error::writing(folder, &cause))
}

/// `None` if there is no such file.
pub(crate) fn open_if_present(path: &Path) -> Result<Option<File>> {
    match File::open(path) {
        Ok(file) => Ok(Some(file)),
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(None),
        Err(cause) => Err(Error::reading(path, &cause)),
    }
}

/// Whether what was written would outlast a power cut.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Durability {
    Synced,
    /// The file system has no way to promise it, as SMB shares under macOS have not.
    Unsupported,
}

impl Durability {
    pub fn warn_if_lacking(self, observer: &dyn Observer) {
        if self == Self::Unsupported {
            observer.warn(
                "this file system cannot sync, so a power cut or a lost connection may cost more than the work since the \
                 last save. Any damage would be found and computed again. A local disk is safer"
                    .into(),
            );
        }
    }
}

pub(super) fn sync(file: &File) -> io::Result<Durability> {
    // macOS tells ENOTSUP from EOPNOTSUPP, and the standard library has a kind only for the latter.
    const MACOS_ENOTSUP: i32 = 45;
    const ENOTTY: i32 = 25;
    let is_unsupported = |cause: &io::Error| {
        matches!(cause.kind(), io::ErrorKind::Unsupported | io::ErrorKind::InvalidInput)
            || cfg!(target_os = "macos") && matches!(cause.raw_os_error(), Some(MACOS_ENOTSUP | ENOTTY))
    };
    match file.sync_data() {
        Ok(()) => Ok(Durability::Synced),
        Err(cause) if is_unsupported(&cause) => Ok(Durability::Unsupported),
        Err(cause) => Err(cause),
    }
}

/// Differs between processes, even between shards on several machines that have one process id.
pub(crate) fn unique_word() -> String {
    format!("{:016x}", std::hash::BuildHasher::hash_one(&std::hash::RandomState::new(), std::process::id()))
}

/// Puts `bytes` at `path`, so that a crash at any moment leaves either the old file or the new.
pub(crate) fn replace(path: &Path, bytes: &[u8]) -> Result<Durability> {
    let draft = path.with_extension(format!("{}.tmp", unique_word()));
    let write = || {
        let mut file = File::create(&draft)?;
        file.write_all(bytes)?;
        let durability = sync(&file)?;
        fs::rename(&draft, path).map(|()| durability)
    };
    let durability = write().map_err(|cause| {
        let _ = fs::remove_file(&draft);
        Error::writing(path, &cause)
    })?;
    // This makes the new name durable. Not every system can sync a folder, and the old file is valid.
    if let Some(Ok(folder)) = path.parent().map(File::open) {
        let _ = folder.sync_all();
    }
    Ok(durability)
}

/// Removes what a crash in `replace` left beside `path`. The caller must be its only writer.
pub(super) fn remove_drafts(path: &Path) {
    let drafts = path
        .parent()
        .and_then(|folder| folder.read_dir().ok())
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path());
    for draft in drafts.filter(|draft| {
        draft.extension() == Some("tmp".as_ref()) && draft.file_prefix() == path.file_prefix()
    }) {
        let _ = fs::remove_file(draft);
    }
}

/// Writes a result where the user asked. That may be a pipe or a device, which `replace` would unlink.
pub(crate) fn write_output(path: &Path, bytes: &[u8]) -> Result<()> {
    fs::write(path, bytes).map_err(|cause| Error::writing(path, &cause))
}

/// Held until it is dropped.
pub(crate) struct Lock(#[expect(dead_code, reason = "closing the file releases the lock")] File);

impl Lock {
    fn file(path: &Path) -> Result<File> {
        File::options()
            .create(true)
            .truncate(false)
            .write(true)
            .open(path)
            .map_err(|cause| Error::writing(path, &cause))
    }

    fn unsupported(path: &Path, cause: &io::Error) -> Error {
        Error::failure(format!(
            "cannot lock {}: {cause}. Put the run on a file system with locks",
            path.display()
        ))
    }

    /// For a lock that others hold only for a moment.
    pub fn wait(path: &Path) -> Result<Self> {
        let file = Self::file(path)?;
        file.lock().map_err(|cause| Self::unsupported(path, &cause))?;
        Ok(Self(file))
    }

    /// Refuses if another process holds the lock for longer than it takes to test it.
    pub fn take(path: &Path) -> Result<Self> {
        let file = Self::file(path)?;
        for _ in 0..5 {
            match file.try_lock() {
                Ok(()) => return Ok(Self(file)),
                Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(2)),
                Err(TryLockError::Error(cause)) => return Err(Self::unsupported(path, &cause)),
            }
        }
        Err(Error::input(format!(
            "another process is writing {}. Wait for it to end, watch it with `sklar summary`, or give another --run",
            path.with_extension("").display()
        )))
    }
}
