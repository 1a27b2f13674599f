//! A model on the eve of a day, whatever its kind.

use nalgebra::{DMatrix, DVector};

use super::law::Density;
use crate::math::random::Generator;

pub(crate) struct DayMoments {
    pub mean: DVector<f64>,
    pub covariance: DMatrix<f64>,
}

/// The law of a portfolio's return on the coming day, where it needs no simulation.
pub(crate) enum PortfolioLaw<'a> {
    Normal {
        mean: f64,
        sd: f64,
    },
    /// `mean + scale e`, for Student's `e` of unit scale.
    Student {
        mean: f64,
        scale: f64,
        nu: f64,
    },
    /// `weight (mean + scale e)`, for the innovation `e` of the one series that is held.
    Position {
        weight: f64,
        mean: f64,
        scale: f64,
        law: &'a dyn Density,
    },
}

/// All that the past says about the future, at one set of parameters.
pub(crate) trait State: Send + Sync {
    /// Moves past a day with these returns.
    fn observe(&mut self, returns: &[f64]);

    /// Draws the coming day's returns, and moves past it.
    fn simulate_day(&mut self, rng: &mut Generator, returns: &mut [f64]);

    fn boxed_clone(&self) -> Box<dyn State>;

    /// The order from which the moments of the loss over `horizon` days need not exist.
    fn tail_index(&self, weights: &[f64], horizon: usize) -> f64;

    fn portfolio_law(&self, weights: &[f64]) -> Option<PortfolioLaw<'_>>;

    /// Whether `E exp(c y)` is finite for the small `c` of a price, and a series' return `y` over `horizon` days.
    fn has_exponential_moments(&self, series: usize, horizon: usize) -> bool;

    /// Of the coming day's returns.
    fn moments(&self) -> DayMoments;

    /// The expected variance of a series' residual on each coming day, if a recursion gives it exactly.
    fn expected_variances(&self, series: usize, days: usize) -> Option<Vec<f64>>;

    /// A column of returns for each series: the coming day on every path, then the day after, and so on.
    fn simulate_paths(&self, paths: usize, days: usize, rng: &mut Generator) -> Vec<Vec<f64>>;
}

impl Clone for Box<dyn State> {
    fn clone(&self) -> Self {
        self.boxed_clone()
    }
}
