//! Searches for a margin's peak by its analytic scores, and the test by which a long sample needs only one.

use super::chart::{Chart, Part};
use super::kinks::poll;
use super::search::TOLERANCE;
use crate::math::optimise::Peak;
use crate::math::scoring::{Freedom, Scored, climb};
use crate::mcmc::interruption::Stop;
use crate::model::margin::{Scorer, Series};
use crate::model::prior::Kind;

/// Up to so many days a fit's last digits are those of a search by differences, which then takes milliseconds.
/// Saved backtests rest on them.
pub(super) const MOST_SHORT_DAYS: usize = 1000;

/// The usual guess. A very long sample improves it on its first days, where the early steps cost little.
pub(super) fn first_start(chart: &Chart, series: &Series, stop: &Stop) -> Vec<f64> {
    const SHARE: usize = 16;
    let (guess, days) = (chart.prior.start_near(&chart.inside), series.days() / SHARE);
    if days <= 2 * MOST_SHORT_DAYS {
        return guess;
    }
    let mut opening = Series::new(&series.returns()[..series.conditioning + days], series.conditioning);
    opening.design = series.design.clone();
    let found = ByScores { chart, scorer: &mut Scorer::new(&opening), stop }.climb(&guess, 0.1, false);
    let is_firm = |peak: &Peak| peak.converged && peak.scales.iter().all(|scale| *scale < 0.5);
    found.map(|found| found.0).filter(is_firm).map_or(guess, |peak| peak.point)
}

pub(super) struct ByScores<'a, 'b> {
    pub chart: &'a Chart,
    pub scorer: &'a mut Scorer<'b>,
    pub stop: &'a Stop<'a>,
}

impl ByScores<'_, '_> {
    fn value(&mut self, point: &[f64]) -> f64 {
        self.stop
            .or(|| self.scorer.value(self.chart.margin, &self.chart.parameters(point)).unwrap_or(f64::NAN))
    }

    /// `None` for a margin without analytic scores.
    pub fn climb(&mut self, start: &[f64], tolerance: f64, holds_mean: bool) -> Option<(Peak, Scored)> {
        let Self { chart, scorer, stop } = self;
        let freedom = |(at, is_bounded): (usize, bool)| {
            let is_held = holds_mean && Part::Mean.span(chart.margin).contains(&at);
            if is_held { Freedom::Held } else { Freedom::of(is_bounded) }
        };
        let freedoms = Vec::from_iter(chart.prior.bounded().into_iter().enumerate().map(freedom));
        let mut scored = |point: &[f64]| if stop.is_asked() { None } else { chart.scored(scorer, point) };
        climb(&mut scored, start, &freedoms, tolerance)
    }

    /// The top, to the last digits that matter. On kinks it takes turns: comparisons alone in the mean, and
    /// the scores in the rest.
    pub fn top(&mut self, start: &[f64]) -> Option<(Peak, Scored)> {
        const MOST_ROUNDS: usize = 10;
        const NO_GAIN: f64 = 1e-4;
        let (margin, finest) = (self.chart.margin, 1e-2 * TOLERANCE);
        let (mut peak, mut scored) = self.climb(start, finest, false)?;
        let Some(kinked) = margin.kinked(&self.chart.parameters(&peak.point)) else {
            return Some((peak, scored));
        };
        for _ in 0..MOST_ROUNDS {
            let (before, scales) = (peak.value, peak.scales.clone());
            poll(&mut |point| self.value(point), &mut peak, kinked.clone(), &scales);
            if peak.converged && peak.value < before + NO_GAIN {
                return Some((peak, scored));
            }
            (peak, scored) = self.climb(&peak.point, finest, true)?;
        }
        None
    }

    /// Whether no survey would find a higher peak. Rivals arise along the ridge of a moving average, where the
    /// variance's memory is loosely known, and where there is an outlier. Without those, every start of a survey
    /// must also have a way to the peak that climbs throughout.
    pub fn is_clear(&mut self, peak: &Peak, scored: &Scored) -> bool {
        /// Of the logit of the memory.
        const LARGEST_ERROR: f64 = 0.5;
        /// Of the sum of the squared innovations. Rivals begin to appear at about five times this.
        const OUTLIER_SHARE: f64 = 0.035;
        let chart = self.chart;
        let Some(memory) = chart.prior.roles().iter().position(|role| role.kind == Kind::Memory) else {
            return false;
        };
        let mut products = scored.products.clone();
        // A parameter on its bound has no say in the error of the others.
        (0..peak.point.len()).for_each(|at| products[(at, at)] += 1e-3);
        let error = products.cholesky().map_or(f64::NAN, |factor| factor.inverse()[(memory, memory)].sqrt());
        let has_outlier = self.scorer.largest_share > OUTLIER_SHARE;
        if has_outlier || !(peak.converged && chart.margin.mean.residual_lags() == 0 && error < LARGEST_ERROR)
        {
            return false;
        }
        let (span, top) = (Part::Variance.span(chart.margin), chart.parameters(&peak.point));
        chart.variance_guesses.iter().all(|guess| {
            let mut parameters = top.clone();
            let [start, midway] = [1.0, 0.5].map(|share| {
                for (at, guess) in span.clone().zip(guess) {
                    parameters[at] = top[at] + share * (guess - top[at]);
                }
                self.stop.or(|| self.scorer.value(chart.margin, &parameters).unwrap_or(f64::NAN))
            });
            start < midway && midway < peak.value
        })
    }
}
