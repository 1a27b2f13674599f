//! Arithmetic on numbers that are held as logarithms, so that far tails neither round nor underflow.

use std::f64::consts::LN_2;

pub(crate) const LN_2PI: f64 = 1.837_877_066_409_345_5;

/// Below this, `e^x` is lost when added to one.
const NEGLIGIBLE: f64 = -37.0;

/// `ln(e^a + e^b)`
pub(crate) fn ln_add(a: f64, b: f64) -> f64 {
    let (larger, smaller) = if a > b { (a, b) } else { (b, a) };
    if smaller == f64::NEG_INFINITY { larger } else { larger + (smaller - larger).exp().ln_1p() }
}

/// `ln Σ e^x`
pub(crate) fn ln_sum(logs: impl IntoIterator<Item = f64>) -> f64 {
    logs.into_iter().fold(f64::NEG_INFINITY, ln_add)
}

/// `ln(1 + e^x)`
pub(crate) fn softplus(x: f64) -> f64 {
    ln_add(0.0, x)
}

/// `ln ln(1 + e^x)`
pub(crate) fn ln_softplus(x: f64) -> f64 {
    if x < NEGLIGIBLE { x } else { softplus(x).ln() }
}

/// `ln(1 - e^x)` for `x <= 0`.
pub(crate) fn ln_complement(x: f64) -> f64 {
    if x > -LN_2 { (-x.exp_m1()).ln() } else { (-x.exp()).ln_1p() }
}

/// `ln(e^x - 1)`, given `ln x`.
pub(crate) fn ln_exp_m1_of_log(ln_x: f64) -> f64 {
    let decayed = Probability::from_ln_neg_ln(ln_x);
    decayed.ln_complement - decayed.ln
}

/// Weights that sum to one, from their logarithms.
pub(crate) fn normalised(logs: &[f64]) -> Vec<f64> {
    let largest = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let total: f64 = logs.iter().map(|log| (log - largest).exp()).sum();
    logs.iter().map(|log| (log - largest).exp() / total).collect()
}

/// A probability `u` as `ln u` and `ln(1 - u)`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Probability {
    pub ln: f64,
    pub ln_complement: f64,
}

impl Probability {
    pub fn from_ln(ln: f64) -> Self {
        Self { ln, ln_complement: ln_complement(ln) }
    }

    /// From a *signed tail*: `u` itself, or `u - 1`, which keeps the digits that `u` loses near 1.
    /// Negating a signed tail turns `u` into `1 - u`.
    pub fn from_signed_tail(tail: f64) -> Self {
        let lower = Self { ln: tail.abs().ln(), ln_complement: (-tail.abs()).ln_1p() };
        if tail.is_sign_negative() { lower.flipped() } else { lower }
    }

    pub fn signed_tail(self) -> f64 {
        if self.ln <= self.ln_complement { self.ln.exp() } else { -self.ln_complement.exp() }
    }

    /// From `ln(-ln u)`.
    pub fn from_ln_neg_ln(log: f64) -> Self {
        let ln = -log.exp();
        Self { ln, ln_complement: if log < NEGLIGIBLE { log } else { ln_complement(ln) } }
    }

    /// `ln(-ln u)`
    pub fn ln_neg_ln(self) -> f64 {
        if self.ln_complement < NEGLIGIBLE { self.ln_complement } else { (-self.ln).ln() }
    }

    /// `1 - u`
    pub fn flipped(self) -> Self {
        Self { ln: self.ln_complement, ln_complement: self.ln }
    }

    /// `u` to a positive power.
    pub fn power(self, exponent: f64) -> Self {
        Self::from_ln_neg_ln(exponent.ln() + self.ln_neg_ln())
    }

    pub fn value(self) -> f64 {
        self.ln.exp()
    }
}
