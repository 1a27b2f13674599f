//! Stationary AR and invertible MA coefficients, through their partial autocorrelations.

use super::bound::Bound;
use super::distribution::Distribution;
use super::factor::{Factor, locate_all, place_all};
use super::scalar::{Scalar, Scope};
use crate::Result;

pub(crate) struct LagPolynomial {
    partials: Vec<Scalar>,
    names: Vec<String>,
    /// -1 for `1 - Σ ar L`, and 1 for `1 + Σ ma L`.
    sign: f64,
}

impl LagPolynomial {
    /// `stem` is `ar` or `ma`. A single coefficient is its own partial autocorrelation. With more,
    /// the priors are those of `ar1_partial`, `ar2_partial` and so on.
    pub fn new(scope: &Scope, stem: &str, order: usize) -> Result<Self> {
        let suffix = if order > 1 { "_partial" } else { "" };
        let partial = |lag| scope.scalar(&format!("{stem}{lag}{suffix}"), (-1.0, 1.0), Distribution::UNIFORM);
        Ok(Self {
            partials: (1..=order).map(partial).collect::<Result<_>>()?,
            names: (1..=order).map(|lag| format!("{}{stem}{lag}", scope.prefix)).collect(),
            sign: if stem == "ar" { -1.0 } else { 1.0 },
        })
    }

    /// One step of the Durbin-Levinson recursion on the coefficients below `lag`, or its inverse.
    fn mix(values: &mut [f64], lag: usize, weight: f64, divisor: f64) {
        for low in 0..lag.div_ceil(2) {
            let high = lag - 1 - low;
            let (a, b) = (values[low], values[high]);
            (values[low], values[high]) = ((a + weight * b) / divisor, (b + weight * a) / divisor);
        }
    }

    fn partials_of(&self, coefficients: &[f64]) -> Vec<f64> {
        let mut values = coefficients.to_vec();
        for lag in (1..values.len()).rev() {
            let partial = values[lag];
            Self::mix(&mut values, lag, -self.sign * partial, 1.0 - partial * partial);
        }
        values
    }
}

impl Factor for LagPolynomial {
    fn scalars(&self) -> Vec<&Scalar> {
        self.partials.iter().collect()
    }

    fn dimension(&self) -> usize {
        self.partials.len()
    }

    fn names(&self) -> Vec<String> {
        self.names.clone()
    }

    fn constrain(&self, point: &[f64], parameters: &mut [f64]) -> f64 {
        let ln_density = place_all(&self.partials, point, parameters);
        for lag in 1..parameters.len() {
            Self::mix(parameters, lag, self.sign * parameters[lag], 1.0);
        }
        ln_density
    }

    fn unconstrain(&self, parameters: &[f64], point: &mut [f64]) {
        locate_all(&self.partials, &self.partials_of(parameters), point);
    }

    /// A partial autocorrelation of ±1 puts a root on the unit circle, which ties all the coefficients
    /// but for the last.
    fn bound(&self, place: usize, is_upper: bool, _: &[f64]) -> Bound {
        let own = Bound::of_scalar(&self.partials[place], place, is_upper);
        if place + 1 == self.partials.len() {
            return Bound { equation: own.equation.replace("_partial", ""), ..own };
        }
        Bound {
            equation: format!("{} (a unit root)", own.equation),
            members: (0..self.partials.len()).collect(),
        }
    }

    /// With Monahan's (1984) Jacobian.
    fn ln_density(&self, parameters: &[f64]) -> f64 {
        let term = |(lag, partial): (usize, f64)| {
            let stretch = (1.0 + self.sign * partial).powi(lag.div_ceil(2) as i32)
                * (1.0 - self.sign * partial).powi(lag as i32 / 2);
            self.partials[lag].ln_prior(partial) - stretch.ln()
        };
        self.partials_of(parameters).into_iter().enumerate().map(term).sum()
    }
}
