//! Forecasts of value at risk and expected shortfall, and their tests.
//!
//! Both are returns of the portfolio `Σ w_i y_i`, so a loss is negative. A figure that does not
//! exist is NaN.

pub(crate) mod baseline;
pub(crate) mod coverage;
mod measure;
mod portfolio;
mod predictive;
pub(crate) mod score;
pub(crate) mod score_file;
pub(crate) mod shortfall;
#[cfg(test)]
mod tests;

pub(crate) use measure::{Component, Risk};
pub(crate) use portfolio::Portfolio;
pub(crate) use predictive::Predictive;
