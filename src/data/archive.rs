//! Unpacking gzip and zip within the limit on bytes.

use std::fmt::Display;
use std::io::{self, Cursor, Read};

use flate2::bufread::GzDecoder;

use super::limits::{self, MOST_BYTES};
use crate::{Error, Result};

pub(super) fn is_gzip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"\x1f\x8b")
}

pub(super) fn is_zip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06")
}

/// The name of a packer whose files are not read.
pub(super) fn other_kind(bytes: &[u8]) -> Option<&'static str> {
    const SIGNATURES: [(usize, &[u8], &str); 7] = [
        (0, b"\xfd7zXZ", "xz"),
        (0, b"\x28\xb5\x2f\xfd", "zstd"),
        (0, b"7z\xbc\xaf", "7-Zip"),
        (0, b"Rar!\x1a", "RAR"),
        (4, b"1AY&SY", "bzip2"),
        (257, b"ustar\0", "tar"),
        (257, b"ustar  \0", "tar"),
    ];
    let has = |offset: usize, signature| bytes.get(offset..).is_some_and(|rest| rest.starts_with(signature));
    SIGNATURES.iter().find(|(offset, signature, _)| has(*offset, signature)).map(|entry| entry.2)
}

fn too_large() -> Error {
    limits::too_many_bytes(MOST_BYTES, " when unpacked")
}

fn damaged(cause: impl Display) -> Error {
    Error::input(format!(
        "the archive or workbook cannot be unpacked ({cause}). Download or save it again, without a password"
    ))
}

pub(super) fn gunzip(bytes: &[u8]) -> Result<Vec<u8>> {
    // Deflate shrinks by 1032 to 1 at most. The last four bytes of a whole file declare its size.
    let declared = bytes.last_chunk().map_or(0, |size| u64::from(u32::from_le_bytes(*size)));
    if declared > MOST_BYTES && declared <= 1032 * bytes.len() as u64 {
        return Err(Error::input(format!(
            "{}. If it is not that large, the download was cut short",
            too_large()
        )));
    }
    // Measuring first keeps a bomb out of the memory.
    let size = inflate(bytes, &mut io::sink())?;
    let mut content = Vec::with_capacity(size as usize);
    inflate(bytes, &mut content)?;
    Ok(content)
}

/// Unpacks each member of a gzip file in turn, and gives their size.
fn inflate(mut bytes: &[u8], into: &mut impl io::Write) -> Result<u64> {
    let mut size = 0;
    // Some tools pad the file with zeros.
    while bytes.iter().any(|&byte| byte != 0) {
        let mut member = GzDecoder::new(&mut bytes).take(MOST_BYTES + 1 - size);
        size += io::copy(&mut member, into).map_err(damaged)?;
        if size > MOST_BYTES {
            return Err(too_large());
        }
    }
    Ok(size)
}

/// A zip archive that is known to fit the memory once unpacked.
pub(super) struct Zip<'a>(zip::ZipArchive<Cursor<&'a [u8]>>);

impl<'a> Zip<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self> {
        let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        if archive.decompressed_size().is_some_and(|declared| declared > u128::from(MOST_BYTES)) {
            return Err(too_large());
        }
        // The declared sizes may be wrong.
        let mut room = MOST_BYTES;
        for index in 0..archive.len() {
            let entry = archive.by_index(index).map_err(damaged)?;
            let size = io::copy(&mut entry.take(room + 1), &mut io::sink()).map_err(damaged)?;
            room = room.checked_sub(size).ok_or_else(too_large)?;
        }
        Ok(Self(archive))
    }

    pub fn has_file_ending(&self, ending: &str) -> bool {
        self.0.file_names_raw().any(|name| name.to_ascii_lowercase().ends_with(ending.as_bytes()))
    }

    pub fn bytes(&mut self, index: usize) -> Result<Vec<u8>> {
        let mut content = Vec::new();
        self.0.by_index(index).map_err(damaged)?.read_to_end(&mut content).map_err(damaged)?;
        Ok(content)
    }

    /// The XML of the sheets, if this is an OpenDocument file.
    pub fn ods_content(&mut self) -> Result<Option<Vec<u8>>> {
        self.0.index_for_name("content.xml").map(|index| self.bytes(index)).transpose()
    }

    /// The positions and names of the files that may be tables.
    pub fn data_files(&self) -> Result<Vec<(usize, String)>> {
        const NO_TABLES: [&str; 10] =
            ["/", ".pdf", ".htm", ".html", ".xml", ".json", ".md", ".png", ".jpg", ".docx"];
        if self.has_file_ending("[content_types].xml") {
            return Err(Error::input(
                "it is an Office file, but no xlsx workbook. Save the table as xlsx or CSV",
            ));
        }
        let may_be_table = |(_, name): &(usize, String)| {
            // macOS packs a hidden twin of each file.
            let is_hidden = name.rsplit('/').next().is_some_and(|file| file.starts_with('.'));
            !is_hidden && !NO_TABLES.iter().any(|ending| name.to_lowercase().ends_with(ending))
        };
        let names = self.0.file_names_raw().map(|name| String::from_utf8_lossy(name).into_owned());
        Ok(names.enumerate().filter(may_be_table).collect())
    }
}
