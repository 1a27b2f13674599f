//! The means, volatilities and correlations of the days after a run: by each model, and by their mixture.

use super::ranking::Ranking;
use crate::control::{Control, spread};
use crate::math::random::stream;
use crate::risk::moments::{Figures, ModelMoments, mixed_figures};
use crate::risk::scenarios::{DayValues, Scenarios};
use crate::risk::{Predictive, Weight, check_horizon};
use crate::{Error, Result};

const DEFAULT_HORIZON: usize = 10;
const DEFAULT_SIMULATIONS: usize = 10_000;
const MOST_SIMULATIONS: usize = 100_000_000;
/// However improbable the model, and however few scenarios are wanted.
const FEWEST_PATHS: usize = 2_000;
/// It does not grow with the paths, and so the memory does not.
const POSTERIOR_DRAWS: usize = 500;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Request {
    pub horizon: usize,
    /// The models share them by their probabilities.
    pub simulations: usize,
    pub seed: u64,
}

impl Request {
    pub fn new(horizon: Option<usize>, simulations: Option<usize>, seed: u64) -> Result<Self> {
        let (horizon, simulations) =
            (horizon.unwrap_or(DEFAULT_HORIZON), simulations.unwrap_or(DEFAULT_SIMULATIONS));
        check_horizon(horizon)?;
        if !(1..=MOST_SIMULATIONS).contains(&simulations) {
            return Err(Error::input(format!(
                "--simulations is {simulations}. Give a number from 1 to {MOST_SIMULATIONS}"
            )));
        }
        Ok(Self { horizon, simulations, seed })
    }
}

/// For each coming day, the figures and their numerical standard errors.
pub(crate) type Days = Vec<[Figures; 2]>;

pub(crate) struct ModelForecast {
    pub id: String,
    pub probability: f64,
    pub days: Days,
}

pub(crate) struct MomentForecast {
    /// The most probable first.
    pub models: Vec<ModelForecast>,
    pub mixture: Days,
    /// The mixture's, for each day at each of [`Scenarios::LEVELS`].
    pub quantiles: Vec<[DayValues; 5]>,
    pub scenarios: Scenarios,
    pub warnings: Vec<String>,
}

/// About the first day on which some series has no volatility under a model.
fn missing_moments(id: &str, series: &[String], moments: &ModelMoments, days: &Days) -> Option<String> {
    let day = days.iter().position(|[figures, _]| figures.volatility.iter().any(|value| value.is_nan()))?;
    let lacking = Vec::from_iter((0..series.len()).filter(|&at| days[day][0].volatility[at].is_nan()));
    let names = Vec::from_iter(lacking.iter().map(|&at| series[at].as_str())).join(", ");
    let (what, cause) = match moments.tail_indices[day][lacking[0]] {
        0.0 => ("mean or variance", "its variance is the exponential of a heavy-tailed innovation"),
        ..=2.0 => ("variance", "its bilinear term multiplies heavy tails"),
        _ => ("variance that can be computed", "some paths overflow"),
    };
    Some(format!(
        "{id}: from day {} on, the return of {names} has no {what}, since {cause}. So it has no correlations either, and nor \
         has a mixture with this model. The medians and the intervals stand. For moments, choose another --model",
        day + 1
    ))
}

/// About the first day on which a volatility is far beyond what the bulk of the paths shows, or is very noisy.
fn ruled_by_rare_paths(series: &[String], days: &Days, quantiles: &[[DayValues; 5]]) -> Option<String> {
    /// A standard deviation is 0.26 of the 95% interval under the normal law, and 0.27 under Student's with 3 degrees.
    const WIDEST: f64 = 0.35;
    const NOISIEST: f64 = 0.03;
    (1..).zip(days).zip(quantiles).find_map(|((day, [figures, errors]), [lower, .., upper])| {
        let is_ruled = |&at: &usize| {
            let (volatility, width) = (figures.volatility[at], upper.returns[at] - lower.returns[at]);
            volatility > WIDEST * width || errors.volatility[at] > NOISIEST * volatility
        };
        Some(format!(
            "from day {day} on, the volatility of {} rests on a few draws or paths whose variance explodes, and so do its \
             correlations and hedges. Read the medians and the intervals, or use more days or a law of unit variance",
            series[(0..series.len()).find(is_ruled)?]
        ))
    })
}

pub(crate) fn forecast(ranking: &Ranking, request: Request, control: Control) -> Result<MomentForecast> {
    let (weights, series, horizon) = (ranking.mixture_weights()?, ranking.returns.names(), request.horizon);
    let pieces = Vec::from_iter(ranking.models.iter().zip(&weights));
    control.observer.begin("paths", 1 + pieces.len() as u64);
    let simulated = spread(&pieces, control, |&(model, weight), Control { observer, .. }| {
        let predictive =
            Predictive::of_posterior(ranking.bind(model)?.as_ref(), &model.draws, POSTERIOR_DRAWS, observer)?;
        let share = weight.map_or(0.0, |weight| weight.probability) * request.simulations as f64;
        let (paths, mut rng) = (
            FEWEST_PATHS.max(share as usize),
            stream(request.seed, &format!("forecast {}", model.model.id), 0),
        );
        let moments =
            ModelMoments::simulate(&predictive, (horizon, series.len()), paths, &mut rng, observer)?;
        observer.advance(1);
        Ok((moments, weight.map(|weight| (weight.probability, predictive))))
    })?;
    let (moments, parts): (Vec<ModelMoments>, Vec<_>) = simulated.into_iter().unzip();
    let days_of = |parts: &[(Weight, &ModelMoments)]| -> Result<Days> {
        (0..horizon).map(|day| control.observer.stop_if_asked().map(|()| mixed_figures(parts, day))).collect()
    };
    let (mut models, mut warnings) = (Vec::new(), Vec::new());
    for (model, own) in ranking.models.iter().zip(&moments) {
        let (id, days) = (model.model.id.clone(), days_of(&[(Weight::ALONE, own)])?);
        warnings.extend(missing_moments(&id, series, own, &days));
        models.push(ModelForecast { id, probability: ranking.probability(model), days });
    }
    const MOST_EXPLAINED: usize = 3;
    if warnings.len() > MOST_EXPLAINED {
        let more = warnings.split_off(MOST_EXPLAINED - 1).len();
        warnings.push(format!("{more} less probable models lack some moments too"));
    }
    let mixed =
        Vec::from_iter(weights.iter().zip(&moments).filter_map(|(weight, own)| Some(((*weight)?, own))));
    let scenarios = Scenarios { parts: parts.into_iter().flatten().collect(), size: series.len() };
    let quantiles =
        scenarios.quantiles(horizon, &mut stream(request.seed, "forecast intervals", 0), control.observer)?;
    let mixture = days_of(&mixed)?;
    warnings.extend(ruled_by_rare_paths(series, &mixture, &quantiles));
    Ok(MomentForecast { models, mixture, quantiles, scenarios, warnings })
}
