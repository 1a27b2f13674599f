//! A model on the eve of a day, whatever its kind.

use super::law::Density;
use crate::math::random::Generator;
use crate::math::sample::dot;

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

    /// Adds to `sums`, a row of paths for each of the ascending `horizons`, the portfolio's return
    /// over that many days.
    fn add_paths(&self, weights: &[f64], horizons: &[usize], sums: &mut [&mut [f64]], rng: &mut Generator) {
        let mut returns = vec![0.0; weights.len()];
        for path in 0..sums[0].len() {
            let (mut state, mut total, mut day) = (self.boxed_clone(), 0.0, 0);
            for (&horizon, sums) in horizons.iter().zip(sums.iter_mut()) {
                for _ in std::mem::replace(&mut day, horizon)..horizon {
                    state.simulate_day(rng, &mut returns);
                    total += dot(weights, &returns);
                }
                sums[path] += total;
            }
        }
    }
}

impl Clone for Box<dyn State> {
    fn clone(&self) -> Self {
        self.boxed_clone()
    }
}
