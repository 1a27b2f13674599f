//! How much is read at most. Each limit lies far above any history of daily prices.

use crate::Error;

/// Of a file, and of a workbook once unpacked.
pub(super) const MOST_BYTES: u64 = 512 << 20;
pub(super) const MOST_COLUMNS: usize = 10_000;
pub(super) const MOST_ROWS: usize = 5_000_000;
pub(super) const MOST_CELLS: usize = 100_000_000;

/// The refusal of a file that has more than `limit`, such as "10000 columns".
pub(super) fn exceeded(limit: &str) -> Error {
    Error::input(format!(
        "it has more than {limit}, which is the limit. Export only the series and dates you need"
    ))
}

pub(super) fn too_many_bytes(when: &str) -> Error {
    exceeded(&format!("{} MiB{when}", MOST_BYTES >> 20))
}
