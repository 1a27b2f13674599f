//! The design of a backtest, as the user asks for it.

use serde::Deserialize;

use super::lists::{numbers, one_or_more};
use crate::risk::baseline::Baseline;

/// The `[backtest]` table of a study file. Each key is the name of a flag.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct BacktestSettings {
    #[serde(deserialize_with = "numbers")]
    pub level: Vec<f64>,
    #[serde(deserialize_with = "numbers")]
    pub weights: Vec<f64>,
    pub revalue: bool,
    pub horizon: Option<usize>,
    pub window: Option<usize>,
    pub expanding: bool,
    pub refit_every: Option<usize>,
    /// Only the last so many days are forecast.
    pub days: Option<usize>,
    #[serde(deserialize_with = "one_or_more")]
    pub baseline: Vec<Baseline>,
    pub baselines_only: bool,
    pub simulations: Option<usize>,
    pub bayesian: bool,
}
