//! The entries of `--covariance`, `--separate` and `--approximate`.

use std::str::FromStr;

use serde::Deserialize;

use crate::error::suggestion;
use crate::model::covariance::Recursion;
use crate::{Error, Result};

/// What gives the errors their tails.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Errors {
    Normal,
    Student,
    /// One latent process, whatever the groups are.
    OneProcess,
    ProcessPerGroup,
}

/// An entry of `--covariance`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Covariance(pub(super) Recursion, pub(super) Errors);

impl Covariance {
    pub(super) const HYBRID: Self = Self(Recursion::Sbekk, Errors::ProcessPerGroup);
    const NAMED: [(&str, Self); 8] = [
        ("sbekk", Self(Recursion::Sbekk, Errors::Normal)),
        ("dcc", Self(Recursion::Dcc, Errors::Normal)),
        ("t-sbekk", Self(Recursion::Sbekk, Errors::Student)),
        ("t-dcc", Self(Recursion::Dcc, Errors::Student)),
        ("msf-sbekk", Self::HYBRID),
        ("msf-dcc", Self(Recursion::Dcc, Errors::ProcessPerGroup)),
        ("msf1-sbekk", Self(Recursion::Sbekk, Errors::OneProcess)),
        ("msf1-dcc", Self(Recursion::Dcc, Errors::OneProcess)),
    ];

    pub(super) fn uses_groups(self, separate: bool) -> bool {
        self.1 == Errors::ProcessPerGroup || separate && self.1 != Errors::OneProcess
    }
}

impl FromStr for Covariance {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let found = Self::NAMED.iter().find(|(known, _)| *known == name.trim()).map(|(_, choice)| *choice);
        found.ok_or_else(|| {
            Error::input(format!(
                "unknown covariance `{name}`. {}",
                suggestion(name, &Self::NAMED.map(|(known, _)| known))
            ))
        })
    }
}

impl TryFrom<String> for Covariance {
    type Error = Error;

    fn try_from(name: String) -> Result<Self> {
        name.parse()
    }
}

/// Whether the models have a feature, or are compared with and without it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Switch {
    /// None has it.
    #[default]
    No,
    /// All have it.
    Yes,
    /// Each model is compared with and without it.
    Both,
}

impl Switch {
    pub(super) fn values(self) -> &'static [bool] {
        match self {
            Self::No => &[false],
            Self::Yes => &[true],
            Self::Both => &[false, true],
        }
    }
}

impl FromStr for Switch {
    type Err = Error;

    fn from_str(word: &str) -> Result<Self> {
        match word {
            "false" | "no" => Ok(Self::No),
            "true" | "yes" => Ok(Self::Yes),
            "both" => Ok(Self::Both),
            _ => Err(Error::input("the choices are: true, false, both")),
        }
    }
}

impl<'de> Deserialize<'de> for Switch {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        let value = serde_json::Value::deserialize(deserializer)?;
        value.as_str().map_or(value.to_string(), String::from).parse().map_err(serde::de::Error::custom)
    }
}
