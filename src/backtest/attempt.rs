//! The forecasts that a backtest saves.

use serde::{Deserialize, Serialize};

use crate::risk::Risk;

/// What one method made of one day.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Attempt {
    /// One for each level, or none if it failed.
    pub risks: Vec<Risk>,
    /// Why it failed, or why its forecast is in warning.
    pub trouble: Option<String>,
    /// Whether its estimate lies on a bound. That is saved beside the block, and may be missing.
    #[serde(skip)]
    pub on_bound: Option<bool>,
}

/// For each day, an attempt by each method.
pub(super) type Block = Vec<Vec<Attempt>>;

impl Attempt {
    pub fn failed(cause: impl ToString) -> Self {
        Self { risks: Vec::new(), trouble: Some(cause.to_string()), on_bound: Some(false) }
    }

    /// Marks a forecast, if one was made, as resting on an estimate on a bound.
    pub fn with_bound(self, is_on_bound: bool) -> Self {
        Self { on_bound: Some(is_on_bound && !self.risks.is_empty()), ..self }
    }

    pub fn made(risks: Vec<Risk>, warning: Option<String>) -> Self {
        if risks.iter().all(|risk| risk.var.is_finite()) {
            Self { risks, trouble: warning, on_bound: Some(false) }
        } else {
            Self::failed("the forecast overflows. Check the data, or try a smaller model")
        }
    }
}
