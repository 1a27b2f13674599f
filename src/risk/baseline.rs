//! The methods in common use, against which the models are judged.

use std::fmt;
use std::str::FromStr;

use super::measure::Risk;
use super::portfolio::Portfolio;
use crate::error::suggestion;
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
/// portfolio's own returns are enough. It starts from their mean square.
pub(crate) fn ewma(portfolio_returns: &[f64], levels: &[f64]) -> Vec<Risk> {
    const DECAY: f64 = 0.94;
    let squares = || portfolio_returns.iter().map(|value| value * value);
    let start = squares().sum::<f64>() / portfolio_returns.len() as f64;
    let variance = squares().fold(start, |variance, square| DECAY * variance + (1.0 - DECAY) * square);
    Risk::of_normal(0.0, variance.sqrt(), levels)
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

    /// From the latest `days` days.
    pub fn tomorrow(&self, portfolio: &Portfolio, days: usize) -> Vec<Risk> {
        let mut scenarios = vec![0.0; days];
        for (margin, weight) in self.margins.iter().zip(&portfolio.weights) {
            let (mean, variance) = margin.state.ahead();
            for (scenario, innovation) in scenarios.iter_mut().zip(margin.innovations().iter().rev()) {
                *scenario += weight * (mean + variance.sqrt() * innovation);
            }
        }
        Risk::of_history(&scenarios, &portfolio.levels)
    }
}
