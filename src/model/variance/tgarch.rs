//! Zakoian's threshold GARCH, which is written in `sqrt(h)`: APARCH with a power of 1.

use super::aparch::Power;
use super::family::{Family, Orders, Recursion};
use super::long_run::LongRun;
use super::slopes::Slopes;
use crate::Result;
use crate::model::buffers::Buffers;
use crate::model::law::Density;
use crate::model::nesting::Nested;
use crate::model::prior::{Prior, Scope};

pub(super) struct Tgarch;

fn without_power(guess: Power) -> Vec<f64> {
    guess.parameters()[..4].to_vec()
}

impl Family for Tgarch {
    fn name(&self) -> &'static str {
        "tgarch"
    }

    fn dimension(&self, _: Orders) -> usize {
        4
    }

    fn power_at_zero(&self, _: &[f64]) -> f64 {
        1.0
    }

    fn extend_prior(&self, _: Orders, scope: &Scope, prior: &mut Prior) -> Result<()> {
        Power::prior(scope, None).map(|all| prior.push(all))
    }

    fn guesses(&self, _: Orders, level: f64) -> Vec<Vec<f64>> {
        Power::guesses(level, 1.0).map(without_power).collect()
    }

    fn corner_guesses(&self, _: Orders, level: f64) -> Vec<Vec<f64>> {
        Power::corner_guesses(level, 1.0).map(without_power).collect()
    }

    fn nested(&self, _: Orders) -> Vec<Nested> {
        vec![Nested::new("const", |own| vec![own[0].sqrt(), 0.0, 0.0, 0.0])]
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
