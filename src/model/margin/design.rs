//! Regressors as a margin reads them.

use super::spec::Margin;
use crate::data::{ByEquation, Regressor, Regressors, Term};
use crate::math::lanes::{LANES, Lanes, Simd};
use crate::math::sample::mean;

/// Each regressor has a value for every day from the first return on, and then NaN for a vector of
/// days. Those of the variance are centred.
#[derive(Debug, Default)]
pub(crate) struct Design(pub(super) ByEquation<Regressor>);

/// NaN on a day that is not known, so that no forecast can rest on it.
fn weighted_sum(regressors: &[Regressor], weights: &[f64], day: usize) -> f64 {
    let value = |regressor: &Regressor| regressor.values.get(day).copied().unwrap_or(f64::NAN);
    weights.iter().zip(regressors).map(|(weight, regressor)| weight * value(regressor)).sum()
}

#[inline(always)]
fn weighted_sums<S: Simd>(simd: S, regressors: &[Regressor], weights: &[f64], day: usize) -> Lanes<S> {
    let mut sum = Lanes::splat(simd, 0.0);
    for (&weight, regressor) in weights.iter().zip(regressors) {
        sum = Lanes::load(simd, &regressor.values, day).mul_add(weight, sum);
    }
    sum
}

impl Design {
    /// The centres are those of the `explained` days.
    pub(super) fn new(regressors: &Regressors, explained: std::ops::Range<usize>) -> Self {
        let mut all = regressors.all.clone();
        for Regressor { values, .. } in &mut all.in_variance {
            let centre = mean(&values[explained.clone()]);
            values.iter_mut().for_each(|value| *value -= centre);
        }
        all.iter_mut().for_each(|regressor| regressor.values.extend([f64::NAN; LANES]));
        Self(all)
    }

    /// For a simulation. While it is burnt in, each regressor stays at its mean.
    pub(super) fn after_burn_in(regressors: &Regressors, burn_in: usize, days: usize) -> Self {
        let extended = |Regressor { term, values }: &Regressor| Regressor {
            term: term.clone(),
            values: [&vec![mean(&values[..days]); burn_in], &values[..days]].concat(),
        };
        Self::new(&Regressors { all: regressors.all.map(extended), unknown_days: 0 }, burn_in..burn_in + days)
    }

    pub fn terms(&self) -> ByEquation<Term> {
        self.0.map(|regressor| regressor.term.clone())
    }

    /// The regressors of a margin's mean.
    pub fn in_mean(&self, margin: Margin) -> impl Iterator<Item = &[f64]> {
        self.0.in_mean.iter().take(margin.mean.regressors).map(|regressor| &regressor.values[..])
    }

    /// Those of its variance.
    pub(super) fn in_variance(&self, margin: Margin) -> impl Iterator<Item = &[f64]> {
        self.0.in_variance.iter().take(margin.variance.regressors).map(|regressor| &regressor.values[..])
    }

    /// What they add to the mean of a day.
    pub(super) fn effect(&self, weights: &[f64], day: usize) -> f64 {
        weighted_sum(&self.0.in_mean, weights, day)
    }

    /// What they add to the log of the variance's intercept.
    pub(super) fn shift(&self, weights: &[f64], day: usize) -> f64 {
        weighted_sum(&self.0.in_variance, weights, day)
    }

    #[inline(always)]
    pub(super) fn effects<S: Simd>(&self, simd: S, weights: &[f64], day: usize) -> Lanes<S> {
        weighted_sums(simd, &self.0.in_mean, weights, day)
    }

    #[inline(always)]
    pub(super) fn shifts<S: Simd>(&self, simd: S, weights: &[f64], day: usize) -> Lanes<S> {
        weighted_sums(simd, &self.0.in_variance, weights, day)
    }
}
