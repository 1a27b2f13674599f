//! The tests of each method's forecasts, and the rankings.

use std::collections::HashMap;

use super::consistent::{ScoreStanding, fissler_ziegel, pinball, standings};
use super::coverage::{TrafficLight, independence, kupiec};
use super::measure::Risk;
use super::{dynamic_quantile, shortfall};
use crate::math::order::Order;
use crate::math::sample::mean;
use crate::stats::Test;

/// Conditional coverage sets a method aside below this p-value.
pub(crate) const SIGNIFICANCE: f64 = 0.05;

/// One day's forecast, and what happened.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Point {
    /// An index into the labels of the days.
    pub day: usize,
    /// The portfolio's return.
    pub realised: f64,
    /// Its `var` is NaN on a day without a forecast.
    pub risk: Risk,
}

/// One method's forecasts at one level, oldest first.
#[derive(Debug, Clone)]
pub(crate) struct Track {
    pub id: String,
    pub level: f64,
    pub points: Vec<Point>,
    /// Days on which the method failed, and so has no forecast.
    pub failed: usize,
    /// Days whose forecast rests on a search that did not converge or on chains that did not mix.
    pub doubtful: usize,
}

/// A track with its tests.
#[derive(Debug, Clone)]
pub(crate) struct Scored {
    pub track: Track,
    pub forecasts: usize,
    pub violations: usize,
    /// The sum of `(y - VaR)²` over the violations.
    pub loss: f64,
    /// The mean of `(level - 1[y < VaR]) (y - VaR)`.
    pub pinball: f64,
    /// The mean of Fissler and Ziegel's loss, on the days with an ES.
    pub fissler_ziegel: f64,
    pub by_pinball: ScoreStanding,
    pub by_fissler_ziegel: ScoreStanding,
    pub kupiec: Test,
    pub independence: Test,
    pub conditional_coverage: Test,
    pub dynamic_quantile: Test,
    pub shortfall: Test,
    pub traffic_light: Option<TrafficLight>,
    /// The mean Monte Carlo error of a day's VaR.
    pub var_nse: f64,
    /// From 1 within the level, by `loss`. A method that is set aside has none.
    pub rank: Option<usize>,
}

impl Point {
    /// `None` without a forecast.
    pub fn is_violation(&self) -> Option<bool> {
        self.risk.var.is_finite().then_some(self.realised < self.risk.var)
    }

    fn loss(&self) -> f64 {
        (self.realised - self.risk.var).min(0.0).powi(2)
    }

    fn pinball(&self, level: f64) -> f64 {
        pinball(self.realised, self.risk.var, level)
    }

    fn fissler_ziegel(&self, level: f64) -> f64 {
        fissler_ziegel(self.realised, self.risk.var, self.risk.es, level)
    }
}

impl Track {
    /// The days that have a forecast.
    pub fn made(&self) -> impl Iterator<Item = &Point> + Clone {
        self.points.iter().filter(|point| point.risk.var.is_finite())
    }

    /// The days on which a loss is defined, with its value.
    fn losses(&self, loss: fn(&Point, f64) -> f64) -> Vec<(usize, f64)> {
        self.made()
            .map(|point| (point.day, loss(point, self.level)))
            .filter(|day| day.1.is_finite())
            .collect()
    }
}

/// Kupiec's, of independence, of conditional coverage, the dynamic quantile test and that of ES, on forecasts
/// that do not overlap.
fn tests(points: &[&Point], level: f64) -> [Test; 5] {
    let violated = Vec::from_iter(points.iter().map(|point| point.is_violation()));
    let made =
        Vec::from_iter(points.iter().filter_map(|point| Some((point.risk.var, point.is_violation()?))));
    let violating = points.iter().filter(|point| point.is_violation() == Some(true));
    let (kupiec, independence) =
        (kupiec(violating.clone().count(), made.len(), level), independence(&violated));
    let ratio = |Point { realised, risk, .. }: &&Point| (risk.var - realised) / (risk.var - risk.es);
    [
        kupiec,
        independence,
        Test::chi_squared(kupiec.statistic + independence.statistic, 2),
        dynamic_quantile::test(&made, level),
        shortfall::test(&Vec::from_iter(violating.map(ratio).filter(|ratio| ratio.is_finite()))),
    ]
}

/// Daily forecasts over `horizon` days fall into so many series that do not overlap. Each test is that of the
/// series that does worst, with Bonferroni's correction (Diebold, Gunther and Tay, 1998).
fn tests_with_overlap(track: &Track, horizon: usize) -> [Test; 5] {
    let mut series = vec![Vec::new(); horizon];
    track.points.iter().for_each(|point| series[point.day % horizon].push(point));
    let each = Vec::from_iter(series.iter().map(|points| tests(points, track.level)));
    std::array::from_fn(|place| {
        let defined = || each.iter().map(|all| all[place]).filter(|test| !test.p_value.is_nan());
        let corrected =
            |test: Test| Test { p_value: (test.p_value * defined().count() as f64).min(1.0), ..test };
        defined().min_by(|a, b| a.p_value.total_cmp(&b.p_value)).map_or(Test::UNDEFINED, corrected)
    })
}

