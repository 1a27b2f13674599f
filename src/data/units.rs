//! What the modelled numbers are.

use serde::{Deserialize, Serialize};

/// What was made of the levels in a file.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Quantity {
    /// `100 ln(x_t / x_{t-1})`
    #[default]
    LogReturns,
    /// `x_t - x_{t-1}`
    Changes,
}

/// The modelled numbers are `scale` times the `quantity`.
///
/// `--returns --scale 100` turns fractions into percent, so its units are the default ones.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Units {
    /// Log returns or first differences.
    pub quantity: Quantity,
    /// Finite and positive.
    pub scale: f64,
}

impl Default for Units {
    fn default() -> Self {
        Self { quantity: Quantity::LogReturns, scale: 1.0 }
    }
}

impl Units {
    /// "percent log returns", "changes" or "changes x 100".
    pub(crate) fn label(self) -> String {
        let quantity = match self.quantity {
            Quantity::LogReturns => "percent log returns",
            Quantity::Changes => "changes",
        };
        if self.scale == 1.0 { quantity.into() } else { format!("{quantity} x {}", self.scale) }
    }

    /// What follows a title, unless the units are those that readers assume.
    pub(crate) fn aside(self) -> String {
        if self.is_percent() { String::new() } else { format!(" ({})", self.label()) }
    }

    /// What one of the numbers is called: "return" or "change".
    pub(crate) fn noun(self) -> &'static str {
        match self.quantity {
            Quantity::LogReturns => "return",
            Quantity::Changes => "change",
        }
    }

    /// Whether these are the units that the default priors assume.
    pub(crate) fn is_percent(&self) -> bool {
        *self == Self::default()
    }
}
