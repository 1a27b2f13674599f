//! The slopes of a variance that is linear in earlier `z²` and `h`: GARCH and its kin.

use super::slopes::{Days, FirstDay, Partials, Slopes, Start};
use crate::math::lanes::{Lanes, Simd, vectorised};

/// Of 1, and of one earlier day's `z²` after a fall and after a rise, and of its `h`.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Weights {
    pub constant: f64,
    pub fall: f64,
    pub rise: f64,
    pub variance: f64,
}

pub(super) const NONE: Weights = Weights { constant: 0.0, fall: 0.0, rise: 0.0, variance: 0.0 };
pub(super) const OMEGA: Weights = Weights { constant: 1.0, ..NONE };
pub(super) const ALPHA: Weights = Weights { fall: 1.0, rise: 1.0, ..NONE };
pub(super) const GAMMA: Weights = Weights { fall: 1.0, ..NONE };
pub(super) const BETA: Weights = Weights { variance: 1.0, ..NONE };

impl Weights {
    fn of_presample(&self) -> f64 {
        0.5 * (self.fall + self.rise) + self.variance
    }
}

pub(super) struct Lag {
    pub weights: Weights,
    /// How fast each parameter moves them.
    pub rates: Vec<Weights>,
}

/// Yesterday comes first.
pub(super) struct GarchSlopes(pub Vec<Lag>);

impl Slopes for GarchSlopes {
    fn lags(&self) -> usize {
        self.0.len()
    }

    fn memory(&self) -> usize {
        self.0.iter().rposition(|lag| lag.weights.variance != 0.0).map_or(0, |last| last + 1)
    }

    fn of_first_day(&self, Start { mean_square, variance, .. }: Start) -> FirstDay {
        let (mut by_parameters, mut by_mean_square) = (vec![0.0; self.0[0].rates.len()], 0.0);
        for Lag { weights, rates } in &self.0 {
            by_mean_square += weights.of_presample() / variance;
            for (slope, rate) in by_parameters.iter_mut().zip(rates) {
                *slope += (rate.constant + rate.of_presample() * mean_square) / variance;
            }
        }
        FirstDay { by_parameters, by_mean_square, by_residuals: Vec::new() }
    }

    fn fill(&self, days: Days, mut partials: Partials) {
        vectorised!(simd => {
            self.0[0].fill_on(simd, days, 0, &mut partials);
            for index in 1..self.0.len() {
                self.0[index].fill_on(simd, days, index, &mut partials);
            }
        })
    }
}

impl Lag {
    /// The first lag sets the slopes in the parameters, and the others add to them.
    #[inline(always)]
    fn fill_on<S: Simd>(&self, simd: S, days: Days, place: usize, partials: &mut Partials) {
        let Weights { fall, rise, variance: beta, .. } = self.weights;
        let (carried, by_residual) = (&mut partials.carried[place], &mut partials.by_residuals[place]);
        for at in days.vectors() {
            let (root, (residual, variance)) =
                (Lanes::load(simd, days.inverse_roots, at + 1), days.lagged(simd, at, place + 1));
            let inverse = root * root;
            let (scaled, ratio) = (residual * inverse, variance * inverse);
            (ratio * beta).store(carried, at);
            (scaled * residual.if_negative(2.0 * fall, 2.0 * rise)).store(by_residual, at);
            for (rate, column) in self.rates.iter().zip(&mut *partials.by_parameters) {
                if place > 0 && *rate == NONE {
                    continue;
                }
                let mut rest = ratio.mul_add(rate.variance, inverse * rate.constant);
                if place > 0 {
                    rest += Lanes::load(simd, column, at);
                }
                (scaled * residual)
                    .mul_add(residual.if_negative(rate.fall, rate.rise), rest)
                    .store(column, at);
            }
        }
    }
}
