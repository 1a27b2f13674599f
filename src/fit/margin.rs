//! The first step: one margin by maximum likelihood.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::chart::Chart;
use super::margin_search::{Found, Likelihood, WarmStart, is_long, search};
use super::ridge::has_ridge;
use crate::control::Observer;
use crate::math::logs::Probability;
use crate::math::optimise::Peak;
use crate::math::scoring::Scored;
use crate::mcmc::interruption::interruptible;
use crate::model::SeriesResiduals;
use crate::model::law::ExtremeValueLaw;
use crate::model::margin::{Filtered, Margin, MarginState, Series};
use crate::{Error, Result};

pub(crate) struct MarginFit {
    pub margin: Margin,
    pub series: Series,
    pub(super) likelihood: Likelihood,
    pub peak: Peak,
    /// At the peak, if its search ended with them.
    pub(super) scored: Option<Scored>,
    /// A search from a nearby peak has met a second one that is about as high, or higher.
    pub has_rival: bool,
    rivals: Vec<Peak>,
    days_since_survey: usize,
    pub is_on_bound: bool,
    /// The coordinates in which the likelihood has kinks about its peak.
    pub(super) kinked: Vec<Range<usize>>,
    pub(super) chart: Chart,
    filtered: OnceLock<Filtered>,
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
        let chart = Chart::new(margin, &series)?;
        let Found {
            warm_start: WarmStart { peak, rivals, days_since_survey },
            scored,
            has_rival,
            is_on_bound,
        } = interruptible(observer, |stop| search((&chart, &series, likelihood), nearby, stop))?;
        if !peak.value.is_finite() {
            return Err(Error::failure(format!(
                "the likelihood of {margin} is zero wherever the search began. Check the data"
            )));
        }
        let parameters = chart.parameters(&peak.point);
        let (mut filtered, mut extreme, mut log_likelihood) = (OnceLock::new(), None, peak.value);
        if margin.law.has_fitted_tails() {
            let mut own = likelihood.filter(margin, &parameters, &series);
            let law = Arc::new(ExtremeValueLaw::fit(&own.innovations(), tail_share)?);
            own.state.law = law.clone();
            (extreme, log_likelihood, filtered) = (Some(law), own.daily().iter().sum(), own.into());
        }
        Ok(Self {
            margin,
            series,
            likelihood,
            kinked: Vec::from_iter(margin.kinked(&parameters)),
            chart,
            peak,
            scored,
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

    /// An EVT margin's has the fitted law.
    pub fn filtered(&self) -> &Filtered {
        let parameters = || self.chart.parameters(&self.peak.point);
        self.filtered.get_or_init(|| self.likelihood.filter(self.margin, &parameters(), &self.series))
    }

    /// Whether it is worth the vector path's derivatives and residuals.
    pub(super) fn is_long(&self) -> bool {
        is_long(&self.series, self.likelihood)
    }

    pub(super) fn residuals(&self) -> SeriesResiduals {
        let fast =
            || SeriesResiduals::fast(self.margin, &self.chart.parameters(&self.peak.point), &self.series);
        let plain = || SeriesResiduals::of(self.filtered(), self.probabilities());
        (self.is_long() && self.extreme.is_none()).then(fast).flatten().unwrap_or_else(plain)
    }

    /// Each day's probability transform.
    pub fn transforms(&self) -> &[Probability] {
        self.transforms.get_or_init(|| self.filtered().transforms())
    }

    /// The same as plain numbers.
    pub(super) fn probabilities(&self) -> Vec<f64> {
        self.transforms().iter().map(|u| u.value()).collect()
    }

    /// After the last day.
    pub fn state(&self) -> MarginState {
        self.filtered().state.clone()
    }
}
