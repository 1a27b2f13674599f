//! The search for the highest peak of a margin's likelihood, afresh or from the last window's.

use super::by_scores::{ByScores, MOST_SHORT_DAYS, first_start};
use super::chart::Chart;
use super::kinks::settled;
use super::search::{SAME_HEIGHT, TOLERANCE, best_peak, continued, has_bound, higher};
use super::survey::Survey;
use crate::Result;
use crate::math::optimise::{Peak, maximise};
use crate::math::scoring::Scored;
use crate::mcmc::interruption::Stop;
use crate::model::Buffers;
use crate::model::margin::{Filtered, Margin, Scorer, Series};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Likelihood {
    /// Residuals before the sample are zero.
    Conditional,
    Kalman,
}

impl Likelihood {
    pub(super) fn filter(self, margin: Margin, parameters: &[f64], series: &Series) -> Filtered {
        let run = if self == Self::Kalman { Filtered::kalman } else { Filtered::new };
        run(margin, parameters, series)
    }

    pub(super) fn total(
        self,
        margin: Margin,
        parameters: &[f64],
        series: &Series,
        buffers: &mut Buffers,
    ) -> f64 {
        let fast = (self == Self::Conditional)
            .then(|| margin.fast_log_likelihood(parameters, series, buffers, None));
        fast.flatten().unwrap_or_else(|| self.filter(margin, parameters, series).daily().iter().sum())
    }
}

/// What a fit hands on to that of the next window.
pub(crate) struct WarmStart {
    pub(super) peak: Peak,
    /// Lower peaks, which may overtake it.
    pub(super) rivals: Vec<Peak>,
    /// How far the window has moved since the last search from all starts.
    pub(super) days_since_survey: usize,
}

pub(super) fn is_long(series: &Series, likelihood: Likelihood) -> bool {
    likelihood == Likelihood::Conditional && series.days() > MOST_SHORT_DAYS
}

pub(super) struct Found {
    pub warm_start: WarmStart,
    pub scored: Option<Scored>,
    pub has_rival: bool,
    pub is_on_bound: bool,
}

/// One climb by scores if that shows a clear peak, and otherwise a survey as well.
pub(super) fn search(
    subject @ (chart, series, likelihood): (&Chart, &Series, Likelihood),
    nearby: Option<&WarmStart>,
    stop: &Stop,
) -> Result<Found> {
    let (margin, prior, mut buffers) = (chart.margin, &chart.prior, None);
    let mut total = |point: &[f64]| {
        let buffers = buffers.get_or_insert_with(|| Buffers::new(series.days()));
        stop.or(|| likelihood.total(margin, &chart.parameters(point), series, buffers))
    };
    let mut top = None;
    if is_long(series, likelihood) && !margin.variance.has_rival_peaks() {
        let start = nearby
            .map_or_else(|| first_start(chart, series, stop), |own| prior.pulled_inside(&own.peak.point));
        let mut by_scores = ByScores { chart, scorer: &mut Scorer::new(series), stop };
        if let Some((peak, scored)) = by_scores.top(&start) {
            let clear = nearby.is_none_or(|own| own.rivals.is_empty()) && by_scores.is_clear(&peak, &scored);
            if clear {
                // No coordinate is flat along which the likelihood bends so soon.
                let is_inside =
                    peak.scales.iter().zip(prior.bounded()).all(|(scale, is)| !is || *scale < 0.5);
                let is_on_bound = !is_inside && has_bound(&mut total, &peak.point, prior);
                // Comparisons in a kinked mean may have moved the peak since it was scored.
                let scored = Some(scored).filter(|scored| scored.value == peak.value);
                // The first window in doubt is to be surveyed.
                let warm_start = WarmStart { peak, rivals: Vec::new(), days_since_survey: usize::MAX };
                return Ok(Found { warm_start, scored, has_rival: false, is_on_bound });
            }
            top = Some(peak).filter(|peak| peak.converged && nearby.is_none());
        }
    }
    let starts = Vec::from_iter(margin.guesses(series.returns()).iter().map(|guess| prior.start_near(guess)));
    let (peak, has_rival) = match continued(&mut total, nearby.map(|nearby| &nearby.peak), prior) {
        Some(peak) => challenged(&mut total, peak, margin, &starts),
        None => (top.unwrap_or_else(|| best_peak(&mut total, &starts).polished(&mut total)), false),
    };
    let mut found = highest(&mut total, peak, subject, nearby, stop)?;
    let kinked = Vec::from_iter(margin.kinked(&chart.parameters(&found.peak.point)));
    found.peak = settled(&mut total, found.peak.clone(), &kinked);
    Ok(Found {
        is_on_bound: has_bound(&mut total, &found.peak.point, prior),
        warm_start: found,
        scored: None,
        has_rival,
    })
}