impl Scored {
    fn new(track: Track, horizon: usize) -> Self {
        let violated: Vec<Option<bool>> = track.points.iter().map(Point::is_violation).collect();
        let [kupiec, independence, conditional_coverage, dynamic_quantile, shortfall] =
            tests_with_overlap(&track, horizon);
        let each = |figure: &dyn Fn(&Point) -> f64| track.made().map(figure).collect::<Vec<f64>>();
        let forecasts = track.made().count();
        Self {
            forecasts,
            violations: violated.iter().filter(|day| **day == Some(true)).count(),
            loss: if forecasts == 0 { f64::NAN } else { each(&Point::loss).iter().sum() },
            pinball: mean(&each(&|point| point.pinball(track.level))),
            fissler_ziegel: mean(&Vec::from_iter(
                track.losses(Point::fissler_ziegel).into_iter().map(|day| day.1),
            )),
            by_pinball: ScoreStanding::UNRANKED,
            by_fissler_ziegel: ScoreStanding::UNRANKED,
            kupiec,
            independence,
            conditional_coverage,
            dynamic_quantile,
            shortfall,
            traffic_light: TrafficLight::of(&violated, track.level).filter(|_| horizon == 1),
            var_nse: mean(&each(&|point| point.risk.var_nse)),
            rank: None,
            track,
        }
    }

    pub fn is_rejected(&self) -> bool {
        self.conditional_coverage.p_value < SIGNIFICANCE
    }
}

/// The tracks by level, each level's in the order given. Each forecast is over `horizon` days.
pub(crate) fn score(mut tracks: Vec<Track>, horizon: usize, warnings: &mut Vec<String>) -> Vec<Scored> {
    tracks.order_by(|a, b| a.level.total_cmp(&b.level));
    let mut scored: Vec<Scored> = tracks.into_iter().map(|track| Scored::new(track, horizon)).collect();
    for rivals in scored.chunk_by_mut(|a, b| a.track.level == b.track.level) {
        rank(rivals, warnings);
        let by =
            |loss| standings(&Vec::from_iter(rivals.iter().map(|rival| rival.track.losses(loss))), horizon);
        let (by_pinball, by_both) = (by(Point::pinball), by(Point::fissler_ziegel));
        for ((rival, by_pinball), by_both) in rivals.iter_mut().zip(by_pinball).zip(by_both) {
            (rival.by_pinball, rival.by_fissler_ziegel) = (by_pinball, by_both);
        }
    }
    scored
}

/// A missed day can only lower a sum of losses, so the order rests on the days that all share.
fn rank(rivals: &mut [Scored], warnings: &mut Vec<String>) {
    let (level, most) =
        (rivals[0].track.level, rivals.iter().map(|rival| rival.forecasts).max().unwrap_or(0));
    let passing = rivals.iter_mut().filter(|rival| rival.conditional_coverage.p_value >= SIGNIFICANCE);
    let (passing, sparse): (Vec<_>, Vec<_>) = passing.partition(|rival| 2 * rival.forecasts >= most);
    warnings.extend(sparse.iter().map(|rival| {
        format!(
            "{} is not ranked at level {level}: it has {} forecasts, and others have {most}",
            rival.track.id, rival.forecasts
        )
    }));
    let mut sharing: HashMap<usize, usize> = HashMap::new();
    passing
        .iter()
        .flat_map(|rival| rival.track.made())
        .for_each(|point| *sharing.entry(point.day).or_default() += 1);
    let count = passing.len();
    let shared = sharing.values().filter(|sharers| **sharers == count).count();
    if shared < sharing.len() {
        let consequence = match shared {
            0 => "they share none, so they are not ranked".into(),
            _ => format!("their ranks rest on the loss over the {shared} that all share"),
        };
        warnings.push(format!("at level {level} the methods do not forecast the same days: {consequence}"));
    }
    let mut order = Vec::new();
    for rival in passing.into_iter().filter(|_| shared > 0) {
        let common = rival.track.made().filter(|point| sharing[&point.day] == count);
        let losses: (f64, f64) =
            (common.clone().map(Point::loss).sum(), common.map(|point| point.pinball(level)).sum());
        order.push((losses, rival));
    }
    order.order_by(|(a, _), (b, _)| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    (1..).zip(order).for_each(|(rank, (_, rival))| rival.rank = Some(rank));
}
