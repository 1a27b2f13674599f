//! What a family of copulas must supply.

use super::uniforms::Rotated;
use crate::Result;
use crate::math::logs::Probability;
use crate::math::random::Generator;
use crate::model::nesting::Nested;
use crate::model::prior::{Prior, Scope};

/// The log density at one day's probabilities.
pub(crate) type LogDensity = Box<dyn Fn(&[Probability]) -> f64>;

/// Kendall's tau and the tail dependences. Beyond two series they are means over the pairs.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Dependence {
    pub tau: f64,
    pub lower: f64,
    pub upper: f64,
}

impl Dependence {
    pub const NAMES: [&str; 3] = ["tau", "lambda_lower", "lambda_upper"];
}

/// A family of copulas, unrotated. `size` is the number of series.
pub(super) trait Family: Sync {
    fn name(&self) -> &'static str;

    /// Whether the family exists for more than two series.
    fn is_multivariate(&self) -> bool;

    /// False where a rotation would only repeat the family.
    fn rotates(&self) -> bool {
        true
    }

    /// Whether, for a pair, a half turn changes nothing and a quarter turn only the sign of a parameter
    /// whose default prior is symmetric.
    fn is_symmetric_for_pairs(&self) -> bool {
        false
    }

    /// Whether series can only move together under it, whatever its parameters.
    fn is_always_positive(&self) -> bool;

    fn extend_prior(&self, scope: &Scope, series: &[String], prior: &mut Prior) -> Result<()>;

    /// Rough parameters, from the correlations of the pairs.
    fn guess(&self, correlations: &[f64]) -> Vec<f64>;

    /// The nearest families that are special cases of this one, or its limits.
    fn nested(&self, _size: usize) -> Vec<Nested> {
        Vec::new()
    }

    /// The plain twin: slow, and right however far out the point or the parameters are.
    fn log_density(&self, parameters: &[f64], size: usize) -> LogDensity;

    /// The sum of the log density over every lane, on the vector path. NaN if the parameters are
    /// outside the kernel's range, or if there is no kernel; the plain twin then takes over.
    fn fast_sum(&self, _parameters: &[f64], _uniforms: &Rotated) -> f64 {
        f64::NAN
    }

    fn dependence(&self, parameters: &[f64]) -> Dependence;

    /// Fills the columns with independent draws, as signed tails.
    fn sample(&self, parameters: &[f64], columns: &mut [Vec<f64>], rng: &mut Generator);

    /// For a copula with memory, its state on the eve of the first day. Likelihoods, simulations and
    /// forecasts then go through that, and the methods above describe the copula in the long run.
    fn dynamics(&self, _parameters: &[f64], _size: usize) -> Option<Box<dyn Dynamics>> {
        None
    }
}

/// A copula with memory, unrotated, on the eve of a day.
pub(super) trait Dynamics: Send + Sync {
    /// Moves past a day with these probabilities, and gives its log density.
    fn observe(&mut self, day: &[Probability]) -> f64;

    /// Fills the coming day with a draw, as signed tails.
    fn sample(&self, day: &mut [f64], rng: &mut Generator);

    /// The sum of the log density over the days, without their padding, on the vector path. NaN hands
    /// over to `observe`.
    fn fast_sum(&self, _uniforms: &Rotated) -> f64 {
        f64::NAN
    }

    fn boxed_clone(&self) -> Box<dyn Dynamics>;
}

impl Clone for Box<dyn Dynamics> {
    fn clone(&self) -> Self {
        self.boxed_clone()
    }
}

/// Kendall's tau of elliptical pairs with these correlations, on average.
pub(super) fn mean_tau(correlations: &[f64]) -> f64 {
    std::f64::consts::FRAC_2_PI * correlations.iter().map(|rho| rho.asin()).sum::<f64>()
        / correlations.len() as f64
}

/// Kendall's tau as the correlations suggest it, kept off the bounds of the one-sided families.
pub(super) fn rough_tau(correlations: &[f64]) -> f64 {
    mean_tau(correlations).clamp(0.03, 0.95)
}
