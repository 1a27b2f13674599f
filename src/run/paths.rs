//! Posterior paths of the volatilities, the dependence and the latent processes, with bands.

use std::ops::Range;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::bands::Bands;
use super::ranking::{RankedModel, Ranking};
use crate::control::Observer;
use crate::data::Units;
use crate::mcmc::draws::{Draws, Interruptible};
use crate::model::copula::Dependence;
use crate::model::prior::{Correlation, pair_names};
use crate::model::{Measure, Model, Quantity};
use crate::{Error, Result, Returns};

/// What a path measures.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum PathKind {
    /// A return's standard deviation, given the past and the day's latent processes.
    Volatility,
    /// Of a pair of series, given the past.
    Correlation,
    /// `g`, the factor on the variances of a group.
    Latent,
    /// Kendall's tau of a pair, given the past.
    Tau,
    /// A pair's dependence in the lower tail, given the past.
    LambdaLower,
    /// And in the upper tail.
    LambdaUpper,
    /// The probability of a switching copula's high regime.
    Regime,
    /// How much of one series to sell for each unit of another, so that the day's variance is least.
    HedgeRatio,
    /// A series' weight in the portfolio of the least variance on that day.
    MinimumVariance,
}

impl PathKind {
    /// Those that are given unless others are asked for.
    pub(crate) const USUAL: [Self; 7] = [
        Self::Volatility,
        Self::Correlation,
        Self::Tau,
        Self::LambdaLower,
        Self::LambdaUpper,
        Self::Regime,
        Self::Latent,
    ];

    fn of(quantity: &Quantity) -> Self {
        match quantity {
            Quantity::Volatility(_) => Self::Volatility,
            Quantity::Correlation(..) => Self::Correlation,
            Quantity::Latent(..) => Self::Latent,
            Quantity::Dependence(Measure::Tau, ..) => Self::Tau,
            Quantity::Dependence(Measure::LowerTail, ..) => Self::LambdaLower,
            Quantity::Dependence(Measure::UpperTail, ..) => Self::LambdaUpper,
            Quantity::HighRegime { .. } => Self::Regime,
            Quantity::HedgeRatio { .. } => Self::HedgeRatio,
            Quantity::MinimumVariance(_) => Self::MinimumVariance,
        }
    }
}

/// One quantity on each day that the model explains.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct PosteriorPath {
    /// Such as `gold_volatility`, `gold_oil_tau` or `latent1_g`.
    pub name: String,
    /// What it measures.
    pub kind: PathKind,
    /// The series that it is about.
    pub series: Vec<String>,
    /// Each day's posterior mean.
    pub mean: Vec<f64>,
    /// The 2.5% quantile of each day's draws.
    pub lower: Vec<f64>,
    /// Their 97.5% quantile.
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
    /// The volatilities, then the dependence, then the latent processes, then any hedges.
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
        Self { kinds: &PathKind::USUAL, draws: 400, seed: 1, observer: &() }
    }
}

impl PathSettings<'_> {
    /// Days times paths.
    pub const MOST_VALUES: usize = 5_000_000;
}

/// Paths without their days, one for each quantity.
fn named(quantities: &[Quantity], returns: &Returns) -> Vec<PosteriorPath> {
    let prefixes = returns.prefixes();
    let is_listed = |&(i, j): &(usize, usize)| {
        [Quantity::Correlation(i, j), Quantity::Dependence(Measure::Tau, i, j)]
            .iter()
            .any(|own| quantities.contains(own))
    };
    let pair_names = pair_names(&prefixes, Correlation::pairs(prefixes.len()).filter(is_listed));
    let of_pair =
        |i: usize, j: usize, ending: &str| (format!("{}_{ending}", pair_names[&(i, j)]), vec![i, j]);
    let begin = |quantity: &Quantity| {
        let (name, members) = match *quantity {
            Quantity::Volatility(i) => (format!("{}_volatility", prefixes[i]), vec![i]),
            Quantity::Correlation(i, j) => of_pair(i, j, "correlation"),
            Quantity::Dependence(measure, i, j) => of_pair(i, j, Dependence::NAMES[measure as usize]),
            Quantity::HighRegime { is_smoothed: true } => of_pair(0, 1, "high_regime"),
            Quantity::HighRegime { is_smoothed: false } => of_pair(0, 1, "high_regime_ahead"),
            Quantity::Latent(ref name, ref members) => (format!("{name}_g"), members.clone()),
            Quantity::HedgeRatio { held, hedge } => {
                (format!("{}_hedged_by_{}", prefixes[held], prefixes[hedge]), vec![held, hedge])
            }
            Quantity::MinimumVariance(i) => (format!("{}_weight", prefixes[i]), vec![i]),
        };
        let series = members.iter().map(|&i| returns.names()[i].clone()).collect();
        let (mean, lower, upper) = Default::default();
        PosteriorPath { name, kind: PathKind::of(quantity), series, mean, lower, upper }
    };
    quantities.iter().map(begin).collect()
}

/// How many paths of each usual kind a model has.
pub(crate) fn path_counts(ranking: &Ranking, model: &RankedModel) -> Result<IndexMap<PathKind, usize>> {
    let (bound, mut counts) = (ranking.bind(model)?, IndexMap::new());
    bound
        .path_quantities()
        .iter()
        .map(PathKind::of)
        .filter(|kind| PathKind::USUAL.contains(kind))
        .for_each(|kind| *counts.entry(kind).or_default() += 1);
    Ok(counts)
}

