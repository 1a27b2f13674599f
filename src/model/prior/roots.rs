//! The coordinates in which chains move.
//!
//! A posterior that reaches a bound, as those of `omega`, `alpha` and a weak copula's `theta` do,
//! has a long exponential tail in logs or logits. Proposals seldom go there and chains stick when
//! they do. The cube root of the distance to the bound has no such tail: it makes a gamma law nearly
//! normal (Wilson and Hilferty, 1931). Past the bound the density is zero, which it approaches
//! smoothly. Classical fits keep the logs, in which an estimate can run all the way to its bound.

const POWER: f64 = 3.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Root {
    /// The factor's own coordinate.
    None,
    /// In place of a log.
    OneSided,
    /// In place of a logit, with a root at each end.
    TwoSided,
}

impl Root {
    /// With a root at each finite end.
    pub(super) fn of_range((low, high): (f64, f64)) -> Self {
        [Self::None, Self::OneSided, Self::TwoSided]
            [usize::from(low.is_finite()) + usize::from(high.is_finite())]
    }

    /// The factor's coordinate at a chain's, and the log of the Jacobian: not finite past a bound.
    pub(super) fn unfold(self, x: f64) -> (f64, f64) {
        if self == Self::None {
            return (x, 0.0);
        }
        let (near, far) = (x.ln(), if self == Self::TwoSided { (-x).ln_1p() } else { 0.0 });
        (POWER * (near - far), POWER.ln() - near - far)
    }

    pub(super) fn fold(self, x: f64) -> f64 {
        match self {
            Self::None => x,
            Self::OneSided => (x / POWER).exp(),
            Self::TwoSided => 1.0 / (1.0 + (-x / POWER).exp()),
        }
    }
}
