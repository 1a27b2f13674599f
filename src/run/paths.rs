//! Posterior paths of the volatilities, the correlations and the latent processes, with bands.
//!
//! Each draw's paths go into running moments and are dropped, so memory does not grow with the draws.

use serde::{Deserialize, Serialize};

use super::ranking::{RankedModel, Ranking};
use crate::control::Observer;
use crate::data::Units;
use crate::mcmc::draws::{Draws, Interruptible};
use crate::model::Quantity;
use crate::model::prior::pair_names;
use crate::{Error, Result};

/// What a path measures.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum PathKind {
    /// A return's standard deviation, given the past and the day's latent processes.
    Volatility,
    /// Of a pair of series, given the past.
    Correlation,
    /// `g`, the factor on the variances of a group.
    Latent,
}

/// One quantity on each day that the model explains.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct PosteriorPath {
    /// `gold_volatility`, `gold_oil_correlation` or `latent1_g`.
    pub name: String,
    /// What it measures.
    pub kind: PathKind,
    /// The series that it is about.
    pub series: Vec<String>,
    /// Each day's posterior mean.
    pub mean: Vec<f64>,
    /// The lower end of a 95% band, from a normal law for the logarithm, or for Fisher's z of a correlation.
    pub lower: Vec<f64>,
    /// The band's upper end.
    pub upper: Vec<f64>,
}

/// A model's daily quantities, with their uncertainty.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Paths {
    /// The model's id.
    pub id: String,
    /// What was modelled. JSON leaves out percent log returns.
    #[serde(skip_serializing_if = "Units::is_percent")]
    pub units: Units,
    /// How many posterior draws they rest on.
    pub draws: usize,
    /// Dates, or the numbers of the days.
    pub days: Vec<String>,
    /// The volatilities, then the correlations, then the latent processes.
    pub paths: Vec<PosteriorPath>,
}

#[derive(Clone, Copy)]
pub(crate) struct PathSettings<'a> {
    pub kinds: &'a [PathKind],
    /// The most draws to use, evenly spaced over the chains.
    pub draws: usize,
    pub seed: u64,
    pub observer: &'a dyn Observer,
}

impl Default for PathSettings<'_> {
    fn default() -> Self {
        Self {
            kinds: &[PathKind::Volatility, PathKind::Correlation, PathKind::Latent],
            draws: 400,
            seed: 1,
            observer: &(),
        }
    }
}

impl PosteriorPath {
    // Until `finish`, `lower` and `upper` hold Welford's mean and sum of squares on the bands' scale.
    fn add(&mut self, day: usize, value: f64, count: f64) {
        let stretched = if self.kind == PathKind::Correlation { value.atanh() } else { value.ln() };
        let surprise = stretched - self.lower[day];
        self.mean[day] += (value - self.mean[day]) / count;
        self.lower[day] += surprise / count;
        self.upper[day] += surprise * (stretched - self.lower[day]);
    }

    fn finish(mut self, count: f64) -> Self {
        const NORMAL_QUANTILE: f64 = 1.959_963_984_540_054;
        let restore = if self.kind == PathKind::Correlation { f64::tanh } else { f64::exp };
        for (lower, upper) in self.lower.iter_mut().zip(&mut self.upper) {
            let reach = NORMAL_QUANTILE * (*upper / (count - 1.0)).sqrt();
            (*lower, *upper) = (restore(*lower - reach), restore(*lower + reach));
        }
        self
    }
}

pub(crate) fn posterior_paths(
    ranking: &Ranking,
    model: &RankedModel,
    settings: PathSettings,
) -> Result<Paths> {
    const MOST_VALUES: usize = 5_000_000;
    let (returns, days) = (&ranking.returns, ranking.observations());
    let bound = model.model.spec.bind(returns, ranking.conditioning, &model.overrides)?;
    let (prefixes, mut room) = (returns.prefixes(), MOST_VALUES / days);
    let pairs = bound.path_quantities().into_iter().filter_map(|quantity| match quantity {
        Quantity::Correlation(i, j) => Some((i, j)),
        _ => None,
    });
    let pair_names = pair_names(&prefixes, pairs);
    let begin = |quantity: &Quantity| {
        let (kind, name, members) = match quantity {
            Quantity::Volatility(i) => {
                (PathKind::Volatility, format!("{}_volatility", prefixes[*i]), vec![*i])
            }
            Quantity::Correlation(i, j) => {
                (PathKind::Correlation, format!("{}_correlation", pair_names[&(*i, *j)]), vec![*i, *j])
            }
            Quantity::Latent(name, members) => (PathKind::Latent, format!("{name}_g"), members.clone()),
        };
        if !settings.kinds.contains(&kind) {
            return Ok(None);
        }
        room = room.checked_sub(1).ok_or_else(|| {
            Error::input(format!(
                "the paths would have more than {MOST_VALUES} values. Choose fewer with --kind"
            ))
        })?;
        let (series, zeros) =
            (members.iter().map(|&i| returns.names()[i].clone()).collect(), vec![0.0; days]);
        Ok(Some(PosteriorPath {
            name,
            kind,
            series,
            mean: zeros.clone(),
            lower: zeros.clone(),
            upper: zeros,
        }))
    };
    let mut paths: Vec<Option<PosteriorPath>> =
        bound.path_quantities().iter().map(begin).collect::<Result<_>>()?;
    let points = Interruptible(&model.draws, settings.observer).spaced_points(settings.draws)?;
    let mut draw = bound.path_sampler(settings.seed, settings.observer);
    for (index, point) in points.iter().enumerate() {
        draw(point, &mut |place, day, value| {
            paths[place].iter_mut().for_each(|path| path.add(day, value, index as f64 + 1.0))
        })?;
    }
    Ok(Paths {
        id: model.model.id.clone(),
        units: returns.units(),
        draws: points.len(),
        days: (ranking.conditioning..returns.days()).map(|day| returns.day_label(day)).collect(),
        paths: paths.into_iter().flatten().map(|path| path.finish(points.len() as f64)).collect(),
    })
}
