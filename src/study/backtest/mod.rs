//! Rolling forecasts of value at risk.
//!
//! [`Backtest::open`] reads a folder, finished or not, into plain data. `report::risk::sections` turns
//! that into tables.
//!
//! The days to forecast are cut into blocks. A block begins with a fit from scratch, and its random
//! numbers follow from the seed and the day, so it is the same whoever computes it and whenever.

mod bayesian;
mod block;
mod design;
mod folder;
mod refit;
mod tally;

pub(crate) use design::{Plan, Settings};
pub(crate) use folder::Folder;

use std::path::Path;

use crate::Result;
use crate::risk::score::{Scored, score};
use crate::risk::score_file;

pub(crate) const KIND: &str = "backtest";

/// Forecasts with their tests.
pub(crate) struct Backtest {
    /// The labels of the days that are forecast, oldest first. A point's `day` indexes them.
    pub days: Vec<String>,
    /// One for each level and method, by ascending level. `track.points` holds the forecasts, with a
    /// `var` of NaN on a day that failed or is not done yet.
    pub methods: Vec<Scored>,
    pub warnings: Vec<String>,
    /// What reproduces it: version, command, data fingerprint, design and seed. A scored file has none.
    pub plan: Option<Plan>,
    /// Whether every day is done.
    pub is_complete: bool,
}

impl Backtest {
    /// What a saved backtest holds now. It computes no forecast and writes nothing.
    pub fn open(folder: &Path) -> Result<Self> {
        Folder::open(folder)?.inspect()
    }

    /// Tests the forecasts in a CSV file.
    pub fn of_file(path: &Path) -> Result<Self> {
        let score_file::ForecastsFile { days, tracks, mut warnings } = score_file::read(path)?;
        Ok(Self { days, methods: score(tracks, &mut warnings), warnings, plan: None, is_complete: true })
    }
}
