//! One model, at one set of parameters, on the eve of a day.

use nalgebra::DVector;

use super::{Portfolio, Risk};
use crate::math::quadrature::unit_rule;
use crate::math::random::Generator;
use crate::math::sample::dot;
use crate::model::copula::Copula;
use crate::model::covariance::Forecast;
use crate::model::margin::{ExtremeValueLaw, Filter, ParetoTail};

#[derive(Debug, Clone)]
pub(crate) enum Outlook {
    CopulaGarch {
        margins: Vec<MarginOutlook>,
        copula: Copula,
        parameters: Vec<f64>,
    },
    /// Given its past it is normal, unless it has latent processes.
    Covariance {
        forecast: Forecast,
        is_normal: bool,
    },
}

#[derive(Debug, Clone)]
pub(crate) struct MarginOutlook {
    filter: Filter,
    /// In place of the filter's own law.
    extreme: Option<ExtremeValueLaw>,
    /// Infinite for the normal.
    nu: f64,
}

/// Moves a filter past a day with this return.
pub(super) fn observe(filter: &mut Filter, value: f64) {
    let (mean, variance) = filter.ahead();
    filter.step((value - mean) / variance.sqrt());
}

impl MarginOutlook {
    pub fn new(mut filter: Filter, extreme: Option<ExtremeValueLaw>) -> Self {
        filter.forget();
        let nu = filter.margin.split(&filter.parameters).2.first().copied().unwrap_or(f64::INFINITY);
        // The copy gives back the memory of the days that were forgotten.
        Self { filter: filter.clone(), extreme, nu }
    }

    fn quantiles_in_place(&self, signed_tails: &mut [f64]) {
        match &self.extreme {
            Some(law) => law.quantiles_in_place(signed_tails),
            None => self.filter.law().quantiles_in_place(signed_tails),
        }
    }

    /// The order from which the moments of the loss on this position need not exist.
    fn tail_index(&self, weight: f64, horizon: usize) -> f64 {
        let of_innovation = self.extreme.as_ref().map_or(self.nu, |law| {
            let index =
                |tail: &ParetoTail| 1.0 / ParetoTail::parameters(&tail.point)[1].max(f64::MIN_POSITIVE);
            // After the first day a gain can turn into a loss, through the variance that it raises.
            match (horizon, weight > 0.0) {
                (1, true) => index(&law.lower),
                (1, false) => index(&law.upper),
                _ => index(&law.lower).min(index(&law.upper)),
            }
        });
        // Each day a bilinear term multiplies the past by a residual. That holds an innovation for as
        // long as its lags reach, or for ever if the variance remembers it.
        let power = match (self.filter.margin.mean.bilinear.1, self.filter.margin.variance.dimension()) {
            (0, _) => 1,
            (lags, 1) => horizon.min(1 + lags),
            _ => horizon,
        };
        of_innovation / power as f64
    }

    /// Tomorrow's risk of a position in this series alone, by quadrature of the quantile function.
    fn risk_alone(&self, weight: f64, level: f64) -> Risk {
        let (nodes, masses): (Vec<_>, Vec<f64>) = unit_rule(200).into_iter().unzip();
        let shares = nodes.into_iter().map(|node| node.value()).chain([1.0]);
        let mut values: Vec<f64> = shares.map(|share| (level * share).copysign(weight)).collect();
        self.quantiles_in_place(&mut values);
        let (mean, variance) = self.filter.ahead();
        let scaled = |innovation: f64| weight * (mean + variance.sqrt() * innovation);
        Risk::exact(scaled(values[masses.len()]), scaled(dot(&masses, &values)))
    }

