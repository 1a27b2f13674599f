//! The one check that every output passes: it can be written, and it replaces nothing that is needed.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use crate::run::data_record::DataRecord;
use crate::store::{disk, own_files};
use crate::study::file::Study;
use crate::{Error, Result};

/// Knows the files that a command, or the run that it works on, has read.
#[derive(Debug, Clone, Default)]
pub(super) struct Guard {
    pub inputs: Vec<PathBuf>,
}

impl Guard {
    /// `command` began the work. The first release recorded nothing else of its inputs, and it also
    /// finds them after they have been moved along with the run.
    pub fn of_saved(data: &DataRecord, command: &[String]) -> Self {
        let mut inputs: Vec<PathBuf> = data.inputs.iter().map(PathBuf::from).collect();
        for (before, word) in command.iter().zip(command.iter().skip(1)) {
            let (flag, value) =
                word.split_once('=').filter(|_| word.starts_with("--")).unwrap_or((before, word));
            if flag == "--study" && Path::new(value).is_file() {
                inputs.extend(
                    Study::read(Path::new(value))
                        .into_iter()
                        .flat_map(|study| study.data.files.into_iter().chain(study.data.regressors)),
                );
            }
            inputs.extend((flag != "--forecasts").then(|| value.into()));
        }
        Self { inputs }
    }

    /// `flag` is the one that names the file, or its folder.
    pub fn check(&self, flag: &str, path: &Path) -> Result<()> {
        let lost = |what: &str| {
            Err(Error::input(format!(
                "{flag} would overwrite {}, and {what} would be lost. Give another path",
                path.display()
            )))
        };
        if self.inputs.iter().any(|input| is_same_file(input, path)) {
            lost("an input")
        } else if own_files::is_part_of_saved_work(&resolved(path)) {
            lost("part of a saved run")
        } else {
            check_file(path).map_err(|error| error.within(flag))
        }
    }

    /// Checks every file before it writes any.
    pub fn write_all(&self, flag: &str, folder: &Path, files: Vec<(String, String)>) -> Result<Vec<PathBuf>> {
        let paths: Vec<PathBuf> = files.iter().map(|(name, _)| folder.join(name)).collect();
        paths.iter().try_for_each(|path| self.check(flag, path))?;
        paths.iter().zip(files).try_for_each(|(path, (_, content))| write(path, &content))?;
        Ok(paths)
    }
}

/// Writes an output that has passed the guard, making its folder.
pub(super) fn write(path: &Path, content: &str) -> Result<()> {
    path.parent().map_or(Ok(()), disk::make_folder)?;
    disk::write_output(path, content.as_bytes())
}

/// Where writing to `path` would land, once its folders are made: after every link and `..`.
fn resolved(path: &Path) -> PathBuf {
    let mut place = PathBuf::from(".");
    for part in path.components() {
        if part == std::path::Component::ParentDir && !place.exists() {
            place.pop();
        } else {
            place.push(part);
        }
        place = place.canonicalize().unwrap_or(place);
    }
    // A link to a file that is yet to be made.
    fs::read_link(&place).map_or(place.clone(), |target| place.with_file_name("").join(target))
}

/// Only regular files can be lost: a terminal may well be both input and output.
fn is_same_file(input: &Path, output: &Path) -> bool {
    let (input, output) =
        (if input == Path::new("-") { Path::new("/dev/stdin") } else { input }, resolved(output));
    #[cfg(unix)]
    let identity = |path: &Path| {
        use std::os::unix::fs::MetadataExt;
        path.metadata().ok().map(|file| (file.dev(), file.ino()))
    };
    #[cfg(not(unix))]
    let identity = |path: &Path| path.canonicalize().ok();
    output.is_file() && identity(input) == identity(&output)
}

fn check_file(path: &Path) -> Result<()> {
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

/// The figures are written last, so a slip in their folder is found first.
pub(super) fn check_figures(folder: &Option<PathBuf>) -> Result<()> {
    folder.iter().try_for_each(|folder| check_folder(folder).map_err(|error| error.within("--figures")))
}

/// Whether a folder exists or can be made, and takes files. It makes nothing, so that a command that
/// is refused later leaves no empty folder behind.
pub(crate) fn check_folder(path: &Path) -> Result<()> {
    let existing = path.ancestors().find(|ancestor| ancestor.exists()).unwrap_or(Path::new("."));
    if !existing.is_dir() {
        return Err(Error::input(format!(
            "{} is a file, not a folder. Choose another path",
            existing.display()
        )));
    }
    let probe = existing.join(format!(".sklar-{}.tmp", disk::unique_word()));
    File::create_new(&probe)
        .map(drop)
        .and_then(|()| fs::remove_file(&probe))
        .map_err(|cause| refusal(existing, &cause))
}

fn refusal(path: &Path, cause: &std::io::Error) -> Error {
    Error::input(Error::writing(path, cause).to_string())
}
