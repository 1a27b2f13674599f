//! A model's predictive law: an even mixture over its posterior draws, or its one estimate.

use rand::{RngExt, SeedableRng};

use super::measure::{Component, Risk};
use super::portfolio::Portfolio;
use crate::Result;
use crate::control::Observer;
use crate::math::quadrature::unit_rule;
use crate::math::random::Generator;
use crate::math::sample::dot;
use crate::mcmc::draws::{Draws, Interruptible};
use crate::model::law::Density;
use crate::model::{Model, PortfolioLaw, State};

pub(crate) struct Predictive {
    states: Vec<Box<dyn State>>,
}

impl Predictive {
    /// Paths are drawn this many at a time, which bounds the memory. Each lot has its own generator:
    /// copulas use up different counts of numbers, and those that share a stream must stay in step.
    const LOT: usize = 16_384;

    pub fn of_estimate(state: Box<dyn State>) -> Self {
        Self { states: vec![state] }
    }

    /// Each draw costs a pass over the returns, so it keeps only enough of them to suit `paths`.
    pub fn of_posterior(
        model: &dyn Model,
        draws: &dyn Draws,
        paths: usize,
        observer: &dyn Observer,
    ) -> Result<Self> {
        let points =
            Interruptible(draws, observer).spaced_points((paths / 100).clamp(500, 20_000).min(paths))?;
        let states = points.iter().map(|point| observer.stop_if_asked().map(|()| model.state(point)));
        Ok(Self { states: states.collect::<Result<_>>()? })
    }

    pub fn observe(&mut self, returns: &[f64]) {
        self.states.iter_mut().for_each(|state| state.observe(returns));
    }

    /// A mixture's tail is as heavy as its heaviest part's.
    pub fn tail_index(&self, weights: &[f64], horizon: usize) -> f64 {
        self.states.iter().map(|state| state.tail_index(weights, horizon)).fold(f64::INFINITY, f64::min)
    }

    /// For each of the ascending `horizons`, the portfolio's return over that many days on every
    /// path. A path that overflows counts as an unbounded loss.
    pub fn simulate(
        &self,
        weights: &[f64],
        horizons: &[usize],
        paths: usize,
        rng: &mut Generator,
        observer: &dyn Observer,
    ) -> Result<Vec<Vec<f64>>> {
        let mut sums = vec![vec![0.0; paths]; horizons.len()];
        for (index, state) in self.states.iter().enumerate() {
            let [first, end] = [index, index + 1].map(|index| index * paths / self.states.len());
            for start in (first..end).step_by(Self::LOT) {
                observer.stop_if_asked()?;
                let mut lot: Vec<&mut [f64]> =
                    sums.iter_mut().map(|row| &mut row[start..end.min(start + Self::LOT)]).collect();
                state.add_paths(weights, horizons, &mut lot, &mut Generator::seed_from_u64(rng.random()));
            }
        }
        sums.iter_mut().flatten().filter(|sum| !sum.is_finite()).for_each(|sum| *sum = f64::NEG_INFINITY);
        Ok(sums)
    }

    /// Tomorrow's risk at each level.
    pub fn tomorrow(
        &self,
        Portfolio { weights, levels }: &Portfolio,
        paths: usize,
        rng: &mut Generator,
        observer: &dyn Observer,
    ) -> Result<Vec<Risk>> {
        let tail_index = self.tail_index(weights, 1);
        let known = if let [only] = &self.states[..] { only.portfolio_law(weights) } else { None };
        Ok(match known {
            Some(PortfolioLaw::Normal { mean, sd }) => Risk::of_normal(mean, sd, levels),
            Some(PortfolioLaw::Student { mean, scale, nu }) => Risk::of_student(mean, scale, nu, levels),
            // The quadrature stops short of the end of a tail that has no variance.
            Some(PortfolioLaw::Position { weight, mean, scale, law }) if tail_index >= 2.0 => {
                let scaled = |innovation: f64| weight * (mean + scale * innovation);
                let tails = levels.iter().map(|&level| quantile_and_tail_mean(law, level.copysign(weight)));
                tails.map(|(quantile, tail_mean)| Risk::exact(scaled(quantile), scaled(tail_mean))).collect()
            }
            _ => {
                let returns = self.simulate(weights, &[1], paths, rng, observer)?.remove(0);
                Risk::of_mixture(&[Component::alone(&returns, tail_index)], levels)
            }
        })
    }
}

/// The quantile at a signed tail, and the mean beyond it by quadrature of the quantile function.
fn quantile_and_tail_mean(law: &dyn Density, tail: f64) -> (f64, f64) {
    let (nodes, masses): (Vec<_>, Vec<f64>) = unit_rule(200).into_iter().unzip();
    let shares = nodes.into_iter().map(|node| node.value()).chain([1.0]);
    let mut values: Vec<f64> = shares.map(|share| tail * share).collect();
    law.quantiles_in_place(&mut values);
    (values[masses.len()], dot(&masses, &values))
}
