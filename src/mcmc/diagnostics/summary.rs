//! The posterior of one quantity, and how well the chains have explored it.

use std::sync::{Mutex, PoisonError};

use serde::{Deserialize, Serialize};

use super::effective_size::effective_size;
use super::rhat::{rank_normalise, rhat, split};
use crate::Result;
use crate::control::{Observer, in_parallel};
use crate::math::sample::{mean, quantile, sorted, variance};
use crate::mcmc::draws::{Draws, Interruptible};

/// The posterior of one quantity. Its diagnostics are NaN if it is constant.
///
/// See [`sample`](crate::sample) for an example.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    /// The posterior mean.
    pub mean: f64,
    /// The posterior standard deviation.
    pub sd: f64,
    /// The Monte Carlo standard error of the mean.
    pub mcse: f64,
    /// The effective sample size of the rank-normalised draws.
    pub ess_bulk: f64,
    /// The smaller effective sample size of the 5% and the 95% quantile.
    pub ess_tail: f64,
    /// Rank-normalised split R-hat, or that of the folded draws if it is larger.
    pub rhat: f64,
    /// At even steps from the minimum to the maximum.
    quantiles: Vec<f64>,
}

impl Summary {
    const QUANTILE_STEPS: usize = 200;

    /// The posterior quantile at `level`, from 0 to 1: that of the draws at multiples of 0.005,
    /// and interpolated between them.
    pub fn quantile(&self, level: f64) -> f64 {
        quantile(&self.quantiles, level.clamp(0.0, 1.0))
    }

    /// The inverse of [`quantile`](Self::quantile).
    pub(crate) fn share_below(&self, value: f64) -> f64 {
        match self.quantiles.partition_point(|&quantile| quantile <= value) {
            0 => 0.0,
            passed if passed > Self::QUANTILE_STEPS => 1.0,
            passed => {
                let (low, high) = (self.quantiles[passed - 1], self.quantiles[passed]);
                ((passed - 1) as f64 + (value - low) / (high - low)) / Self::QUANTILE_STEPS as f64
            }
        }
    }

    pub(crate) fn of(values: Vec<f64>, chains: usize) -> Self {
        let order = sorted(&values);
        let steps = Self::QUANTILE_STEPS;
        let quantiles: Vec<f64> =
            (0..=steps).map(|step| quantile(&order, step as f64 / steps as f64)).collect();
        let [low, median, high] = [0.05, 0.5, 0.95].map(|level| quantile(&order, level));
        drop(order);
        let nan = f64::NAN;
        if quantiles[0] == quantiles[steps] {
            return Self {
                mean: median,
                sd: 0.0,
                mcse: nan,
                ess_bulk: nan,
                ess_tail: nan,
                rhat: nan,
                quantiles,
            };
        }
        let (mean, sd) = (mean(&values), variance(&values).sqrt());
        let (mut values, halves) = (split(values, chains), 2 * chains);
        let mapped = |map: &dyn Fn(f64) -> f64| values.iter().map(|&value| map(value)).collect::<Vec<f64>>();
        let tail_size = |edge: f64| effective_size(&mapped(&|value| f64::from(value <= edge)), halves);
        let ess_tail = tail_size(low).min(tail_size(high));
        let mcse = sd / effective_size(&values, halves).sqrt();
        let folded_rhat = {
            let mut folded = mapped(&|value| (value - median).abs());
            rank_normalise(&mut folded);
            rhat(&folded, halves)
        };
        rank_normalise(&mut values);
        let (ess_bulk, rhat) = (effective_size(&values, halves), rhat(&values, halves).max(folded_rhat));
        Self { mean, sd, mcse, ess_bulk, ess_tail, rhat, quantiles }
    }
}

/// Summarises the `count` quantities that `quantities` computes from a point. Long chains are read
/// once per few quantities, so that memory follows the number of draws but not of parameters.
pub(crate) fn summarise(
    draws: &dyn Draws,
    count: usize,
    quantities: &(dyn Fn(&[f64]) -> Vec<f64> + Sync),
    observer: &dyn Observer,
) -> Result<Vec<Summary>> {
    const MOST_VALUES_HELD: usize = 8_000_000;
    let per_pass = (MOST_VALUES_HELD / draws.total()).max(1);
    let mut summaries = Vec::with_capacity(count);
    for first in (0..count).step_by(per_pass) {
        let width = per_pass.min(count - first);
        let mut columns: Vec<Vec<f64>> = (0..width).map(|_| Vec::with_capacity(draws.total())).collect();
        let (mut point, mut values) = (Vec::new(), Vec::new());
        Interruptible(draws, observer).visit_all(&mut |_, draw| {
            if draw.point != point {
                (point, values) = (draw.point.to_vec(), quantities(draw.point));
            }
            columns.iter_mut().zip(&values[first..]).for_each(|(column, value)| column.push(*value));
        })?;
        // Each column is handed over, so that its memory serves again.
        let columns: Vec<Mutex<Vec<f64>>> = columns.into_iter().map(Mutex::new).collect();
        let summary = |index: usize| {
            let column = std::mem::take(&mut *columns[index].lock().unwrap_or_else(PoisonError::into_inner));
            observer.stop_if_asked().map(|()| Summary::of(column, draws.chains()))
        };
        summaries.extend(in_parallel(width, &summary)?);
    }
    Ok(summaries)
}
