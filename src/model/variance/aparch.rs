//! Ding, Granger and Engle's asymmetric power ARCH: `s = omega + alpha1 (|z| - gamma1 z)^delta + beta1 s`,
//! where `s = h^(delta/2)`. Its prior, its recursion and its kernel also serve threshold GARCH.

use super::aparch_slopes::PowerSlopes;
use super::family::{Family, Intercept, Orders, Recursion, mean_square};
use super::garch::Garch;
use super::kernels::{FromLogs, accumulate, intercepts, is_in_range};
use super::long_run::{LongRun, settled};
use super::slopes::Slopes;
use crate::Result;
use crate::math::lanes::{LANES, Lanes, Simd, vectorised};
use crate::model::buffers::Buffers;
use crate::model::law::{Density, Expectation};
use crate::model::nesting::Nested;
use crate::model::prior::{Affine, Distribution, Kind, Link, Linked, Prior, Scalar, Scope, above};

pub(super) struct Aparch;

impl Family for Aparch {
    fn name(&self) -> &'static str {
        "aparch"
    }

    fn dimension(&self, _: Orders) -> usize {
        5
    }

    fn power_at_zero(&self, parameters: &[f64]) -> f64 {
        Power::of(parameters).delta
    }

    fn extend_prior(&self, _: Orders, scope: &Scope, prior: &mut Prior) -> Result<()> {
        let delta = scope.scalar("delta", above(0.0), Distribution::uniform(0.25, 4.0))?;
        Power::prior(scope, Some(delta)).map(|all| prior.push(all))
    }

    fn guesses(&self, _: Orders, level: f64) -> Vec<Vec<f64>> {
        Power::guesses(level, 1.5).map(|guess| guess.parameters()).collect()
    }

    fn corner_guesses(&self, _: Orders, level: f64) -> Vec<Vec<f64>> {
        let symmetric = [0.4, 3.5].into_iter().flat_map(|delta| Power::guesses(level, delta));
        let tilted = [0.6, 2.0].into_iter().flat_map(|delta| Power::corner_guesses(level, delta));
        symmetric.chain(tilted).map(|guess| guess.parameters()).collect()
    }

    /// GJR is this at a power of 2, but for the start of the sample.
    fn nested(&self, _: Orders) -> Vec<Nested> {
        vec![
            Nested::new("tgarch", |own| [own, &[1.0]].concat()),
            Nested::new("garch", |own| vec![own[0], own[1], 0.0, own[2], 2.0]),
        ]
    }

    fn long_run(&self, _: Orders, parameters: &[f64], law: &dyn Density) -> Option<LongRun> {
        Some(Power::of(parameters).long_run(law))
    }

    fn start(&self, _: Orders, parameters: &[f64], _: &dyn Density, residuals: &[f64]) -> Box<dyn Recursion> {
        Power::of(parameters).start(residuals)
    }

    fn slopes(&self, _: Orders, parameters: &[f64], _: &dyn Density) -> Option<Box<dyn Slopes>> {
        Some(Power::slopes(parameters))
    }

    fn fill(
        &self,
        _: Orders,
        parameters: &[f64],
        _: &dyn Density,
        mean_square: f64,
        buffers: &mut Buffers,
    ) -> Option<()> {
        Power::of(parameters).fill(mean_square, buffers)
    }
}

/// The coordinate of `omega` is the log of the floor, `omega / (1 - beta1)`, as in GARCH.
const LINK: Link = Link {
    range: above(0.0),
    prior: Distribution::shifted_exponential(0.0, 1.0),
    rescaling: |coefficients, unit| Affine {
        offset: 0.0,
        slope: unit.powf(*coefficients.get(3).unwrap_or(&1.0)),
    },
    coordinate: |coefficients| Affine { offset: (1.0 - coefficients[2]).ln(), slope: 1.0 },
};

#[derive(Clone, Copy)]
pub(super) struct Power {
    omega: f64,
    alpha: f64,
    gamma: f64,
    beta: f64,
    delta: f64,
}

impl Power {
    pub fn slopes(parameters: &[f64]) -> Box<dyn Slopes> {
        let Self { alpha, gamma, beta, delta, .. } = Self::of(parameters);
        Box::new(PowerSlopes { alpha, gamma, beta, delta, has_power: parameters.len() > 4 })
    }

    /// Without a fifth parameter the power is 1.
    pub fn of(parameters: &[f64]) -> Self {
        let [omega, alpha, gamma, beta] = [0, 1, 2, 3].map(|place| parameters[place]);
        Self { omega, alpha, gamma, beta, delta: *parameters.get(4).unwrap_or(&1.0) }
    }

    pub fn parameters(&self) -> Vec<f64> {
        vec![self.omega, self.alpha, self.gamma, self.beta, self.delta]
    }

    pub fn prior(scope: &Scope, delta: Option<Scalar>) -> Result<Linked> {
        let weights = [
            scope.scalar("alpha1", above(0.0), Distribution::uniform(0.0, 1.0))?,
            scope.scalar("gamma1", (-1.0, 1.0), Distribution::UNIFORM)?,
            scope.scalar("beta1", (0.0, 1.0), Distribution::UNIFORM)?.of_kind(Kind::Memory),
        ];
        Linked::new(scope, LINK, weights.into_iter().chain(delta).collect())
    }

    /// With about the level and the persistence of a GARCH whose `omega` is for a level of one.
    fn like(garch: &[f64], level: f64, gamma: f64, delta: f64) -> Self {
        let of_normal = 2f64.powf(0.5 * delta) * libm::tgamma(0.5 * (delta + 1.0)) / libm::tgamma(0.5);
        let mean = of_normal * 0.5 * ((1.0 + gamma).powf(delta) + (1.0 - gamma).powf(delta));
        let (omega, alpha) = (garch[0] * level.powf(0.5 * delta), (garch[1] / mean).min(0.95));
        Self { omega, alpha, gamma, beta: garch[2], delta }
    }

