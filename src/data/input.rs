//! From a path to the cells of a table, whatever the file's name says it is.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::Path;

use super::grid::Grid;
use super::limits::{self, MOST_BYTES};
use super::{Remarks, Source, delimited, encoding, workbook};
use crate::{Error, Result};

pub(super) fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}

/// What messages call the file.
pub(super) fn label(path: &Path) -> String {
    if is_standard_input(path) { "standard input".into() } else { path.display().to_string() }
}

pub(super) fn read(path: &Path, source: &Source, remarks: &mut Remarks) -> Result<Grid> {
    let bytes = read_bytes(path)?;
    cells(bytes, source, remarks).map_err(|error| error.within(label(path)))
}

fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let failed = |cause: io::Error| Error::reading(path, &cause);
    let too_large = || limits::too_many_bytes("").within(label(path));
    let (reader, size): (Box<dyn Read>, u64) = if !is_standard_input(path) {
        if path.is_dir() {
            let folder = path.display();
            return Err(Error::input(format!(
                "{folder} is a folder. Name the files in it, as in {folder}/*.csv"
            )));
        }
        let file = File::open(path).map_err(failed)?;
        let size = file.metadata().map_err(failed)?.len();
        (Box::new(file), size)
    } else if io::stdin().is_terminal() {
        return Err(Error::input(
            "`-` reads standard input, which is a terminal. Pipe a file in, or name one",
        ));
    } else {
        (Box::new(io::stdin()), 0)
    };
    if size > MOST_BYTES {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(size as usize);
    reader.take(MOST_BYTES + 1).read_to_end(&mut bytes).map_err(failed)?;
    if bytes.len() as u64 > MOST_BYTES { Err(too_large()) } else { Ok(bytes) }
}

fn cells(bytes: Vec<u8>, source: &Source, remarks: &mut Remarks) -> Result<Grid> {
    const PACKED: [&[u8]; 4] = [b"\x1f\x8b", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd", b"7z\xbc\xaf"];
    if workbook::is_workbook(&bytes) {
        return workbook::read(&bytes, source, remarks);
    }
    if PACKED.iter().any(|signature| bytes.starts_with(signature)) {
        return Err(Error::input("it is compressed. Unpack it first, or pipe its content to `-`"));
    }
    let text = encoding::decode(bytes, source.encoding.as_deref(), remarks)?;
    if let Some(kind) = other_format(&text) {
        return Err(Error::input(format!(
            "it is {kind}, not a table. Download or save the prices as CSV or xlsx"
        )));
    }
    delimited::read(text, source.separator.as_deref())
}

fn other_format(text: &str) -> Option<&'static str> {
    let start = text.trim_start().chars().take(2000).collect::<String>().to_lowercase();
    let begins = |openings: &[&str]| openings.iter().any(|opening| start.starts_with(opening));
    if begins(&["%pdf"]) {
        Some("a PDF document")
    } else if start.contains('\0') {
        Some("a binary file")
    } else if begins(&["<!doctype", "<html", "<?xml", "<table", "<meta", "<head"]) {
        Some("a web page or XML")
    } else if begins(&["{", "[{", "[[", "[\n", "[\r"]) {
        Some("JSON")
    } else {
        None
    }
}
