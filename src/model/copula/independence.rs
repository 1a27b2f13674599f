//! The independence copula, `C = Π u`.

use super::family::{Conditional, Dependence, Family, LogDensity};
use super::uniforms::Rotated;
use crate::Result;
use crate::math::random::{Generator, uniform};
use crate::model::prior::{Prior, Scope};

pub(super) struct Independence;

impl Family for Independence {
    fn name(&self) -> &'static str {
        "independence"
    }

    fn is_multivariate(&self) -> bool {
        true
    }

    fn rotates(&self) -> bool {
        false
    }

    fn is_always_positive(&self) -> bool {
        false
    }

    fn extend_prior(&self, _: &Scope, _: &[String], _: &mut Prior) -> Result<()> {
        Ok(())
    }

    fn guess(&self, _: &[f64]) -> Vec<f64> {
        Vec::new()
    }

    fn log_density(&self, _: &[f64], _: usize) -> LogDensity {
        Box::new(|_| 0.0)
    }

    fn conditional(&self, _: &[f64]) -> Option<Conditional> {
        Some(Box::new(|_, v| v.value()))
    }

    fn fast_sum(&self, _: &[f64], _: &Rotated) -> f64 {
        0.0
    }

    fn dependence(&self, _: &[f64]) -> Dependence {
        Dependence::default()
    }

    fn sample(&self, _: &[f64], columns: &mut [Vec<f64>], rng: &mut Generator) {
        columns.iter_mut().flatten().for_each(|value| *value = uniform(rng));
    }
}