    pub fn guesses(level: f64, delta: f64) -> impl Iterator<Item = Self> {
        Garch.guesses(Orders::FIRST, 1.0).into_iter().map(move |garch| Self::like(&garch, level, 0.0, delta))
    }

    /// GARCH's guesses, with nearly all the weight on falls, and then on rises.
    pub fn corner_guesses(level: f64, delta: f64) -> impl Iterator<Item = Self> {
        let symmetric =
            [Garch.guesses(Orders::FIRST, 1.0), Garch.corner_guesses(Orders::FIRST, 1.0)].concat();
        symmetric
            .into_iter()
            .flat_map(move |garch| [0.8, -0.8].map(|gamma| Self::like(&garch, level, gamma, delta)))
    }

    /// Threshold GARCH needs only the two fast cases.
    fn raise(value: f64, power: f64) -> f64 {
        match power {
            1.0 => value,
            2.0 => value * value,
            _ => value.powf(power),
        }
    }

    fn shock(&self, residual: f64) -> f64 {
        Self::raise(residual.abs() - self.gamma * residual, self.delta)
    }

    /// Each day multiplies `s` by `beta1 + alpha1 shock(e)`, and `h` by a power of that.
    pub fn long_run(&self, law: &dyn Density) -> LongRun {
        let (expectation, factor) =
            (Expectation::under(law), |e: f64| self.beta + self.alpha * self.shock(e));
        let persistence = expectation.of(self.delta, factor);
        LongRun {
            persistence,
            volatility: law.variance().sqrt() * settled(self.omega, persistence).powf(1.0 / self.delta),
            growth: expectation.of(2.0, |e| Self::raise(factor(e), 2.0 / self.delta)),
        }
    }

    /// Before the first day `h` is the mean square, and the shock is the mean of the sample's.
    pub fn start(&self, residuals: &[f64]) -> Box<dyn Recursion> {
        let carried = mean_square(residuals).map_or(self.omega, |presample| {
            let shocks = residuals.iter().map(|&residual| self.shock(residual)).sum::<f64>();
            self.alpha * shocks / residuals.len() as f64 + self.beta * presample.powf(0.5 * self.delta)
        });
        Box::new(PowerRecursion { weights: *self, intercept: Intercept::new(self.omega), carried })
    }

    pub fn fill(&self, mean_square: f64, buffers: &mut Buffers) -> Option<()> {
        let suits_kernel = (0.2..=5.0).contains(&self.delta)
            && is_in_range(self.omega.powf(2.0 / self.delta))
            && (0.0..=2.0).contains(&self.alpha)
            && self.gamma.abs() <= 1.0
            && (0.0..=1.0).contains(&self.beta);
        let presample = suits_kernel.then(|| mean_square.powf(0.5 * self.delta))?;
        vectorised!(simd => fill_variances(simd, *self, presample, buffers))
    }
}

#[derive(Clone)]
struct PowerRecursion {
    weights: Power,
    intercept: Intercept,
    /// What the coming day's `s` has from the past.
    carried: f64,
}

impl Recursion for PowerRecursion {
    fn variance(&self) -> f64 {
        Power::raise(self.intercept.today + self.carried, 2.0 / self.weights.delta)
    }

    fn observe(&mut self, residual: f64) {
        let Power { alpha, beta, .. } = self.weights;
        self.carried = alpha * self.weights.shock(residual) + beta * (self.intercept.today + self.carried);
    }

    fn set_shift(&mut self, shift: f64) {
        self.intercept.set_shift(shift);
    }

    fn boxed_clone(&self) -> Box<dyn Recursion> {
        Box::new(self.clone())
    }
}

#[inline(always)]
fn fill_variances<S: Simd>(simd: S, weights: Power, presample: f64, buffers: &mut Buffers) -> Option<()> {
    let Power { omega, alpha, gamma, beta, delta } = weights;
    let Buffers { days, residuals, variances, work: drive, shifts, .. } = buffers;
    let vectors = || (LANES..residuals.len()).step_by(LANES);
    // The variances hold the shocks until the recursion needs their place.
    let (shocks, mut total) = (&mut *variances, Lanes::splat(simd, 0.0));
    for at in vectors() {
        let residual = Lanes::load(simd, residuals, at);
        let size = residual * residual.if_negative(-1.0 - gamma, 1.0 - gamma);
        (if delta == 1.0 { size } else { size.max(1e-300).ln() }).store(shocks, at);
    }
    for at in vectors() {
        let mut shock = Lanes::load(simd, shocks, at);
        if delta != 1.0 {
            shock = (shock * delta).max(-600.0).exp();
            shock.store(shocks, at);
        }
        total += shock;
    }
    shocks[LANES - 1] = total.sum() / *days as f64;
    for at in vectors() {
        Lanes::load(simd, shocks, at - 1)
            .mul_add(alpha, intercepts(simd, omega, shifts, at))
            .store(drive, at);
    }
    accumulate(simd, drive, beta, presample, variances);
    for at in vectors() {
        let power = Lanes::load(simd, variances, at);
        (if delta == 1.0 { power * power } else { power.ln() * (2.0 / delta) }).store(variances, at);
    }
    if delta == 1.0 {
        // A weight of at most 2 keeps the squares in range.
        return Some(());
    }
    let mut from_logs = FromLogs::new(simd);
    for at in vectors() {
        from_logs.variances(Lanes::load(simd, variances, at)).store(variances, at);
    }
    from_logs.checked()
}
