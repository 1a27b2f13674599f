//! The conditional variance: constant, GARCH(p,q) or GJR.

use std::fmt;
use std::str::FromStr;

use super::{LONGEST_LAG, orders};
use crate::model::prior::{Prior, Scope, Simplex, Volatility, above};
use crate::{Error, Result};

/// The parameters are `omega`, the `alpha`, `gamma1` if it is asymmetric, and the `beta`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Variance {
    alphas: usize,
    asymmetric: bool,
    betas: usize,
}
crate::model::serde_as_text!(Variance);

pub(super) struct Coefficients<'a> {
    pub omega: f64,
    pub alphas: &'a [f64],
    pub gamma: f64,
    pub betas: &'a [f64],
}

impl FromStr for Variance {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let (alphas, asymmetric, betas) = match (name, orders(name, "garch")) {
            ("const" | "constant", _) => (0, false, 0),
            ("garch", _) => (1, false, 1),
            ("gjr" | "gjr1.1", _) => (1, true, 1),
            (_, Some([alphas @ (1..), betas])) => (alphas, false, betas),
            _ => {
                return Err(Error::input(format!(
                    "unknown variance `{name}`. Write const, garch, gjr, or garch2.1 for two alphas and one beta, \
                     with orders up to {LONGEST_LAG}"
                )));
            }
        };
        Ok(Self { alphas, asymmetric, betas })
    }
}

impl fmt::Display for Variance {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match (self.alphas, self.asymmetric, self.betas) {
            (0, ..) => write!(out, "const"),
            (_, true, _) => write!(out, "gjr"),
            (1, _, 1) => write!(out, "garch"),
            (alphas, _, betas) => write!(out, "garch{alphas}.{betas}"),
        }
    }
}

impl Variance {
    pub(super) const GARCH: Self = Self { alphas: 1, asymmetric: false, betas: 1 };

    pub fn dimension(&self) -> usize {
        1 + self.alphas + usize::from(self.asymmetric) + self.betas
    }

    pub(super) fn extend_prior(&self, scope: &Scope, prior: &mut Prior) -> Result<()> {
        if self.alphas == 0 {
            prior.push(scope.scalar("omega", above(0.0), Volatility::OMEGA_PRIOR)?);
            return Ok(());
        }
        let numbered = |stem: &'static str, count: usize| (1..=count).map(move |lag| format!("{stem}{lag}"));
        let names: Vec<String> = numbered("alpha", self.alphas).chain(numbered("beta", self.betas)).collect();
        let coefficients = if self.asymmetric { Simplex::gjr(scope)? } else { Simplex::new(scope, &names)? };
        prior.push(Volatility::new(scope, coefficients, self.betas)?);
        Ok(())
    }

    pub(super) fn guesses(&self, level: f64) -> Vec<Vec<f64>> {
        let memories: &[(f64, f64)] = match (self.alphas, self.betas) {
            (0, _) => &[(0.0, 0.0)],
            (_, 0) => &[(0.3, 0.0)],
            _ => &[(0.06, 0.9), (0.2, 0.3), (0.006, 0.99)],
        };
        let shared = |total: f64, count: usize| vec![total / count as f64; count];
        let guess = |&(alpha, beta): &(f64, f64)| {
            let gamma = vec![0.0; usize::from(self.asymmetric)];
            [vec![level * (1.0 - alpha - beta)], shared(alpha, self.alphas), gamma, shared(beta, self.betas)]
                .concat()
        };
        memories.iter().map(guess).collect()
    }

    pub(super) fn coefficients<'a>(&self, parameters: &'a [f64]) -> Coefficients<'a> {
        Coefficients {
            omega: parameters[0],
            alphas: &parameters[1..=self.alphas],
            gamma: if self.asymmetric { parameters[1 + self.alphas] } else { 0.0 },
            betas: &parameters[parameters.len() - self.betas..],
        }
    }
}

impl Coefficients<'_> {
    /// Both slices end yesterday. Before the first day `z² = h = presample`, and a fall has
    /// probability one half.
    pub fn conditional(&self, residuals: &[f64], variances: &[f64], presample: f64) -> f64 {
        let weighted = |weights: &[f64], past: &[f64], power: i32| -> f64 {
            let past = past.iter().rev().map(|value| value.powi(power)).chain(std::iter::repeat(presample));
            weights.iter().zip(past).map(|(weight, value)| weight * value).sum()
        };
        let fall = residuals.last().map_or(0.5 * presample, |z| z.min(0.0).powi(2));
        self.omega
            + weighted(self.alphas, residuals, 2)
            + self.gamma * fall
            + weighted(self.betas, variances, 1)
    }
}
