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

/// The keys that can name a model, the most specific first.
fn names(model: &ModelSpec) -> impl Iterator<Item = String> {
    [model.id()].into_iter().chain(model.copula().map(|copula| copula.to_string()))
}

impl std::fmt::Display for ModelPriors {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let pairs: Vec<String> =
            self.0.iter().map(|(key, share)| format!("{key}={}", *share as f32)).collect();
        out.write_str(&pairs.join(","))
    }
}

impl ModelPriors {
    fn key_of(&self, model: &ModelSpec) -> Option<String> {
        names(model).find(|name| self.0.contains_key(name))
    }

    /// These priors of the `earlier` models, made to serve `all`. Each holds a grid for each set of
    /// series. Weights that named every model would leave nothing for a newcomer: it then gets an
    /// equal share, and the others keep their odds.
    pub fn widened(&self, earlier: &[Vec<&ModelSpec>], all: &[Vec<&ModelSpec>]) -> Self {
        let unnamed_share = |grids: &[Vec<&ModelSpec>]| {
            let share = |grid: &Vec<&ModelSpec>| {
                grid.iter().filter(|model| self.key_of(model).is_none()).count() as f64 / grid.len() as f64
            };
            grids.iter().map(share).fold(0.0, f64::max)
        };
        if unnamed_share(earlier) > 0.0 || unnamed_share(all) == 0.0 {
            return self.clone();
        }
        let factor = (1.0 - unnamed_share(all)) / self.0.values().sum::<f64>();
        Self(self.0.iter().map(|(key, weight)| (key.clone(), weight * factor)).collect())
    }

    pub fn check(&self, models: &[&ModelSpec]) -> Result<()> {
        self.probabilities(models, &vec![1.0; models.len()]).map(drop)
    }

    /// Models with one key, or with none, divide its probability in proportion to their `shares`.
    pub fn probabilities(&self, models: &[&ModelSpec], shares: &[f64]) -> Result<Vec<f64>> {
        let keys: Vec<Option<String>> = models.iter().map(|model| self.key_of(model)).collect();
        let sharing = |key: &Option<String>| {
            keys.iter().zip(shares).filter(|(other, _)| *other == key).map(|(_, share)| share).sum::<f64>()
        };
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
        let probability = |(key, share): (&Option<String>, &f64)| {
            share * key.as_ref().map_or(rest.max(0.0), |key| self.0[key]) / sharing(key) / (named + rest)
        };
        Ok(keys.iter().zip(shares).map(probability).collect())
    }
}
