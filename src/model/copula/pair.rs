//! What a family of pairs supplies so that its first parameter can change from day to day.
//!
//! That parameter is taken on an unbounded scale, as its *level*. Each day's probabilities are reduced once
//! to three *terms*: two that meet the level, and a constant that is added to the log density.

use super::uniforms::Rotated;
use crate::math::lanes::{LANES, Lanes, Simd, vectorised};
use crate::math::logs::Probability;
use crate::math::random::Generator;
use crate::math::stretches::{Across, get};

/// Below this level, a parameter that is its exponential makes no difference to any digit.
pub(super) const LOWEST_LEVEL: f64 = -300.0;
/// The end of the range of such a parameter's kernel.
pub(super) const HIGHEST_LEVEL: f64 = 100.0;

pub(super) trait PairKernel: Send + Sync {
    fn level(&self, parameter: f64) -> f64;

    /// Whether the vector methods are right at this level.
    fn is_in_range(&self, level: f64) -> bool;

    /// Right however far out the day is.
    fn plain_terms(&self, u: Probability, v: Probability) -> [f64; 3];

    /// From signed tails.
    fn terms<S: Simd>(&self, u: Lanes<S>, v: Lanes<S>) -> [Lanes<S>; 3]
    where
        Self: Sized;

    /// Less the constant.
    fn ln_density<S: Simd>(&self, level: Lanes<S>, first: Lanes<S>, second: Lanes<S>) -> Lanes<S>
    where
        Self: Sized;
}

/// A family whose level can follow its score.
pub(super) trait ScoreKernel: PairKernel {
    /// The inverse of `level`.
    fn parameter(&self, level: f64) -> f64;

    /// The log density less the constant, and its slope in the level.
    fn plain(&self, level: f64, first: f64, second: f64) -> (f64, f64);

    /// That slope. It must be finite out of range too, where its value does not matter.
    fn score<S: Simd>(&self, level: Lanes<S>, first: Lanes<S>, second: Lanes<S>) -> Lanes<S>
    where
        Self: Sized;

    /// A draw, on a scale that `signed_tails_in_place` converts, and its first two terms.
    fn draw(&self, level: f64, rng: &mut Generator) -> ([f64; 2], [f64; 2]);

    fn signed_tails_in_place(&self, _draws: &mut [f64]) {}
}

/// The terms of all the days.
pub(super) struct Terms {
    /// The first and the second, padded to whole vectors.
    pub columns: [Vec<f64>; 2],
    pub total_constant: f64,
}

/// A kernel's loops over the days.
pub(super) trait Pair: PairKernel {
    fn all_terms(&self, uniforms: &Rotated) -> Terms;

    /// Each day's, less its constant, at one value of the parameter. `None` out of range.
    fn ln_densities(&self, parameter: f64, terms: &Terms) -> Option<Vec<f64>>;
}

impl<K: PairKernel> Pair for K {
    fn all_terms(&self, uniforms: &Rotated) -> Terms {
        let mut columns = [(); 2].map(|()| vec![0.0; uniforms.lanes() as usize]);
        let sum = vectorised!(simd => {
            let mut sum = Lanes::splat(simd, 0.0);
            for at in uniforms.starts() {
                let [first, second, constant] =
                    self.terms(uniforms.signed_tails(simd, 0, at), uniforms.signed_tails(simd, 1, at));
                first.store(&mut columns[0], at);
                second.store(&mut columns[1], at);
                sum += constant;
            }
            sum.sum()
        });
        let middle = Probability::from_signed_tail(0.5);
        let mut total_constant = sum - uniforms.placeholders() * self.plain_terms(middle, middle)[2];
        for (day, rare) in uniforms.rare_days() {
            let [first, second, constant] = self.plain_terms(rare[0], rare[1]);
            (columns[0][day], columns[1][day]) = (first, second);
            total_constant += constant;
        }
        Terms { columns, total_constant }
    }

    fn ln_densities(
        &self,
        parameter: f64,
        Terms { columns: [first, second], .. }: &Terms,
    ) -> Option<Vec<f64>> {
        let level = Some(self.level(parameter)).filter(|level| self.is_in_range(*level))?;
        let mut all = vec![0.0; first.len()];
        vectorised!(simd => {
            for at in (0..all.len()).step_by(LANES) {
                let (first, second) = (Lanes::load(simd, first, at), Lanes::load(simd, second, at));
                self.ln_density(Lanes::splat(simd, level), first, second).store(&mut all, at);
            }
        });
        Some(all)
    }
}

/// `f' = mean + beta (f - mean) + alpha score`
#[derive(Debug, Clone, Copy)]
pub(super) struct ScoreRecursion {
    pub mean: f64,
    pub alpha: f64,
    pub beta: f64,
}

/// The loops over sixteen stretches of days. `terms` has the first and the second of each step, and a
/// *gap* is a level less the mean.
pub(super) trait ScoreDriven: ScoreKernel + Pair {
    /// Fills in each step's gaps from those at the start, and gives those after the last.
    fn sweep(
        &self,
        recursion: ScoreRecursion,
        terms: &[Across],
        starts: &Across,
        gaps: &mut [Across],
    ) -> Across;

    /// Replaces the gaps by the log densities, less their constants.
    fn gaps_to_densities(&self, mean: f64, terms: &[Across], gaps: &mut [Across]);
}

impl<K: ScoreKernel> ScoreDriven for K {
    fn sweep(
        &self,
        recursion: ScoreRecursion,
        terms: &[Across],
        starts: &Across,
        gaps: &mut [Across],
    ) -> Across {
        let (ScoreRecursion { mean, alpha, beta }, mut ends) = (recursion, [0.0; LANES]);
        vectorised!(simd => {
            let mut gap = get(simd, starts);
            for ([first, second], saved) in terms.as_chunks().0.iter().zip(gaps) {
                gap.store(saved, 0);
                gap = self.score(gap + mean, get(simd, first), get(simd, second)).mul_add(alpha, gap * beta);
            }
            gap.store(&mut ends, 0);
        });
        ends
    }

    fn gaps_to_densities(&self, mean: f64, terms: &[Across], gaps: &mut [Across]) {
        vectorised!(simd => {
            for ([first, second], gap) in terms.as_chunks().0.iter().zip(gaps) {
                self.ln_density(get(simd, gap) + mean, get(simd, first), get(simd, second)).store(gap, 0);
            }
        });
    }
}

/// For a parameter that is the exponential of its level.
#[inline(always)]
pub(super) fn exponential_of<S: Simd>(level: Lanes<S>) -> Lanes<S> {
    level.max(LOWEST_LEVEL).min(HIGHEST_LEVEL).exp()
}

/// `e^-x` and `1 - e^-x` for any `x` from zero up. The first stops at a size that no product can notice.
#[inline(always)]
pub(super) fn decay<S: Simd>(x: Lanes<S>) -> (Lanes<S>, Lanes<S>) {
    (-x).max(LOWEST_LEVEL).exp_and_complement()
}