    /// Adds this position's returns to `sums`, which has a row of paths for each horizon.
    /// `innovations` holds all paths' first day, then their second, and so on.
    fn add_paths(&self, weight: f64, innovations: &[f64], horizons: &[usize], sums: &mut [&mut [f64]]) {
        if let ([1], [sums]) = (horizons, &mut *sums) {
            let (mean, variance) = self.filter.ahead();
            let (centre, scale) = (weight * mean, weight * variance.sqrt());
            sums.iter_mut()
                .zip(innovations)
                .for_each(|(sum, innovation)| *sum += centre + scale * innovation);
            return;
        }
        let paths = sums[0].len();
        for path in 0..paths {
            let (mut filter, mut total, mut day) = (self.filter.clone(), 0.0, 0);
            for (&horizon, sums) in horizons.iter().zip(sums.iter_mut()) {
                total += (day..horizon).map(|day| filter.step(innovations[day * paths + path])).sum::<f64>();
                day = horizon;
                sums[path] += weight * total;
            }
        }
    }
}

impl Outlook {
    /// Moves past a day with these returns, keeping the parameters.
    pub fn observe(&mut self, returns: &[f64]) {
        match self {
            Self::CopulaGarch { margins, .. } => {
                for (margin, &value) in margins.iter_mut().zip(returns) {
                    observe(&mut margin.filter, value);
                    margin.filter.forget();
                }
            }
            Self::Covariance { forecast, .. } => forecast.observe(returns),
        }
    }

    /// The order from which the moments of the loss over `horizon` days need not exist.
    pub fn tail_index(&self, weights: &[f64], horizon: usize) -> f64 {
        let Self::CopulaGarch { margins, .. } = self else { return f64::INFINITY };
        let held = margins.iter().zip(weights).filter(|(_, weight)| **weight != 0.0);
        held.map(|(margin, &weight)| margin.tail_index(weight, horizon)).fold(f64::INFINITY, f64::min)
    }

    /// Tomorrow's risk, where it needs no simulation.
    pub fn exact(&self, Portfolio { weights, levels }: &Portfolio) -> Option<Vec<Risk>> {
        match self {
            Self::CopulaGarch { margins, .. } => {
                let mut held = margins.iter().zip(weights).filter(|(_, weight)| **weight != 0.0);
                let (margin, &weight) = held.next()?;
                // The quadrature stops short of the end of a tail that has no variance.
                let applies = held.next().is_none() && margin.tail_index(weight, 1) >= 2.0;
                applies.then(|| levels.iter().map(|&level| margin.risk_alone(weight, level)).collect())
            }
            Self::Covariance { forecast, is_normal } => is_normal.then(|| {
                let weights = DVector::from_column_slice(weights);
                let variance = weights.dot(&(forecast.covariance() * &weights));
                Risk::of_normal(weights.dot(&forecast.mean()), variance.sqrt(), levels)
            }),
        }
    }

    /// Adds to `sums`, a row of paths for each of the ascending `horizons`, the portfolio's return
    /// over that many days.
    pub fn add_paths(
        &self,
        weights: &[f64],
        horizons: &[usize],
        sums: &mut [&mut [f64]],
        rng: &mut Generator,
    ) {
        let (paths, days) = (sums[0].len(), horizons[horizons.len() - 1]);
        match self {
            Self::CopulaGarch { margins, copula, parameters } => {
                let mut columns = vec![vec![0.0; paths * days]; margins.len()];
                copula.sample(parameters, &mut columns, rng);
                for ((margin, column), &weight) in margins.iter().zip(&mut columns).zip(weights) {
                    if weight != 0.0 {
                        margin.quantiles_in_place(column);
                        margin.add_paths(weight, column, horizons, sums);
                    }
                }
            }
            Self::Covariance { forecast, .. } => {
                let mut returns = vec![0.0; weights.len()];
                for path in 0..paths {
                    let (mut forecast, mut total, mut day) = (forecast.clone(), 0.0, 0);
                    for (&horizon, sums) in horizons.iter().zip(sums.iter_mut()) {
                        for _ in std::mem::replace(&mut day, horizon)..horizon {
                            forecast.step(rng, &mut returns);
                            total += dot(weights, &returns);
                        }
                        sums[path] += total;
                    }
                }
            }
        }
    }
}
