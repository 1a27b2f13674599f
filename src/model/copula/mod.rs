//! Copulas: a file for each family, and their list.

mod batch;
mod bb1;
mod bb7;
mod clayton;
mod column;
mod conditional;
mod dual_scores;
mod dynamics;
mod elliptical;
mod elliptical_pair;
mod elliptical_scores;
mod family;
mod frailty;
mod frank;
mod gaussian;
mod gumbel;
mod independence;
mod lattice;
mod linear_correlation;
mod locality;
mod pair;
mod paths;
mod rotation;
mod sjc;
mod state;
mod student;
#[cfg(test)]
mod tests;
mod uniforms;

pub(crate) use dynamics::Dynamics;
pub(crate) use family::{Dependence, LogDensity};
pub(crate) use locality::Locality;
pub(crate) use state::CopulaState;
pub(crate) use student::student_dependence;
pub(crate) use uniforms::Uniforms;

use std::fmt;
use std::str::FromStr;

use nalgebra::DMatrix;

use super::names::{alternatives, serde_as_text};
use super::nesting::Nested;
use super::prior::{Correlation, Overrides, Prior, Scope};
use super::quantity::{Measure, Quantity};
use super::transforms::PairTransform;
use crate::error::suggestion;
use crate::math::logs::{Probability, ln_sum};
use crate::{Error, Result};
use dynamics::{Filter, Regimes};
use family::Family;
use paths::DependencePaths;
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

/// A family and its rotation, such as `gumbel180`. `t+dcc` moves, and `clayton+lower80` is a local fit.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Copula {
    family: usize,
    rotation: Rotation,
    pub dynamics: Dynamics,
    pub locality: Option<Locality>,
}
serde_as_text!(Copula);

