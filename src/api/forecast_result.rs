//! The result of `forecast`. Its fields are keys that scripts rely on.

use nalgebra::{DMatrix, DVector};
use serde::Serialize;

use crate::Returns;
use crate::data::Units;
use crate::risk::moments::Figures;
use crate::risk::scenarios::DayValues;
use crate::run::forecast::{Days, MomentForecast, Request};

/// The days after the last of a run.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Forecast {
    /// The names of the series, in the order of every list below.
    pub series: Vec<String>,
    /// What the figures are in. JSON leaves out percent log returns.
    #[serde(skip_serializing_if = "Units::is_percent")]
    pub units: Units,
    /// The last day of the data, as a date or a number.
    pub last_day: String,
    /// The paths that the models share.
    pub simulations: usize,
    /// Their seed.
    pub seed: u64,
    /// By all the models, weighted by their probabilities.
    pub mixture: MixtureForecast,
    /// By each model, the most probable first.
    pub models: Vec<ModelForecast>,
}

/// The forecast of the mixture of the models.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct MixtureForecast {
    /// From tomorrow on.
    pub days: Vec<ForecastDay>,
}

/// The forecast of one model.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ModelForecast {
    /// The model's id.
    pub id: String,
    /// Its weight in the mixture.
    pub probability: f64,
    /// From tomorrow on.
    pub days: Vec<ForecastDay>,
}

/// The returns of one coming day. A moment that does not exist is NaN.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ForecastDay {
    /// 1 for tomorrow.
    pub horizon: usize,
    /// Their means.
    pub mean: Vec<f64>,
    /// Their covariance, and what follows from it.
    #[serde(flatten)]
    pub covariance: Covariance,
    /// The Monte Carlo errors of the means.
    pub mean_nse: Vec<f64>,
    /// Of the volatilities.
    pub volatility_nse: Vec<f64>,
    /// Of the correlations.
    pub correlation_nse: Vec<Vec<f64>>,
    /// The 2.5% quantiles. Only the mixture has these and the next two.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lower: Option<DayQuantiles>,
    /// The medians.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub median: Option<DayQuantiles>,
    /// The 97.5% quantiles.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub upper: Option<DayQuantiles>,
}

/// How one day's returns vary together.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Covariance {
    /// Their standard deviations.
    pub volatility: Vec<f64>,
    /// Pearson's correlations.
    pub correlation: Vec<Vec<f64>>,
    /// The matrix itself.
    pub covariance: Vec<Vec<f64>>,
    /// How much of the column's series to sell for each unit of the row's, so that the variance is least.
    pub hedge_ratio: Vec<Vec<f64>>,
    /// The weights that sum to one and have the least variance.
    pub minimum_variance: Vec<f64>,
}

/// One quantile of each figure of a coming day, over the parameters and the days between. They always exist.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct DayQuantiles {
    /// Of the returns themselves.
    #[serde(rename = "return")]
    pub returns: Vec<f64>,
    /// Of each entry of what will be known on that day's eve.
    #[serde(flatten)]
    pub covariance: Covariance,
}

fn listed(vector: &DVector<f64>) -> Vec<f64> {
    vector.as_slice().into()
}

fn rows(matrix: &DMatrix<f64>) -> Vec<Vec<f64>> {
    (0..matrix.nrows()).map(|i| (0..matrix.ncols()).map(|j| matrix[(i, j)]).collect()).collect()
}

impl Covariance {
    fn of(values: &DayValues) -> Self {
        Self {
            volatility: listed(&values.volatility),
            correlation: rows(&values.correlation),
            covariance: rows(&values.covariance),
            hedge_ratio: rows(&values.hedge_ratio),
            minimum_variance: listed(&values.minimum_variance),
        }
    }
}

fn days(all: &Days, quantiles: &[[DayValues; 5]]) -> Vec<ForecastDay> {
    let of_day = |(day, [figures, errors]): (usize, &[Figures; 2])| {
        let at = |level: usize| {
            let values = &quantiles.get(day)?[level];
            Some(DayQuantiles { returns: listed(&values.returns), covariance: Covariance::of(values) })
        };
        ForecastDay {
            horizon: day + 1,
            mean: listed(&figures.mean),
            covariance: Covariance::of(&figures.values()),
            mean_nse: listed(&errors.mean),
            volatility_nse: listed(&errors.volatility),
            correlation_nse: rows(&errors.correlation),
            lower: at(0),
            median: at(2),
            upper: at(4),
        }
    };
    all.iter().enumerate().map(of_day).collect()
}

impl Forecast {
    pub(super) fn of(forecast: &MomentForecast, returns: &Returns, asked: Request) -> Self {
        let models = forecast.models.iter();
        Self {
            series: returns.names().into(),
            units: returns.units(),
            last_day: returns.day_label(returns.days() - 1),
            simulations: asked.simulations,
            seed: asked.seed,
            mixture: MixtureForecast { days: days(&forecast.mixture, &forecast.quantiles) },
            models: models
                .map(|own| ModelForecast {
                    id: own.id.clone(),
                    probability: own.probability,
                    days: days(&own.days, &[]),
                })
                .collect(),
        }
    }
}
