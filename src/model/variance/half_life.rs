//! How long a shock to a variance lasts.

/// The days in which a shock is expected to halve. `None` where it never does, and the variance is
/// infinite: from a persistence of 1 on, or so near it that only the tolerance of a search tells them apart.
pub(crate) fn half_life(persistence: f64) -> Option<f64> {
    (persistence < 1.0 - 1e-5).then(|| 0.5_f64.ln() / persistence.max(0.0).ln())
}
