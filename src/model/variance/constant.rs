//! A constant variance, `omega`.

use super::family::{Family, Orders, Recursion};
use super::garch::Coefficients;
use super::garch_slopes::OMEGA;
use super::long_run::LongRun;
use super::slopes::Slopes;
use crate::Result;
use crate::model::buffers::Buffers;
use crate::model::law::Density;
use crate::model::nesting::Nested;
use crate::model::prior::{Prior, Scope, Volatility};

pub(super) struct Constant;

fn coefficients(parameters: &[f64]) -> Coefficients<'_> {
    Coefficients { omega: parameters[0], alphas: &[], gamma: 0.0, betas: &[] }
}

impl Family for Constant {
    fn name(&self) -> &'static str {
        "const"
    }

    fn parse(&self, name: &str) -> Option<Orders> {
        matches!(name, "const" | "constant").then_some(Orders::FIRST)
    }

    fn dimension(&self, _: Orders) -> usize {
        1
    }

    fn has_memory(&self) -> bool {
        false
    }

    fn extend_prior(&self, _: Orders, scope: &Scope, prior: &mut Prior) -> Result<()> {
        Volatility::omega(scope).map(|omega| prior.push(omega))
    }

    fn guesses(&self, _: Orders, level: f64) -> Vec<Vec<f64>> {
        vec![vec![level]]
    }

    fn nested(&self, _: Orders) -> Vec<Nested> {
        Vec::new()
    }

    fn long_run(&self, _: Orders, _: &[f64], _: &dyn Density) -> Option<LongRun> {
        None
    }

    fn start(&self, _: Orders, parameters: &[f64], _: &dyn Density, residuals: &[f64]) -> Box<dyn Recursion> {
        coefficients(parameters).start(residuals)
    }

    fn slopes(&self, _: Orders, parameters: &[f64], _: &dyn Density) -> Option<Box<dyn Slopes>> {
        Some(coefficients(parameters).slopes(|_| vec![OMEGA]))
    }

    fn fill(
        &self,
        _: Orders,
        parameters: &[f64],
        _: &dyn Density,
        mean_square: f64,
        buffers: &mut Buffers,
    ) -> Option<()> {
        coefficients(parameters).fill(mean_square, buffers)
    }
}
