//! A parameter's values in two regimes: independent draws, given that the first is the lower.

use super::bound::Bound;
use super::factor::Factor;
use super::roots::Root;
use super::scalar::{Scalar, Scope};
use crate::{Error, Result};

pub(crate) struct Ordered {
    low: Scalar,
    high: Scalar,
    ln_mass: f64,
}

impl Ordered {
    /// `NAME_low` and `NAME_high`, with the prior of `NAME` unless they have their own.
    pub fn new(common: &Scalar, scope: &Scope) -> Result<Self> {
        let (low, high) = (common.variant("_low", scope)?, common.variant("_high", scope)?);
        let mut ordered = Self { low, high, ln_mass: 0.5f64.ln() };
        if ordered.low.distribution != ordered.high.distribution {
            ordered.ln_mass = ordered.mass_in_order()?.ln();
        }
        Ok(ordered)
    }

    /// By the trapezoid rule along the higher one's coordinate, in steps that widen outwards.
    fn mass_in_order(&self) -> Result<f64> {
        const STEP: f64 = 5e-4;
        let (mut mass, mut resolution) = (0.0, 0.0);
        for place in (-16_000..=16_000).map(|index| STEP * f64::from(index)) {
            let (value, ln_density) = self.high.place(place.sinh(), self.high.range);
            let weight = STEP * place.cosh() * ln_density.exp();
            if weight > 0.0 {
                mass += weight * self.low.mass((self.low.range.0, value.min(self.low.range.1)));
                resolution += weight;
            }
        }
        if mass > Scalar::LEAST_MASS && (resolution - 1.0f64).abs() < 1e-3 {
            return Ok(mass);
        }
        Err(Error::input(format!(
            "the priors of {} and {} are too narrow to normalise, or have no mass where the first is the lower. Widen \
             or swap them",
            self.low.name, self.high.name
        )))
    }

    fn room_of_low(&self) -> (f64, f64) {
        (self.low.range.0, self.low.range.1.min(self.high.range.1))
    }

    fn room_of_high(&self, low: f64) -> (f64, f64) {
        (self.high.range.0.max(low), self.high.range.1)
    }
}

impl Factor for Ordered {
    fn dimension(&self) -> usize {
        2
    }

    fn scalars(&self) -> Vec<&Scalar> {
        vec![&self.low, &self.high]
    }

    fn constrain(&self, point: &[f64], parameters: &mut [f64]) -> f64 {
        let (low, ln_low) = self.low.place(point[0], self.room_of_low());
        let (high, ln_high) = self.high.place(point[1], self.room_of_high(low));
        (parameters[0], parameters[1]) = (low, high);
        ln_low + ln_high - self.ln_mass
    }

    fn unconstrain(&self, parameters: &[f64], point: &mut [f64]) {
        point[0] = Scalar::locate(parameters[0], self.room_of_low());
        point[1] = Scalar::locate(parameters[1], self.room_of_high(parameters[0]));
    }

    fn ln_density(&self, parameters: &[f64]) -> f64 {
        if parameters[0] > parameters[1] {
            return f64::NEG_INFINITY;
        }
        self.low.ln_prior(parameters[0]) + self.high.ln_prior(parameters[1]) - self.ln_mass
    }

    fn roots(&self) -> Vec<Root> {
        vec![Root::of_range(self.room_of_low()), Root::of_range(self.room_of_high(0.0))]
    }

    /// The higher one is held above the lower even where its own range has no end.
    fn bounded(&self) -> Vec<bool> {
        vec![self.low.is_bounded(), true]
    }

    fn bound(&self, place: usize, is_upper: bool, _: &[f64]) -> Bound {
        if place == 1 && !is_upper {
            return Bound {
                equation: format!("{} = {}", self.low.name, self.high.name),
                members: vec![0, 1],
            };
        }
        Bound::of_scalar(self.scalars()[place], place, is_upper)
    }

    fn descriptions(&self) -> Vec<(String, String)> {
        let describe = |scalar: &Scalar| format!("{}, cut to regimes in order", scalar.description());
        self.scalars().into_iter().map(|scalar| (scalar.name.clone(), describe(scalar))).collect()
    }
}
