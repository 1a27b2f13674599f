//! The slopes of a variance that is linear in yesterday's `z²` and `h`: GARCH(1,1) and its kin.

use super::slopes::{Days, Partials, Slopes};
use crate::math::lanes::{LANES, Lanes, Simd, vectorised};

/// Of 1, of `z²` after a fall and after a rise, and of `h`.
#[derive(Clone, Copy)]
pub(super) struct Weights {
    pub constant: f64,
    pub fall: f64,
    pub rise: f64,
    pub variance: f64,
}

const NONE: Weights = Weights { constant: 0.0, fall: 0.0, rise: 0.0, variance: 0.0 };
pub(super) const OMEGA: Weights = Weights { constant: 1.0, ..NONE };
pub(super) const ALPHA: Weights = Weights { fall: 1.0, rise: 1.0, ..NONE };
pub(super) const GAMMA: Weights = Weights { fall: 1.0, ..NONE };
pub(super) const BETA: Weights = Weights { variance: 1.0, ..NONE };

impl Weights {
    fn of_presample(&self) -> f64 {
        0.5 * (self.fall + self.rise) + self.variance
    }
}

pub(super) struct GarchSlopes {
    pub weights: Weights,
    /// How fast each parameter moves them.
    pub rates: Vec<Weights>,
}

impl Slopes for GarchSlopes {
    fn of_first_day(&self, mean_square: f64) -> (Vec<f64>, f64) {
        let first = |weights: &Weights| weights.constant + weights.of_presample() * mean_square;
        let variance = first(&self.weights);
        (
            self.rates.iter().map(|rate| first(rate) / variance).collect(),
            self.weights.of_presample() / variance,
        )
    }

    fn fill(&self, days: Days, partials: Partials) {
        vectorised!(simd => self.fill_on(simd, days, partials))
    }
}

impl GarchSlopes {
    #[inline(always)]
    fn fill_on<S: Simd>(&self, simd: S, days: Days, partials: Partials) {
        let Weights { fall, rise, variance: beta, .. } = self.weights;
        for at in (0..days.last_residuals.len()).step_by(LANES) {
            let (root, residual) =
                (Lanes::load(simd, days.inverse_roots, at + 1), Lanes::load(simd, days.last_residuals, at));
            let inverse = root * root;
            let (scaled, ratio) = (residual * inverse, Lanes::load(simd, days.last_variances, at) * inverse);
            (ratio * beta).store(partials.carried, at);
            (scaled * residual.if_negative(2.0 * fall, 2.0 * rise)).store(partials.by_residual, at);
            for index in 0..self.rates.len() {
                let Weights { constant, fall, rise, variance } = self.rates[index];
                let rest = ratio.mul_add(variance, inverse * constant);
                (scaled * residual)
                    .mul_add(residual.if_negative(fall, rise), rest)
                    .store(&mut partials.by_parameters[index], at);
            }
        }
    }
}
