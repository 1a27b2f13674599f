//! Glosten, Jagannathan and Runkle's GARCH(1,1), which adds `gamma1 z²` after a fall.

use super::family::{Family, Orders, Recursion};
use super::garch::{Coefficients, Garch};
use super::garch_slopes::{ALPHA, BETA, GAMMA, OMEGA};
use super::long_run::LongRun;
use super::slopes::Slopes;
use crate::Result;
use crate::model::buffers::Buffers;
use crate::model::law::Density;
use crate::model::nesting::Nested;
use crate::model::prior::{Distribution, Kind, Prior, Region, Scope, Simplex, Volatility};

pub(super) struct Gjr;

fn coefficients(parameters: &[f64]) -> Coefficients<'_> {
    Coefficients {
        omega: parameters[0],
        alphas: &parameters[1..2],
        gamma: parameters[2],
        betas: &parameters[3..],
    }
}

/// Where `alpha1`, `gamma1` and `beta1` keep the variance positive and `alpha1 + gamma1/2 + beta1 < 1`.
fn stationary_region() -> Region {
    Region {
        order: vec![2, 0, 1],
        room: |slot, values| match slot {
            0 => (0.0, 2.0 * (1.0 - values[2])),
            1 => (-values[0], 2.0 * (1.0 - values[2] - values[0])),
            _ => (0.0, 1.0),
        },
        // Its volume is 2/3, in a box of volume 8.
        ln_share: -12f64.ln(),
    }
}

impl Family for Gjr {
    fn name(&self) -> &'static str {
        "gjr"
    }

    fn parse(&self, name: &str) -> Option<Orders> {
        matches!(name, "gjr" | "gjr1.1").then_some(Orders::FIRST)
    }

    fn dimension(&self, _: Orders) -> usize {
        4
    }

    fn extend_prior(&self, _: Orders, scope: &Scope, prior: &mut Prior) -> Result<()> {
        let weights = vec![
            scope.scalar("alpha1", (0.0, 2.0), Distribution::UNIFORM)?,
            scope.scalar("gamma1", (-2.0, 2.0), Distribution::UNIFORM)?,
            scope.scalar("beta1", (0.0, 1.0), Distribution::UNIFORM)?.of_kind(Kind::Memory),
        ];
        Volatility::new(scope, Simplex::cut(weights, stationary_region())?, 1).map(|all| prior.push(all))
    }

    fn guesses(&self, orders: Orders, level: f64) -> Vec<Vec<f64>> {
        Garch.guesses(orders, level).iter().map(|garch| vec![garch[0], garch[1], 0.0, garch[2]]).collect()
    }

    /// GARCH's guesses, with nearly all the weight on falls, and then on rises.
    fn corner_guesses(&self, orders: Orders, level: f64) -> Vec<Vec<f64>> {
        let symmetric = [Garch.guesses(orders, level), Garch.corner_guesses(orders, level)].concat();
        let tilted = |garch: &Vec<f64>| {
            [0.9, -0.9].map(|tilt| vec![garch[0], (1.0 - tilt) * garch[1], 2.0 * tilt * garch[1], garch[2]])
        };
        symmetric.iter().flat_map(tilted).collect()
    }

    fn nested(&self, _: Orders) -> Vec<Nested> {
        vec![Nested::with_zeros("garch", 2, 1)]
    }

    fn long_run(&self, _: Orders, parameters: &[f64], law: &dyn Density) -> Option<LongRun> {
        Some(coefficients(parameters).long_run(law))
    }

    fn start(&self, _: Orders, parameters: &[f64], _: &dyn Density, residuals: &[f64]) -> Box<dyn Recursion> {
        coefficients(parameters).start(residuals)
    }

    fn slopes(&self, _: Orders, parameters: &[f64], _: &dyn Density) -> Option<Box<dyn Slopes>> {
        Some(coefficients(parameters).slopes(|_| vec![OMEGA, ALPHA, GAMMA, BETA]))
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
