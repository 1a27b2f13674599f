//! How the log of a day's variance answers to the parameters and to the day before, for analytic scores.

use crate::model::buffers::Block;

/// The days of a block, in whole vectors.
#[derive(Clone, Copy)]
pub(crate) struct Days<'a> {
    /// Of the day before each.
    pub last_residuals: &'a [f64],
    pub last_variances: &'a [f64],
    /// `1 / sqrt(h)`, from the day before the first on.
    pub inverse_roots: &'a [f64],
}

/// The partial derivatives of each day's `ln h`.
pub(crate) struct Partials<'a> {
    /// In yesterday's `ln h`.
    pub carried: &'a mut Block,
    /// In yesterday's residual.
    pub by_residual: &'a mut Block,
    /// In each of the variance's parameters.
    pub by_parameters: &'a mut [Block],
}

/// For a variance that remembers one day.
pub(crate) trait Slopes {
    /// Those of the first day's `ln h`: in each parameter, and in the residuals' mean square.
    fn of_first_day(&self, mean_square: f64) -> (Vec<f64>, f64);

    /// Those of any later day. What it gives for the first is not used.
    fn fill(&self, days: Days, partials: Partials);

    /// The slope of a later day's `ln h` in the law's `E|e|`.
    fn by_mean_absolute(&self) -> f64 {
        0.0
    }
}
