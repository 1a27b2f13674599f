//! Prior model probabilities.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::error::suggestion;
use crate::model::spec::ModelSpec;
use crate::{Error, Result};

/// Probabilities by a model's id or by its copula. The models that one key names share its
/// probability, and those that no key names share what is left. If every model is named, the
/// numbers are weights.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct ModelPriors(pub BTreeMap<String, f64>);

impl ModelPriors {
    pub fn probabilities(&self, models: &[&ModelSpec]) -> Result<Vec<f64>> {
        let names = |model: &ModelSpec| {
            [model.id()].into_iter().chain(model.copula().map(|copula| copula.to_string()))
        };
        let keys: Vec<Option<String>> =
            models.iter().map(|model| names(model).find(|name| self.0.contains_key(name))).collect();
        let sharing = |key: &Option<String>| keys.iter().filter(|other| *other == key).count() as f64;
        for (key, probability) in &self.0 {
            if !keys.contains(&Some(key.clone())) {
                let known: Vec<String> = models.iter().flat_map(|model| names(model)).collect();
                return Err(Error::input(format!(
                    "a prior probability is given for `{key}`, which names no model. {}",
                    suggestion(key, &known)
                )));
            }
            if !(*probability >= 0.0 && probability.is_finite()) {
                return Err(Error::input(format!(
                    "the prior probability of `{key}` is {probability}. Give a number from 0 up"
                )));
            }
        }
        let named: f64 = self.0.values().sum();
        let rest = if keys.contains(&None) { 1.0 - named } else { 0.0 };
        if rest < -1e-9 || named + rest == 0.0 {
            return Err(Error::input(format!(
                "the prior model probabilities sum to {named}. Keep the sum at most 1, and the other models share the rest; \
                 or give every model a weight, not all zero"
            )));
        }
        let probability = |key: &Option<String>| {
            key.as_ref().map_or(rest.max(0.0), |key| self.0[key]) / sharing(key) / (named + rest)
        };
        Ok(keys.iter().map(probability).collect())
    }
}
