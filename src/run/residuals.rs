//! Each day's mean, volatility, innovation and probability transform: of a fit, or averaged over a posterior.

use serde::Serialize;

use super::ranking::{RankedModel, Ranking};
use crate::control::{Observer, in_parallel};
use crate::data::Units;
use crate::math::logs::ln_add;
use crate::math::random::stream;
use crate::mcmc::draws::{Draws, Interruptible};
use crate::model::{DailyResiduals, SeriesResiduals};
use crate::{Result, Returns};

/// What was said of each day on its eve, beside what happened.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Residuals {
    /// The model's id, or `mixture`.
    pub id: String,
    /// What was modelled. JSON leaves out percent log returns.
    #[serde(skip_serializing_if = "Units::is_percent")]
    pub units: Units,
    /// Dates, or the numbers of the days.
    pub days: Vec<String>,
    /// Of each day's returns together, given the days before.
    pub log_density: Vec<f64>,
    /// Each series on its own.
    pub series: Vec<ResidualSeries>,
}

/// One series on each day, given the days before. Its return is `mean + volatility * innovation`.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ResidualSeries {
    /// Its name.
    pub name: String,
    /// What the names of its columns begin with, as do those of its parameters.
    pub prefix: String,
    /// The mean of the return.
    pub mean: Vec<f64>,
    /// Its standard deviation.
    pub volatility: Vec<f64>,
    /// The standardised residual, of unit variance under every law.
    pub innovation: Vec<f64>,
    /// The probability of that return or less. These are independent and uniform if the model is true.
    pub pit: Vec<f64>,
}

impl Residuals {
    /// `daily` is of the last days of `returns`.
    pub(crate) fn new(id: String, daily: DailyResiduals, returns: &Returns) -> Self {
        let first = returns.days() - daily.log_densities.len();
        let named = |((index, own), prefix): ((usize, SeriesResiduals), String)| ResidualSeries {
            name: returns.names()[index].clone(),
            prefix,
            mean: returns.series(index)[first..].iter().zip(&own.residuals).map(|(y, z)| y - z).collect(),
            innovation: own.innovations(),
            volatility: own.volatilities,
            pit: own.transforms,
        };
        Self {
            id,
            units: returns.units(),
            days: (first..returns.days()).map(|day| returns.day_label(day)).collect(),
            log_density: daily.log_densities,
            series: daily.series.into_iter().enumerate().zip(returns.prefixes()).map(named).collect(),
        }
    }
}

/// Of a mixture of laws, as its parts are added. Until it is finished, the volatilities hold mean squares.
struct Mixture(DailyResiduals);

impl Mixture {
    fn new(days: usize, size: usize) -> Self {
        let zeros = || vec![0.0; days];
        let series = SeriesResiduals { residuals: zeros(), volatilities: zeros(), transforms: zeros() };
        Self(DailyResiduals { log_densities: vec![f64::NEG_INFINITY; days], series: vec![series; size] })
    }

    fn add(&mut self, weight: f64, part: &DailyResiduals) {
        for (sum, log) in self.0.log_densities.iter_mut().zip(&part.log_densities) {
            *sum = ln_add(*sum, weight.ln() + log);
        }
        for (sums, own) in self.0.series.iter_mut().zip(&part.series) {
            for day in 0..own.residuals.len() {
                sums.residuals[day] += weight * own.residuals[day];
                sums.volatilities[day] +=
                    weight * (own.volatilities[day].powi(2) + own.residuals[day].powi(2));
                sums.transforms[day] += weight * own.transforms[day];
            }
        }
    }

    /// Where the parts disagree on the mean, that adds to the variance.
    fn finish(mut self) -> DailyResiduals {
        for own in &mut self.0.series {
            own.volatilities
                .iter_mut()
                .zip(&own.residuals)
                .for_each(|(square, z)| *square = (*square - z * z).sqrt());
            own.transforms.iter_mut().for_each(|sum| *sum = sum.min(1.0));
        }
        self.0
    }
}

/// Under the mixture of the ranking's models and of their posterior draws. The models share about `draws` draws.
pub(crate) fn posterior_residuals(
    ranking: &Ranking,
    draws: usize,
    seed: u64,
    observer: &dyn Observer,
) -> Result<Residuals> {
    /// So many draws' residuals are held at once.
    const LOT: usize = 16;
    let weights = ranking.mixture_weights()?.into_iter().zip(&ranking.models);
    let models: Vec<(f64, &RankedModel)> =
        weights.filter_map(|(weight, model)| Some((weight?.probability, model))).collect();
    let total: f64 = models.iter().map(|model| model.0).sum();
    let mut mixture = Mixture::new(ranking.observations(), ranking.returns.names().len());
    for &(probability, model) in &models {
        let (bound, share) = (ranking.bind(model)?, probability / total);
        let points =
            Interruptible(&model.draws, observer).spaced_points((share * draws as f64).ceil() as usize)?;
        for first in (0..points.len()).step_by(LOT) {
            let lot = in_parallel(LOT.min(points.len() - first), &|at| {
                observer.stop_if_asked()?;
                let parameters = bound.prior().constrain(&points[first + at][..bound.prior().dimension()]).0;
                Ok(bound.residuals(&parameters, &mut stream(seed, "residuals", (first + at) as u64)))
            })?;
            lot.iter().for_each(|part| mixture.add(share / points.len() as f64, part));
        }
    }
    let id = if let [(_, only)] = models[..] { only.model.id.clone() } else { "mixture".into() };
    Ok(Residuals::new(id, mixture.finish(), &ranking.returns))
}
