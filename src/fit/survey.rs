//! The search for all the high peaks of a margin's likelihood.
//!
//! The mean, the variance and the law are nearly independent, so their starts are added and not crossed:
//! from a peak, each part in turn sets out from its own guesses, and from the fits of its special cases.

use std::collections::HashMap;

use super::by_scores::ByScores;
use super::chart::{Chart, Part};
use super::ridge::{self, Regression, has_ridge};
use super::search::{ROUGH_TOLERANCE, SAME_HEIGHT, TOLERANCE, higher};
use crate::Result;
use crate::math::optimise::{Peak, maximise, maximise_roughly};
use crate::math::order::Order;
use crate::mcmc::interruption::Stop;
use crate::model::Nested;
use crate::model::margin::{Margin, Scorer, Series, Variance};
use crate::model::prior::Kind;

/// The log likelihood of a margin, or of one that it contains, at its parameters.
pub(super) type Objective<'a> = dyn FnMut(Margin, &[f64]) -> f64 + 'a;

/// A peak this far below the highest may overtake it when another part, or the window, changes.
const WITHIN_REACH: f64 = 3.0;

pub(super) struct Survey<'a> {
    series: &'a Series,
    objective: &'a mut Objective<'a>,
    /// If the objective is the margins' own likelihood.
    scorer: Option<Scorer<'a>>,
    /// A variance that has shown a high peak among spikes. Differences step over many that would hold a climb
    /// by scores.
    spiked: Option<Variance>,
    stop: &'a Stop<'a>,
    /// The best point of each special case so far.
    nested: HashMap<Margin, Option<Vec<f64>>>,
}

/// The highest first, each once.
fn ranked(mut peaks: Vec<Peak>) -> Vec<Peak> {
    peaks.retain(|peak| peak.value.is_finite());
    peaks.order_by(|a, b| b.value.total_cmp(&a.value));
    peaks.dedup_by(|lower, upper| upper.value - lower.value < 3.0 * SAME_HEIGHT);
    peaks
}

fn nested_in(margin: Margin, part: Part) -> Vec<Nested<Margin>> {
    fn within<T>(all: Vec<Nested<T>>, whole: impl Fn(T) -> Margin) -> Vec<Nested<Margin>> {
        all.into_iter().map(|Nested { model, embed }| Nested { model: whole(model), embed }).collect()
    }
    match part {
        Part::Mean => within(margin.mean.nested(), |mean| Margin { mean, ..margin }),
        Part::Variance => within(margin.variance.nested(), |variance| Margin { variance, ..margin }),
        Part::Law => within(margin.law.nested(), |law| Margin { law, ..margin }),
    }
}

/// Whether two points differ in a part by more than two searches for one peak do.
fn differ(chart: &Chart, part: Part, points: [&[f64]; 2]) -> bool {
    let [a, b] = points.map(|point| chart.parameters(point));
    let has_no_units = |at: &usize| !matches!(chart.prior.roles()[*at].kind, Kind::Level | Kind::Intercept);
    part.span(chart.margin).filter(has_no_units).any(|at| (a[at] - b[at]).abs() > 0.1)
}

impl<'a> Survey<'a> {
    pub fn new(series: &'a Series, objective: &'a mut Objective<'a>, stop: &'a Stop<'a>) -> Self {
        Self { series, objective, scorer: None, spiked: None, stop, nested: HashMap::new() }
    }

    /// For an objective that is each margin's own conditional likelihood.
    pub fn by_scores(self) -> Self {
        Self { scorer: Some(Scorer::new(self.series).even_among_spikes()), ..self }
    }

    fn value(&mut self, chart: &Chart, point: &[f64]) -> f64 {
        self.stop.or(|| (self.objective)(chart.margin, &chart.parameters(point)))
    }

    fn climb(&mut self, chart: &Chart, start: &[f64], tolerance: f64) -> Peak {
        let scored =
            self.scorer.as_mut().filter(|_| self.spiked != Some(chart.margin.variance)).and_then(|scorer| {
                ByScores { chart, scorer, stop: self.stop }.climb(start, tolerance, false)
            });
        let start = match &scored {
            Some((peak, _)) if peak.converged => return peak.clone(),
            Some((peak, _)) => &peak.point,
            None => start,
        };
        let search = if tolerance < ROUGH_TOLERANCE { maximise } else { maximise_roughly };
        search(&mut |point| self.value(chart, point), start, tolerance)
    }

