//! What a kind of dynamics must supply. It sees a family unrotated.
//!
//! A moving copula's parameters are its family's, and then its *own*. With two regimes, the first parameter
//! of the lower one comes before them all.

use crate::Result;
use crate::math::logs::Probability;
use crate::math::random::Generator;
use crate::model::copula::family::Family;
use crate::model::copula::uniforms::Rotated;
use crate::model::nesting::Nested;
use crate::model::prior::{Prior, Scope};

/// A mixture of a family's copulas: each one's probability and parameters.
pub(in crate::model::copula) type Regimes = Vec<(f64, Vec<f64>)>;

pub(in crate::model::copula) trait LawOfMotion: Sync {
    fn name(&self) -> &'static str;

    fn suits(&self, family: &dyn Family) -> bool;

    /// Whether it exists for more than two series.
    fn is_multivariate(&self) -> bool {
        false
    }

    fn has_regimes(&self) -> bool {
        false
    }

    /// From 0 to 1: how apt its posterior is to have small, narrow regions, on which the sampler spends more moves.
    fn ruggedness(&self) -> f64;

    /// The number of its own parameters.
    fn dimension(&self) -> usize;

    /// `scopes` find the priors of the family's parameters, and of its own.
    fn extend_prior(
        &self,
        family: &dyn Family,
        scopes: [&Scope; 2],
        series: &[String],
        prior: &mut Prior,
    ) -> Result<()>;

    /// A start for each peak that its likelihood may have, from the correlations of the pairs.
    fn guesses(&self, family: &dyn Family, correlations: &[f64]) -> Vec<Vec<f64>>;

    /// Its nearest special case, by the name of its dynamics.
    fn nested(&self) -> Nested;

    /// The copula in the long run, which is also that of the first day.
    fn long_run(&self, parameters: &[f64]) -> Regimes {
        vec![(1.0, parameters[..parameters.len() - self.dimension()].to_vec())]
    }

    /// On the eve of the first day. `None` for a family that it does not suit.
    fn start(&self, family: &'static dyn Family, parameters: &[f64], size: usize) -> Option<Box<dyn Filter>>;
}

/// A moving copula on the eve of a day.
pub(in crate::model::copula) trait Filter: Send + Sync {
    /// Moves past a day with these probabilities, and gives its log density. This is the plain twin.
    fn observe(&mut self, day: &[Probability]) -> f64;

    /// Moves past many days, more quickly. The result has a row for each pair, with its parameter on each
    /// day. With regimes, the rows are the higher one's probability given the past, and given all the days.
    fn run(&mut self, uniforms: &Rotated) -> Vec<Vec<f64>>;

    /// What those rows would hold for the coming day, as far as they are given the past.
    fn ahead(&self) -> Vec<f64>;

    /// As `observe` for each of many days, by any quicker way that it has.
    fn quick_daily(&mut self, uniforms: &Rotated) -> Vec<f64> {
        uniforms.daily(|day| self.observe(day))
    }

    /// The sum of the log density over the days, for a filter that has seen none, on the vector path. `None`
    /// hands over to `observe`.
    fn fast_sum(&self, uniforms: &Rotated) -> Option<f64>;

    /// Fills a column for each series with signed tails: the coming day on every path, then the day after,
    /// and so on.
    fn sample(&self, paths: usize, columns: &mut [Vec<f64>], rng: &mut Generator);

    fn boxed_clone(&self) -> Box<dyn Filter>;
}

impl Clone for Box<dyn Filter> {
    fn clone(&self) -> Self {
        self.boxed_clone()
    }
}
