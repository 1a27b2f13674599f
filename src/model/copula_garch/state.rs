//! A copula-GARCH model on the eve of a day.
//!
//! The copula's future does not depend on the margins. So many days' innovations are drawn at once, on
//! the vector path, and only then stepped through each margin.

use crate::Result;
use crate::control::Observer;
use crate::math::logs::Probability;
use crate::math::random::Generator;
use crate::model::copula::{CopulaState, Uniforms};
use crate::model::hedging::covariance_of;
use crate::model::margin::MarginState;
use crate::model::state::{DayMoments, PortfolioLaw, State};

const DAYS_BETWEEN_CHECKS: usize = 1 << 16;

#[derive(Clone)]
pub(crate) struct CopulaGarchState {
    pub margins: Vec<MarginState>,
    pub copula: CopulaState,
}

impl CopulaGarchState {
    /// A column of signed tails for each series: all paths' first day, then their second, and so on.
    fn sample_tails(&self, paths: usize, days: usize, rng: &mut Generator) -> Vec<Vec<f64>> {
        let mut columns = vec![vec![0.0; paths * days]; self.margins.len()];
        self.copula.sample(paths, &mut columns, rng);
        columns
    }

    /// One path of signed tails. A moving copula has a start of its own, so it begins again after the burn-in,
    /// and it is drawn day by day, which is slow enough to need breaks.
    fn one_path(
        &self,
        burn_in: usize,
        days: usize,
        rng: &mut Generator,
        observer: &dyn Observer,
    ) -> Result<Vec<Vec<f64>>> {
        if !self.copula.moves() {
            return Ok(self.sample_tails(1, burn_in + days, rng));
        }
        let (mut columns, mut state) = (self.sample_tails(1, burn_in, rng), self.clone());
        for first in (0..days).step_by(DAYS_BETWEEN_CHECKS) {
            observer.stop_if_asked()?;
            let more = state.sample_tails(1, DAYS_BETWEEN_CHECKS.min(days - first), rng);
            if first + DAYS_BETWEEN_CHECKS < days {
                state.copula.observe_all(|| Uniforms::from_signed_tails(&more));
            }
            columns.iter_mut().zip(more).for_each(|(column, more)| column.extend(more));
        }
        Ok(columns)
    }

    /// One path, as a column of returns for each series, the burn-in included.
    pub(super) fn simulate_days(
        self,
        burn_in: usize,
        days: usize,
        rng: &mut Generator,
        observer: &dyn Observer,
    ) -> Result<Vec<Vec<f64>>> {
        let mut columns = self.one_path(burn_in, days, rng, observer)?;
        for (mut margin, column) in self.margins.into_iter().zip(&mut columns) {
            margin.law.quantiles_in_place(column);
            for stretch in column.chunks_mut(DAYS_BETWEEN_CHECKS) {
                observer.stop_if_asked()?;
                stretch.iter_mut().for_each(|value| *value = margin.simulate(*value));
            }
        }
        Ok(columns)
    }

    /// Pearson's, of each pair on a day of which the copula's filter says `today`.
    pub(super) fn correlations(&self, today: &[f64]) -> Vec<f64> {
        let quantiles = |series: usize, tails: &mut [f64]| self.margins[series].law.quantiles_in_place(tails);
        self.copula.linear_correlations(self.margins.len(), &quantiles).on(today)
    }

    fn held<'a>(&'a self, weights: &[f64]) -> impl Iterator<Item = (&'a MarginState, f64)> {
        self.margins.iter().zip(weights.iter().copied()).filter(|(_, weight)| *weight != 0.0)
    }
}

impl State for CopulaGarchState {
    fn observe(&mut self, returns: &[f64]) {
        let innovations: Vec<f64> =
            self.margins.iter_mut().zip(returns).map(|(margin, &value)| margin.observe(value)).collect();
        self.copula
            .observe(|| self.margins.iter().zip(innovations).map(|(margin, e)| margin.law.cdf(e)).collect());
    }

    fn simulate_day(&mut self, rng: &mut Generator, returns: &mut [f64]) {
        let mut tails = self.sample_tails(1, 1, rng);
        self.copula.observe(|| tails.iter().map(|own| Probability::from_signed_tail(own[0])).collect());
        for ((margin, own), value) in self.margins.iter_mut().zip(&mut tails).zip(returns) {
            margin.law.quantiles_in_place(own);
            *value = margin.simulate(own[0]);
        }
    }

    fn boxed_clone(&self) -> Box<dyn State> {
        Box::new(self.clone())
    }

    fn tail_index(&self, weights: &[f64], horizon: usize) -> f64 {
        self.held(weights)
            .map(|(margin, weight)| margin.tail_index(weight, horizon))
            .fold(f64::INFINITY, f64::min)
    }

    fn portfolio_law(&self, weights: &[f64]) -> Option<PortfolioLaw<'_>> {
        let [(margin, weight)] = self.held(weights).collect::<Vec<_>>()[..] else { return None };
        let (mean, variance) = margin.ahead();
        Some(PortfolioLaw::Position { weight, mean, scale: variance.sqrt(), law: margin.law.as_ref() })
    }

    fn has_exponential_moments(&self, series: usize, horizon: usize) -> bool {
        self.margins[series].has_exponential_moments(horizon)
    }

    fn moments(&self) -> DayMoments {
        let of_margin = |margin: &MarginState| {
            let (mean, variance) = margin.ahead();
            (mean, (margin.law.variance() * variance).sqrt())
        };
        let (means, volatilities): (Vec<f64>, Vec<f64>) = self.margins.iter().map(of_margin).unzip();
        let correlations = self.correlations(&self.copula.today());
        DayMoments { mean: means.into(), covariance: covariance_of(&volatilities, &correlations) }
    }

    fn expected_variances(&self, series: usize, days: usize) -> Option<Vec<f64>> {
        self.margins[series].expected_variances(days)
    }

    fn simulate_paths(&self, paths: usize, days: usize, rng: &mut Generator) -> Vec<Vec<f64>> {
        let mut columns = self.sample_tails(paths, days, rng);
        for (margin, column) in self.margins.iter().zip(&mut columns) {
            margin.law.quantiles_in_place(column);
            if days == 1 {
                let (mean, variance) = margin.ahead();
                column.iter_mut().for_each(|value| *value = mean + variance.sqrt() * *value);
                continue;
            }
            for path in 0..paths {
                let mut margin = margin.clone();
                column[path..].iter_mut().step_by(paths).for_each(|value| *value = margin.simulate(*value));
            }
        }
        columns
    }
}
