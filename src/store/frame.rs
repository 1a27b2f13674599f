//! Binary files: a versioned header, and then frames that each carry their own checksums.

use std::io::{BufReader, Read};
use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::disk::{self, Durability};
use super::version::{FORMAT, refuse_newer};
use crate::{Error, Result};

pub(super) const MAGIC: &[u8; 5] = b"SKLAR";
pub(crate) const HEADER_LENGTH: u64 = 20;
const LARGEST_PAYLOAD: usize = 1 << 30;

fn encoding() -> impl bincode::config::Config {
    bincode::config::standard().with_little_endian().with_fixed_int_encoding().with_limit::<LARGEST_PAYLOAD>()
}

pub(crate) fn encode(value: &impl Serialize) -> Result<Vec<u8>> {
    match bincode::serde::encode_to_vec(value, encoding()) {
        Ok(bytes) if bytes.len() <= LARGEST_PAYLOAD => Ok(bytes),
        Ok(_) => {
            Err(Error::input("the data or the model take more than 1 GiB to save. Use fewer days or series"))
        }
        Err(cause) => Err(Error::failure(format!("cannot encode the work for saving: {cause}"))),
    }
}

pub(crate) fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Option<T> {
    let (value, length) = bincode::serde::decode_from_slice(bytes, encoding()).ok()?;
    (length == bytes.len()).then_some(value)
}

fn with_checksum(bytes: &[u8]) -> Vec<u8> {
    [bytes, &crc32fast::hash(bytes).to_le_bytes()].concat()
}

fn checked(bytes: &[u8]) -> Option<&[u8]> {
    let (content, checksum) = bytes.split_last_chunk()?;
    (crc32fast::hash(content) == u32::from_le_bytes(*checksum)).then_some(content)
}

/// A value as one frame.
pub(crate) fn frame(value: &impl Serialize) -> Result<Vec<u8>> {
    let payload = encode(value)?;
    let mut bytes = with_checksum(&(payload.len() as u32).to_le_bytes());
    bytes.extend_from_slice(&payload);
    bytes.extend(crc32fast::hash(&payload).to_le_bytes());
    Ok(bytes)
}

/// What a file holds, and whose it is.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Header {
    /// A letter: `D` for draws, `S` for a state, `R` for returns, `A` for an analysis.
    pub kind: u8,
    pub identity: u64,
}

impl Header {
    /// As a new file begins.
    pub fn bytes(self) -> Vec<u8> {
        self.bytes_in(FORMAT)
    }

    pub(super) fn bytes_in(self, format: u16) -> Vec<u8> {
        with_checksum(
            &[MAGIC, &[self.kind][..], &format.to_le_bytes(), &self.identity.to_le_bytes()].concat(),
        )
    }

    /// Replaces the file at `path` by one that holds a single value.
    pub fn write(self, path: &Path, value: &impl Serialize) -> Result<Durability> {
        disk::replace(path, &[self.bytes(), frame(value)?].concat())
    }

    /// The value in a file that `write` made.
    pub fn read<T: DeserializeOwned>(self, path: &Path) -> Result<Found<T>> {
        Ok(match self.open(path)? {
            Found::Intact(mut frames) => frames.next_value(decode).map_or(Found::Damaged, Found::Intact),
            Found::Missing => Found::Missing,
            Found::Damaged => Found::Damaged,
            Found::Foreign => Found::Foreign,
        })
    }

    /// A file of an older format is as much ours as a new one. One of a newer format is an error.
    pub fn open(self, path: &Path) -> Result<Found<Frames>> {
        let Some(file) = disk::open_if_present(path)? else { return Ok(Found::Missing) };
        let length = file.metadata().map_err(|cause| Error::reading(path, &cause))?.len();
        let (mut reader, mut bytes) = (BufReader::new(file), [0; HEADER_LENGTH as usize]);
        if length == 0 {
            return Ok(Found::Missing);
        }
        if reader.read_exact(&mut bytes).is_err()
            || !checked(&bytes).is_some_and(|header| header.starts_with(MAGIC))
        {
            return Ok(Found::Damaged);
        }
        let format = u16::from_le_bytes([bytes[6], bytes[7]]);
        refuse_newer(path, format.into())?;
        let frames = Frames { reader, position: HEADER_LENGTH, length, payload: Vec::new() };
        Ok(if self.bytes_in(format) == bytes { Found::Intact(frames) } else { Found::Foreign })
    }
}

pub(crate) enum Found<T> {
    Intact(T),
    Missing,
    Damaged,
    /// Intact, but of other data, another model or other settings.
    Foreign,
}

pub(crate) struct Frames {
    reader: BufReader<std::fs::File>,
    /// The end of the last good frame.
    pub position: u64,
    length: u64,
    payload: Vec<u8>,
}

impl Frames {
    /// `None` at the end of the file or at damage. A length is trusted only if its own checksum
    /// holds and the file is that long.
    pub fn next_value<T>(&mut self, decode: fn(&[u8]) -> Option<T>) -> Option<T> {
        let mut prefix = [0; 8];
        self.reader.read_exact(&mut prefix).ok()?;
        let length = u32::from_le_bytes(*checked(&prefix)?.first_chunk()?);
        let end = self.position + 12 + u64::from(length);
        if end > self.length {
            return None;
        }
        self.payload.resize(length as usize + 4, 0);
        self.reader.read_exact(&mut self.payload).ok()?;
        let value = decode(checked(&self.payload)?)?;
        self.position = end;
        Some(value)
    }
}
