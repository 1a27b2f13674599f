//! Forecasts of moments, value at risk and expected shortfall, and their tests.
//!
//! VaR and ES are returns of the portfolio, so a loss is negative. A figure that does not
//! exist is NaN.

pub(crate) mod baseline;
pub(crate) mod consistent;
pub(crate) mod contributions;
pub(crate) mod covar;
pub(crate) mod coverage;
mod dynamic_quantile;
mod measure;
pub(crate) mod moments;
mod portfolio;
mod predictive;
pub(crate) mod scenarios;
pub(crate) mod score;
pub(crate) mod score_file;
pub(crate) mod shortfall;
#[cfg(test)]
mod tests;

pub(crate) use measure::{Component, Risk, Weight};
pub(crate) use portfolio::{Portfolio, check_horizon};
pub(crate) use predictive::Predictive;
