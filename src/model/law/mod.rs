//! The laws of the innovations: a file for each family, and their list.

mod evt;
mod expectation;
mod family;
mod ged;
mod johnson;
mod normal;
mod skew;
mod skew_ged;
mod skew_normal;
mod skew_t;
mod slopes;
mod standard_t;
mod student;
#[cfg(test)]
mod tests;
mod two_piece;
mod unit_scale_t;

pub(crate) use evt::{ExtremeValueLaw, ParetoTail};
pub(super) use expectation::Expectation;
pub(crate) use family::{Density, Transforms};
pub(super) use slopes::LawSlopes;
pub(super) use two_piece::LawColumns;

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use super::names::{alternatives, serde_as_text};
use super::nesting::Nested;
use super::prior::{Prior, Scope};
use crate::error::suggestion;
use crate::{Error, Result};
use family::Family;

const FAMILIES: &[&dyn Family] = &[
    &normal::Normal,
    &unit_scale_t::UnitScaleT,
    &standard_t::StandardT,
    &skew_t::SkewT,
    &evt::Evt,
    &ged::Ged,
    &skew_ged::SkewGed,
    &skew_normal::SkewNormal,
    &johnson::Johnson,
];

/// A place in the list of families. It is saved by name.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Law(usize);
serde_as_text!(Law);

impl FromStr for Law {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let names: Vec<&str> = FAMILIES.iter().map(|family| family.name()).collect();
        let known = names.iter().position(|known| *known == name).map(Self);
        known.ok_or_else(|| Error::input(format!("unknown law `{name}`. {}", suggestion(name, &names))))
    }
}

impl fmt::Display for Law {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.family().name())
    }
}

impl Law {
    pub const NORMAL: Self = Self(0);
    pub const T: Self = Self(1);

    /// Those with a joint likelihood and a variance of one.
    pub fn of_unit_variance() -> impl Iterator<Item = Self> {
        (0..FAMILIES.len()).map(Self).filter(|law| !law.has_fitted_tails() && law.standardised().is_none())
    }

    /// The choices, for the help of a flag.
    pub fn help() -> String {
        alternatives(&FAMILIES.iter().map(|family| family.help()).collect::<Vec<_>>())
    }

    fn family(self) -> &'static dyn Family {
        FAMILIES[self.0]
    }

    pub fn dimension(self) -> usize {
        self.family().parameters().len()
    }

    pub fn has_fitted_tails(self) -> bool {
        self.family().has_fitted_tails()
    }

    pub(super) fn extend_prior(self, scope: &Scope, prior: &mut Prior) -> Result<()> {
        for parameter in self.family().parameters() {
            prior.push(scope.scalar(parameter.name, parameter.range, parameter.prior)?);
        }
        Ok(())
    }

    pub fn nested(self) -> Vec<Nested<Self>> {
        self.family().nested().into_iter().filter_map(Nested::parsed).collect()
    }

    /// The same law with unit variance, if this one has another.
    pub fn standardised(self) -> Option<Self> {
        self.family().standardised()?.parse().ok()
    }

    pub fn guess(self) -> Vec<f64> {
        self.family().parameters().iter().map(|parameter| parameter.guess).collect()
    }

    /// `None` for a law without analytic scores.
    pub(super) fn slopes(self, parameters: &[f64]) -> Option<LawSlopes> {
        LawSlopes::new(self.family(), parameters)
    }

    pub fn at(self, parameters: &[f64]) -> Arc<dyn Density> {
        self.family().at(parameters)
    }
}
