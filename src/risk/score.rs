//! The tests of each method's forecasts, and the ranking in two stages.

use std::collections::HashMap;

use super::coverage::{TrafficLight, independence, kupiec};
use super::measure::Risk;
use super::shortfall;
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
    pub kupiec: Test,
    pub independence: Test,
    pub conditional_coverage: Test,
    pub shortfall: Test,
    pub traffic_light: Option<TrafficLight>,
    /// The mean Monte Carlo error of a day's VaR.
    pub var_nse: f64,
    /// From 1 within the level. A method that is set aside has none.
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
        let gap = self.realised - self.risk.var;
        gap * (level - f64::from(gap < 0.0))
    }
}

impl Track {
    /// The days that have a forecast.
    pub fn made(&self) -> impl Iterator<Item = &Point> + Clone {
        self.points.iter().filter(|point| point.risk.var.is_finite())
    }
}

impl Scored {
    fn new(track: Track) -> Self {
        let violated: Vec<Option<bool>> = track.points.iter().map(Point::is_violation).collect();
        let violating = track.made().filter(|point| point.is_violation() == Some(true));
        let (forecasts, violations) = (track.made().count(), violating.clone().count());
        let (kupiec, independence) = (kupiec(violations, forecasts, track.level), independence(&violated));
        let ratio = |Point { realised, risk, .. }: &Point| (risk.var - realised) / (risk.var - risk.es);
        let ratios: Vec<f64> = violating.map(ratio).filter(|ratio| ratio.is_finite()).collect();
        let each = |figure: &dyn Fn(&Point) -> f64| track.made().map(figure).collect::<Vec<f64>>();
        Self {
            forecasts,
            violations,
            loss: if forecasts == 0 { f64::NAN } else { each(&Point::loss).iter().sum() },
            pinball: mean(&each(&|point| point.pinball(track.level))),
            kupiec,
            independence,
            conditional_coverage: Test::chi_squared(kupiec.statistic + independence.statistic, 2),
            shortfall: shortfall::test(&ratios),
            traffic_light: TrafficLight::of(&violated, track.level),
            var_nse: mean(&each(&|point| point.risk.var_nse)),
            rank: None,
            track,
        }
    }

    pub fn is_rejected(&self) -> bool {
        self.conditional_coverage.p_value < SIGNIFICANCE
    }
}

/// The tracks by level, each level's in the order given.
pub(crate) fn score(mut tracks: Vec<Track>, warnings: &mut Vec<String>) -> Vec<Scored> {
    tracks.order_by(|a, b| a.level.total_cmp(&b.level));
    let mut scored: Vec<Scored> = tracks.into_iter().map(Scored::new).collect();
    scored.chunk_by_mut(|a, b| a.track.level == b.track.level).for_each(|rivals| rank(rivals, warnings));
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
