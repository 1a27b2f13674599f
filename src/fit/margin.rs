//! The first step: one margin by maximum likelihood.

use std::sync::{Arc, OnceLock};

use super::search::{TOLERANCE, best_peak, continued};
use crate::control::Observer;
use crate::math::logs::Probability;
use crate::math::optimise::{Peak, maximise};
use crate::mcmc::interruption::interruptible;
use crate::model::Buffers;
use crate::model::law::ExtremeValueLaw;
use crate::model::margin::{Filtered, Margin, MarginState, Series};
use crate::model::prior::{Overrides, Prior, Scope};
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
        run(margin, parameters, series.returns(), series.conditioning)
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

pub(crate) struct MarginFit {
    pub margin: Margin,
    pub series: Series,
    pub(super) likelihood: Likelihood,
    pub peak: Peak,
    /// A search from a nearby peak has met a second one that is about as high, or higher.
    pub has_rival: bool,
    /// An EVT margin's has the fitted law.
    pub filtered: Filtered,
    /// The second step of an EVT margin.
    pub extreme: Option<Arc<ExtremeValueLaw>>,
    /// For an EVT margin, under that law and not under the normal that filtered it.
    pub log_likelihood: f64,
    transforms: OnceLock<Vec<Probability>>,
}

impl MarginFit {
    /// `nearby` is the peak of a fit to similar data, from which the search is much shorter.
    pub fn new(
        margin: Margin,
        series: Series,
        likelihood: Likelihood,
        tail_share: f64,
        nearby: Option<&Peak>,
        observer: &dyn Observer,
    ) -> Result<Self> {
        margin.check_days(series.days())?;
        // The prior is here for its map from coordinates to parameters only.
        let (mut prior, mut buffers) = (Prior::default(), Buffers::new(series.days()));
        margin.extend_prior(&Scope::of("", &Overrides::new()), &mut prior)?;
        let starts: Vec<Vec<f64>> =
            margin.guesses(series.returns()).iter().map(|guess| prior.start_near(guess)).collect();
        let (peak, has_rival) = interruptible(observer, |stop| {
            let mut total = |point: &[f64]| {
                stop.or(|| likelihood.total(margin, &prior.constrain(point).0, &series, &mut buffers))
            };
            Ok(match continued(&mut total, nearby, &prior) {
                Some(peak) => challenged(&mut total, peak, margin, &starts),
                None => (best_peak(&mut total, &starts).polished(&mut total), false),
            })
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
            peak,
            has_rival,
            filtered,
            extreme,
            log_likelihood,
            transforms: OnceLock::new(),
        })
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

    /// After the last day.
    pub fn state(&self) -> MarginState {
        self.filtered.state.clone()
    }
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
