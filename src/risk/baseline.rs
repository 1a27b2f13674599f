//! The methods in common use, against which the models are judged.

use std::fmt;
use std::str::FromStr;

use rand::RngExt;

use super::measure::{Component, Risk};
use super::portfolio::Portfolio;
use crate::error::suggestion;
use crate::math::random::Generator;
use crate::model::margin::{Filtered, Law, Margin, Mean};
use crate::{Error, Result};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Baseline {
    Historical,
    FilteredHistorical,
    Ewma,
    Sbekk,
    Dcc,
}
crate::model::serde_as_text!(Baseline);

const NAMES: [(&str, Baseline); 5] = [
    ("hs", Baseline::Historical),
    ("fhs", Baseline::FilteredHistorical),
    ("ewma", Baseline::Ewma),
    ("sbekk", Baseline::Sbekk),
    ("dcc", Baseline::Dcc),
];

impl FromStr for Baseline {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let known = NAMES.iter().find(|(known, _)| *known == name).map(|(_, baseline)| *baseline);
        known.ok_or_else(|| {
            Error::input(format!(
                "unknown baseline `{name}`. {}",
                suggestion(name, &NAMES.map(|(name, _)| name))
            ))
        })
    }
}

impl fmt::Display for Baseline {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        NAMES.iter().filter(|(_, baseline)| baseline == self).try_for_each(|(name, _)| out.write_str(name))
    }
}

/// RiskMetrics: a normal law with mean zero. `w' Σ w` follows the same recursion as `Σ`, so the
/// portfolio's own returns are enough. It starts from their mean square, and grows in proportion to the days.
pub(crate) fn ewma(portfolio_returns: &[f64], horizon: usize, levels: &[f64]) -> Vec<Risk> {
    const DECAY: f64 = 0.94;
    let squares = || portfolio_returns.iter().map(|value| value * value);
    let start = squares().sum::<f64>() / portfolio_returns.len() as f64;
    let variance = squares().fold(start, |variance, square| DECAY * variance + (1.0 - DECAY) * square);
    Risk::of_normal(0.0, (horizon as f64 * variance).sqrt(), levels)
}

/// Filtered historical simulation: each past day's innovations, kept together across the series, at
/// tomorrow's volatilities.
pub(crate) struct FilteredHistory {
    /// One for each series.
    pub margins: Vec<Filtered>,
}

impl FilteredHistory {
    /// GARCH(1,1) about a constant, by the Gaussian quasi-likelihood.
    pub const MARGIN: Margin = Margin { mean: Mean::CONSTANT, law: Law::NORMAL, ..Margin::DEFAULT };

    pub fn observe(&mut self, returns: &[f64]) {
        self.margins.iter_mut().zip(returns).for_each(|(margin, &value)| margin.observe(value));
    }

    /// From the latest `days` days. Beyond one day, each of `paths` paths draws its days from those.
    pub fn risks(
        &self,
        portfolio: &Portfolio,
        days: usize,
        horizon: usize,
        paths: usize,
        rng: &mut Generator,
    ) -> Vec<Risk> {
        let latest = |own: &Filtered| Vec::from_iter(own.innovations().into_iter().rev().take(days));
        let innovations = Vec::from_iter(self.margins.iter().map(latest));
        let after = |drawn: &[usize]| {
            portfolio.value(|series| {
                let mut state = self.margins[series].state.clone();
                drawn.iter().map(|&day| state.simulate(innovations[series][day])).sum()
            })
        };
        if horizon == 1 {
            let ahead = Vec::from_iter(self.margins.iter().map(|margin| margin.state.ahead()));
            let on =
                |day: usize| portfolio.value(|at| ahead[at].0 + ahead[at].1.sqrt() * innovations[at][day]);
            return Risk::of_history(&Vec::from_iter((0..days).map(on)), &portfolio.levels);
        }
        let path = |_| after(&Vec::from_iter((0..horizon).map(|_| rng.random_range(0..days))));
        Risk::of_mixture(
            &[Component::alone(&Vec::from_iter((0..paths).map(path)), f64::INFINITY)],
            &portfolio.levels,
        )
    }
}
