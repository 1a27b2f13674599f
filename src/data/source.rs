//! The settings that say which data to read and how.

use std::path::PathBuf;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::regressors::{ByEquation, Term};
use super::units::{Quantity, Units};
use crate::{Error, Result};

/// Which files to read and how. It is also the `[data]` table of a study file, where each key is
/// the name of a flag.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Source {
    pub files: Vec<PathBuf>,
    pub columns: Vec<String>,
    /// The values are percent returns already.
    pub returns: bool,
    /// Model first differences, and not log returns.
    pub changes: bool,
    /// Multiplies the returns or changes.
    pub scale: Option<f64>,
    pub from: Option<String>,
    pub to: Option<String>,
    /// A header, a number from 1, or `none`.
    #[serde(alias = "date-column")]
    pub date_column: Option<String>,
    #[serde(alias = "price-column")]
    pub price_column: Option<String>,
    #[serde(alias = "ticker-column")]
    pub ticker_column: Option<String>,
    /// For the files whose dates leave it open.
    #[serde(alias = "date-order")]
    pub date_order: Option<DateOrder>,
    /// For the columns whose numbers leave it open.
    pub decimal: Option<Decimal>,
    pub separator: Option<String>,
    /// For the files that are not Unicode.
    pub encoding: Option<String>,
    pub sheet: Option<String>,
    /// Further spellings of a missing value.
    pub missing: Vec<String>,
    /// A file in which regressors are sought before the data's own.
    pub regressors: Option<PathBuf>,
    /// The regressors to read, which the models name.
    #[serde(skip)]
    pub terms: ByEquation<Term>,
}

impl Source {
    /// The units of what these settings load, unless they contradict each other.
    pub fn units(&self) -> Result<Units> {
        if self.changes && self.returns {
            return Err(Error::input(
                "--changes takes the differences of levels, and --returns says that the values are no levels. \
                 Leave one out: for values that are differences already, keep --returns",
            ));
        }
        let scale = self.scale.unwrap_or(1.0);
        if !(scale.is_finite() && scale > 0.0) {
            return Err(Error::input(format!("--scale {scale} is not a positive number. Give one like 100")));
        }
        let quantity = if self.changes { Quantity::Changes } else { Quantity::LogReturns };
        Ok(if self.returns { Units::default() } else { Units { quantity, scale } })
    }

    /// Whether logarithms will be taken, so that the values must be positive.
    pub(super) fn holds_prices(&self) -> bool {
        !self.returns && !self.changes
    }
}

/// The order of the parts of a date.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum DateOrder {
    /// Day, month, year.
    Dmy,
    /// Month, day, year.
    Mdy,
    /// Year, month, day.
    Ymd,
}

impl DateOrder {
    pub(super) const ALL: [Self; 3] = [Self::Dmy, Self::Mdy, Self::Ymd];

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Dmy => "dmy",
            Self::Mdy => "mdy",
            Self::Ymd => "ymd",
        }
    }
}

impl FromStr for DateOrder {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let named = Self::ALL.into_iter().find(|order| order.name().eq_ignore_ascii_case(text));
        named.ok_or_else(|| Error::input("the choices are: dmy, mdy, ymd"))
    }
}

/// The mark between the whole part of a number and its fraction.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Decimal {
    /// As in `1,234.5`.
    Point,
    /// As in `1.234,5`.
    Comma,
}

impl FromStr for Decimal {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "point" | "dot" | "." => Ok(Self::Point),
            "comma" | "," => Ok(Self::Comma),
            _ => Err(Error::input("the choices are: point, comma")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_study_file_spells_keys_with_either_dash() {
        let source: Source =
            toml::from_str("from = '2015-01-02'\ndate-order = 'mdy'\nprice_column = 'Ask'").unwrap();
        assert_eq!(source.from.as_deref(), Some("2015-01-02"));
        assert_eq!((source.date_order, source.price_column.as_deref()), (Some(DateOrder::Mdy), Some("Ask")));
    }
}