    /// Whether one of these peaks is the first to turn the survey from scores to differences.
    fn meets_spikes(&mut self, chart: &Chart, peaks: &[Peak]) -> bool {
        let is_spiked = |peak: &Peak| chart.margin.has_spiked_variance(&chart.parameters(&peak.point));
        let is_news = self.scorer.is_some() && self.spiked.is_none() && peaks.iter().any(is_spiked);
        if is_news {
            self.spiked = Some(chart.margin.variance);
            self.nested.clear();
        }
        is_news
    }

    /// The peaks within reach of the highest, which comes first. `known` are peaks found before.
    pub fn all_peaks(&mut self, chart: &Chart, known: Vec<Peak>) -> Result<Vec<Peak>> {
        self.meets_spikes(chart, &known);
        let peaks = self.peaks_from_all_starts(chart, known.clone())?;
        if !self.meets_spikes(chart, &peaks) {
            return Ok(peaks);
        }
        let more = self.peaks_from_all_starts(chart, known)?;
        Ok(self.refined(chart, ranked([peaks, more].concat())))
    }

    fn peaks_from_all_starts(&mut self, chart: &Chart, known: Vec<Peak>) -> Result<Vec<Peak>> {
        const MOST_ROUNDS: usize = 3;
        let mut peaks = ranked(known);
        if peaks.is_empty() {
            peaks.push(self.climb(chart, &chart.prior.start_near(&chart.inside), ROUGH_TOLERANCE));
        }
        // A part sets out again from each high peak at which the other part is new to it.
        let mut tried: [Vec<Vec<f64>>; 2] = Default::default();
        for round in 0..MOST_ROUNDS {
            for (tried, (part, other)) in
                tried.iter_mut().zip([(Part::Variance, Part::Mean), (Part::Mean, Part::Variance)])
            {
                let is_new = |peak: &&Peak| tried.iter().all(|old| differ(chart, other, [old, &peak.point]));
                let Some(from) =
                    peaks.iter().find(is_new).filter(|peak| peak.value > peaks[0].value - WITHIN_REACH)
                else {
                    continue;
                };
                let from = from.point.clone();
                peaks.extend(self.peaks_of_part(chart, part, &from));
                peaks = ranked(peaks);
                tried.push(from);
            }
            for part in Part::ALL.into_iter().filter(|_| round == 0) {
                let Some(from) = peaks.first().map(|peak| peak.point.clone()) else { break };
                peaks.extend(self.peaks_from_nested(chart, part, &from)?);
                peaks = ranked(peaks);
            }
        }
        Ok(self.refined(chart, peaks))
    }

    /// As `all_peaks`, from those of a window that has moved by a few days. Peaks along the ARMA ridge
    /// come and go with the window's first day, so they are sought anew.
    pub fn followed_peaks(&mut self, chart: &Chart, held: Peak, rivals: &[Peak]) -> Vec<Peak> {
        self.meets_spikes(chart, &[std::slice::from_ref(&held), rivals].concat());
        let starts = self.ridge_starts(chart, &held.point);
        let mut peaks: Vec<Peak> =
            starts.iter().map(|start| self.climb(chart, start, ROUGH_TOLERANCE)).collect();
        for rival in rivals {
            peaks.push(self.climb(chart, &chart.prior.pulled_inside(&rival.point), ROUGH_TOLERANCE));
        }
        peaks.push(held);
        self.refined(chart, ranked(peaks))
    }

