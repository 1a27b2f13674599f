//! Copulas: a file for each family, and their rotations in one place.

mod bb1;
mod bb7;
mod clayton;
mod elliptical;
mod frailty;
mod frank;
mod gaussian;
mod gumbel;
mod independence;
mod lattice;
mod sjc;
mod student;
#[cfg(test)]
mod tests;
mod uniforms;

pub(crate) use uniforms::Uniforms;

use std::fmt;
use std::str::FromStr;

use super::prior::{Correlation, Overrides, Prior, Scope};
use crate::error::suggestion;
use crate::math::logs::Probability;
use crate::math::random::Generator;
use crate::{Error, Result};
use uniforms::Rotated;

const FAMILIES: [&dyn Family; 9] = [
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

/// The log density at one day's probabilities.
pub(crate) type LogDensity = Box<dyn Fn(&[Probability]) -> f64>;

/// Kendall's tau and the tail dependences. Beyond two series they are means over the pairs.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Dependence {
    pub tau: f64,
    pub lower: f64,
    pub upper: f64,
}

impl Dependence {
    pub const NAMES: [&str; 3] = ["tau", "lambda_lower", "lambda_upper"];
}

/// A family of copulas, unrotated. `size` is the number of series.
trait Family: Sync {
    fn name(&self) -> &'static str;

    /// Whether the family exists for more than two series.
    fn is_multivariate(&self) -> bool;

    /// False where a rotation would only repeat the family.
    fn rotates(&self) -> bool {
        true
    }

    fn extend_prior(&self, scope: &Scope, series: &[String], prior: &mut Prior) -> Result<()>;

    /// Rough parameters, from the correlations of the pairs.
    fn guess(&self, correlations: &[f64]) -> Vec<f64>;

    /// The plain twin: slow, and right however far out the point or the parameters are.
    fn log_density(&self, parameters: &[f64], size: usize) -> LogDensity;

    /// The sum of the log density over every lane, on the vector path. NaN if the parameters are
    /// outside the kernel's range; the plain twin then takes over.
    fn fast_sum(&self, parameters: &[f64], uniforms: &Rotated) -> f64;

    fn dependence(&self, parameters: &[f64]) -> Dependence;

    /// Fills the columns with independent draws, as signed tails.
    fn sample(&self, parameters: &[f64], columns: &mut [Vec<f64>], rng: &mut Generator);
}

/// Kendall's tau as the correlations suggest it, kept off the bounds of the one-sided families.
fn rough_tau(correlations: &[f64]) -> f64 {
    elliptical::mean_tau(correlations).clamp(0.03, 0.95)
}

/// The days to which a local fit is confined, when they are ordered by their mean innovation.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Locality {
    /// An index into `PARTS`.
    part: usize,
    percent: usize,
}

impl Locality {
    const PARTS: [&str; 3] = ["lower", "middle", "upper"];

    fn parse(word: &str) -> Option<Self> {
        let part = Self::PARTS.iter().position(|part| word.starts_with(part))?;
        let percent = match &word[Self::PARTS[part].len()..] {
            "" => 80,
            digits => digits.parse().ok().filter(|percent| (5..=100).contains(percent))?,
        };
        Some(Self { part, percent })
    }

    /// The ranks of the chosen days among `days`.
    pub fn ranks(self, days: usize) -> std::ops::Range<usize> {
        let kept = days * self.percent / 100;
        let first = (days - kept) * self.part / 2;
        first..first + kept
    }
}

/// A family and its rotation, such as `gumbel180`, or `clayton+lower80` for a local fit.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Copula {
    family: usize,
    degrees: u16,
    pub locality: Option<Locality>,
}
crate::model::serde_as_text!(Copula);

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
            let all: &[u16] = if FAMILIES[family].rotates() { &[0, 90, 180, 270] } else { &[0] };
            all.iter().map(move |&degrees| Self { family, degrees, locality: None })
        };
        match (0..FAMILIES.len()).flat_map(rotations).find(|copula| copula.to_string() == whole) {
            Some(copula) => Ok(Self { locality, ..copula }),
            None => Err(Error::input(format!(
                "unknown copula `{name}`. {}. From frank on they take a rotation, 90, 180 or 270, as in gumbel180",
                suggestion(whole, &FAMILIES.map(Family::name))
            ))),
        }
    }
}

