//! How the log of a day's variance answers to the parameters and to the days before, for analytic scores.

use crate::math::lanes::{LANES, Lanes, Simd};
use crate::model::buffers::Block;

/// The days of a block, in whole vectors.
#[derive(Clone, Copy)]
pub(crate) struct Days<'a> {
    /// These two begin a vector before the first day. Before the sample, `z²` and `h` are the mean square.
    pub residuals: &'a [f64],
    pub variances: &'a [f64],
    /// `1 / sqrt(h)`, from the day before the first on.
    pub inverse_roots: &'a [f64],
}

impl Days<'_> {
    #[inline(always)]
    pub(super) fn vectors(&self) -> impl Iterator<Item = usize> {
        (0..self.residuals.len() - LANES).step_by(LANES)
    }

    /// The residuals and the variances `lag` days before those from `at` on.
    #[inline(always)]
    pub(super) fn lagged<S: Simd>(&self, simd: S, at: usize, lag: usize) -> (Lanes<S>, Lanes<S>) {
        let at = LANES + at - lag;
        (Lanes::load(simd, self.residuals, at), Lanes::load(simd, self.variances, at))
    }
}

/// The partial derivatives of each day's `ln h`.
pub(crate) struct Partials<'a> {
    /// In the `ln h` of each earlier day, from yesterday's on.
    pub carried: &'a mut [Block],
    /// In their residuals.
    pub by_residuals: &'a mut [Block],
    /// In each of the variance's parameters. The intercept is the day's own, as regressors have moved it.
    pub by_parameters: &'a mut [Block],
}

/// What a variance starts from.
#[derive(Clone, Copy)]
pub(crate) struct Start<'a> {
    pub days: usize,
    /// Without any premium, and padded with zeros to whole vectors.
    pub residuals: &'a [f64],
    pub mean_square: f64,
    /// The first day's.
    pub variance: f64,
}

/// The partial derivatives of the first day's `ln h`.
pub(crate) struct FirstDay {
    pub by_parameters: Vec<f64>,
    pub by_mean_square: f64,
    /// In each residual of the sample. It is empty if they count only by their mean square.
    pub by_residuals: Vec<f64>,
}

/// What the regressors' shift does to the intercept, which is the first parameter.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Shift {
    /// Its exponential multiplies it.
    Scales,
    Adds,
}

pub(crate) trait Slopes {
    /// How many days the variance looks back.
    fn lags(&self) -> usize {
        1
    }

    /// How many of them it looks back at `h`.
    fn memory(&self) -> usize {
        self.lags()
    }

    fn of_first_day(&self, start: Start) -> FirstDay;

    /// Those of any later day. What it gives for the first is not used.
    fn fill(&self, days: Days, partials: Partials);

    /// The slope of a later day's `ln h` in the law's `E|e|`.
    fn by_mean_absolute(&self) -> f64 {
        0.0
    }

    /// `None` if these slopes do not hold for an intercept that moves.
    fn shift(&self) -> Option<Shift> {
        Some(Shift::Scales)
    }
}
