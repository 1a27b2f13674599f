//! How much is read at most. Each limit lies far above any history of daily prices.

use crate::Error;

/// Enough for a description. The models ask for more.
pub(super) const FEWEST_RETURNS: usize = 3;

/// Of a file, also once unpacked.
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

pub(super) fn too_many_bytes(most: u64, when: &str) -> Error {
    exceeded(&format!("{} MiB{when}", most >> 20))
}

/// What a text file is read for.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Purpose {
    #[default]
    Prices,
    /// Forecasts take a row for each day, method and level, so only their bytes are limited.
    Records,
}

impl Purpose {
    pub fn most_bytes(self) -> u64 {
        match self {
            Self::Prices => MOST_BYTES,
            Self::Records => 2 * MOST_BYTES,
        }
    }
}
