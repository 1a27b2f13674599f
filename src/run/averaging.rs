//! What a ranking's models say together: posteriors and choices, weighted by their probabilities.

use indexmap::IndexMap;
use serde::Serialize;

use super::ranking::{INTERVAL, Ranking};
use crate::mcmc::diagnostics::Summary;
use crate::model::spec::ModelSpec;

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

impl Ranking {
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
        let parts: Vec<(f64, &Summary)> =
            crate::math::logs::normalised(&scores).into_iter().zip(summaries).collect();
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
        decisions.values_mut().for_each(|choices| choices.sort_by(|_, a, _, b| b.total_cmp(a)));
        decisions
    }
}