    /// Climbs the leaders to their tops. A rough search may have stranded on a bound or on a plateau.
    fn refined(&mut self, chart: &Chart, mut peaks: Vec<Peak>) -> Vec<Peak> {
        const MOST_LEADERS: usize = 4;
        const MOST_KEPT: usize = 5;
        const ROUGH_SHORTFALL: f64 = 0.7;
        let Some(highest) = peaks.first().map(|peak| peak.value) else { return peaks };
        for peak in peaks.iter_mut().take(MOST_LEADERS).filter(|peak| peak.value > highest - ROUGH_SHORTFALL)
        {
            let top = self.climb(chart, &peak.point, 1e3 * TOLERANCE);
            let loosened = chart.loosened(&top.point);
            let was_near_bound = loosened.iter().zip(&top.point).any(|(a, b)| (a - b).abs() > 0.3);
            *peak =
                if was_near_bound { higher(top, self.climb(chart, &loosened, 1e3 * TOLERANCE)) } else { top };
        }
        let mut peaks = ranked(peaks);
        peaks.retain(|peak| peak.value > highest - WITHIN_REACH);
        peaks.truncate(MOST_KEPT);
        peaks
    }

    /// The peaks that one part's own starts lead to, with the other parts starting at `from`.
    fn peaks_of_part(&mut self, chart: &Chart, part: Part, from: &[f64]) -> Vec<Peak> {
        let starts: Vec<Vec<f64>> = if part == Part::Mean {
            // The grid holds the variance still, and so can miss a peak to which the variance must move too.
            let means = chart.margin.wide_guesses(self.series.returns()).into_iter();
            let mut means: Vec<_> =
                means.map(|guess| chart.locate(part, &guess[part.span(chart.margin)])).collect();
            means.dedup();
            let fixed = means.iter().skip(1).map(|own| chart.replaced(from, part, own));
            fixed.chain(self.ridge_starts(chart, from)).collect()
        } else {
            let from = chart.loosened(from);
            let start = |guess: &Vec<f64>| {
                chart.replaced(&from, Part::Variance, &chart.locate(Part::Variance, guess))
            };
            chart.variance_guesses.iter().map(start).collect()
        };
        starts.iter().map(|start| self.climb(chart, start, ROUGH_TOLERANCE)).collect()
    }

    /// The best local maxima along the lines of the grid of MA roots.
    fn ridge_starts(&mut self, chart: &Chart, from: &[f64]) -> Vec<Vec<f64>> {
        const MOST_OF_A_LINE: usize = 5;
        const MOST_STARTS: usize = 20;
        let mean = chart.margin.mean;
        if !has_ridge(mean) || self.stop.is_asked() {
            return Vec::new();
        }
        let regression = Regression::new(chart.margin, &chart.parameters(from), self.series);
        let mut starts: Vec<(f64, Vec<f64>)> = Vec::new();
        for line in ridge::lines(mean, &self.fitted_moving_averages(chart.margin), self.series.days()) {
            let mut profile = Vec::with_capacity(line.len());
            for ma in &line {
                let own = (!self.stop.is_asked()).then(|| stationary(chart, regression.given(ma)?)).flatten();
                let start = own.map(|own| chart.replaced(from, Part::Mean, &own));
                profile.extend(start.map(|start| (self.value(chart, &start).max(f64::NEG_INFINITY), start)));
            }
            let is_top = |at: &usize| {
                let mut neighbours = profile[at.saturating_sub(1)..].iter().take(2 + usize::from(*at > 0));
                neighbours.all(|other| other.0 <= profile[*at].0)
            };
            let mut tops: Vec<usize> = (0..profile.len()).filter(is_top).collect();
            tops.order_by(|&a, &b| profile[b].0.total_cmp(&profile[a].0));
            starts.extend(tops.into_iter().take(MOST_OF_A_LINE).map(|at| profile[at].clone()));
        }
        starts.order_by(|a, b| b.0.total_cmp(&a.0));
        starts.into_iter().take(MOST_STARTS).map(|(_, start)| start).collect()
    }

    /// The MA polynomials of the special cases that lack one pair of roots, or two.
    fn fitted_moving_averages(&self, margin: Margin) -> Vec<Vec<f64>> {
        let without = |roots: usize| {
            let mut smaller = margin;
            smaller.mean.ar = margin.mean.ar.checked_sub(roots)?;
            smaller.mean.ma = margin.mean.ma.checked_sub(roots).filter(|&ma| ma > 0)?;
            let point = self.nested.get(&smaller)?.as_ref()?;
            let parameters = Chart::new(smaller, self.series).ok()?.parameters(point);
            Some(
                parameters[usize::from(smaller.mean.intercept) + smaller.mean.ar..][..smaller.mean.ma]
                    .to_vec(),
            )
        };
        [1, 2].into_iter().filter_map(without).collect()
    }

