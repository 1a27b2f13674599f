//! The reader on whole files.

mod dates;
mod entries;
mod fuzz;
mod headers;
mod packed;
mod samples;
mod tables;
mod units;

use std::path::PathBuf;

use jiff::ToSpan;
use jiff::civil::date;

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

fn fixture(name: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "tests/fixtures/reading", name].iter().collect()
}

const DAYS: usize = 16;

fn a(day: usize) -> f64 {
    (20_000 + 130 * day + 170 * (day * day % 7)) as f64 / 100.0
}

fn b(day: usize) -> f64 {
    (3_000 + 40 * (day * day * day % 5) + 10 * day) as f64 / 100.0
}

/// A row a day from 10 January 2024, by a pattern of `strftime` codes. `{a}` and `{b}` are two
/// prices, `{o}` is an open near `{a}`, `{r}` its log return as a fraction, and `{v}` a volume.
fn daily(pattern: &str) -> String {
    rows(pattern, |day| date(2024, 1, 10) + (day as i32).days())
}

/// The same by months, from August of `year`.
fn monthly(year: i16, pattern: &str) -> String {
    rows(pattern, |month| date(year, 8, 1) + (month as i32).months())
}

fn rows(pattern: &str, when: impl Fn(usize) -> jiff::civil::Date) -> String {
    let row = |day: usize| {
        let line = pattern
            .replace("{a}", &a(day).to_string())
            .replace("{b}", &b(day).to_string())
            .replace("{o}", &format!("{:.2}", a(day) + 0.5))
            .replace("{r}", &format!("{:.5}", (a(day) / a(day.saturating_sub(1))).ln()))
            .replace("{v}", &(90_000 + 31_000 * (day * day % 11)).to_string());
        format!("{}\n", when(day).strftime(&line))
    };
    (0..DAYS).map(row).collect()
}

/// Checks the names of the series and that the first holds all of `{a}`. Gives its first and last
/// date, and the warnings.
#[track_caller]
fn assert_reads(content: impl AsRef<[u8]>, settings: &str, names: &[&str]) -> ([String; 2], String) {
    let (loaded, joined) = read(&content, settings);
    let start = format!("{:.300}", String::from_utf8_lossy(content.as_ref()));
    assert_eq!(joined.names, names, "{start}");
    assert_eq!(joined.values[0], (0..DAYS).map(a).collect::<Vec<_>>(), "{start}");
    let dates = joined.dates.unwrap_or_default();
    let span = [dates.first(), dates.last()].map(|date| date.map(ToString::to_string).unwrap_or_default());
    (span, loaded.warnings.concat())
}

/// As [`assert_reads`], for [`daily`] rows that should give no warning.
#[track_caller]
fn assert_daily(header: &str, pattern: &str, names: &[&str]) {
    let (span, warnings) = assert_reads(format!("{header}\n{}", daily(pattern)), "", names);
    assert_eq!((span, warnings.as_str()), (["2024-01-10", "2024-01-25"].map(String::from), ""), "{header}");
}

/// One series, `a`, without dates.
fn column(values: impl IntoIterator<Item = f64>) -> String {
    values.into_iter().fold("a\n".into(), |text, value| format!("{text}{value}\n"))
}
