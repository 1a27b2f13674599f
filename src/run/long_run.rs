//! The posterior of what one series' variance does far ahead.

use crate::mcmc::diagnostics::Summary;
use crate::model::variance::LongRun;

#[derive(Debug, Clone)]
pub(crate) struct LongRunPosterior {
    pub persistence: Summary,
    /// One over the volatility, which is zero and not infinite where there is none.
    calm: Summary,
    growth: Summary,
}

impl LongRunPosterior {
    pub(super) const QUANTITIES: usize = 3;

    pub(super) fn quantities(draw: LongRun) -> [f64; Self::QUANTITIES] {
        // Of the growth only the side of 1 matters, and it may be infinite.
        [draw.persistence, 1.0 / draw.volatility, draw.growth.min(2.0)]
    }

    /// From the summaries of `quantities`.
    pub(super) fn new([persistence, calm, growth]: [Summary; Self::QUANTITIES]) -> Self {
        Self { persistence, calm, growth }
    }

    /// The share of the draws without a finite variance, to within 0.005.
    pub fn infinite_share(&self) -> f64 {
        1.0 - self.growth.share_below(1f64.next_down())
    }

    /// A quantile of the long-run volatility, or `None` if it is infinite.
    pub fn volatility(&self, level: f64) -> Option<f64> {
        Some(1.0 / self.calm.quantile(1.0 - level)).filter(|volatility| volatility.is_finite())
    }
}
