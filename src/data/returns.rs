//! Aligned series of percent log returns.

use std::ops::Range;
use std::sync::Arc;

use jiff::civil::Date;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::regressors::Regressors;
use super::units::Units;
use crate::{Error, Result};

/// Named series of percent log returns, `100 ln(x_t / x_{t-1})`, on the same days, oldest first.
///
/// ```
/// let returns = sklar::Returns::new([("gold", vec![0.4, -1.1, 0.2]), ("oil", vec![2.0, 0.3, -0.9])])?;
/// assert_eq!(returns.names(), ["gold", "oil"]);
/// assert_eq!(returns.days(), 3);
/// assert_eq!(returns.series(1), [2.0, 0.3, -0.9]);
/// # Ok::<(), sklar::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Returns {
    // Saved runs hold these fields in this order: a change needs a new format version.
    names: Vec<String>,
    dates: Option<Vec<Date>>,
    values: Arc<[Vec<f64>]>,
    /// Outside the saved bytes and the fingerprint. A run keeps it in its manifest.
    #[serde(skip)]
    units: Units,
    /// Likewise. A run keeps them in a file of their own.
    #[serde(skip)]
    regressors: Regressors,
}

impl Returns {
    /// Checks that the series have distinct names, one length and finite values.
    pub fn new<N: Into<String>>(series: impl IntoIterator<Item = (N, Vec<f64>)>) -> Result<Self> {
        let (names, values): (Vec<String>, Vec<Vec<f64>>) =
            series.into_iter().map(|(name, values)| (name.into(), values)).unzip();
        let Some(days) = values.first().map(Vec::len) else {
            return Err(Error::input("there are no series. Give at least one"));
        };
        for (index, (name, series)) in names.iter().zip(&values).enumerate() {
            if names[..index].contains(name) {
                return Err(Error::input(format!("two series are named `{name}`. Drop or rename one")));
            }
            if series.len() != days {
                return Err(Error::input(format!(
                    "`{name}` has {} returns and `{}` has {days}. Align them first",
                    series.len(),
                    names[0]
                )));
            }
            if let Some(day) = series.iter().position(|value| !value.is_finite()) {
                return Err(Error::input(format!(
                    "return {} of `{name}` is not a finite number. Drop that day",
                    day + 1
                )));
            }
        }
        Ok(Self {
            names,
            dates: None,
            values: values.into(),
            units: Units::default(),
            regressors: Regressors::default(),
        })
    }

    /// The names of the series.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The number of returns in each series.
    pub fn days(&self) -> usize {
        self.values.first().map_or(0, Vec::len)
    }

    /// The returns of one series.
    ///
    /// # Panics
    /// If there is no series at `index`.
    pub fn series(&self, index: usize) -> &[f64] {
        &self.values[index]
    }

    pub(crate) fn columns(&self) -> &[Vec<f64>] {
        &self.values
    }

    /// The day on which each return ends.
    pub(crate) fn dates(&self) -> Option<&[Date]> {
        self.dates.as_deref()
    }

    pub(crate) fn with_dates(mut self, dates: Option<Vec<Date>>) -> Self {
        assert!(dates.as_ref().is_none_or(|dates| dates.len() == self.days()));
        self.dates = dates;
        self
    }

    pub(crate) fn units(&self) -> Units {
        self.units
    }

    /// Says what the values are. It does not change them.
    pub(crate) fn with_units(mut self, units: Units) -> Self {
        self.units = units;
        self
    }

    pub(crate) fn regressors(&self) -> &Regressors {
        &self.regressors
    }

    pub(crate) fn with_regressors(self, regressors: Regressors) -> Self {
        assert!(regressors.all.iter().all(|own| own.values.len() >= self.days()));
        Self { regressors, ..self }
    }

    /// Only these days, without any regressors.
    pub(super) fn on_days(&self, days: &[usize]) -> Self {
        Self {
            names: self.names.clone(),
            dates: self.dates().map(|dates| days.iter().map(|&day| dates[day]).collect()),
            values: self.values.iter().map(|series| days.iter().map(|&day| series[day]).collect()).collect(),
            units: self.units,
            regressors: Regressors::default(),
        }
    }

    /// The date of a day, or its number from 1 where there are no dates.
    pub(crate) fn day_label(&self, day: usize) -> String {
        self.dates().map_or_else(|| (day + 1).to_string(), |dates| dates[day].to_string())
    }

    pub(crate) fn select(&self, series: &[usize]) -> Self {
        if series.iter().copied().eq(0..self.names.len()) {
            return self.clone();
        }
        Self {
            names: series.iter().map(|&index| self.names[index].clone()).collect(),
            dates: self.dates.clone(),
            values: series.iter().map(|&index| self.values[index].clone()).collect(),
            units: self.units,
            regressors: self.regressors.clone(),
        }
    }

    pub(crate) fn window(&self, days: Range<usize>) -> Self {
        Self {
            names: self.names.clone(),
            dates: self.dates().map(|dates| dates[days.clone()].to_vec()),
            values: self.values.iter().map(|series| series[days.clone()].to_vec()).collect(),
            units: self.units,
            regressors: self.regressors.since(days.start),
        }
    }

    /// The first 64 bits of the SHA-256 of the names and values, in hexadecimal.
    pub(crate) fn fingerprint(&self) -> String {
        let mut hash = Sha256::new();
        for (name, series) in self.names.iter().zip(self.columns()) {
            hash.update((name.len() as u64).to_le_bytes());
            hash.update(name);
            series.iter().for_each(|value| hash.update(value.to_le_bytes()));
        }
        hash.finalize()[..8].iter().map(|byte| format!("{byte:02x}")).collect()
    }

    /// The series' names as they begin the names of parameters: plain and distinct.
    pub(crate) fn prefixes(&self) -> Vec<String> {
        let mut prefixes: Vec<String> = Vec::new();
        for name in &self.names {
            let base = plain_name(name, "series");
            let mut prefix = base.clone();
            let mut copy = 1;
            while prefix == "copula" || prefixes.contains(&prefix) {
                copy += 1;
                prefix = format!("{base}_{copy}");
            }
            prefixes.push(prefix);
        }
        prefixes
    }
}

/// A name without the dots, commas, brackets and spaces that Stan's readers would take for structure.
pub(crate) fn plain_name(name: &str, if_empty: &str) -> String {
    let kept = |letter: char| letter.is_alphanumeric() || letter == '-';
    let words: Vec<&str> = name.split(|letter| !kept(letter)).filter(|word| !word.is_empty()).collect();
    match words.join("_").trim_start_matches('-') {
        "" => if_empty.into(),
        plain => plain.into(),
    }
}
