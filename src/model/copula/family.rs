//! What a family of copulas must supply.

use std::sync::Arc;

use super::dual_scores::DualScores;
use super::pair::{Pair, ScoreDriven, ScoreKernel};
use super::uniforms::Rotated;
use crate::Result;
use crate::math::logs::Probability;
use crate::math::random::Generator;
use crate::math::student::Student;
use crate::model::nesting::Nested;
use crate::model::prior::{Prior, Scope};

/// The log density at one day's probabilities.
pub(crate) type LogDensity = Box<dyn Fn(&[Probability]) -> f64>;

/// The probability of the second of a pair's probabilities or less, given the first.
pub(super) type Conditional = Box<dyn Fn(Probability, Probability) -> f64>;

/// Kendall's tau and the tail dependences. Beyond two series they are means over the pairs.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Dependence {
    pub tau: f64,
    pub lower: f64,
    pub upper: f64,
}

impl Dependence {
    pub const NAMES: [&str; 3] = ["tau", "lambda_lower", "lambda_upper"];

    /// In the order of the names.
    pub fn values(self) -> [f64; 3] {
        [self.tau, self.lower, self.upper]
    }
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

    /// `∂C/∂u` of any two of the series, on which the checks of a copula rest. An elliptical family needs none.
    fn conditional(&self, _parameters: &[f64]) -> Option<Conditional> {
        None
    }

    /// The sum of the log density over every lane, on the vector path. NaN if the parameters are
    /// outside the kernel's range, or if there is no kernel; the plain twin then takes over.
    fn fast_sum(&self, _parameters: &[f64], _uniforms: &Rotated) -> f64 {
        f64::NAN
    }

    /// Asked only where `fast_sum` is in range. Without them a fit takes differences. An elliptical family needs none.
    fn scores(&self, _parameters: &[f64], _uniforms: &Rotated) -> Option<DualScores> {
        None
    }

    fn dependence(&self, parameters: &[f64]) -> Dependence;

    /// Fills the columns with independent draws, as signed tails.
    fn sample(&self, parameters: &[f64], columns: &mut [Vec<f64>], rng: &mut Generator);

    /// The law of each series' quantiles, if the family is elliptical. Its correlations can then follow DCC.
    fn elliptical_law(&self, _parameters: &[f64]) -> Option<Student> {
        None
    }

    /// If a pair's first parameter can follow its score, the kernel for that, given the other parameters.
    fn score_driven(&self, _parameters: &[f64]) -> Option<Arc<dyn ScoreDriven>> {
        None
    }

    /// Likewise, if it can switch between regimes.
    fn pair(&self, parameters: &[f64]) -> Option<Arc<dyn Pair>> {
        self.score_driven(parameters).map(|kernel| kernel as _)
    }
}

/// [`ScoreKernel::draw`] for a family of one parameter, by its own sampler.
pub(super) fn draw_by_family(
    family: &(impl Family + ScoreKernel),
    parameter: f64,
    rng: &mut Generator,
) -> ([f64; 2], [f64; 2]) {
    let mut columns = [vec![0.0], vec![0.0]];
    family.sample(&[parameter], &mut columns, rng);
    let tails = columns.map(|column| column[0]);
    let [u, v] = tails.map(Probability::from_signed_tail);
    let [first, second, _] = family.plain_terms(u, v);
    (tails, [first, second])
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
