//! Copulas: a file for each family, and their list.

mod bb1;
mod bb7;
mod clayton;
mod elliptical;
mod family;
mod frailty;
mod frank;
mod gaussian;
mod gumbel;
mod independence;
mod lattice;
mod locality;
mod rotation;
mod sjc;
mod state;
mod student;
#[cfg(test)]
mod tests;
mod uniforms;

pub(crate) use family::{Dependence, LogDensity};
pub(crate) use locality::Locality;
pub(crate) use state::CopulaState;
pub(crate) use uniforms::Uniforms;

use std::fmt;
use std::str::FromStr;

use super::names::{alternatives, serde_as_text};
use super::nesting::Nested;
use super::prior::{Correlation, Overrides, Prior, Scope};
use crate::error::suggestion;
use crate::math::logs::Probability;
use crate::{Error, Result};
use family::Family;
use rotation::Rotation;
use uniforms::Rotated;

const FAMILIES: &[&dyn Family] = &[
    &independence::Independence,
    &gaussian::Gaussian,
    &student::StudentCopula,
    &frank::Frank,
    &clayton::Clayton,
    &gumbel::Gumbel,
    &bb1::Bb1,
    &bb7::Bb7,
    &sjc::SymmetrisedJoeClayton,
];

/// A family and its rotation, such as `gumbel180`, or `clayton+lower80` for a local fit.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Copula {
    family: usize,
    rotation: Rotation,
    pub locality: Option<Locality>,
}
serde_as_text!(Copula);

impl FromStr for Copula {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let (whole, part) = name.split_once('+').map_or((name, None), |(whole, part)| (whole, Some(part)));
        let unknown_part = || {
            Error::input(format!(
                "unknown local fit `{name}`. Add +lower, +middle or +upper, and a percentage from 5 to 100"
            ))
        };
        let locality = part.map(|part| Locality::parse(part).ok_or_else(unknown_part)).transpose()?;
        let rotations = |family: usize| {
            let all: &[Rotation] =
                if FAMILIES[family].rotates() { &Rotation::ALL } else { &[Rotation::NONE] };
            all.iter().map(move |&rotation| Self { family, rotation, locality: None })
        };
        match (0..FAMILIES.len()).flat_map(rotations).find(|copula| copula.to_string() == whole) {
            Some(copula) => Ok(Self { locality, ..copula }),
            None => Err(Error::input(format!(
                "unknown copula `{name}`. {}. From frank on they take a rotation, 90, 180 or 270, as in gumbel180",
                suggestion(whole, &Self::family_names())
            ))),
        }
    }
}

impl fmt::Display for Copula {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.family().name())?;
        if self.rotation != Rotation::NONE {
            write!(out, "{}", self.rotation.0)?;
        }
        self.locality.map_or(Ok(()), |local| write!(out, "+{local}"))
    }
}

impl Copula {
    pub const MOST_SERIES: usize = 20;
    pub const INDEPENDENCE: Self = Self { family: 0, rotation: Rotation::NONE, locality: None };

    /// Mokrzycka and Pajor's eleven, or those of them that exist for `size` series.
    pub fn defaults(size: usize) -> Vec<Self> {
        let names =
            "independence gaussian t frank clayton clayton180 gumbel gumbel180 bb1 bb7 sjc".split(' ');
        names.filter_map(|name| name.parse().ok()).filter(|copula: &Self| copula.exists_for(size)).collect()
    }

