//! The ways in which a copula's dependence can move, and their list.

mod dcc;
mod dcc_kernel;
mod gas;
mod law_of_motion;
mod switching;
#[cfg(test)]
mod tests;

pub(super) use law_of_motion::{Filter, LawOfMotion, Regimes};

use std::fmt;
use std::str::FromStr;

use crate::error::suggestion;
use crate::model::names::{alternatives, serde_as_text};
use crate::{Error, Result};

const LAWS: &[&dyn LawOfMotion] = &[
    &dcc::Dcc { is_asymmetric: false },
    &dcc::Dcc { is_asymmetric: true },
    &gas::Gas,
    &switching::Switching,
];

/// An entry of `--dynamics`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Dynamics(Option<usize>);
serde_as_text!(Dynamics);

impl Dynamics {
    pub const CONSTANT: Self = Self(None);

    pub fn all() -> impl Iterator<Item = Self> {
        [None].into_iter().chain((0..LAWS.len()).map(Some)).map(Self)
    }

    fn name(self) -> &'static str {
        self.law().map_or("constant", LawOfMotion::name)
    }

    /// Whether it exists for more than two series.
    pub fn is_multivariate(self) -> bool {
        self.law().is_none_or(LawOfMotion::is_multivariate)
    }

    /// As [`LawOfMotion::ruggedness`].
    pub fn ruggedness(self) -> f64 {
        self.law().map_or(0.0, LawOfMotion::ruggedness)
    }

    /// For the help of a flag.
    pub fn help() -> String {
        alternatives(&Vec::from_iter(Self::all().map(Self::name)))
    }

    pub(super) fn law(self) -> Option<&'static dyn LawOfMotion> {
        self.0.map(|index| LAWS[index])
    }
}

impl FromStr for Dynamics {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::all().find(|dynamics| dynamics.name() == name).ok_or_else(|| {
            let names = Vec::from_iter(Self::all().map(Self::name));
            Error::input(format!("unknown dynamics `{name}`. {}", suggestion(name, &names)))
        })
    }
}

impl fmt::Display for Dynamics {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.name())
    }
}
