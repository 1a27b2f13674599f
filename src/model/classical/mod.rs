//! Classical estimates of copula-GARCH models: in two steps (IFM), or by full maximum likelihood.

mod copula_fit;
mod errors;
mod margin_fit;
mod outcome;

pub(crate) use copula_fit::CopulaFit;
pub(crate) use margin_fit::{Likelihood, MarginFit};
pub(crate) use outcome::{Fit, FittedParameter, ResidualTests};

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use serde::{Deserialize, Serialize};

use super::copula_garch::{CopulaGarch, CopulaSpec};
use super::margin::Margin;
use crate::fit::{best_peak, information_criteria};
use crate::mcmc::Target;
use crate::{Error, Result, Returns};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Method {
    /// Each margin alone, and then the copula given the margins.
    #[default]
    Ifm,
    /// All parameters at once.
    Mle,
    /// As `Ifm`, with the margins' Gaussian quasi-likelihood from the Kalman filter.
    Kalman,
}

/// The two steps' estimates, without their errors.
pub(crate) struct TwoStep {
    pub margins: Vec<Arc<MarginFit>>,
    pub copula: Option<CopulaFit>,
}

impl TwoStep {
    pub fn log_likelihood(&self) -> f64 {
        self.margins
            .iter()
            .map(|fit| fit.log_likelihood)
            .chain(self.copula.iter().map(|fit| fit.peak.value))
            .sum()
    }

    /// The AIC and the BIC. A local fit has none: its copula explains only some of the days.
    pub fn criteria(&self) -> (f64, f64) {
        if self.copula.as_ref().is_some_and(|fit| fit.copula.locality.is_some()) {
            return (f64::NAN, f64::NAN);
        }
        let counts = self
            .margins
            .iter()
            .map(|fit| fit.parameter_count())
            .chain(self.copula.iter().map(|fit| fit.parameters.len()));
        information_criteria(self.log_likelihood(), counts.sum(), self.margins[0].series.days())
    }

    pub fn converged(&self) -> bool {
        self.margins.iter().all(|fit| fit.converged()) && self.copula.iter().all(|fit| fit.peak.converged)
    }

    /// The coordinates of the whole model.
    fn point(&self) -> Vec<f64> {
        let peaks = self.margins.iter().map(|fit| &fit.peak).chain(self.copula.iter().map(|fit| &fit.peak));
        peaks.flat_map(|peak| peak.point.clone()).collect()
    }
}

type SharedFit = Arc<OnceLock<Result<Arc<MarginFit>>>>;

/// Fits models to one set of returns. Each margin is fitted once, however many models have it.
pub(crate) struct Fitter {
    returns: Returns,
    conditioning: usize,
    tail_share: f64,
    margins: Mutex<HashMap<(usize, Margin, Likelihood), SharedFit>>,
}

impl Fitter {
    pub fn new(returns: &Returns, conditioning: usize, tail_share: f64) -> Self {
        Self { returns: returns.clone(), conditioning, tail_share, margins: Mutex::default() }
    }

    fn margin(&self, series: usize, margin: Margin, likelihood: Likelihood) -> Result<Arc<MarginFit>> {
        let key = (series, margin, likelihood);
        let shared =
            self.margins.lock().unwrap_or_else(PoisonError::into_inner).entry(key).or_default().clone();
        let fit = || {
            let data = super::margin::Series::new(self.returns.series(series), self.conditioning);
            let fit = MarginFit::new(margin, data, likelihood, self.tail_share, None);
            fit.map(Arc::new)
                .map_err(|error| error.within(format_args!("`{}`", self.returns.names()[series])))
        };
        shared.get_or_init(fit).clone()
    }

    pub fn two_step(&self, spec: &CopulaSpec, likelihood: Likelihood) -> Result<TwoStep> {
        let fit_margin = |(series, margin): (usize, &Margin)| self.margin(series, *margin, likelihood);
        let margins: Vec<Arc<MarginFit>> =
            spec.margins.iter().enumerate().map(fit_margin).collect::<Result<_>>()?;
        let borrowed: Vec<&MarginFit> = margins.iter().map(Arc::as_ref).collect();
        let copula = spec.copula.map(|copula| CopulaFit::new(copula, &borrowed, None)).transpose()?;
        Ok(TwoStep { margins, copula })
    }

    /// Estimates with their standard errors and the tests of the residuals.
    pub fn fit(&self, spec: &CopulaSpec, method: Method) -> Result<Fit> {
        let model = CopulaGarch::for_fitting(spec, &self.returns, self.conditioning)?;
        let likelihood = if method == Method::Kalman { Likelihood::Kalman } else { Likelihood::Conditional };
        if method == Method::Mle && spec.is_fitted_in_steps() {
            return Err(Error::input(
                "EVT margins and local copulas are fitted in steps, without a joint likelihood. Use --method ifm",
            ));
        }
        let steps = self.two_step(spec, likelihood)?;
        if method != Method::Mle {
            return Ok(errors::of_steps(&model, &steps, &self.returns));
        }
        let mut scratch = model.scratch();
        let mut total = |point: &[f64]| model.log_likelihood(point, &mut scratch);
        // An estimate on a bound has no slope there, so a second start pulls it back inside.
        let mut starts = vec![steps.point(), model.prior.pulled_inside(&steps.point())];
        starts.dedup();
        let peak = best_peak(&mut total, &starts).polished(&mut total);
        Ok(errors::of_joint(&model, &peak, &self.returns))
    }
}