/// The days of some of a model's paths, laid end to end as *cells*.
struct Cells<'a> {
    model: &'a dyn Model,
    points: &'a [Vec<f64>],
    /// For each of the model's quantities, its first cell if it has any.
    firsts: Vec<Option<usize>>,
    settings: PathSettings<'a>,
}

impl Cells<'_> {
    /// The mean and the ends of the band of each of these cells, from one pass over the draws.
    fn summarise(&self, cells: Range<usize>) -> Result<Vec<[f64; 3]>> {
        let overlaps = |first: usize| first < cells.end && cells.start < first + self.model.days();
        let wanted = Vec::from_iter(self.firsts.iter().map(|first| first.is_some_and(overlaps)));
        let (mut means, mut bands) = (vec![0.0; cells.len()], Bands::new(cells.len(), self.points.len()));
        let mut draw = self.model.path_sampler(self.settings.seed, &wanted, self.settings.observer);
        for (point, count) in self.points.iter().zip(1..) {
            draw(point, &mut |place, day, value| {
                if let Some(cell) =
                    self.firsts[place].map(|first| first + day).filter(|cell| cells.contains(cell))
                {
                    let cell = cell - cells.start;
                    means[cell] += (value - means[cell]) / f64::from(count);
                    bands.add(cell, value);
                }
            })?;
        }
        Ok(means.into_iter().zip(bands.ends()).map(|(mean, [lower, upper])| [mean, lower, upper]).collect())
    }

    /// Every pass sees the same draws, so the result does not depend on the `room` that one may take.
    fn summarise_all(&self, room: usize) -> Result<Vec<[f64; 3]>> {
        let count = self.firsts.iter().flatten().count() * self.model.days();
        let (at_once, mut all) =
            ((room / Bands::room_of_cell(self.points.len())).max(1), Vec::with_capacity(count));
        for first in (0..count).step_by(at_once) {
            all.extend(self.summarise(first..count.min(first + at_once))?);
        }
        Ok(all)
    }
}

pub(crate) fn posterior_paths(
    ranking: &Ranking,
    model: &RankedModel,
    settings: PathSettings,
) -> Result<Paths> {
    /// 200 MB of numbers.
    const ROOM: usize = 25_000_000;
    let (returns, days) = (&ranking.returns, ranking.observations());
    let bound = ranking.bind(model)?;
    let (mut paths, mut firsts) = (named(&bound.path_quantities(), returns), (0..).step_by(days));
    let is_chosen = |path: &PosteriorPath| settings.kinds.contains(&path.kind);
    let firsts = paths.iter().map(|path| if is_chosen(path) { firsts.next() } else { None }).collect();
    paths.retain(is_chosen);
    if paths.len() * days > PathSettings::MOST_VALUES {
        return Err(Error::input(format!(
            "the paths would have more than {} values. Choose fewer with --kind",
            PathSettings::MOST_VALUES
        )));
    }
    let points = Interruptible(&model.draws, settings.observer).spaced_points(settings.draws)?;
    let cells = Cells { model: bound.as_ref(), points: &points, firsts, settings }.summarise_all(ROOM)?;
    for (path, own) in paths.iter_mut().zip(cells.chunks(days)) {
        [path.mean, path.lower, path.upper] =
            [0, 1, 2].map(|part| own.iter().map(|cell| cell[part]).collect());
    }
    Ok(Paths {
        id: model.model.id.clone(),
        units: returns.units(),
        draws: points.len(),
        days: (ranking.conditioning..returns.days()).map(|day| returns.day_label(day)).collect(),
        paths,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::covariance::{CovarianceSpec, Recursion};
    use crate::model::prior::Overrides;
    use crate::model::spec::ModelSpec;
    use crate::model::tests::{base_pair, spec};

    #[test]
    fn many_passes_give_what_one_does() {
        let sbekk = CovarianceSpec::plain(Recursion::Sbekk);
        let specs = [
            ModelSpec::CopulaGarch(spec("zero garch normal, zero const t", "t+switching")),
            ModelSpec::Covariance(CovarianceSpec { student: true, ..sbekk.clone() }),
            ModelSpec::Covariance(CovarianceSpec { latent: true, ..sbekk }),
        ];
        for spec in specs {
            let model = spec.bind(&base_pair(41), 1, &Overrides::new()).unwrap();
            let start = model.first_guesses(&()).unwrap().remove(0);
            let points = [0.98, 0.99, 1.0].map(|factor| Vec::from_iter(start.iter().map(|x| factor * x)));
            let firsts = (0..model.path_quantities().len())
                .map(|place| place.checked_sub(1).map(|at| 40 * at))
                .collect();
            let cells =
                Cells { model: model.as_ref(), points: &points, firsts, settings: PathSettings::default() };
            let whole = cells.summarise_all(usize::MAX).unwrap();
            assert_eq!(cells.summarise_all(100).unwrap(), whole, "{}", spec.id());
            assert!(
                whole.iter().all(|[mean, lower, upper]| lower <= upper && mean.is_finite() && *upper != 0.0)
            );
        }
    }
}
