//! One variable with its prior and its range.

use super::distribution::{Distribution, Uncut};
use super::overrides::Overrides;
use super::role::Kind;
use crate::math::logs::softplus;
use crate::{Error, Result};

pub(crate) const REAL: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);

pub(crate) const fn above(low: f64) -> (f64, f64) {
    (low, f64::INFINITY)
}

/// Names the parameters of one part of a model, and finds the user's priors for them.
pub(crate) struct Scope<'a> {
    pub overrides: &'a Overrides,
    /// What goes before a parameter's short name, such as `gold_`.
    pub prefix: String,
    /// The prefixes of the keys that apply, the most specific first.
    pub key_prefixes: Vec<String>,
    /// Default priors are those that the series would have if it were divided by this.
    pub unit: f64,
}

impl<'a> Scope<'a> {
    /// `gold_nu` answers to the keys `gold_nu` and `nu`.
    pub fn of(owner: &str, overrides: &'a Overrides) -> Self {
        let prefix = format!("{owner}_");
        Self::keyed(prefix.clone(), vec![prefix, String::new()], overrides)
    }

    pub fn keyed(prefix: String, key_prefixes: Vec<String>, overrides: &'a Overrides) -> Self {
        Self { overrides, prefix, key_prefixes, unit: 1.0 }
    }

    pub(super) fn keys(&self, short_name: &str) -> Vec<String> {
        self.key_prefixes.iter().map(|prefix| format!("{prefix}{short_name}")).collect()
    }

    pub(super) fn chosen(&self, short_name: &str) -> Option<Distribution> {
        self.keys(short_name).iter().find_map(|key| self.overrides.own.get(key)).copied()
    }

    pub fn scalar(&self, short_name: &str, range: (f64, f64), default: Distribution) -> Result<Scalar> {
        let (name, distribution) =
            (format!("{}{short_name}", self.prefix), self.chosen(short_name).unwrap_or(default));
        Scalar::new(name, self.keys(short_name), range, distribution)
    }
}

pub(crate) struct Scalar {
    pub name: String,
    /// The keys of `[priors]` that can set this prior.
    pub keys: Vec<String>,
    pub(super) kind: Kind,
    pub(super) distribution: Distribution,
    law: Uncut,
    /// What the variable can take, and what its prior leaves of that.
    pub(super) own_range: (f64, f64),
    pub(super) range: (f64, f64),
    ln_mass: f64,
}

impl Scalar {
    /// Less mass than this is surely a slip, and could not be computed well.
    pub(super) const LEAST_MASS: f64 = 1e-7;

    pub(super) fn new(
        name: String,
        keys: Vec<String>,
        range: (f64, f64),
        distribution: Distribution,
    ) -> Result<Self> {
        let low = distribution.lower.map_or(range.0, |lower| lower.max(range.0));
        let high = distribution.upper.map_or(range.1, |upper| upper.min(range.1));
        let law = distribution
            .uncut(low, high)
            .map_err(|error| error.within(format_args!("the prior of `{name}`")))?;
        let (low, high) = (low.max(law.support().0), high.min(law.support().1));
        let mass = if low < high { law.cdf(high) - law.cdf(low) } else { 0.0 };
        if mass.is_nan() || mass < Self::LEAST_MASS {
            return Err(Error::input(format!(
                "the prior of `{name}` has next to no mass inside its bounds and the parameter's range, {} to {}. \
                 Widen or move it",
                range.0, range.1
            )));
        }
        Ok(Self {
            name,
            keys,
            kind: Kind::Other,
            distribution,
            law,
            own_range: range,
            range: (low, high),
            ln_mass: mass.ln(),
        })
    }

    /// The same variable under a longer name, with the user's prior for that name if there is one.
    pub fn variant(&self, suffix: &str, scope: &Scope) -> Result<Self> {
        let own_keys = Vec::from_iter(self.keys.iter().map(|key| format!("{key}{suffix}")));
        let chosen =
            own_keys.iter().find_map(|key| scope.overrides.own.get(key)).filter(|_| !suffix.is_empty());
        // Restoring a prior goes by the first key, and a constraint is written with the last.
        let keys = [&own_keys[..1], &self.keys, &own_keys[1..]].concat();
        Self::new(
            format!("{}{suffix}", self.name),
            keys,
            self.own_range,
            chosen.copied().unwrap_or(self.distribution),
        )
    }

    pub fn of_kind(self, kind: Kind) -> Self {
        Self { kind, ..self }
    }

    pub fn is_bounded(&self) -> bool {
        self.range != REAL
    }

    pub fn check_range(&self, value: f64) -> Result<()> {
        let (low, high) = self.range;
        if (low..=high).contains(&value) {
            return Ok(());
        }
        Err(Error::input(format!("`{}` is {value}. Give a value from {low} to {high}", self.name)))
    }

    pub(super) fn description(&self) -> String {
        match self.range {
            REAL => self.distribution.to_string(),
            (low, high) => format!("{} on ({low}, {high})", self.distribution),
        }
    }

    pub(super) fn ln_prior(&self, value: f64) -> f64 {
        let is_inside = value.is_finite() && (self.range.0..=self.range.1).contains(&value);
        if is_inside { self.law.ln_density(value) - self.ln_mass } else { f64::NEG_INFINITY }
    }

    /// The prior probability of an interval inside the range.
    pub(super) fn mass(&self, (low, high): (f64, f64)) -> f64 {
        if low < high { (self.law.cdf(high) - self.law.cdf(low)) / self.ln_mass.exp() } else { 0.0 }
    }

    /// The value at coordinate `x` when the range is narrowed to `low..high`, and the log of the
    /// prior density times the Jacobian.
    pub(super) fn place(&self, x: f64, (low, high): (f64, f64)) -> (f64, f64) {
        let (value, ln_jacobian) = match (low.is_finite(), high.is_finite()) {
            (false, false) => (x, 0.0),
            (true, false) => (low + x.exp(), x),
            (false, true) => (high - x.exp(), x),
            (true, true) => {
                let ln_share = -softplus(-x);
                (low + (high - low) * ln_share.exp(), (high - low).ln() + 2.0 * ln_share - x)
            }
        };
        (
            value,
            if low < value && value < high { self.ln_prior(value) + ln_jacobian } else { f64::NEG_INFINITY },
        )
    }

    /// The inverse of `place`.
    pub(super) fn locate(value: f64, (low, high): (f64, f64)) -> f64 {
        match (low.is_finite(), high.is_finite()) {
            (false, false) => value,
            (true, false) => (value - low).ln(),
            (false, true) => (high - value).ln(),
            (true, true) => (value - low).ln() - (high - value).ln(),
        }
    }
}
