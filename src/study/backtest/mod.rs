//! Rolling forecasts of value at risk.

use serde::Deserialize;

pub(crate) const KIND: &str = "backtest";

/// The `[backtest]` table of a study file.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Settings {}