    /// The peaks that the fits of one part's special cases lead to. None is below its special case.
    fn peaks_from_nested(&mut self, chart: &Chart, part: Part, from: &[f64]) -> Result<Vec<Peak>> {
        let mut peaks = Vec::new();
        for Nested { model, embed } in nested_in(chart.margin, part) {
            let smaller = Chart::new(model, self.series)?;
            if self.is_hopeless(chart, &smaller, part, from) {
                continue;
            }
            let Some(point) = self.fit_nested(&smaller, part, from)? else { continue };
            let own = match part {
                Part::Mean => embed(&point[part.span(model)]),
                _ => chart.locate_just_inside(part, &embed(&smaller.parameters(&point)[part.span(model)])),
            };
            let start = chart.replaced(&point, part, &own);
            let peak = self.climb(chart, &chart.loosened(&start), ROUGH_TOLERANCE);
            if !peak.value.is_finite() || peak.value < self.value(chart, &start) {
                peaks.push(self.climb(chart, &start, ROUGH_TOLERANCE));
            }
            peaks.push(peak);
        }
        if part == Part::Mean && !self.fitted_moving_averages(chart.margin).is_empty() {
            peaks.extend(self.peaks_of_part(chart, part, from));
        }
        Ok(peaks)
    }

    /// Of a special case in one part, from a point of a margin that contains it.
    fn first_peak(&mut self, chart: &Chart, part: Part, from: &[f64]) -> Peak {
        let start = chart.replaced(from, part, &chart.locate(part, &chart.inside[part.span(chart.margin)]));
        self.climb(chart, &chart.loosened(&start), ROUGH_TOLERANCE)
    }

    /// Whether a long sample rejects a special case of the variance so clearly that its other peaks cannot matter.
    fn is_hopeless(&mut self, chart: &Chart, smaller: &Chart, part: Part, from: &[f64]) -> bool {
        const LONG: usize = 2000;
        const FAR_BELOW: f64 = 25.0;
        part == Part::Variance
            && self.series.days() > LONG
            && self.first_peak(smaller, part, from).value < self.value(chart, from) - FAR_BELOW
    }

    /// The best point of a special case in one part. `from` is a point of a margin that contains it.
    fn fit_nested(&mut self, chart: &Chart, part: Part, from: &[f64]) -> Result<Option<Vec<f64>>> {
        if self.stop.is_asked() {
            return Ok(None);
        }
        if let Some(known) = self.nested.get(&chart.margin) {
            return Ok(known.clone());
        }
        let mut peaks = vec![self.first_peak(chart, part, from)];
        let from = peaks[0].point.clone();
        peaks.extend(self.peaks_from_nested(chart, part, &from)?);
        // Another law weighs the outliers otherwise, and so has other peaks of the variance.
        if part != Part::Mean || self.fitted_moving_averages(chart.margin).is_empty() {
            peaks.extend(self.peaks_of_part(chart, part, &from));
        }
        let best = ranked(peaks).into_iter().next().map(|peak| peak.point);
        self.nested.insert(chart.margin, best.clone());
        Ok(best)
    }
}

/// The coordinates of a mean, after any AR roots beyond the unit circle are drawn inside it.
fn stationary(chart: &Chart, mut parameters: Vec<f64>) -> Option<Vec<f64>> {
    let mean = chart.margin.mean;
    for shrinkage in [0.999, 0.997, 0.99, 0.97, 0.9, 0.0_f64] {
        let own = chart.locate(Part::Mean, &parameters);
        if own.iter().all(|x| x.is_finite()) {
            return Some(own);
        }
        let ar = &mut parameters[usize::from(mean.intercept)..][..mean.ar];
        ar.iter_mut().zip(1..).for_each(|(weight, lag)| *weight *= shrinkage.powi(lag));
    }
    None
}
