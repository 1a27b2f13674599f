//! Coefficients of a variance recursion, whose persistence must stay below one.

use super::bound::Bound;
use super::distribution::Distribution;
use super::factor::Factor;
use super::role::Kind;
use super::roots::Root;
use super::scalar::{Scalar, Scope, above};
use crate::math::quadrature::unit_rule;
use crate::{Error, Result};

/// Where coefficients may lie, told one coefficient at a time.
pub(crate) struct Region {
    /// The coefficients' places, in the order in which they are chosen.
    pub order: Vec<usize>,
    /// The range that those chosen before leave for the coefficient in this place.
    pub room: fn(usize, &[f64]) -> (f64, f64),
    /// The log of its share of the box of the coefficients' own ranges.
    pub ln_share: f64,
}

/// Independent priors, cut to the region where the recursion is positive and stationary, and
/// renormalised. The coordinates break a stick from the last parameter to the first: the decay
/// `beta`, then the share of `1 - beta` that `alpha` takes. Those two are nearly independent a
/// posteriori, which `alpha` and `beta` are not.
pub(crate) struct Simplex {
    scalars: Vec<Scalar>,
    region: Region,
    ln_mass: f64,
    /// The region in words.
    constraint: &'static str,
}

impl Simplex {
    /// Non-negative coefficients that sum to less than one.
    pub fn new(scope: &Scope, names: &[String]) -> Result<Self> {
        let scalars = names.iter().map(|name| scope.scalar(name, (0.0, 1.0), Distribution::UNIFORM));
        let region = Region {
            order: (0..names.len()).rev().collect(),
            room: |slot, values| (0.0, 1.0 - values[slot + 1..].iter().sum::<f64>()),
            ln_share: -libm::lgamma(names.len() as f64 + 1.0),
        };
        Self::cut(scalars.collect::<Result<_>>()?, region)
    }

    pub fn cut(scalars: Vec<Scalar>, region: Region) -> Result<Self> {
        let mut simplex =
            Self { scalars, ln_mass: region.ln_share, region, constraint: "a persistence below 1" };
        if simplex.scalars.iter().all(|scalar| scalar.distribution == Distribution::UNIFORM) {
            return Ok(simplex);
        }
        let names = simplex.names().join(", ");
        let rule = match simplex.scalars.len() {
            0..=2 => unit_rule(3000),
            3 => unit_rule(250),
            4 => unit_rule(50),
            _ => {
                return Err(Error::input(format!(
                    "priors of your own on {names} need a GARCH of at most 4 coefficients"
                )));
            }
        };
        let rule: Vec<(f64, f64)> = rule.into_iter().map(|(node, weight)| (node.value(), weight)).collect();
        let mut values = vec![0.0; simplex.scalars.len()];
        let mass = simplex.mass_from(0, &mut values, &rule, true);
        // The same rule on the priors alone shows whether it can resolve them.
        let resolution = simplex.mass_from(0, &mut values, &rule, false);
        if !(mass > Scalar::LEAST_MASS && (resolution - 1.0).abs() < 1e-3) {
            return Err(Error::input(format!(
                "the priors of {names} are too narrow to normalise, or have no mass where the persistence is below 1. \
                 Widen them, or give `lower` and `upper`"
            )));
        }
        simplex.ln_mass = mass.ln();
        Ok(simplex)
    }

    /// For a region that is more than a persistence below 1.
    pub fn cut_to(self, constraint: &'static str) -> Self {
        Self { constraint, ..self }
    }

    /// The parameter that is placed at this turn.
    fn slot(&self, turn: usize) -> usize {
        self.region.order[turn]
    }

    /// What the parameters of the earlier turns leave for this one.
    fn room(&self, turn: usize, values: &[f64]) -> (f64, f64) {
        let slot = self.slot(turn);
        let (low, high) = (self.region.room)(slot, values);
        (low.max(self.scalars[slot].range.0), high.min(self.scalars[slot].range.1))
    }

    /// The prior mass of the turns from this one on, by nested quadrature.
    fn mass_from(&self, turn: usize, values: &mut [f64], rule: &[(f64, f64)], constrained: bool) -> f64 {
        let (slot, scalar) = (self.slot(turn), &self.scalars[self.slot(turn)]);
        let (low, high) = if constrained { self.room(turn, values) } else { scalar.range };
        if turn + 1 == values.len() || low >= high {
            return scalar.mass((low, high));
        }
        let term = |&(node, weight): &(f64, f64)| {
            values[slot] = low + (high - low) * node;
            let share = weight * (high - low) * scalar.ln_prior(values[slot]).exp();
            if share > 1e-16 && share.is_finite() {
                share * self.mass_from(turn + 1, values, rule, constrained)
            } else {
                0.0
            }
        };
        rule.iter().map(term).sum()
    }
}

impl Factor for Simplex {
    fn scalars(&self) -> Vec<&Scalar> {
        self.scalars.iter().collect()
    }

    fn dimension(&self) -> usize {
        self.scalars.len()
    }

    fn constrain(&self, point: &[f64], parameters: &mut [f64]) -> f64 {
        let mut ln_density = -self.ln_mass;
        for turn in 0..point.len() {
            let slot = self.slot(turn);
            let (value, ln_factor) = self.scalars[slot].place(point[slot], self.room(turn, parameters));
            parameters[slot] = value;
            ln_density += ln_factor;
        }
        ln_density
    }

