//! The one error type, whose kind settles the exit status.

use std::io;
use std::path::Path;

/// The result of anything in this crate that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// What went wrong, in a message that names the cause and the remedy.
///
/// ```
/// let error = sklar::Returns::new([("flat", vec![0.0, f64::NAN])]).unwrap_err();
/// assert_eq!(error.kind(), sklar::ErrorKind::Input);
/// assert!(error.to_string().contains("flat"));
/// ```
#[derive(Debug, Clone, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// Whose move it is after an [`Error`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The data, a setting or a saved run cannot be used as given.
    Input,
    /// The user asked to stop; the work so far is saved.
    Interrupted,
    /// Anything else, such as a full disk or a posterior without a mode.
    Failure,
}

impl Error {
    /// The kind of failure.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into() }
    }

    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    pub(crate) fn failure(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Failure, message)
    }

    pub(crate) fn interrupted() -> Self {
        Self::new(ErrorKind::Interrupted, "interrupted")
    }

    /// A file that the user named could not be read.
    pub(crate) fn reading(path: &Path, cause: &io::Error) -> Self {
        Self::input(format!("cannot read {}: {cause}. Check the path and its permissions", path.display()))
    }

    /// A file could not be written.
    pub(crate) fn writing(path: &Path, cause: &io::Error) -> Self {
        let remedy = match cause.kind() {
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded | io::ErrorKind::FileTooLarge => {
                "Free some space on that disk"
            }
            io::ErrorKind::PermissionDenied | io::ErrorKind::ReadOnlyFilesystem => {
                "Make the folder writable or choose another"
            }
            _ => "Check the path",
        };
        Self::failure(format!("cannot write {}: {cause}. {remedy}", path.display()))
    }

    /// The same error, with the place where it happened in front.
    pub(crate) fn within(self, place: impl std::fmt::Display) -> Self {
        Self::new(self.kind, format!("{place}: {}", self.message))
    }
}

/// The end of a message about an unknown name: the closest known one, if any is close, and the
/// choices.
pub(crate) fn suggestion<S: AsRef<str>>(unknown: &str, known: &[S]) -> String {
    const MOST_LISTED: usize = 24;
    let names: Vec<&str> = known.iter().map(AsRef::as_ref).collect();
    let likeness = |name: &str| strsim::jaro_winkler(&unknown.to_lowercase(), &name.to_lowercase());
    let closest = names.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    let guess = match closest {
        Some(name) if likeness(name) > 0.8 => format!("Did you mean `{name}`? "),
        _ => String::new(),
    };
    let more = if names.len() > MOST_LISTED { ", ..." } else { "" };
    let listed = names[..names.len().min(MOST_LISTED)].join(", ");
    format!("{guess}The choices are: {listed}{more}")
}
