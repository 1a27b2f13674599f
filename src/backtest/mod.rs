//! Rolling forecasts of value at risk.
//!
//! The days to forecast are cut into blocks. A block begins with a fit from scratch, and its random
//! numbers follow from the seed and the day, so it is the same whoever computes it and whenever.

mod attempt;
mod bayesian;
mod bayesian_plan;
mod block;
mod folder;
mod plan;
mod portfolios;
mod refit;
mod superseded;
mod tally;

pub(crate) use plan::Plan;
pub(crate) use portfolios::Portfolios;
pub(crate) use tally::Backtest;
