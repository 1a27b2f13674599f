//! What moves priors from their defaults: the user's own, and the scale of the data.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::distribution::Distribution;
use crate::Returns;
use crate::data::{ByEquation, Term};
use crate::math::sample::variance;

/// The standard deviation of each series that is too calm or too wild for priors that suit daily percent
/// returns, by name.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Scales(IndexMap<String, f64>);

fn unusual_sd(series: &[f64]) -> Option<f64> {
    Some(variance(series).sqrt()).filter(|sd| sd.is_normal() && !(0.25..=2.0).contains(sd))
}

impl Scales {
    pub fn of(returns: &Returns) -> Self {
        let named = returns.names().iter().zip(returns.columns());
        Self(named.filter_map(|(name, series)| Some((name.clone(), unusual_sd(series)?))).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// What the margin of this series takes as its unit.
    pub fn of_series(&self, name: &str) -> f64 {
        self.0.get(name).copied().unwrap_or(1.0)
    }

    pub fn note(&self) -> Option<String> {
        let listed =
            Vec::from_iter(self.0.iter().map(|(name, sd)| format!("`{name}` (sd {sd:.3e})"))).join(", ");
        (!self.is_empty()).then(|| {
            format!("the margins' default priors suit daily percent returns, and are scaled for {listed}")
        })
    }
}

/// Saved and read as the `[priors]` table of a study file.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Overrides {
    /// The user's priors by key. They are in the data's own units.
    pub own: BTreeMap<String, Distribution>,
    /// The unit of each series' margin, in their order. Any beyond these are 1.
    #[serde(skip)]
    units: Vec<f64>,
    /// The data's regressors, each with its standard deviation.
    #[serde(skip)]
    pub(super) regressors: ByEquation<(Term, f64)>,
}

impl Overrides {
    pub fn new() -> Self {
        Self::default()
    }

    /// The same priors of one's own, for margins of these returns.
    pub fn scaled(&self, scales: &Scales, returns: &Returns) -> Self {
        let units = returns.names().iter().map(|name| scales.of_series(name)).collect();
        Self { units, ..self.with_regressors_of(returns) }
    }

    pub fn with_regressors_of(&self, returns: &Returns) -> Self {
        let regressors = returns.regressors();
        let sd = |values: &[f64]| variance(&values[regressors.unknown_days..returns.days()]).sqrt();
        Self { regressors: regressors.all.map(|own| (own.term.clone(), sd(&own.values))), ..self.clone() }
    }

    /// For regressors that have been divided by their standard deviations.
    pub fn with_terms(&self, terms: &ByEquation<Term>) -> Self {
        Self { regressors: terms.map(|term| (term.clone(), 1.0)), ..self.clone() }
    }

    /// For one series alone, at the scale of these returns.
    pub fn at_scale_of(&self, returns: &[f64]) -> Self {
        Self { units: vec![unusual_sd(returns).unwrap_or(1.0)], ..self.clone() }
    }

    pub fn unit(&self, series: usize) -> f64 {
        self.units.get(series).copied().unwrap_or(1.0)
    }

    /// For a model of that series alone.
    pub fn for_series(&self, series: usize) -> Self {
        Self { units: vec![self.unit(series)], ..self.clone() }
    }
}