    fn family_names() -> Vec<&'static str> {
        FAMILIES.iter().map(|family| family.name()).collect()
    }

    /// The families, for the help of a flag.
    pub fn help() -> String {
        alternatives(&Self::family_names())
    }

    fn family(&self) -> &'static dyn Family {
        FAMILIES[self.family]
    }

    pub fn exists_for(&self, size: usize) -> bool {
        size == 2 || (size > 2 && self.family().is_multivariate() && !self.rotation.is_quarter())
    }

    /// Whether series can only move together under it, whatever its parameters.
    pub fn is_always_positive(&self) -> bool {
        self.family().is_always_positive() && !self.rotation.is_quarter()
    }

    /// Whether they can only move against each other.
    pub fn is_always_negative(&self) -> bool {
        self.family().is_always_positive() && self.rotation.is_quarter()
    }

    /// Whether the likelihood needs the margins' probability transforms at all.
    pub fn is_independence(&self) -> bool {
        self.family == Self::INDEPENDENCE.family
    }

    /// `copula_theta` answers to the keys `gumbel180_theta`, `gumbel_theta` and `copula_theta`.
    pub fn extend_prior(&self, overrides: &Overrides, series: &[String], prior: &mut Prior) -> Result<()> {
        let key_prefixes = vec![format!("{self}_"), format!("{}_", self.family().name()), "copula_".into()];
        self.family().extend_prior(&Scope::keyed("copula_".into(), key_prefixes, overrides), series, prior)
    }

    /// The least rotated copula that is the same model as this one, priors included.
    pub fn plainest(&self, size: usize, overrides: &Overrides) -> Self {
        if size != 2 || !self.family().is_symmetric_for_pairs() {
            return *self;
        }
        let priors = |copula: &Self, overrides: &Overrides| {
            let mut prior = Prior::default();
            copula
                .extend_prior(overrides, &[String::new(), String::new()], &mut prior)
                .ok()
                .map(|()| prior.descriptions())
        };
        let own = priors(self, overrides);
        let is_same = |other: &Self| {
            let has_same_sign = other.rotation.is_quarter() == self.rotation.is_quarter();
            priors(other, overrides) == own && (has_same_sign || own == priors(self, &Overrides::new()))
        };
        Rotation::ALL.map(|rotation| Self { rotation, ..*self }).into_iter().find(is_same).unwrap_or(*self)
    }

    pub fn guess(&self, uniforms: &Uniforms) -> Vec<f64> {
        let sign = |(a, b): (usize, usize)| {
            if self.rotation.flips(a) == self.rotation.flips(b) { 1.0 } else { -1.0 }
        };
        let correlation = |pair: (usize, usize)| sign(pair) * uniforms.correlation(pair);
        self.family().guess(&Correlation::pairs(uniforms.size()).map(correlation).collect::<Vec<f64>>())
    }

    /// Its nearest special cases, rotated as it is.
    pub fn nested(&self, size: usize) -> Vec<Nested<Self>> {
        let rotated = |Nested { model, embed }: Nested<Self>| {
            let rotation = if model.family().rotates() { self.rotation } else { Rotation::NONE };
            Nested { model: Self { family: model.family, rotation, ..*self }, embed }
        };
        self.family().nested(size).into_iter().filter_map(Nested::parsed).map(rotated).collect()
    }

    /// For a copula with memory, that of the long run.
    pub fn log_density(&self, parameters: &[f64], size: usize) -> LogDensity {
        let (rotation, unrotated) = (self.rotation, self.family().log_density(parameters, size));
        if rotation == Rotation::NONE {
            unrotated
        } else {
            Box::new(move |day| unrotated(&rotation.of_day(day)))
        }
    }

    /// The plain log density of each day, given those before it. Call it with the days in turn.
    pub fn day_by_day(&self, parameters: &[f64], size: usize) -> impl FnMut(&[Probability]) -> f64 + use<> {
        let (rotation, constant) = (self.rotation, self.log_density(parameters, size));
        let mut dynamics = self.family().dynamics(parameters, size);
        move |day| match &mut dynamics {
            Some(dynamics) => dynamics.observe(&rotation.of_day(day)),
            None => constant(day),
        }
    }

    pub fn daily(&self, parameters: &[f64], uniforms: &Uniforms) -> Vec<f64> {
        uniforms.daily(self.day_by_day(parameters, uniforms.size()))
    }

    /// `None` where the kernel cannot vouch for the result.
    pub(super) fn fast_log_likelihood(&self, parameters: &[f64], uniforms: &Uniforms) -> Option<f64> {
        let rotated = Rotated::new(uniforms, |series| self.rotation.flips(series));
        if let Some(dynamics) = self.family().dynamics(parameters, uniforms.size()) {
            // A rare day cannot be taken out and added later, as it bears on those that follow.
            return (!uniforms.has_rare_days())
                .then(|| dynamics.fast_sum(&rotated))
                .filter(|sum| sum.is_finite());
        }
        let sum = self.family().fast_sum(parameters, &rotated);
        sum.is_finite().then(|| sum + uniforms.correction(self.log_density(parameters, uniforms.size())))
    }

    /// The sum of the log density over the days.
    pub fn log_likelihood(&self, parameters: &[f64], uniforms: &Uniforms) -> f64 {
        self.fast_log_likelihood(parameters, uniforms)
            .unwrap_or_else(|| self.daily(parameters, uniforms).into_iter().sum())
    }

    pub fn dependence(&self, parameters: &[f64]) -> Dependence {
        self.rotation.of_dependence(self.family().dependence(parameters))
    }

    /// On the eve of the first day.
    pub fn start(&self, parameters: &[f64], size: usize) -> CopulaState {
        CopulaState::new(self.family(), self.rotation, parameters, size)
    }
}
