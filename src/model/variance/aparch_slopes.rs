//! The slopes of APARCH and threshold GARCH. `ln h` is `2 / delta` times the log of `s`, which is linear in
//! yesterday's shock and `s`.

use super::slopes::{Days, FirstDay, Partials, Slopes, Start};
use crate::math::lanes::{LANES, Lanes, Simd, vectorised};
use crate::model::buffers::BLOCK;

#[derive(Clone, Copy)]
pub(super) struct PowerSlopes {
    pub alpha: f64,
    pub gamma: f64,
    pub beta: f64,
    pub delta: f64,
    /// Whether `delta` is a parameter. Otherwise it is 1, and no logs are needed.
    pub has_power: bool,
}

impl Slopes for PowerSlopes {
    fn of_first_day(&self, start: Start) -> FirstDay {
        let (Self { alpha, beta, delta, .. }, Start { mean_square, variance, .. }) = (*self, start);
        let by_power = 2.0 / delta * variance.powf(-0.5 * delta);
        let (share, mut by_residuals) = (by_power / start.days as f64, vec![0.0; start.residuals.len()]);
        let [by_alpha, by_gamma, by_delta] = vectorised!(simd => {
            let mut sums = [Lanes::splat(simd, 0.0); 3];
            for at in (0..by_residuals.len()).step_by(LANES) {
                let [shock, by_residual, by_gamma, by_delta] = self.shock(Lanes::load(simd, start.residuals, at));
                (by_residual * (alpha * share)).store(&mut by_residuals, at);
                sums = [sums[0] + shock, sums[1] + by_gamma, sums[2] + by_delta];
            }
            [sums[0].sum() * share, sums[1].sum() * share, sums[2].sum() * share]
        });
        let by_beta = by_power * mean_square.powf(0.5 * delta);
        let mut by_parameters = vec![by_power, by_alpha, alpha * by_gamma, by_beta];
        if self.has_power {
            by_parameters
                .push(alpha * by_delta + 0.5 * beta * by_beta * mean_square.ln() - variance.ln() / delta);
        }
        FirstDay { by_parameters, by_mean_square: 0.5 * delta * beta * by_beta / mean_square, by_residuals }
    }

    fn fill(&self, days: Days, partials: Partials) {
        vectorised!(simd => self.fill_on(simd, days, partials))
    }
}

impl PowerSlopes {
    /// `(|z| - gamma1 z)^delta`, and its slopes in `z`, `gamma1` and `delta`.
    #[inline(always)]
    fn shock<S: Simd>(&self, residual: Lanes<S>) -> [Lanes<S>; 4] {
        let Self { gamma, delta, .. } = *self;
        let tilt = residual.if_negative(-1.0 - gamma, 1.0 - gamma);
        let size = residual * tilt;
        if !self.has_power {
            return [size, tilt, -residual, Lanes::splat(size.simd(), 0.0)];
        }
        let ln_size = size.max(1e-50).ln();
        // Below a power of 1 a zero is a cusp, with no slope to follow.
        let over_size = (-size).if_negative((ln_size * (delta - 1.0)).exp(), 0.0);
        let (shock, by_size) = (over_size * size, over_size * delta);
        [shock, by_size * tilt, -by_size * residual, shock * ln_size]
    }

    #[inline(always)]
    fn fill_on<S: Simd>(&self, simd: S, days: Days, partials: Partials) {
        let (Self { alpha, beta, delta, .. }, of) = (*self, partials.by_parameters);
        // `ln h` and `1 / s`, from the day before the first on.
        let (mut logs, mut inverses) = ([0.0; BLOCK + 1], [0.0; BLOCK + 1]);
        if self.has_power {
            logs[0] = days.variances[LANES - 1].ln();
            inverses[0] = (-0.5 * delta * logs[0]).exp();
            for at in days.vectors() {
                days.lagged(simd, at, 0).1.ln().store(&mut logs, at + 1);
            }
            for at in days.vectors() {
                (Lanes::load(simd, &logs, at + 1) * (-0.5 * delta)).exp().store(&mut inverses, at + 1);
            }
        }
        let inverses = if self.has_power { &inverses } else { days.inverse_roots };
        for at in days.vectors() {
            let [shock, by_residual, by_gamma, by_delta] = self.shock(days.lagged(simd, at, 1).0);
            let by_power = Lanes::load(simd, inverses, at + 1) * (2.0 / delta);
            let (by_shock, by_beta) = (by_power * alpha, by_power / Lanes::load(simd, inverses, at));
            (by_beta * (0.5 * delta * beta)).store(&mut partials.carried[0], at);
            (by_shock * by_residual).store(&mut partials.by_residuals[0], at);
            by_power.store(&mut of[0], at);
            (by_power * shock).store(&mut of[1], at);
            (by_shock * by_gamma).store(&mut of[2], at);
            by_beta.store(&mut of[3], at);
            if self.has_power {
                let of_last = by_beta * Lanes::load(simd, &logs, at) * (0.5 * beta);
                let of_own = Lanes::load(simd, &logs, at + 1).mul_add(-1.0 / delta, of_last);
                by_shock.mul_add(by_delta, of_own).store(&mut of[4], at);
            }
        }
    }
}
