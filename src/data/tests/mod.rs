//! The reader on whole files.

mod units_tests;

use super::load::{Loaded, load_with_values};
use super::{Joined, Source};
use crate::Result;

/// Reads `content` as the file `x.csv`, under the lines of a study file's `[data]` table.
fn try_read(content: impl AsRef<[u8]>, settings: &str) -> Result<(Loaded, Joined)> {
    let folder = tempfile::tempdir().unwrap();
    let files = vec![folder.path().join("x.csv")];
    std::fs::write(&files[0], content).unwrap();
    load_with_values(&Source { files, ..toml::from_str(settings).unwrap() })
}

#[track_caller]
fn read(content: impl AsRef<[u8]>, settings: &str) -> (Loaded, Joined) {
    match try_read(&content, settings) {
        Ok(read) => read,
        Err(error) => panic!("{error}\n{:.400}", String::from_utf8_lossy(content.as_ref())),
    }
}

#[track_caller]
fn assert_refused(content: impl AsRef<[u8]>, settings: &str, phrases: &[&str]) {
    let Err(error) = try_read(&content, settings) else {
        panic!("read: {:.400}", String::from_utf8_lossy(content.as_ref()))
    };
    assert_eq!(error.kind(), crate::ErrorKind::Input);
    for phrase in phrases {
        assert!(error.to_string().contains(phrase), "no `{phrase}` in: {error}");
    }
}

/// One series, `a`, without dates.
fn column(values: impl IntoIterator<Item = f64>) -> String {
    values.into_iter().fold("a\n".into(), |text, value| format!("{text}{value}\n"))
}
