//! How long a shock to a variance lasts, and where the variance then settles.

/// What a variance with a memory does far ahead.
#[derive(Debug, Clone, Copy)]
pub(crate) struct LongRun {
    /// The share of a shock that is expected to last another day, in the power or the log of `h` that
    /// the recursion is written in.
    pub persistence: f64,
    /// The standard deviation of a residual when that power or log is at its mean. It is infinite if
    /// there is no such mean.
    pub volatility: f64,
    /// By how much the mean of `h` itself can grow in a day. The residuals have a finite variance only
    /// below 1.
    pub growth: f64,
}

impl LongRun {
    /// For a recursion whose mean is linear in `h`. `variance` is that of the law.
    pub(super) fn linear(omega: f64, persistence: f64, variance: f64) -> Self {
        Self { persistence, volatility: (variance * settled(omega, persistence)).sqrt(), growth: persistence }
    }
}

/// Where `x = omega + persistence x` settles, for a positive `omega`.
pub(super) fn settled(omega: f64, persistence: f64) -> f64 {
    omega / (1.0 - persistence).max(0.0)
}

/// The days in which a shock is expected to halve. `None` where it never does: from a persistence of 1
/// on, or so near it that only the tolerance of a search tells them apart.
pub(crate) fn half_life(persistence: f64) -> Option<f64> {
    (persistence < 1.0 - 1e-5).then(|| 0.5_f64.ln() / persistence.max(0.0).ln())
}
