//! Conditional variances: a file for each family, and their list.

mod aparch;
mod aparch_slopes;
mod cgarch;
mod constant;
mod egarch;
mod family;
mod far_lags;
mod figarch;
mod garch;
mod garch_slopes;
mod gjr;
mod igarch;
mod kernels;
mod long_run;
mod slopes;
#[cfg(test)]
mod tests;
mod tgarch;

pub(super) use family::{Recursion, mean_square};
pub(super) use kernels::is_in_range;
pub(crate) use long_run::{LongRun, half_life};
pub(super) use slopes::{Days, Partials, Shift, Slopes, Start};

use std::fmt;
use std::str::FromStr;

use super::buffers::Buffers;
use super::law::Density;
use super::names::{LONGEST_LAG, alternatives, regressors_suffix, serde_as_text, without_regressors};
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

/// A family and its orders, such as `garch2.1`. The coefficients of any regressors follow its own
/// parameters.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Variance {
    family: usize,
    orders: Orders,
    pub regressors: usize,
}
serde_as_text!(Variance);

impl FromStr for Variance {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let (own, regressors) = without_regressors(name);
        let parse = |family: usize| Some(Self { family, orders: FAMILIES[family].parse(own)?, regressors });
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
        if self.orders != Orders::FIRST {
            write!(out, "{shocks}.{variances}")?;
        }
        out.write_str(&regressors_suffix(self.regressors))
    }
}

impl Variance {
    pub const GARCH: Self = Self { family: 1, orders: Orders::FIRST, regressors: 0 };

    /// Each family, as its bare name gives it.
    pub fn all() -> impl Iterator<Item = Self> {
        (0..FAMILIES.len()).map(|family| Self { family, ..Self::GARCH })
    }

    /// The choices, for the help of a flag.
    pub fn help() -> String {
        alternatives(&FAMILIES.iter().map(|family| family.help()).collect::<Vec<_>>())
    }

    fn family(&self) -> &'static dyn Family {
        FAMILIES[self.family]
    }

    pub fn dimension(&self) -> usize {
        self.family().dimension(self.orders) + self.regressors
    }

    pub fn with_regressors(self, regressors: usize) -> Self {
        Self { regressors, ..self }
    }

    fn own<'a>(&self, parameters: &'a [f64]) -> &'a [f64] {
        &parameters[..parameters.len() - self.regressors]
    }

    pub(super) fn regressor_weights<'a>(&self, parameters: &'a [f64]) -> &'a [f64] {
        &parameters[parameters.len() - self.regressors..]
    }

    fn with_idle_regressors(&self, mut guesses: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
        guesses.iter_mut().for_each(|guess| guess.resize(self.dimension(), 0.0));
        guesses
    }

    pub(super) fn has_memory(&self) -> bool {
        self.family().has_memory()
    }

    /// A regressor's weight can also peak far out, where the intercept acts on a few days only.
    pub fn has_rival_peaks(&self) -> bool {
        self.regressors > 0 || self.family().has_rival_peaks(self.orders)
    }

    pub(super) fn power_at_zero(&self, parameters: &[f64]) -> f64 {
        self.family().power_at_zero(self.own(parameters))
    }

    pub(super) fn extend_prior(&self, scope: &Scope, prior: &mut Prior) -> Result<()> {
        self.family().extend_prior(self.orders, scope, prior)?;
        scope.in_variance(self.regressors)?.into_iter().for_each(|coefficient| prior.push(coefficient));
        Ok(())
    }

    pub(super) fn guesses(&self, level: f64) -> Vec<Vec<f64>> {
        self.with_idle_regressors(self.family().guesses(self.orders, level))
    }

    pub(super) fn corner_guesses(&self, level: f64) -> Vec<Vec<f64>> {
        self.with_idle_regressors(self.family().corner_guesses(self.orders, level))
    }

    pub fn nested(&self) -> Vec<Nested<Self>> {
        let keeping_regressors = |Nested { model, embed }: Nested<Self>| {
            let model = model.with_regressors(self.regressors);
            Nested::new(model, move |all| [&embed(model.own(all)), model.regressor_weights(all)].concat())
        };
        self.family()
            .nested(self.orders)
            .into_iter()
            .filter_map(Nested::parsed)
            .map(keeping_regressors)
            .collect()
    }

    pub(super) fn long_run(&self, parameters: &[f64], law: &dyn Density) -> Option<LongRun> {
        self.family().long_run(self.orders, self.own(parameters), law)
    }

    pub(super) fn start(
        &self,
        parameters: &[f64],
        law: &dyn Density,
        residuals: &[f64],
    ) -> Box<dyn Recursion> {
        self.family().start(self.orders, self.own(parameters), law, residuals)
    }

    /// `None` for a variance without analytic scores.
    pub(super) fn slopes(&self, parameters: &[f64], law: &dyn Density) -> Option<Box<dyn Slopes>> {
        let slopes = self.family().slopes(self.orders, self.own(parameters), law)?;
        (self.regressors == 0 || slopes.shift().is_some()).then_some(slopes)
    }

    pub(super) fn fill(
        &self,
        parameters: &[f64],
        law: &dyn Density,
        mean_square: f64,
        buffers: &mut Buffers,
    ) -> Option<()> {
        self.family().fill(self.orders, self.own(parameters), law, mean_square, buffers)
    }
}
