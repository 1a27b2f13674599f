//! The intercept of a variance whose units depend on its other coefficients, as those of
//! `omega` in an equation for `h^(delta/2)` do.

use super::distribution::Distribution;
use super::factor::{Factor, locate_all, place_all};
use super::role::Kind;
use super::roots::Root;
use super::scalar::{Scalar, Scope};
use crate::Result;

/// `offset + slope x`, with a positive slope.
#[derive(Clone, Copy)]
pub(crate) struct Affine {
    pub offset: f64,
    pub slope: f64,
}

impl Affine {
    fn at(self, x: f64) -> f64 {
        self.offset + self.slope * x
    }

    fn back(self, value: f64) -> f64 {
        (value - self.offset) / self.slope
    }
}

/// How `omega` depends on the coefficients.
pub(crate) struct Link {
    pub range: (f64, f64),
    /// For the series divided by its unit.
    pub prior: Distribution,
    /// From the `omega` of that series to the data's, given the coefficients and the unit.
    pub rescaling: fn(&[f64], f64) -> Affine,
    /// From the coordinate to the one that `omega` would have alone. It takes out what the data let
    /// `omega` and the coefficients trade.
    pub coordinate: fn(&[f64]) -> Affine,
}

/// `omega`, and then coefficients with independent priors.
pub(crate) struct Linked {
    omega: Scalar,
    coefficients: Vec<Scalar>,
    link: Link,
    unit: f64,
}

impl Linked {
    pub fn new(scope: &Scope, mut link: Link, coefficients: Vec<Scalar>) -> Result<Self> {
        let omega = scope.scalar("omega", link.range, link.prior)?.of_kind(Kind::Level);
        if omega.range != link.range {
            // Other bounds turn its coordinate into a log or a logit, which the link was not made for.
            link.coordinate = |_| Affine { offset: 0.0, slope: 1.0 };
        }
        // A prior of the user's own is in the data's units.
        let unit = if scope.chosen("omega").is_some() { 1.0 } else { scope.unit };
        Ok(Self { omega, coefficients, link, unit })
    }

    fn rescaling(&self, parameters: &[f64]) -> Affine {
        (self.link.rescaling)(&parameters[1..], self.unit)
    }
}

impl Factor for Linked {
    fn scalars(&self) -> Vec<&Scalar> {
        [&self.omega].into_iter().chain(&self.coefficients).collect()
    }

    fn dimension(&self) -> usize {
        1 + self.coefficients.len()
    }

    fn constrain(&self, point: &[f64], parameters: &mut [f64]) -> f64 {
        let of_coefficients = place_all(&self.coefficients, &point[1..], &mut parameters[1..]);
        let coordinate = (self.link.coordinate)(&parameters[1..]);
        let of_omega = self.omega.constrain(&[coordinate.at(point[0])], parameters);
        parameters[0] = self.rescaling(parameters).at(parameters[0]);
        of_coefficients + of_omega + coordinate.slope.ln()
    }

    fn unconstrain(&self, parameters: &[f64], point: &mut [f64]) {
        locate_all(&self.coefficients, &parameters[1..], &mut point[1..]);
        let alone = Scalar::locate(self.rescaling(parameters).back(parameters[0]), self.omega.range);
        point[0] = (self.link.coordinate)(&parameters[1..]).back(alone);
    }

    fn ln_density(&self, parameters: &[f64]) -> f64 {
        let (rescaling, others) =
            (self.rescaling(parameters), self.coefficients.iter().zip(&parameters[1..]));
        self.omega.ln_prior(rescaling.back(parameters[0])) - rescaling.slope.ln()
            + others.map(|(scalar, value)| scalar.ln_prior(*value)).sum::<f64>()
    }

    fn roots(&self) -> Vec<Root> {
        self.scalars().into_iter().flat_map(Factor::roots).collect()
    }

    fn descriptions(&self) -> Vec<(String, String)> {
        let mut all: Vec<(String, String)> =
            self.scalars().into_iter().flat_map(Factor::descriptions).collect();
        if self.unit != 1.0 {
            all[0].1 += &format!(", for the series divided by {}", self.unit);
        }
        all
    }
}