/// `held`, unless a survey finds a higher peak of `total`. Between surveys, a rolling fit follows the peaks
/// that it knows.
fn highest(
    total: &mut dyn FnMut(&[f64]) -> f64,
    held: Peak,
    (chart, series, likelihood): (&Chart, &Series, Likelihood),
    nearby: Option<&WarmStart>,
    stop: &Stop,
) -> Result<WarmStart> {
    const DAYS_BETWEEN_SURVEYS: usize = 8;
    /// A change of the log likelihood that tells of an outlier's entering or leaving the window.
    const UPHEAVAL: f64 = 5.0;
    let recent = nearby.filter(|nearby| {
        nearby.days_since_survey < DAYS_BETWEEN_SURVEYS && (nearby.peak.value - held.value).abs() < UPHEAVAL
    });
    // The Kalman filter is slow, and its peaks lie beside those of the conditional likelihood.
    let mut buffers = Buffers::new(series.days());
    let mut conditional =
        |margin: Margin, own: &[f64]| Likelihood::Conditional.total(margin, own, series, &mut buffers);
    let mut survey = Survey::new(series, &mut conditional, stop).by_scores();
    let mut rivals = match (recent, likelihood) {
        (Some(recent), _) => survey.followed_peaks(chart, held.clone(), &recent.rivals),
        (None, Likelihood::Conditional) => survey.all_peaks(chart, vec![held.clone()])?,
        (None, Likelihood::Kalman) => survey.all_peaks(chart, Vec::new())?,
    };
    let mut peak = held;
    for rival in &rivals {
        if likelihood == Likelihood::Kalman
            || !peak.value.is_finite()
            || rival.value > peak.value + SAME_HEIGHT
        {
            peak = higher(peak, maximise(total, &rival.point, TOLERANCE).polished(total));
        }
    }
    rivals.retain(|rival| (rival.value - peak.value).abs() > SAME_HEIGHT);
    Ok(WarmStart { peak, rivals, days_since_survey: recent.map_or(0, |recent| recent.days_since_survey) })
}

/// A search that follows its peak from window to window does not see another one overtake it, as
/// happens when an outlier enters or leaves. So rough searches, in the variance's coordinates alone,
/// set out from each of the `starts`. Gives the highest peak, and whether there was a contest.
fn challenged(
    function: &mut dyn FnMut(&[f64]) -> f64,
    mut peak: Peak,
    margin: Margin,
    starts: &[Vec<f64>],
) -> (Peak, bool) {
    const ROUGH_TOLERANCE: f64 = 0.02;
    /// What freeing the other coordinates may yet gain.
    const WITHIN_REACH: f64 = 1.0;
    let span = margin.mean.dimension()..margin.mean.dimension() + margin.variance.dimension();
    let mut has_rival = false;
    for start in starts.iter().filter(|_| starts.len() > 1) {
        let mut point = peak.point.clone();
        let mut of_variance = |own: &[f64]| {
            point[span.clone()].copy_from_slice(own);
            function(&point)
        };
        let scout = maximise(&mut of_variance, &start[span.clone()], ROUGH_TOLERANCE);
        let midway: Vec<f64> =
            scout.point.iter().zip(&peak.point[span.clone()]).map(|(a, b)| 0.5 * (a + b)).collect();
        let is_beyond_a_valley =
            scout.value > peak.value - WITHIN_REACH && of_variance(&midway) < scout.value;
        if is_beyond_a_valley || scout.value > peak.value + 1e-3 {
            point[span.clone()].copy_from_slice(&scout.point);
            let rival = maximise(function, &point, 1e3 * TOLERANCE);
            has_rival |= (rival.value - peak.value).abs() > 1e-3;
            if rival.value > peak.value + 1e-3 {
                peak = rival;
            }
        }
    }
    (peak, has_rival)
}