impl fmt::Display for Copula {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.family().name())?;
        if self.degrees != 0 {
            write!(out, "{}", self.degrees)?;
        }
        self.locality.map_or(Ok(()), |local| write!(out, "+{}{}", Locality::PARTS[local.part], local.percent))
    }
}

impl Copula {
    pub const MOST_SERIES: usize = 20;
    pub const INDEPENDENCE: Self = Self { family: 0, degrees: 0, locality: None };

    /// Mokrzycka and Pajor's eleven, or those of them that exist for `size` series.
    pub fn defaults(size: usize) -> Vec<Self> {
        let names =
            "independence gaussian t frank clayton clayton180 gumbel gumbel180 bb1 bb7 sjc".split(' ');
        names.filter_map(|name| name.parse().ok()).filter(|copula: &Self| copula.exists_for(size)).collect()
    }

    fn family(&self) -> &'static dyn Family {
        FAMILIES[self.family]
    }

    pub fn exists_for(&self, size: usize) -> bool {
        size == 2 || (size > 2 && self.family().is_multivariate() && self.degrees.is_multiple_of(180))
    }

    /// Whether the likelihood needs the margins' probability transforms at all.
    pub fn is_independence(&self) -> bool {
        self.family == Self::INDEPENDENCE.family
    }

    /// Whether the rotation puts `1 - u` in place of this series' `u`.
    fn flips(&self, series: usize) -> bool {
        matches!((self.degrees, series), (180, _) | (90, 0) | (270, 1))
    }

    /// `copula_theta` answers to the keys `gumbel180_theta`, `gumbel_theta` and `copula_theta`.
    pub fn extend_prior(&self, overrides: &Overrides, series: &[String], prior: &mut Prior) -> Result<()> {
        let key_prefixes = vec![format!("{self}_"), format!("{}_", self.family().name()), "copula_".into()];
        self.family().extend_prior(
            &Scope { overrides, prefix: "copula_".into(), key_prefixes },
            series,
            prior,
        )
    }

    pub fn guess(&self, uniforms: &Uniforms) -> Vec<f64> {
        let sign = |(a, b): (usize, usize)| if self.flips(a) == self.flips(b) { 1.0 } else { -1.0 };
        let correlation = |pair: (usize, usize)| sign(pair) * uniforms.correlation(pair);
        self.family().guess(&Correlation::pairs(uniforms.size()).map(correlation).collect::<Vec<f64>>())
    }

    pub fn log_density(&self, parameters: &[f64], size: usize) -> LogDensity {
        let (copula, unrotated) = (*self, self.family().log_density(parameters, size));
        if self.degrees == 0 {
            return unrotated;
        }
        Box::new(move |day| {
            let rotate =
                |(series, u): (usize, &Probability)| if copula.flips(series) { u.flipped() } else { *u };
            unrotated(&day.iter().enumerate().map(rotate).collect::<Vec<Probability>>())
        })
    }

    /// The sum of the log density over the days.
    pub fn log_likelihood(&self, parameters: &[f64], uniforms: &Uniforms) -> f64 {
        let density = self.log_density(parameters, uniforms.size());
        let rotated = Rotated::new(uniforms, |series| self.flips(series));
        match self.family().fast_sum(parameters, &rotated) {
            sum if sum.is_finite() => sum + uniforms.correction(&density),
            _ => uniforms.daily(&density).into_iter().sum(),
        }
    }

    pub fn dependence(&self, parameters: &[f64]) -> Dependence {
        let Dependence { tau, lower, upper } = self.family().dependence(parameters);
        match self.degrees {
            0 => Dependence { tau, lower, upper },
            180 => Dependence { tau, lower: upper, upper: lower },
            _ => Dependence { tau: -tau, lower: 0.0, upper: 0.0 },
        }
    }

    /// Fills the columns, one for each series, with independent draws as signed tails.
    pub fn sample(&self, parameters: &[f64], columns: &mut [Vec<f64>], rng: &mut Generator) {
        self.family().sample(parameters, columns, rng);
        for (_, column) in columns.iter_mut().enumerate().filter(|(series, _)| self.flips(*series)) {
            column.iter_mut().for_each(|tail| *tail = -*tail);
        }
    }
}
