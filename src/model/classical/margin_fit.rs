//! The first step: one margin by maximum likelihood.

use std::sync::OnceLock;

use crate::fit::{TOLERANCE, best_peak};
use crate::math::logs::Probability;
use crate::math::optimise::{Peak, maximise};
use crate::model::margin::{ExtremeValueLaw, Filter, Law, Margin, Scratch, Series};
use crate::model::prior::{Overrides, Prior, Scope};
use crate::{Error, Result};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Likelihood {
    /// Residuals before the sample are zero.
    Conditional,
    Kalman,
}

impl Likelihood {
    pub(super) fn filter(self, margin: Margin, parameters: &[f64], series: &Series) -> Filter {
        let run = if self == Self::Kalman { Filter::kalman } else { Filter::run };
        run(margin, parameters, series.returns(), series.conditioning)
    }

    pub(super) fn total(
        self,
        margin: Margin,
        parameters: &[f64],
        series: &Series,
        scratch: &mut Scratch,
    ) -> f64 {
        let fast = (self == Self::Conditional)
            .then(|| margin.fast_log_likelihood(parameters, series, scratch, None));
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
    pub filter: Filter,
    /// The second step of an EVT margin.
    pub extreme: Option<ExtremeValueLaw>,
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
    ) -> Result<Self> {
        margin.check_days(series.days())?;
        // The prior is here for its map from coordinates to parameters only.
        let (mut prior, mut scratch) = (Prior::default(), Scratch::new(series.days()));
        margin.extend_prior(&Scope::of("", &Overrides::new()), &mut prior)?;
        let mut total =
            |point: &[f64]| likelihood.total(margin, &prior.constrain(point).0, &series, &mut scratch);
        let starts: Vec<Vec<f64>> =
            margin.guesses(series.returns()).iter().map(|guess| prior.start_near(guess)).collect();
        let (peak, has_rival) = match continued(&mut total, nearby, &prior) {
            Some(peak) => challenged(&mut total, peak, margin, &starts),
            None => (best_peak(&mut total, &starts).polished(&mut total), false),
        };
        if !peak.value.is_finite() {
            return Err(Error::failure(format!(
                "the likelihood of {margin} is zero wherever the search began. Check the data"
            )));
        }
        let filter = likelihood.filter(margin, &prior.constrain(&peak.point).0, &series);
        let extreme = (margin.law == Law::Evt)
            .then(|| ExtremeValueLaw::fit(&filter.innovations(), tail_share))
            .transpose()?;
        let log_likelihood = extreme.as_ref().map_or(peak.value, |law| {
            filter
                .innovations()
                .iter()
                .zip(&filter.variances)
                .map(|(&e, h)| law.ln_density(e) - 0.5 * h.ln())
                .sum()
        });
        Ok(Self {
            margin,
            series,
            likelihood,
            peak,
            has_rival,
            filter,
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
        self.transforms.get_or_init(|| match &self.extreme {
            Some(law) => {
                self.filter.innovations().into_iter().map(|innovation| law.cdf(innovation)).collect()
            }
            None => self.filter.transforms(),
        })
    }
}

/// The search from a nearby peak, if there is one and it converges.
pub(super) fn continued(
    function: &mut dyn FnMut(&[f64]) -> f64,
    nearby: Option<&Peak>,
    prior: &Prior,
) -> Option<Peak> {
    let nearby = nearby?;
    let inside = prior.pulled_inside(&nearby.point);
    let peak = if inside == nearby.point {
        nearby.clone().climb(function, 1e3 * TOLERANCE)
    } else {
        best_peak(function, &[inside])
    };
    peak.converged.then_some(peak)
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
