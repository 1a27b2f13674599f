//! Integrated GARCH: GARCH(1,1) with `beta1 = 1 - alpha1`.

use super::family::{Family, Orders, Recursion};
use super::garch::Coefficients;
use super::garch_slopes::{ALPHA, OMEGA, Weights};
use super::long_run::LongRun;
use super::slopes::Slopes;
use crate::Result;
use crate::model::buffers::Buffers;
use crate::model::law::Density;
use crate::model::nesting::Nested;
use crate::model::prior::{Distribution, Prior, Scope, Volatility};

pub(super) struct Igarch;

fn as_garch<T>(parameters: &[f64], then: impl FnOnce(Coefficients) -> T) -> T {
    then(Coefficients {
        omega: parameters[0],
        alphas: &parameters[1..],
        gamma: 0.0,
        betas: &[1.0 - parameters[1]],
    })
}

fn guess(level: f64, alpha: f64) -> Vec<f64> {
    vec![level * alpha * alpha.max(0.1), alpha]
}

impl Family for Igarch {
    fn name(&self) -> &'static str {
        "igarch"
    }

    fn dimension(&self, _: Orders) -> usize {
        2
    }

    fn extend_prior(&self, _: Orders, scope: &Scope, prior: &mut Prior) -> Result<()> {
        prior.push(Volatility::omega(scope)?);
        scope.scalar("alpha1", (0.0, 1.0), Distribution::UNIFORM).map(|alpha| prior.push(alpha))
    }

    fn guesses(&self, _: Orders, level: f64) -> Vec<Vec<f64>> {
        [0.07, 0.5, 0.006].map(|alpha| guess(level, alpha)).into()
    }

    fn corner_guesses(&self, _: Orders, level: f64) -> Vec<Vec<f64>> {
        [0.0003, 0.25, 0.9].map(|alpha| guess(level, alpha)).into()
    }

    fn nested(&self, _: Orders) -> Vec<Nested> {
        Vec::new()
    }

    /// Written so that under a law of unit variance it is 1 to the last bit.
    fn long_run(&self, _: Orders, parameters: &[f64], law: &dyn Density) -> Option<LongRun> {
        Some(LongRun::linear(parameters[0], 1.0 + parameters[1] * (law.variance() - 1.0), law.variance()))
    }

    fn start(&self, _: Orders, parameters: &[f64], _: &dyn Density, residuals: &[f64]) -> Box<dyn Recursion> {
        as_garch(parameters, |garch| garch.start(residuals))
    }

    fn slopes(&self, _: Orders, parameters: &[f64], _: &dyn Density) -> Option<Box<dyn Slopes>> {
        Some(as_garch(parameters, |garch| garch.slopes(|_| vec![OMEGA, Weights { variance: -1.0, ..ALPHA }])))
    }

    fn fill(
        &self,
        _: Orders,
        parameters: &[f64],
        _: &dyn Density,
        mean_square: f64,
        buffers: &mut Buffers,
    ) -> Option<()> {
        as_garch(parameters, |garch| garch.fill(mean_square, buffers))
    }
}
