//! Baillie, Bollerslev and Mikkelsen's fractionally integrated GARCH, as a sum over a thousand lags:
//! `h = omega / (1 - beta1) + Σ λ_i z²`.

use std::sync::Arc;

use super::family::{Family, Intercept, Orders, Recursion, mean_square};
use super::far_lags::{LAGS, add_lagged};
use super::kernels::{intercepts, is_in_range};
use super::long_run::LongRun;
use crate::Result;
use crate::math::lanes::{LANES, Lanes, Simd, vectorised};
use crate::math::sample::dot;
use crate::model::buffers::Buffers;
use crate::model::law::Density;
use crate::model::nesting::Nested;
use crate::model::prior::{Distribution, Prior, Region, Scope, Simplex, Volatility};

pub(super) struct Figarch;

/// `phi1 < (1 - d)/2` and `beta1 < d + phi1`, which keep every weight positive.
fn region() -> Region {
    Region {
        order: vec![1, 0, 2],
        room: |slot, values| match slot {
            0 => (0.0, 0.5 * (1.0 - values[1])),
            2 => (0.0, values[1] + values[0]),
            _ => (0.0, 1.0),
        },
        // Its volume is 1/8, in a box of volume 1/2.
        ln_share: -4f64.ln(),
    }
}

/// The `λ`, from yesterday's on.
fn weights(parameters: &[f64]) -> Vec<f64> {
    let [phi, d, beta] = [1, 2, 3].map(|place| parameters[place]);
    let (mut weight, mut fractional) = (phi - beta + d, d);
    let next = |lag: usize| {
        let (own, following) = (weight, fractional * ((lag as f64 - d) / (lag + 1) as f64));
        (weight, fractional) = (beta * weight + (following - phi * fractional), following);
        // Where `d` is zero they die away, and subnormal numbers would slow every sum.
        if own.abs() < 1e-150 { 0.0 } else { own }
    };
    (1..=LAGS).map(next).collect()
}

fn floor(parameters: &[f64]) -> f64 {
    parameters[0] / (1.0 - parameters[3])
}

fn guess(level: f64, [phi, d, beta]: [f64; 3]) -> Vec<f64> {
    let left = 1.0 - weights(&[0.0, phi, d, beta]).iter().sum::<f64>();
    vec![level * left.max(0.03) * (1.0 - beta), phi, d, beta]
}

impl Family for Figarch {
    fn name(&self) -> &'static str {
        "figarch"
    }

    fn dimension(&self, _: Orders) -> usize {
        4
    }

    fn extend_prior(&self, _: Orders, scope: &Scope, prior: &mut Prior) -> Result<()> {
        let weight = |name: &str, most: f64| scope.scalar(name, (0.0, most), Distribution::UNIFORM);
        let weights = vec![weight("phi1", 0.5)?, weight("d", 1.0)?, weight("beta1", 1.0)?];
        let weights = Simplex::cut(weights, region())?.cut_to("phi1 < (1 - d)/2 and beta1 < d + phi1");
        Volatility::new(scope, weights, 1).map(|all| prior.push(all))
    }

    fn guesses(&self, _: Orders, level: f64) -> Vec<Vec<f64>> {
        [[0.2, 0.4, 0.5], [0.1, 0.12, 0.1], [0.05, 0.85, 0.83]].map(|own| guess(level, own)).into()
    }

    fn corner_guesses(&self, _: Orders, level: f64) -> Vec<Vec<f64>> {
        let all = [
            [0.45, 0.03, 0.35],
            [0.005, 0.98, 0.96],
            [0.02, 0.5, 0.1],
            [0.36, 0.25, 0.58],
            [0.02, 0.25, 0.24],
        ];
        all.map(|own| guess(level, own)).into()
    }

    fn nested(&self, _: Orders) -> Vec<Nested> {
        vec![Nested::with_zeros("const", 1, 3)]
    }

    /// A shock fades as a power of the lag, and only the last lag keeps the variance finite.
    fn long_run(&self, _: Orders, _: &[f64], _: &dyn Density) -> Option<LongRun> {
        None
    }

    fn start(&self, _: Orders, parameters: &[f64], _: &dyn Density, residuals: &[f64]) -> Box<dyn Recursion> {
        let (weights, floor) = (weights(parameters), floor(parameters));
        let squares = vec![mean_square(residuals).unwrap_or(floor); LAGS];
        let carried = dot(&weights, &squares);
        Box::new(LongMemory { weights: weights.into(), squares, intercept: Intercept::new(floor), carried })
    }

    fn fill(
        &self,
        _: Orders,
        parameters: &[f64],
        _: &dyn Density,
        mean_square: f64,
        buffers: &mut Buffers,
    ) -> Option<()> {
        let (weights, floor) = (weights(parameters), floor(parameters));
        if !(is_in_range(floor) && weights.iter().all(|weight| (0.0..=2.0).contains(weight))) {
            return None;
        }
        // A negative `beta1` would make the weights zigzag.
        let may_interpolate = buffers.days > LAGS && parameters[3] >= 0.0;
        if !(may_interpolate
            && vectorised!(simd => fill_by_interpolation(simd, floor, &weights, mean_square, buffers)))
        {
            vectorised!(simd => fill_directly(simd, floor, &weights, mean_square, buffers));
        }
        Some(())
    }
}

