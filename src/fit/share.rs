//! The days that a local copula is fitted to: a share of them, by the sum of their innovations.

use super::margin::MarginFit;
use crate::math::logs::Probability;
use crate::math::order::Order;
use crate::model::copula::{Locality, Uniforms};
use crate::stats::ranks;
use crate::{Error, Result};

pub(super) struct Share {
    /// By ascending sum.
    pub days: Vec<usize>,
    /// Each day's sum, in the share or not.
    pub sums: Vec<f64>,
    /// The least and the greatest sum that belong to it. An open end is infinite.
    pub bounds: (f64, f64),
}

impl Share {
    const FEWEST_DAYS: usize = 20;

    pub fn new(locality: Locality, margins: &[&MarginFit]) -> Result<Self> {
        let sums = sum_by_day(margins.iter().map(|fit| fit.filtered().innovations()));
        let mut order: Vec<usize> = (0..sums.len()).collect();
        order.order_by(|&a, &b| sums[a].total_cmp(&sums[b]));
        let kept = locality.ranks(order.len());
        if kept.len() < Self::FEWEST_DAYS {
            return Err(Error::input(format!(
                "a local copula would see {} days, and it needs {}. Raise its percentage",
                kept.len(),
                Self::FEWEST_DAYS
            )));
        }
        let below = |rank: usize| match rank {
            0 => f64::NEG_INFINITY,
            _ if rank == order.len() => f64::INFINITY,
            _ => 0.5 * (sums[order[rank - 1]] + sums[order[rank]]),
        };
        Ok(Self { bounds: (below(kept.start), below(kept.end)), days: order[kept].to_vec(), sums })
    }

    pub fn holds(&self, sum: f64) -> bool {
        (self.bounds.0..=self.bounds.1).contains(&sum)
    }

    pub fn days_outside(&self) -> usize {
        self.sums.len() - self.days.len()
    }

    /// The margins' probability transforms on its days.
    pub fn transforms(&self, margins: &[&MarginFit]) -> Uniforms {
        let column = |fit: &&MarginFit| Vec::from_iter(self.days.iter().map(|&day| fit.transforms()[day]));
        Uniforms::from_columns(&Vec::from_iter(margins.iter().map(column)))
    }

    /// Xu et al.'s local analysis: its days, ranked afresh.
    pub fn reranked(&self, margins: &[&MarginFit]) -> Uniforms {
        let column = |fit: &&MarginFit| -> Vec<Probability> {
            let innovations = fit.filtered().innovations();
            let ranks = ranks(&Vec::from_iter(self.days.iter().map(|&day| innovations[day])));
            let places = (self.days.len() + 1) as f64;
            ranks.into_iter().map(|rank| Probability::from_signed_tail(rank / places)).collect()
        };
        Uniforms::from_columns(&Vec::from_iter(margins.iter().map(column)))
    }
}

/// The sum over the series, of which each is a column.
pub(super) fn sum_by_day(columns: impl Iterator<Item = Vec<f64>>) -> Vec<f64> {
    let add = |mut sums: Vec<f64>, column: Vec<f64>| {
        sums.iter_mut().zip(column).for_each(|(sum, value)| *sum += value);
        sums
    };
    columns.reduce(add).unwrap_or_default()
}
