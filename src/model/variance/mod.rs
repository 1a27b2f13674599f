//! Conditional variances: a file for each family, and their list.

mod aparch;
mod cgarch;
mod constant;
mod egarch;
mod family;
mod figarch;
mod garch;
mod gjr;
mod igarch;
mod kernels;
mod long_run;
#[cfg(test)]
mod tests;
mod tgarch;

pub(super) use family::{Recursion, mean_square};
pub(super) use kernels::is_in_range;
pub(crate) use long_run::{LongRun, half_life};

use std::fmt;
use std::str::FromStr;

use super::buffers::Buffers;
use super::law::Density;
use super::names::{LONGEST_LAG, alternatives, serde_as_text};
use super::nesting::Nested;
use super::prior::{Prior, Scope};
use crate::{Error, Result};
use family::{Family, Orders};

const FAMILIES: &[&dyn Family] = &[
    &constant::Constant,
    &garch::Garch,
    &gjr::Gjr,
    &igarch::Igarch,
    &egarch::Egarch,
    &aparch::Aparch,
    &tgarch::Tgarch,
    &cgarch::Cgarch,
    &figarch::Figarch,
];

/// A family and its orders, such as `garch2.1`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Variance {
    family: usize,
    orders: Orders,
}
serde_as_text!(Variance);

impl FromStr for Variance {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let parse = |family: usize| Some(Self { family, orders: FAMILIES[family].parse(name)? });
        (0..FAMILIES.len()).find_map(parse).ok_or_else(|| {
            let names: Vec<&str> = FAMILIES.iter().map(|family| family.name()).collect();
            Error::input(format!(
                "unknown variance `{name}`. Write {}, or garch2.1 for two alphas and one beta, with orders up to {LONGEST_LAG}",
                names.join(", ")
            ))
        })
    }
}

impl fmt::Display for Variance {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.family().name())?;
        let Orders { shocks, variances } = self.orders;
        if self.orders == Orders::FIRST { Ok(()) } else { write!(out, "{shocks}.{variances}") }
    }
}

impl Variance {
    pub const GARCH: Self = Self { family: 1, orders: Orders::FIRST };

    /// Each family, as its bare name gives it.
    pub fn all() -> impl Iterator<Item = Self> {
        (0..FAMILIES.len()).map(|family| Self { family, orders: Orders::FIRST })
    }

    /// The choices, for the help of a flag.
    pub fn help() -> String {
        alternatives(&FAMILIES.iter().map(|family| family.help()).collect::<Vec<_>>())
    }

    fn family(&self) -> &'static dyn Family {
        FAMILIES[self.family]
    }

    pub fn dimension(&self) -> usize {
        self.family().dimension(self.orders)
    }

    pub(super) fn has_memory(&self) -> bool {
        self.family().has_memory()
    }

    pub(super) fn extend_prior(&self, scope: &Scope, prior: &mut Prior) -> Result<()> {
        self.family().extend_prior(self.orders, scope, prior)
    }

    pub(super) fn guesses(&self, level: f64) -> Vec<Vec<f64>> {
        self.family().guesses(self.orders, level)
    }

    pub(super) fn corner_guesses(&self, level: f64) -> Vec<Vec<f64>> {
        self.family().corner_guesses(self.orders, level)
    }

    pub fn nested(&self) -> Vec<Nested<Self>> {
        self.family().nested(self.orders).into_iter().filter_map(Nested::parsed).collect()
    }

    pub(super) fn long_run(&self, parameters: &[f64], law: &dyn Density) -> Option<LongRun> {
        self.family().long_run(self.orders, parameters, law)
    }

    pub(super) fn start(
        &self,
        parameters: &[f64],
        law: &dyn Density,
        residuals: &[f64],
    ) -> Box<dyn Recursion> {
        self.family().start(self.orders, parameters, law, residuals)
    }

    pub(super) fn fill(
        &self,
        parameters: &[f64],
        law: &dyn Density,
        mean_square: f64,
        buffers: &mut Buffers,
    ) -> Option<()> {
        self.family().fill(self.orders, parameters, law, mean_square, buffers)
    }
}