#[derive(Clone)]
struct LongMemory {
    weights: Arc<[f64]>,
    /// Yesterday's comes first.
    squares: Vec<f64>,
    intercept: Intercept,
    carried: f64,
}

impl Recursion for LongMemory {
    fn variance(&self) -> f64 {
        self.intercept.today + self.carried
    }

    fn observe(&mut self, residual: f64) {
        self.squares.copy_within(..LAGS - 1, 1);
        self.squares[0] = residual * residual;
        self.carried = dot(&self.weights, &self.squares);
    }

    fn observe_expected(&mut self, [square, _]: [f64; 2]) -> Option<()> {
        self.observe((square * self.variance()).sqrt());
        Some(())
    }

    fn set_shift(&mut self, shift: f64) {
        self.intercept.set_shift(shift);
    }

    fn boxed_clone(&self) -> Box<dyn Recursion> {
        Box::new(self.clone())
    }
}

/// The lags that reach before the sample all weigh the same square.
fn fill_presample_terms(weights: &[f64], presample: f64, variances: &mut [f64]) {
    variances[LANES..].fill(0.0);
    let mut early = 0.0;
    for (day, weight) in weights.iter().enumerate().rev() {
        early += weight * presample;
        variances.get_mut(LANES + day).into_iter().for_each(|variance| *variance = early);
    }
}

/// Whether it can vouch for the variances. Weights that fall geometrically, as where `d` is 1, are interpolated to
/// 1e-17 and not to a share of themselves. That error would show beside a large enough square.
#[inline(always)]
fn fill_by_interpolation<S: Simd>(
    simd: S,
    floor: f64,
    weights: &[f64],
    presample: f64,
    buffers: &mut Buffers,
) -> bool {
    const WIDEST_RATIO: f64 = 1e6;
    let Buffers { residuals, variances, work: squares, shifts, spare, .. } = buffers;
    fill_presample_terms(weights, presample, variances);
    let (mut largest, mut least) = (Lanes::splat(simd, 0.0), Lanes::splat(simd, f64::INFINITY));
    for at in (LANES..squares.len()).step_by(LANES) {
        let residual = Lanes::load(simd, residuals, at);
        (residual * residual).store(squares, at);
        largest = largest.max(residual * residual);
        (Lanes::load(simd, variances, at) + intercepts(simd, floor, shifts, at)).store(variances, at);
    }
    add_lagged(simd, weights, &squares[LANES..], &mut variances[LANES..], spare);
    for at in (LANES..squares.len()).step_by(LANES) {
        least = least.min(Lanes::load(simd, variances, at));
    }
    largest.largest() < WIDEST_RATIO * least.least()
}

#[inline(always)]
fn fill_directly<S: Simd>(simd: S, floor: f64, weights: &[f64], presample: f64, buffers: &mut Buffers) {
    let Buffers { residuals, variances, work: squares, shifts, .. } = buffers;
    fill_presample_terms(weights, presample, variances);
    for at in (LANES..squares.len()).step_by(LANES) {
        let residual = Lanes::load(simd, residuals, at);
        (residual * residual).store(squares, at);
        let (mut odd, mut even) = (Lanes::load(simd, variances, at), intercepts(simd, floor, shifts, at));
        let pairs = weights[..at.min(LAGS)].as_chunks::<2>().0;
        for (&[first, second], window) in
            pairs.iter().zip(squares[..at + LANES - 1].windows(LANES + 1).rev().step_by(2))
        {
            odd = Lanes::load(simd, window, 1).mul_add(first, odd);
            even = Lanes::load(simd, window, 0).mul_add(second, even);
        }
        (odd + even).store(variances, at);
    }
}
