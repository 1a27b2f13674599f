//! The first step: one margin by maximum likelihood.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::chart::Chart;
use super::kinks::settled;
use super::ridge::has_ridge;
use super::search::{SAME_HEIGHT, TOLERANCE, best_peak, continued, has_bound, higher};
use super::survey::Survey;
use crate::control::Observer;
use crate::math::logs::Probability;
use crate::math::optimise::{Peak, maximise};
use crate::mcmc::interruption::{Stop, interruptible};
use crate::model::Buffers;
use crate::model::law::ExtremeValueLaw;
use crate::model::margin::{Filtered, Margin, MarginState, Series};
use crate::{Error, Result};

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
    peak: Peak,
    /// Lower peaks, which may overtake it.
    rivals: Vec<Peak>,
    /// How far the window has moved since the last search from all starts.
    days_since_survey: usize,
}

pub(crate) struct MarginFit {
    pub margin: Margin,
    pub series: Series,
    pub(super) likelihood: Likelihood,
    pub peak: Peak,
    /// A search from a nearby peak has met a second one that is about as high, or higher.
    pub has_rival: bool,
    rivals: Vec<Peak>,
    days_since_survey: usize,
    pub is_on_bound: bool,
    /// The coordinates in which the likelihood has kinks about its peak.
    pub(super) kinked: Vec<Range<usize>>,
    /// An EVT margin's has the fitted law.
    pub filtered: Filtered,
    /// The second step of an EVT margin.
    pub extreme: Option<Arc<ExtremeValueLaw>>,
    /// For an EVT margin, under that law and not under the normal that filtered it.
    pub log_likelihood: f64,
    transforms: OnceLock<Vec<Probability>>,
}

impl MarginFit {
    /// `nearby` is from a fit to similar data, from which the search is much shorter.
    pub fn new(
        margin: Margin,
        series: Series,
        likelihood: Likelihood,
        tail_share: f64,
        nearby: Option<&WarmStart>,
        observer: &dyn Observer,
    ) -> Result<Self> {
        margin.check_days(series.days())?;
        margin.check_regressors(&series)?;
        let (chart, mut buffers) = (Chart::new(margin, &series)?, Buffers::new(series.days()));
        let prior = &chart.prior;
        let starts: Vec<Vec<f64>> =
            margin.guesses(series.returns()).iter().map(|guess| prior.start_near(guess)).collect();
        let (mut has_rival, mut is_on_bound) = (false, false);
        let kinked = |peak: &Peak| Vec::from_iter(margin.kinked(&prior.constrain(&peak.point).0));
        let WarmStart { peak, rivals, days_since_survey } = interruptible(observer, |stop| {
            let mut total = |point: &[f64]| {
                stop.or(|| likelihood.total(margin, &prior.constrain(point).0, &series, &mut buffers))
            };
            let peak;
            (peak, has_rival) = match continued(&mut total, nearby.map(|nearby| &nearby.peak), prior) {
                Some(peak) => challenged(&mut total, peak, margin, &starts),
                None => (best_peak(&mut total, &starts).polished(&mut total), false),
            };
            let mut found = highest(&mut total, peak, (&chart, &series, likelihood), nearby, stop)?;
            found.peak = settled(&mut total, found.peak.clone(), &kinked(&found.peak));
            is_on_bound = has_bound(&mut total, &found.peak.point, prior);
            Ok(found)
        })?;
        if !peak.value.is_finite() {
            return Err(Error::failure(format!(
                "the likelihood of {margin} is zero wherever the search began. Check the data"
            )));
        }
        let mut filtered = likelihood.filter(margin, &prior.constrain(&peak.point).0, &series);
        let (mut extreme, mut log_likelihood) = (None, peak.value);
        if margin.law.has_fitted_tails() {
            let law = Arc::new(ExtremeValueLaw::fit(&filtered.innovations(), tail_share)?);
            filtered.state.law = law.clone();
            (extreme, log_likelihood) = (Some(law), filtered.daily().iter().sum());
        }
        Ok(Self {
            margin,
            series,
            likelihood,
            kinked: kinked(&peak),
            peak,
            has_rival,
            rivals,
            days_since_survey,
            is_on_bound,
            filtered,
            extreme,
            log_likelihood,
            transforms: OnceLock::new(),
        })
    }

    /// For the window that ends `days` later.
    pub fn warm_start(&self, days: usize) -> WarmStart {
        let days_since_survey = self.days_since_survey.saturating_add(days);
        WarmStart { peak: self.peak.clone(), rivals: self.rivals.clone(), days_since_survey }
    }

    /// Whether the sample is long and has shown no other peak, so that a copula will hardly raise one.
    pub(super) fn has_one_clear_peak(&self) -> bool {
        const LONG: usize = 2000;
        self.series.days() > LONG
            && self.rivals.is_empty()
            && !self.is_on_bound
            && !has_ridge(self.margin.mean)
    }

    /// An EVT margin adds a threshold, a scale and a shape for each tail.
    pub fn parameter_count(&self) -> usize {
        self.margin.dimension() + if self.extreme.is_some() { 6 } else { 0 }
    }

    pub fn converged(&self) -> bool {
        self.peak.converged && self.extreme.iter().all(|law| law.lower.converged && law.upper.converged)
    }

    /// Each day's probability transform.
    pub fn transforms(&self) -> &[Probability] {
        self.transforms.get_or_init(|| self.filtered.transforms())
    }

    /// The same as plain numbers.
    pub(super) fn probabilities(&self) -> Vec<f64> {
        self.transforms().iter().map(|u| u.value()).collect()
    }

    /// After the last day.
    pub fn state(&self) -> MarginState {
        self.filtered.state.clone()
    }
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
    let mut survey = Survey::new(series, &mut conditional, stop);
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
