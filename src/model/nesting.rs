//! Models that are special cases of others. A fit sets out from each, and so never ends below it.

use std::str::FromStr;

/// From the parameters of a special case to those of the same law in the wider model.
type Embedding = Box<dyn Fn(&[f64]) -> Vec<f64>>;

/// A special case of a mean, a variance, a law or a copula. A family declares only its nearest ones,
/// by name, and those declare their own.
pub(crate) struct Nested<T = String> {
    pub model: T,
    /// Its values may lie on a bound of the wider model.
    pub embed: Embedding,
}

/// Degrees of freedom at which Student's t is the normal law, to the accuracy of a fit.
pub(super) const NORMAL_NU: f64 = 1e10;

impl<T> Nested<T> {
    pub(super) fn new(model: impl Into<T>, embed: impl Fn(&[f64]) -> Vec<f64> + 'static) -> Self {
        Self { model: model.into(), embed: Box::new(embed) }
    }

    /// The wider model has `count` more parameters from place `at` on, and they are zero.
    pub(super) fn with_zeros(model: impl Into<T>, at: usize, count: usize) -> Self {
        Self::new(model, move |own| [&own[..at], &vec![0.0; count], &own[at..]].concat())
    }
}

impl Nested {
    /// A name that does not parse is a slip in a family's file, which its battery of tests finds.
    pub(super) fn parsed<T: FromStr>(self) -> Option<Nested<T>> {
        Some(Nested { model: self.model.parse().ok()?, embed: self.embed })
    }
}

/// The order to try below this one. High orders skip to 3, or a model with twelve lags of two kinds
/// would need 168 other fits.
pub(super) fn lower_order(order: usize) -> Option<usize> {
    order.checked_sub(1).map(|lower| lower.min(3))
}