    fn unconstrain(&self, parameters: &[f64], point: &mut [f64]) {
        for turn in 0..point.len() {
            point[self.slot(turn)] = Scalar::locate(parameters[self.slot(turn)], self.room(turn, parameters));
        }
    }

    fn ln_density(&self, parameters: &[f64]) -> f64 {
        let term = |turn: usize| {
            let (value, (low, high)) = (parameters[self.slot(turn)], self.room(turn, parameters));
            if (low..high).contains(&value) {
                self.scalars[self.slot(turn)].ln_prior(value)
            } else {
                f64::NEG_INFINITY
            }
        };
        (0..parameters.len()).map(term).sum::<f64>() - self.ln_mass
    }

    /// The faces of a region are planes, so each is read off its `room` at the origin and one step away.
    fn bound(&self, place: usize, is_upper: bool, parameters: &[f64]) -> Bound {
        // Where the earlier coefficients leave no room, both ends are the lower.
        let (low, high) = (self.region.room)(place, parameters);
        let end = |moved: Option<usize>| {
            let values: Vec<f64> = (0..parameters.len()).map(|at| f64::from(Some(at) == moved)).collect();
            let ends = (self.region.room)(place, &values);
            if is_upper && high - low > 1e-7 { ends.1 } else { ends.0 }
        };
        let weight = |at: usize| if at == place { 1.0 } else { end(None) - end(Some(at)) };
        Bound::linear(&self.scalars, &(0..parameters.len()).map(weight).collect::<Vec<f64>>(), end(None))
    }

    fn roots(&self) -> Vec<Root> {
        vec![Root::TwoSided; self.scalars.len()]
    }

    fn descriptions(&self) -> Vec<(String, String)> {
        let describe = |scalar: &Scalar| format!("{}, cut to {}", scalar.description(), self.constraint);
        self.scalars.iter().map(|scalar| (scalar.name.clone(), describe(scalar))).collect()
    }
}

/// `omega` and the coefficients of a GARCH. The coordinate of `omega` is `ln(omega / (1 - Σ beta))`,
/// the floor of the variance, which the data pin down whatever `beta` is.
pub(crate) struct Volatility {
    omega: Scalar,
    coefficients: Simplex,
    decay: Decay,
}

/// The weight of the past variances in all, from the coefficients.
type Decay = Box<dyn Fn(&[f64]) -> f64 + Send + Sync>;

impl Volatility {
    pub fn omega(scope: &Scope) -> Result<Scalar> {
        Ok(scope
            .scalar("omega", above(0.0), Distribution::shifted_exponential(0.0, scope.unit.powi(-2)))?
            .of_kind(Kind::Level))
    }

    /// The last `betas` coefficients weigh past variances.
    pub fn new(scope: &Scope, coefficients: Simplex, betas: usize) -> Result<Self> {
        Self::decaying_by(scope, coefficients, move |all| all[all.len() - betas..].iter().sum())
    }

    /// For a recursion in which something other than a sum of betas is left of the past.
    pub fn decaying_by(
        scope: &Scope,
        coefficients: Simplex,
        decay: impl Fn(&[f64]) -> f64 + Send + Sync + 'static,
    ) -> Result<Self> {
        Ok(Self { omega: Self::omega(scope)?, coefficients, decay: Box::new(decay) })
    }

    pub fn garch(scope: &Scope, alphas: usize, betas: usize) -> Result<Self> {
        let numbered = |stem: &'static str, count: usize| (1..=count).map(move |lag| format!("{stem}{lag}"));
        let names: Vec<String> = numbered("alpha", alphas).chain(numbered("beta", betas)).collect();
        let mut coefficients = Simplex::new(scope, &names)?;
        if let Some(beta1) = coefficients.scalars.get_mut(alphas) {
            beta1.kind = Kind::Memory;
        }
        Self::new(scope, coefficients, betas)
    }

    fn omega_shift(&self, parameters: &[f64]) -> f64 {
        (1.0 - (self.decay)(&parameters[1..])).ln()
    }
}

impl Factor for Volatility {
    fn scalars(&self) -> Vec<&Scalar> {
        [&self.omega].into_iter().chain(&self.coefficients.scalars).collect()
    }

    fn dimension(&self) -> usize {
        1 + self.coefficients.dimension()
    }

    fn constrain(&self, point: &[f64], parameters: &mut [f64]) -> f64 {
        let ln_density = self.coefficients.constrain(&point[1..], &mut parameters[1..]);
        ln_density + self.omega.constrain(&[point[0] + self.omega_shift(parameters)], parameters)
    }

    fn unconstrain(&self, parameters: &[f64], point: &mut [f64]) {
        self.coefficients.unconstrain(&parameters[1..], &mut point[1..]);
        point[0] = Scalar::locate(parameters[0], self.omega.range) - self.omega_shift(parameters);
    }

    fn ln_density(&self, parameters: &[f64]) -> f64 {
        self.omega.ln_prior(parameters[0]) + self.coefficients.ln_density(&parameters[1..])
    }

    fn bound(&self, place: usize, is_upper: bool, parameters: &[f64]) -> Bound {
        match place.checked_sub(1) {
            None => Bound::of_scalar(&self.omega, 0, is_upper),
            Some(place) => self.coefficients.bound(place, is_upper, &parameters[1..]).shifted(1),
        }
    }

    fn roots(&self) -> Vec<Root> {
        [self.omega.roots(), self.coefficients.roots()].concat()
    }

    fn descriptions(&self) -> Vec<(String, String)> {
        [self.omega.descriptions(), self.coefficients.descriptions()].concat()
    }
}
