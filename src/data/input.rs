//! From a path to the cells of a table, whatever the file's name says it is.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::Path;

use super::archive::{self, Zip};
use super::grid::Grid;
use super::limits::{self, Purpose};
use super::remarks::Remarks;
use super::source::Source;
use super::text::{listed, quoted};
use super::{compound_file, delimited, encoding, split_dates, workbook};
use crate::{Error, Result};

pub(super) fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}

/// What messages call the file.
pub(super) fn label(path: &Path) -> String {
    if is_standard_input(path) { "standard input".into() } else { path.display().to_string() }
}

/// `headers` are names that the table is known to have. With none, it is a table of prices.
pub(super) fn read(path: &Path, source: &Source, headers: &[&str], remarks: &mut Remarks) -> Result<Grid> {
    let purpose = if headers.is_empty() { Purpose::Prices } else { Purpose::Records };
    let bytes = read_bytes(path, purpose.most_bytes())?;
    let grid = Format { source, headers, purpose, packings: 0 }.cells(bytes, remarks);
    grid.and_then(|grid| split_dates::joined(grid, remarks)).map_err(|error| error.within(label(path)))
}

fn read_bytes(path: &Path, most: u64) -> Result<Vec<u8>> {
    let failed = |cause: io::Error| Error::reading(path, &cause);
    let too_large = || limits::too_many_bytes(most, "").within(label(path));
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
    if size > most {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(size as usize);
    reader.take(most + 1).read_to_end(&mut bytes).map_err(failed)?;
    if bytes.len() as u64 > most { Err(too_large()) } else { Ok(bytes) }
}

/// What is known of a file before its bytes are looked at.
#[derive(Clone, Copy)]
struct Format<'a> {
    source: &'a Source,
    headers: &'a [&'a str],
    purpose: Purpose,
    /// How many archives it lay in.
    packings: usize,
}

impl Format<'_> {
    fn cells(self, bytes: Vec<u8>, remarks: &mut Remarks) -> Result<Grid> {
        if compound_file::is_one(&bytes) {
            return workbook::read_xls(bytes, self.source, remarks);
        }
        if archive::is_gzip(&bytes) {
            return self.within_archive()?.cells(archive::gunzip(&bytes)?, remarks);
        }
        if archive::is_zip(&bytes) {
            let mut zip = Zip::open(&bytes)?;
            return if zip.has_file_ending("workbook.xml") {
                workbook::read_xlsx(&bytes, self.source, remarks)
            } else if let Some(content) = zip.ods_content()? {
                workbook::read_ods(&content, self.source, remarks)
            } else {
                self.within_archive()?.only_table(&mut zip, remarks)
            };
        }
        if let Some(kind) = archive::other_kind(&bytes) {
            return Err(Error::input(format!(
                "it is packed by {kind}. Unpack it first, or pipe its content to `-`"
            )));
        }
        let text = encoding::decode(bytes, self.source.encoding.as_deref(), remarks)?;
        if let Some(kind) = other_format(&text) {
            return Err(Error::input(format!(
                "it is {kind}, not a table. Download or save the prices as CSV or xlsx"
            )));
        }
        delimited::read(text, self.source.separator.as_deref(), self.headers, self.purpose)
    }

    fn within_archive(self) -> Result<Self> {
        // A download may gzip a zip, but an archive can also hold itself.
        if self.packings == 2 {
            return Err(Error::input("it is an archive within two others. Unpack it first"));
        }
        Ok(Self { packings: self.packings + 1, ..self })
    }

    /// The one table in an archive, beside files of notes.
    fn only_table(self, zip: &mut Zip, remarks: &mut Remarks) -> Result<Grid> {
        const MOST_TRIED: usize = 8;
        let mut files = zip.data_files()?;
        if (2..=MOST_TRIED).contains(&files.len()) {
            // A file with a fault may be the user's table, and must not yield to another.
            let is_table = |bytes| {
                let grid = self.cells(bytes, &mut Remarks::default());
                grid.map_or(true, |grid| workbook::holds_table(&grid, self.source))
            };
            files.retain(|(index, _)| zip.bytes(*index).map_or(true, is_table));
        }
        match &files[..] {
            [] => Err(Error::input("it is an archive that holds no table. Save the prices as CSV or xlsx")),
            [(index, name)] => {
                remarks.note(format!("read {} from the archive", quoted(name)));
                self.cells(zip.bytes(*index)?, remarks).map_err(|error| error.within(quoted(name)))
            }
            _ => Err(Error::input(format!(
                "it is an archive of several tables: {}. Unpack it, and name the files to read",
                listed(files.iter().map(|(_, name)| quoted(name)))
            ))),
        }
    }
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
