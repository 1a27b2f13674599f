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

    /// How many posterior draws suit so many paths. Each costs a pass over the returns.
    pub fn draws_for(paths: usize) -> usize {
        (paths / 100).clamp(500, 20_000).min(paths)
    }

    /// From at most `most` of the draws.
    pub fn of_posterior(
        model: &dyn Model,
        draws: &dyn Draws,
        most: usize,
        observer: &dyn Observer,
    ) -> Result<Self> {
        Self::at_draws(draws, most, observer, &mut |draw| model.state(draw))
    }

    /// As `of_posterior`, with latent processes that follow the returns that it goes on to observe.
    pub fn filtering(
        model: &dyn Model,
        draws: &dyn Draws,
        rng: &mut Generator,
        observer: &dyn Observer,
    ) -> Result<Self> {
        /// Each has a filter with hundreds of particles.
        const DRAWS: usize = 100;
        Self::at_draws(draws, DRAWS, observer, &mut |draw| model.filtering_state(draw, rng))
    }

    fn at_draws(
        draws: &dyn Draws,
        most: usize,
        observer: &dyn Observer,
        state: &mut dyn FnMut(&[f64]) -> Box<dyn State>,
    ) -> Result<Self> {
        let points = Interruptible(draws, observer).spaced_points(most)?;
        let states = points.iter().map(|point| observer.stop_if_asked().map(|()| state(point)));
        Ok(Self { states: states.collect::<Result<_>>()? })
    }

    pub(super) fn states(&self) -> &[Box<dyn State>] {
        &self.states
    }

    pub fn observe(&mut self, returns: &[f64]) {
        self.states.iter_mut().for_each(|state| state.observe(returns));
    }

    /// A mixture's tail is as heavy as its heaviest part's.
    fn least_tail_index(&self, weights: &[f64], horizon: usize) -> f64 {
        self.states.iter().map(|state| state.tail_index(weights, horizon)).fold(f64::INFINITY, f64::min)
    }

    /// The order from which one of `size` series has no moments on some coming day, in either tail.
    pub(super) fn tail_index_of(&self, series: usize, size: usize, horizon: usize) -> f64 {
        let held = |weight: f64| Vec::from_iter((0..size).map(|at| if at == series { weight } else { 0.0 }));
        self.least_tail_index(&held(1.0), horizon).min(self.least_tail_index(&held(-1.0), horizon))
    }

    /// The order from which the portfolio's loss has no moments. Priced exactly, a long position can lose only
    /// what it is worth, and a short one loses the exponential of a return.
    pub fn tail_index(&self, portfolio: &Portfolio, horizon: usize) -> f64 {
        let has_moments = |series: usize| {
            portfolio.weights[series] >= 0.0
                || self.states.iter().all(|state| state.has_exponential_moments(series, horizon))
        };
        match portfolio.revalued {
            None => self.least_tail_index(&portfolio.weights, horizon),
            Some(_) if (0..portfolio.weights.len()).all(has_moments) => f64::INFINITY,
            Some(_) => 0.0,
        }
    }

    /// Shows `visitor` each path at each of the ascending `horizons`: the horizon's place, the path's, and each
    /// series' log return over that many days. A path that overflows has one that is not finite.
    pub fn visit(
        &self,
        horizons: &[usize],
        paths: usize,
        rng: &mut Generator,
        observer: &dyn Observer,
        mut visitor: impl FnMut(usize, usize, &[f64]),
    ) -> Result<()> {
        let days = horizons[horizons.len() - 1];
        for (index, state) in self.states.iter().enumerate() {
            let [first, end] = [index, index + 1].map(|index| index * paths / self.states.len());
            for start in (first..end).step_by(Self::LOT) {
                observer.stop_if_asked()?;
                let count = Self::LOT.min(end - start);
                let mut columns =
                    state.simulate_paths(count, days, &mut Generator::seed_from_u64(rng.random()));
                for column in &mut columns {
                    (count..count * days).for_each(|at| column[at] += column[at - count]);
                }
                let mut sums = vec![0.0; columns.len()];
                for (place, horizon) in horizons.iter().enumerate() {
                    for path in 0..count {
                        sums.iter_mut()
                            .zip(&columns)
                            .for_each(|(sum, own)| *sum = own[(horizon - 1) * count + path]);
                        visitor(place, start + path, &sums);
                    }
                }
            }
        }
        Ok(())
    }

    /// The portfolio's return over `horizon` days, on every path.
    pub fn simulate(
        &self,
        portfolio: &Portfolio,
        horizon: usize,
        paths: usize,
        rng: &mut Generator,
        observer: &dyn Observer,
    ) -> Result<Vec<f64>> {
        let mut returns = Vec::with_capacity(paths);
        self.visit(&[horizon], paths, rng, observer, |_, _, sums| {
            returns.push(portfolio.value(|at| sums[at]))
        })?;
        Ok(returns)
    }

    /// The risk over `horizon` days at each level. It is simulated only where it has no closed form.
    pub fn risks(
        &self,
        portfolio: &Portfolio,
        horizon: usize,
        paths: usize,
        rng: &mut Generator,
        observer: &dyn Observer,
    ) -> Result<Vec<Risk>> {
        let (tail_index, levels) = (self.tail_index(portfolio, horizon), &portfolio.levels);
        let known = match &self.states[..] {
            [only] if horizon == 1 => only.portfolio_law(&portfolio.weights),
            _ => None,
        };
        Ok(match (known, portfolio.revalued) {
            (Some(PortfolioLaw::Normal { mean, sd }), None) => Risk::of_normal(mean, sd, levels),
            (Some(PortfolioLaw::Student { mean, scale, nu }), None) => {
                Risk::of_student(mean, scale, nu, levels)
            }
            // The quadrature stops short of the end of a tail that has no variance.
            (Some(PortfolioLaw::Position { weight, mean, scale, law }), _) if tail_index >= 2.0 => {
                let value = |innovation: f64| portfolio.value(|_| mean + scale * innovation);
                levels.iter().map(|&level| of_position(law, level.copysign(weight), &value)).collect()
            }
            _ => {
                let returns = self.simulate(portfolio, horizon, paths, rng, observer)?;
                Risk::of_mixture(&[Component::alone(&returns, tail_index)], levels)
            }
        })
    }
}

/// Of a `value` that is monotone in the innovation: at a signed tail, and beyond it by quadrature.
fn of_position(law: &dyn Density, tail: f64, value: &dyn Fn(f64) -> f64) -> Risk {
    let (nodes, masses): (Vec<_>, Vec<f64>) = unit_rule(200).into_iter().unzip();
    let shares = nodes.into_iter().map(|node| node.value()).chain([1.0]);
    let mut values: Vec<f64> = shares.map(|share| tail * share).collect();
    law.quantiles_in_place(&mut values);
    values.iter_mut().for_each(|innovation| *innovation = value(*innovation));
    Risk::exact(values[masses.len()], dot(&masses, &values))
}