impl FromStr for Copula {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let (whole, part) = name.split_once('+').map_or((name, None), |(whole, part)| (whole, Some(part)));
        let Some(copula) = Self::all(2).into_iter().find(|copula| copula.to_string() == whole) else {
            return Err(Error::input(format!(
                "unknown copula `{name}`. {}. From frank on they take a rotation, 90, 180 or 270, as in gumbel180",
                suggestion(whole, &Self::family_names())
            )));
        };
        match part.map(|part| (part.parse::<Dynamics>(), Locality::parse(part))) {
            None => Ok(copula),
            Some((_, locality @ Some(_))) => Ok(Self { locality, ..copula }),
            Some((Ok(dynamics), _)) => copula.with_dynamics(dynamics).ok_or_else(|| {
                Error::input(format!(
                    "there is no `{name}`. Give +{dynamics} to {}",
                    Self::families_with(dynamics)
                ))
            }),
            Some(_) => Err(Error::input(format!(
                "unknown local fit or dynamics in `{name}`. Add +lower, +middle or +upper, and a percentage from 5 to 100; \
                 or add one of {}",
                Dynamics::help()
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
        if self.moves() {
            write!(out, "+{}", self.dynamics)?;
        }
        self.locality.map_or(Ok(()), |local| write!(out, "+{local}"))
    }
}

impl Copula {
    pub const MOST_SERIES: usize = 20;
    pub const INDEPENDENCE: Self =
        Self { family: 0, rotation: Rotation::NONE, dynamics: Dynamics::CONSTANT, locality: None };

    /// Mokrzycka and Pajor's eleven, or those of them that exist for `size` series.
    pub fn defaults(size: usize) -> Vec<Self> {
        let names =
            "independence gaussian t frank clayton clayton180 gumbel gumbel180 bb1 bb7 sjc".split(' ');
        names.filter_map(|name| name.parse().ok()).filter(|copula: &Self| copula.exists_for(size)).collect()
    }

    /// Every constant copula of so many series, in every rotation.
    pub fn all(size: usize) -> Vec<Self> {
        let rotations = |family: usize| {
            let all: &[Rotation] =
                if FAMILIES[family].rotates() { &Rotation::ALL } else { &[Rotation::NONE] };
            all.iter().map(move |&rotation| Self { family, rotation, ..Self::INDEPENDENCE })
        };
        (0..FAMILIES.len()).flat_map(rotations).filter(|copula| copula.exists_for(size)).collect()
    }

    /// Its family, its rotation and its dynamics.
    pub fn decisions(&self) -> [String; 3] {
        [self.family().name().into(), self.rotation.0.to_string(), self.dynamics.to_string()]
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
        let is_multivariate = self.family().is_multivariate() && self.dynamics.is_multivariate();
        size == 2 || (size > 2 && is_multivariate && !self.rotation.is_quarter())
    }

    pub fn moves(&self) -> bool {
        self.dynamics != Dynamics::CONSTANT
    }

    /// `None` if the family cannot move in that way.
    pub fn with_dynamics(self, dynamics: Dynamics) -> Option<Self> {
        let suits = dynamics.law().is_none_or(|law| law.suits(self.family()) && self.locality.is_none());
        suits.then_some(Self { dynamics, ..self })
    }

    /// The families that can move in this way.
    pub fn families_with(dynamics: Dynamics) -> String {
        let suited = FAMILIES.iter().filter(|family| dynamics.law().is_none_or(|law| law.suits(**family)));
        alternatives(&Vec::from_iter(suited.map(|family| family.name())))
    }

    /// How many of the last parameters belong to the dynamics alone.
    pub fn dynamics_dimension(&self) -> usize {
        self.dynamics.law().map_or(0, |law| law.dimension())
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

    /// `copula_theta` answers to the keys `gumbel180+gas_theta`, `gumbel180_theta`, `gumbel_theta` and
    /// `copula_theta`, and `copula_alpha` to `gumbel180+gas_alpha`, `gas_alpha` and `copula_alpha`.
    pub fn extend_prior(&self, overrides: &Overrides, series: &[String], prior: &mut Prior) -> Result<()> {
        let scope = |owners: &[String]| {
            let owners = [&[self.to_string()], owners, &["copula".into()]].concat();
            Scope::keyed(
                "copula_".into(),
                owners.iter().map(|owner| format!("{owner}_")).collect(),
                overrides,
            )
        };
        let (family, constant) = (self.family(), Self { dynamics: Dynamics::CONSTANT, ..*self });
        let of_family = scope(&[constant.to_string(), family.name().into()]);
        match self.dynamics.law() {
            None => family.extend_prior(&of_family, series, prior),
            Some(law) => law.extend_prior(family, [&of_family, &scope(&[law.name().into()])], series, prior),
        }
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

    /// A start for each peak that its likelihood may have, the likeliest first.
    pub fn guesses(&self, uniforms: &Uniforms) -> Vec<Vec<f64>> {
        let sign = |(a, b): (usize, usize)| {
            if self.rotation.flips(a) == self.rotation.flips(b) { 1.0 } else { -1.0 }
        };
        let correlation = |pair: (usize, usize)| sign(pair) * uniforms.correlation(pair);
        let correlations = Vec::from_iter(Correlation::pairs(uniforms.size()).map(correlation));
        match self.dynamics.law() {
            None => vec![self.family().guess(&correlations)],
            Some(law) => law.guesses(self.family(), &correlations),
        }
    }

    pub fn guess(&self, uniforms: &Uniforms) -> Vec<f64> {
        self.guesses(uniforms).swap_remove(0)
    }

    /// Its nearest special cases, rotated as it is: with simpler dynamics, or of a simpler family.
    pub fn nested(&self, size: usize) -> Vec<Nested<Self>> {
        let (law, own) = (self.dynamics.law(), self.dynamics_dimension());
        let first = usize::from(law.is_some_and(|law| law.has_regimes()));
        let of_dynamics = law.and_then(|law| law.nested().parsed());
        let of_dynamics = of_dynamics
            .map(|Nested { model, embed }| Nested { model: Self { dynamics: model, ..*self }, embed });
        let of_family = |Nested { model, embed }: Nested<Self>| {
            let rotation = if model.family().rotates() { self.rotation } else { Rotation::NONE };
            let model = Self { family: model.family, rotation, ..*self }.with_dynamics(self.dynamics)?;
            Some(Nested::new(model, move |all| {
                let end = all.len() - own;
                [&all[..first], &embed(&all[first..end]), &all[end..]].concat()
            }))
        };
        let of_families =
            self.family().nested(size).into_iter().filter_map(Nested::parsed).filter_map(of_family);
        of_dynamics.into_iter().chain(of_families).collect()
    }

    fn long_run(&self, parameters: &[f64]) -> Regimes {
        self.dynamics.law().map_or_else(|| vec![(1.0, parameters.to_vec())], |law| law.long_run(parameters))
    }

    fn filter(&self, parameters: &[f64], size: usize) -> Option<Box<dyn Filter>> {
        self.dynamics.law()?.start(self.family(), parameters, size)
    }

    fn rotated<'a>(&self, uniforms: &'a Uniforms) -> Rotated<'a> {
        Rotated::new(uniforms, |series| self.rotation.flips(series))
    }

    /// For a moving copula, that of the long run.
    pub fn log_density(&self, parameters: &[f64], size: usize) -> LogDensity {
        let of_regime = |(share, own): (f64, Vec<f64>)| (share.ln(), self.family().log_density(&own, size));
        let (rotation, regimes) =
            (self.rotation, Vec::from_iter(self.long_run(parameters).into_iter().map(of_regime)));
        Box::new(move |day| match (&regimes[..], rotation.of_day(day)) {
            ([(_, only)], day) => only(&day),
            (regimes, day) => ln_sum(regimes.iter().map(|(ln_share, density)| ln_share + density(&day))),
        })
    }

    /// The plain log density of each day, given those before it. Call it with the days in turn.
    pub fn day_by_day(&self, parameters: &[f64], size: usize) -> impl FnMut(&[Probability]) -> f64 + use<> {
        let (rotation, constant) = (self.rotation, self.log_density(parameters, size));
        let mut filter = self.filter(parameters, size);
        move |day| match &mut filter {
            Some(filter) => filter.observe(&rotation.of_day(day)),
            None => constant(day),
        }
    }

    pub fn daily(&self, parameters: &[f64], uniforms: &Uniforms) -> Vec<f64> {
        uniforms.daily(self.day_by_day(parameters, uniforms.size()))
    }

    /// As `daily`, but not always by the plain twin.
    pub fn quick_daily(&self, parameters: &[f64], uniforms: &Uniforms) -> Vec<f64> {
        match self.filter(parameters, uniforms.size()) {
            Some(mut filter) => filter.quick_daily(&self.rotated(uniforms)),
            None => self.daily(parameters, uniforms),
        }
    }

    /// `None` where the kernel cannot vouch for the result.
    pub(super) fn fast_log_likelihood(&self, parameters: &[f64], uniforms: &Uniforms) -> Option<f64> {
        if let Some(filter) = self.filter(parameters, uniforms.size()) {
            return filter.fast_sum(&self.rotated(uniforms));
        }
        let sum = self.family().fast_sum(parameters, &self.rotated(uniforms));
        sum.is_finite().then(|| sum + uniforms.correction(self.log_density(parameters, uniforms.size())))
    }

    /// The sum of the log density over the days.
    pub fn log_likelihood(&self, parameters: &[f64], uniforms: &Uniforms) -> f64 {
        self.fast_log_likelihood(parameters, uniforms)
            .unwrap_or_else(|| self.daily(parameters, uniforms).into_iter().sum())
    }

    /// That sum, and its slopes in the parameters with a row for each day. `None` for a copula that moves,
    /// and where the parameters or a day are too far out.
    pub fn scores(&self, parameters: &[f64], uniforms: &Uniforms) -> Option<(f64, DMatrix<f64>)> {
        if self.moves() {
            return None;
        }
        if let Some(law) = self.family().elliptical_law(parameters) {
            return elliptical_scores::scores(parameters, law, &uniforms.signed_tails());
        }
        let rotated = self.rotated(uniforms);
        if rotated.rare_days().next().is_some() {
            return None;
        }
        let of_kernel = Some(self.family().fast_sum(parameters, &rotated)).filter(|sum| sum.is_finite())?;
        let (sum, slopes) =
            self.family().scores(parameters, &rotated)?.if_agreeing(of_kernel, rotated.days())?;
        Some((sum + uniforms.correction(self.log_density(parameters, uniforms.size())), slopes))
    }

    /// For a moving copula, at its long-run parameters, or on average over its regimes.
    pub fn dependence(&self, parameters: &[f64]) -> Dependence {
        let weighted = |(share, own): (f64, Vec<f64>)| {
            self.family().dependence(&own).values().map(|value| share * value)
        };
        let all = self.long_run(parameters).into_iter().map(weighted);
        let [tau, lower, upper] = all.reduce(|a, b| [0, 1, 2].map(|at| a[at] + b[at])).unwrap_or_default();
        self.rotation.of_dependence(Dependence { tau, lower, upper })
    }

    /// What has a value on each day. A tail in which the family has no dependence is left out.
    pub fn path_quantities(&self, size: usize) -> Vec<Quantity> {
        let Some(law) = self.dynamics.law() else { return Vec::new() };
        let typical = self.family().guess(&[0.5]);
        let values = self.rotation.of_dependence(self.family().dependence(&typical)).values();
        let has_correlation = self.family().elliptical_law(&typical).is_some();
        let of_pair = |(i, j): (usize, usize)| {
            let measures = Measure::ALL.into_iter().filter(move |measure| values[*measure as usize] != 0.0);
            let correlation = has_correlation.then_some(Quantity::Correlation(i, j));
            correlation.into_iter().chain(measures.map(move |measure| Quantity::Dependence(measure, i, j)))
        };
        let regimes = [true, false].into_iter().filter(|_| law.has_regimes());
        Correlation::pairs(size)
            .flat_map(of_pair)
            .chain(regimes.map(|is_smoothed| Quantity::HighRegime { is_smoothed }))
            .collect()
    }

    /// `None` for a constant copula.
    pub fn paths(&self, parameters: &[f64], uniforms: &Uniforms) -> Option<DependencePaths> {
        let (family, rotation, size) = (self.family(), self.rotation, uniforms.size());
        Some(DependencePaths {
            rows: self.filter(parameters, size)?.run(&self.rotated(uniforms)),
            dependence: Box::new(move |own| rotation.of_dependence(family.dependence(own))),
            long_run: self.long_run(parameters),
            size,
        })
    }

    /// `None` for a family without a conditional distribution.
    pub fn pair_transform(&self, parameters: &[f64], uniforms: &Uniforms) -> Option<PairTransform> {
        let (rotation, filter) = (self.rotation, self.filter(parameters, uniforms.size()));
        let rows = filter.map_or_else(Vec::new, |mut filter| filter.run(&self.rotated(uniforms)));
        let mut columns = uniforms.signed_tails();
        rotation.apply(&mut columns);
        let unrotated = conditional::pair_transform(self.family(), self.long_run(parameters), rows, columns)?;
        Some(Box::new(move |pair| {
            let turned_back = |value: f64| if rotation.flips(pair.1) { 1.0 - value } else { value };
            unrotated(pair).into_iter().map(turned_back).collect()
        }))
    }

    /// On the eve of the first day.
    pub fn start(&self, parameters: &[f64], size: usize) -> CopulaState {
        CopulaState::new(
            self.family(),
            self.rotation,
            self.long_run(parameters),
            self.filter(parameters, size),
        )
    }
}
