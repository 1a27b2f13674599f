//! What a ranking's models say together: posteriors and choices, weighted by their probabilities.

use indexmap::IndexMap;
use serde::Serialize;

use super::ranking::{INTERVAL, RankedModel, Ranking};
use crate::evidence::Estimate;
use crate::evidence::probabilities::posterior_probabilities;
use crate::math::logs::{ln_sum, normalised};
use crate::mcmc::diagnostics::Summary;
use crate::model::copula::Dynamics;
use crate::model::spec::ModelSpec;
use crate::risk::{Component, Weight};
use crate::{Error, Result};

/// A posterior averaged over models.
#[derive(Debug, Clone, Copy, Serialize)]
#[non_exhaustive]
pub struct Averaged {
    /// The mean.
    pub mean: f64,
    /// The standard deviation.
    pub sd: f64,
    /// The 2.5% quantile.
    pub lower: f64,
    /// The 97.5% quantile.
    pub upper: f64,
}

/// The models in which the dependence moves, taken together against those in which it is constant.
#[derive(Debug, Clone, Copy, Serialize)]
#[non_exhaustive]
pub struct MovingDependence {
    /// Their posterior probability.
    pub probability: f64,
    /// Its numerical standard error.
    pub probability_nse: f64,
    /// Their probability before the data.
    pub prior_probability: f64,
    /// The log of the posterior odds over the prior odds.
    pub log_bayes_factor: Estimate,
}

impl Ranking {
    /// A model that stands alone needs no evidence to have all the probability.
    pub fn probability(&self, model: &RankedModel) -> f64 {
        if self.models.len() == 1 { 1.0 } else { model.probability.value }
    }

    /// The weight of each model that a mixture takes in. There is one at least.
    pub fn mixture_weights(&self) -> Result<Vec<Option<Weight>>> {
        let is_mixed_in = |model: &&RankedModel| !Component::is_negligible(self.probability(model));
        let mixed = self.models.iter().filter(is_mixed_in).count();
        if mixed == 0 {
            return Err(Error::input(if self.models.is_empty() {
                "the run has no draws yet. Finish it with `sklar resume`"
            } else {
                "no model has an evidence to weigh it by. Raise --draws with `sklar resume`, or give another --estimator"
            }));
        }
        let weight = |model: &RankedModel| Weight {
            probability: self.probability(model),
            evidence_nse: if mixed == 1 { 0.0 } else { model.log_evidence.nse },
        };
        Ok(self.models.iter().map(|model| is_mixed_in(&model).then(|| weight(model))).collect())
    }

    /// `None` unless models of both kinds compete. A search's leaders cannot tell, and its whole space does.
    pub fn moving_dependence(&self) -> Option<MovingDependence> {
        if self.space.is_some() {
            return None;
        }
        let size = self.returns.names().len();
        // A side's prior probability, and its evidence, which is the mean of its models' under their priors.
        let side = |moves: bool| {
            let competes = |model: &&RankedModel| {
                let has_chance = model.log_evidence.value.is_finite() && model.prior_probability > 0.0;
                has_chance && model.model.spec.has_moving_dependence(size) == moves
            };
            let models = Vec::from_iter(self.contestants().iter().filter(competes));
            let prior: f64 = models.iter().map(|model| model.prior_probability).sum();
            let scores = Vec::from_iter(
                models.iter().map(|model| model.log_evidence.value + (model.prior_probability / prior).ln()),
            );
            let errors = normalised(&scores)
                .into_iter()
                .zip(&models)
                .map(|(share, model)| share * model.log_evidence.nse);
            let nse = errors.map(|error| error * error).sum::<f64>().sqrt();
            (!models.is_empty()).then(|| (prior, Estimate::new(ln_sum(scores), nse)))
        };
        let ((prior, moving), (other_prior, constant)) = (side(true)?, side(false)?);
        let probability = posterior_probabilities(&[moving, constant], &[prior, other_prior])[0];
        Some(MovingDependence {
            probability: probability.value,
            probability_nse: probability.nse,
            prior_probability: prior / (prior + other_prior),
            log_bayes_factor: moving.minus(constant),
        })
    }

    /// The mixture of a quantity's posteriors, over the models that have it.
    pub fn averaged(&self, quantity: &str) -> Option<Averaged> {
        let having = || {
            self.contestants().iter().filter(|model| {
                model.probability.value.is_finite() && model.analysis.quantities.contains_key(quantity)
            })
        };
        let scores: Vec<f64> =
            having().map(|model| model.log_evidence.value + model.prior_probability.ln()).collect();
        let summaries = having().map(|model| &model.analysis.quantities[quantity]);
        let parts: Vec<(f64, &Summary)> = normalised(&scores).into_iter().zip(summaries).collect();
        let expectation = |of: &dyn Fn(&Summary) -> f64| {
            parts.iter().map(|(weight, summary)| weight * of(summary)).sum::<f64>()
        };
        let mean = expectation(&|summary| summary.mean);
        let ends = parts.iter().flat_map(|(_, summary)| [summary.quantile(0.0), summary.quantile(1.0)]);
        let (least, most) = (ends.clone().reduce(f64::min)?, ends.reduce(f64::max)?);
        let quantile = |level: f64| {
            let is_reached = |value: f64| expectation(&|summary| summary.share_below(value)) >= level;
            let halve = |(low, high): (f64, f64), _| {
                if is_reached(0.5 * (low + high)) {
                    (low, 0.5 * (low + high))
                } else {
                    (0.5 * (low + high), high)
                }
            };
            (0..60).fold((least, most), halve).0
        };
        let sd = expectation(&|summary| summary.sd.powi(2) + (summary.mean - mean).powi(2)).sqrt();
        Some(Averaged { mean, sd, lower: quantile(INTERVAL.0), upper: quantile(INTERVAL.1) })
    }

    /// The posterior probability of each choice, by decision. A decision about margins is split by
    /// series if any model takes it differently for different series.
    pub fn choices(&self) -> IndexMap<String, IndexMap<String, f64>> {
        let all: Vec<_> =
            self.contestants().iter().map(|model| ModelSpec::choices(&model.model.spec)).collect();
        let is_mixed = |decision: &str| {
            all.iter().any(|choices| {
                let mut made =
                    choices.iter().filter(|(kind, ..)| *kind == decision).map(|(.., choice)| choice);
                made.next().is_some_and(|first| made.any(|other| other != first))
            })
        };
        let mixed: Vec<&str> =
            ["mean", "variance", "law"].into_iter().filter(|decision| is_mixed(decision)).collect();
        let mut decisions: IndexMap<String, IndexMap<String, f64>> = IndexMap::new();
        for (model, choices) in self.models.iter().zip(all) {
            for (decision, series, choice) in choices {
                let name = match series {
                    Some(series) if mixed.contains(&decision) => {
                        format!("{}_{decision}", self.returns.prefixes()[series])
                    }
                    Some(1..) => continue,
                    _ => decision.to_owned(),
                };
                *decisions.entry(name).or_default().entry(choice).or_default() +=
                    model.probability.value.max(0.0);
            }
        }
        if decisions
            .get("dynamics")
            .is_some_and(|choices| choices.keys().eq([&Dynamics::CONSTANT.to_string()]))
        {
            decisions.shift_remove("dynamics");
        }
        decisions.values_mut().for_each(|choices| choices.sort_by(|_, a, _, b| b.total_cmp(a)));
        decisions
    }
}
