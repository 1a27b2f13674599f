//! What was asked: study files, the grids of models that they name, and whether the data suit them.

pub(crate) mod backtest;
pub(crate) mod choices;
pub(crate) mod covariance_choices;
mod covariance_grid;
pub(crate) mod file;
pub(crate) mod grid;
mod lists;
pub(crate) mod model_priors;
pub(crate) mod scalings;
pub(crate) mod space;
pub(crate) mod suitability;
pub(crate) mod synonyms;
#[cfg(test)]
mod tests;
