//! A classical fit as it is reported.

use indexmap::IndexMap;
use serde::Serialize;

use super::derived::{DerivedEstimate, FittedPersistence};
use crate::Result;
use crate::control::Observer;
use crate::model::SeriesResiduals;
use crate::stats::{MOST_FOR_SHAPIRO_WILK, SerialTests, Test, jarque_bera, shapiro_wilk, uniformity};

/// One model's classical estimates.
#[derive(Debug, Clone, Default, Serialize)]
#[non_exhaustive]
pub struct Fit {
    /// The model's id.
    pub id: String,
    /// At the estimates.
    pub log_likelihood: f64,
    /// Akaike's criterion.
    pub aic: f64,
    /// Schwarz's criterion.
    pub bic: f64,
    /// Whether every search reached a peak.
    pub converged: bool,
    /// By name.
    pub parameters: IndexMap<String, FittedParameter>,
    /// By series.
    pub residual_tests: IndexMap<String, ResidualTests>,
    /// The copula's own part of the log likelihood, if there is a copula.
    pub copula_log_likelihood: Option<f64>,
    /// `tau`, `lambda_lower` and `lambda_upper`, if there is a copula.
    pub dependence: Option<IndexMap<String, DerivedEstimate>>,
    /// By series, for the margins whose variance has a memory.
    pub persistence: IndexMap<String, FittedPersistence>,
    /// Those that bind. The errors are those of estimates that keep to them.
    pub constraints: Vec<Constraint>,
    /// Both estimates of a local copula. The fields above rest on the one that is ranked afresh.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub local: Option<LocalFit>,
    /// What the standard errors leave out, if anything.
    #[serde(skip)]
    pub(crate) caveats: Vec<String>,
    /// Its `dependence` is then that of the long run.
    #[serde(skip)]
    pub(crate) has_moving_copula: bool,
}

/// A model's classical fit, to set beside its evidence.
#[derive(Debug, Clone, Copy, Serialize)]
#[non_exhaustive]
pub struct Criteria {
    /// At the estimates.
    pub log_likelihood: f64,
    /// Akaike's criterion.
    pub aic: f64,
    /// Schwarz's criterion.
    pub bic: f64,
    /// Whether every search reached a peak.
    pub converged: bool,
}

/// A copula that is fitted to a share of the days, in two ways.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct LocalFit {
    /// The number of days in the share.
    pub days: usize,
    /// With those days ranked afresh. It describes the share alone, and understates the dependence of all days.
    pub reranked: IndexMap<String, FittedParameter>,
    /// By the censored likelihood. It estimates the copula of all days, and is what a forecast simulates.
    pub censored: IndexMap<String, FittedParameter>,
}

/// An estimate. Its errors are NaN where they do not exist.
#[derive(Debug, Clone, Copy, Serialize)]
#[non_exhaustive]
pub struct FittedParameter {
    /// The estimate.
    pub estimate: f64,
    /// Its standard error if the model is right.
    pub se: f64,
    /// The sandwich error, which holds even if it is not.
    pub robust_se: f64,
    /// The estimate is on a bound, or the data say nothing about it. If the bound ties it to other
    /// parameters, as [`Fit::constraints`] tells, its errors are along that bound.
    pub on_bound: bool,
}

/// A constraint that the estimates lie on.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Constraint {
    /// Without the series' name, such as `alpha1 + beta1 = 1`.
    pub equation: String,
    /// The full names of the parameters in it.
    pub parameters: Vec<String>,
}

/// Tests of one series' standardised residuals, which are independent under the model.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ResidualTests {
    /// Of no autocorrelation.
    pub ljung_box: Test,
    /// Of no autocorrelation in the squares.
    pub ljung_box_squares: Test,
    /// Engle's test of no ARCH.
    pub arch: Test,
    /// Kolmogorov-Smirnov on the probability transforms. Fitted parameters make it conservative.
    pub uniformity: Test,
    /// Of a normal law, by skewness and kurtosis. Under any other law a small p-value is no fault.
    pub jarque_bera: Test,
    /// Likewise, by order statistics. It takes at most 5,000 days.
    pub shapiro_wilk: Test,
    /// For each of the lags that were asked for. The first three above have the first.
    pub by_lag: Vec<SerialTests>,
}

impl ResidualTests {
    /// `arma_terms` counts the fitted lags of the mean.
    pub(super) fn new(
        own: &SeriesResiduals,
        lags: &[usize],
        arma_terms: usize,
        observer: &dyn Observer,
    ) -> Result<Self> {
        let innovations = own.innovations();
        let by_lag = SerialTests::of([&innovations; 2], lags, arma_terms, observer)?;
        let is_short = innovations.len() <= MOST_FOR_SHAPIRO_WILK;
        Ok(Self {
            ljung_box: by_lag[0].ljung_box,
            ljung_box_squares: by_lag[0].ljung_box_squares,
            arch: by_lag[0].arch_lm,
            uniformity: uniformity(&own.transforms),
            jarque_bera: jarque_bera(&innovations),
            shapiro_wilk: if is_short { shapiro_wilk(&innovations) } else { Test::UNDEFINED },
            by_lag,
        })
    }
}

/// `-2 ln L + 2k` and `-2 ln L + k ln T`.
pub(crate) fn information_criteria(log_likelihood: f64, parameters: usize, days: usize) -> (f64, f64) {
    let penalised = |cost: f64| cost * parameters as f64 - 2.0 * log_likelihood;
    (penalised(2.0), penalised((days as f64).ln()))
}
