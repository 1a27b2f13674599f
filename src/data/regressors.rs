//! Outside series that enter a margin's mean or its variance, aligned with the returns.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::{Error, Result};

/// A column and its lag: `a`, or `a:1` for yesterday's.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct Term {
    pub column: String,
    pub lag: usize,
}

impl FromStr for Term {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let text = text.trim();
        let (column, lag) = match text.rsplit_once(':') {
            Some((column, lag)) if lag.parse::<f64>().is_ok() || lag.is_empty() => {
                (column, lag.parse::<u16>().ok())
            }
            _ => (text, Some(0)),
        };
        match lag {
            Some(lag) if !column.is_empty() => Ok(Self { column: column.trim().into(), lag: lag.into() }),
            _ => Err(Error::input(format!(
                "`{text}` is no regressor. Write a column's name, as in vix, or vix:1 for its value one day before"
            ))),
        }
    }
}

impl fmt::Display for Term {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Self { column, lag } = self;
        if *lag == 0 && !column.contains(':') { out.write_str(column) } else { write!(out, "{column}:{lag}") }
    }
}

impl TryFrom<String> for Term {
    type Error = Error;

    fn try_from(text: String) -> Result<Self> {
        text.parse()
    }
}

impl From<Term> for String {
    fn from(term: Term) -> Self {
        term.to_string()
    }
}

/// Something for each regressor, in the order of the flags.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct ByEquation<T> {
    pub in_mean: Vec<T>,
    pub in_variance: Vec<T>,
}

impl<T> Default for ByEquation<T> {
    fn default() -> Self {
        Self { in_mean: Vec::new(), in_variance: Vec::new() }
    }
}

impl<T> ByEquation<T> {
    pub fn is_empty(&self) -> bool {
        self.iter().next().is_none()
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> + Clone {
        self.in_mean.iter().chain(&self.in_variance)
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.in_mean.iter_mut().chain(&mut self.in_variance)
    }

    pub fn map<U>(&self, convert: impl Fn(&T) -> U) -> ByEquation<U> {
        ByEquation {
            in_mean: self.in_mean.iter().map(&convert).collect(),
            in_variance: self.in_variance.iter().map(&convert).collect(),
        }
    }
}

impl ByEquation<Term> {
    /// Each column once.
    pub fn columns(&self) -> Vec<&str> {
        self.iter().map(|term| term.column.as_str()).collect::<indexmap::IndexSet<_>>().into_iter().collect()
    }

    /// As the flags would give them.
    pub fn flags(&self) -> String {
        let flag = |(flag, terms): (&str, &Vec<Term>)| {
            let names: Vec<String> = terms.iter().map(Term::to_string).collect();
            (!names.is_empty()).then(|| format!("{flag} {}", names.join(",")))
        };
        let both = [("--in-mean", &self.in_mean), ("--in-variance", &self.in_variance)];
        both.into_iter().filter_map(flag).collect::<Vec<String>>().join(" ")
    }
}

/// Saved runs hold these fields in this order, as they do those of [`Regressors`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Regressor {
    pub term: Term,
    /// What enters on each day of the returns, lagged already, and then on as many later days as is known.
    pub values: Vec<f64>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Regressors {
    pub all: ByEquation<Regressor>,
    /// On so many first days a lag reaches before the data. They hold zeros, and no model explains them.
    pub unknown_days: usize,
}

impl Regressors {
    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    pub fn terms(&self) -> ByEquation<Term> {
        self.all.map(|regressor| regressor.term.clone())
    }

    /// From this day on. The days after a window stay, since its forecasts need them.
    pub(super) fn since(&self, first: usize) -> Self {
        Self {
            all: self
                .all
                .map(|own| Regressor { term: own.term.clone(), values: own.values[first..].to_vec() }),
            unknown_days: self.unknown_days.saturating_sub(first),
        }
    }

    /// The first 64 bits of the SHA-256 of the terms and values, in hexadecimal.
    pub fn fingerprint(&self) -> String {
        let mut hash = Sha256::new();
        hash.update(format!("{} after {}", self.terms().flags(), self.unknown_days));
        for Regressor { values, .. } in self.all.iter() {
            hash.update((values.len() as u64).to_le_bytes());
            values.iter().for_each(|value| hash.update(value.to_le_bytes()));
        }
        hash.finalize()[..8].iter().map(|byte| format!("{byte:02x}")).collect()
    }
}
