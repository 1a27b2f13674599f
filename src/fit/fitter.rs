//! Fits any model to one set of returns, by the method that is asked for.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use serde::{Deserialize, Serialize};

use super::copula::CopulaFit;
use super::errors;
use super::full::joint_peak;
use super::joint::JointFit;
use super::margin::MarginFit;
use super::margin_search::Likelihood;
use super::outcome::{Criteria, Fit, ResidualTests};
use super::two_step::TwoStep;
use crate::control::Observer;
use crate::math::random::stream;
use crate::mcmc::interruption::{Memo, unless_interrupted};
use crate::model::copula_garch::{CopulaGarch, CopulaSpec};
use crate::model::law::ExtremeValueLaw;
use crate::model::margin::{Margin, Series};
use crate::model::prior::Overrides;
use crate::model::spec::ModelSpec;
use crate::model::{DailyResiduals, Model, SeriesResiduals};
use crate::stats::DEFAULT_LAGS;
use crate::{Error, Result, Returns};

/// How a model is estimated.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// Each margin alone, and then the copula given the margins.
    #[default]
    Ifm,
    /// All parameters at once.
    Mle,
    /// As `Ifm`, with the margins' Gaussian quasi-likelihood from the Kalman filter.
    Kalman,
}

impl Method {
    fn likelihood(self) -> Likelihood {
        if self == Self::Kalman { Likelihood::Kalman } else { Likelihood::Conditional }
    }
}

type SharedFit = Arc<Memo<Arc<MarginFit>>>;

/// Each margin is fitted once, however many models have it.
pub(crate) struct Fitter {
    returns: Returns,
    conditioning: usize,
    tail_share: f64,
    /// Of the residuals' tests.
    lags: Vec<usize>,
    margins: Mutex<HashMap<(usize, Margin, Likelihood), SharedFit>>,
}

impl Fitter {
    pub fn new(returns: &Returns, conditioning: usize, tail_share: f64) -> Self {
        Self {
            returns: returns.clone(),
            conditioning,
            tail_share,
            lags: vec![DEFAULT_LAGS],
            margins: Mutex::default(),
        }
    }

    pub fn with_lags(self, lags: &[usize]) -> Self {
        Self { lags: lags.into(), ..self }
    }

    pub fn returns(&self) -> &Returns {
        &self.returns
    }

    fn margin(
        &self,
        series: usize,
        margin: Margin,
        likelihood: Likelihood,
        observer: &dyn Observer,
    ) -> Result<Arc<MarginFit>> {
        let key = (series, margin, likelihood);
        let shared =
            self.margins.lock().unwrap_or_else(PoisonError::into_inner).entry(key).or_default().clone();
        let fit = || {
            let data = Series::of(&self.returns, series, self.conditioning);
            let fit = MarginFit::new(margin, data, likelihood, self.tail_share, None, observer);
            fit.map(Arc::new)
                .map_err(|error| error.within(format_args!("`{}`", self.returns.names()[series])))
        };
        shared.get_or_find(fit).cloned()
    }

    pub(super) fn in_steps(
        &self,
        spec: &CopulaSpec,
        likelihood: Likelihood,
        observer: &dyn Observer,
    ) -> Result<TwoStep> {
        let fit_margin =
            |(series, margin): (usize, &Margin)| self.margin(series, *margin, likelihood, observer);
        let margins: Vec<Arc<MarginFit>> =
            spec.margins.iter().enumerate().map(fit_margin).collect::<Result<_>>()?;
        let borrowed: Vec<&MarginFit> = margins.iter().map(Arc::as_ref).collect();
        let copula =
            spec.copula.map(|copula| CopulaFit::new(copula, &borrowed, None, observer)).transpose()?;
        Ok(TwoStep { margins, copula })
    }

    /// Of the fit that `fit` makes by default. `None` if the model has none, or if it fails. The only error is
    /// an interruption.
    pub fn criteria(&self, spec: &ModelSpec, observer: &dyn Observer) -> Result<Option<Criteria>> {
        let criteria = || match spec.as_copula_garch() {
            Some(spec) => {
                let steps = self.in_steps(spec, Likelihood::Conditional, observer)?;
                let (aic, bic) = steps.criteria();
                Ok(Criteria {
                    log_likelihood: steps.log_likelihood(),
                    aic,
                    bic,
                    converged: steps.converged(),
                })
            }
            None => {
                let model = spec.bind(&self.returns, self.conditioning, &Overrides::new())?;
                Ok(JointFit::new(model.as_ref(), None, observer)?.criteria(model.as_ref()))
            }
        };
        unless_interrupted(criteria()).map(Result::ok)
    }

    /// Estimates with their standard errors. A model without margins is always fitted jointly.
    pub fn fit(&self, spec: &ModelSpec, method: Method, observer: &dyn Observer) -> Result<Fit> {
        match spec.as_copula_garch() {
            Some(spec) => self.fit_from_margins(spec, method, observer),
            None if method == Method::Kalman => {
                Err(Error::input("--method kalman is for bilinear margins. Drop it, or drop --covariance"))
            }
            None => {
                let model = spec.bind(&self.returns, self.conditioning, &Overrides::new())?;
                let fit = JointFit::new(model.as_ref(), None, observer)?.report(
                    spec.id(),
                    model.as_ref(),
                    observer,
                )?;
                // Each equation of the VAR has its own lag.
                let series =
                    self.residuals(spec, method, &fit, observer)?.series.into_iter().map(|own| (own, 1));
                self.tested(fit, series, observer)
            }
        }
    }

    /// With the tests of each series' residuals, which come with the number of lags in their mean.
    fn tested(
        &self,
        mut fit: Fit,
        series: impl Iterator<Item = (SeriesResiduals, usize)>,
        observer: &dyn Observer,
    ) -> Result<Fit> {
        for (name, (own, arma_terms)) in self.returns.names().iter().zip(series) {
            fit.residual_tests
                .insert(name.clone(), ResidualTests::new(&own, &self.lags, arma_terms, observer)?);
        }
        Ok(fit)
    }

    /// At the estimates of `fit`, which that method made.
    pub fn residuals(
        &self,
        spec: &ModelSpec,
        method: Method,
        fit: &Fit,
        observer: &dyn Observer,
    ) -> Result<DailyResiduals> {
        if let Some(spec) = spec.as_copula_garch().filter(|_| method != Method::Mle) {
            return Ok(self.in_steps(spec, method.likelihood(), observer)?.residuals());
        }
        let estimates = Vec::from_iter(fit.parameters.values().map(|own| own.estimate));
        // A model that can be fitted has nothing to simulate.
        Ok(spec
            .bind(&self.returns, self.conditioning, &Overrides::new())?
            .residuals(&estimates, &mut stream(0, "", 0)))
    }

    /// Each series' law, if it has Pareto tails.
    pub fn pareto_tails(
        &self,
        spec: &CopulaSpec,
        observer: &dyn Observer,
    ) -> Result<Vec<Option<Arc<ExtremeValueLaw>>>> {
        let of = |(series, margin): (usize, &Margin)| {
            Ok(self.margin(series, *margin, Likelihood::Conditional, observer)?.extreme.clone())
        };
        spec.margins.iter().enumerate().map(of).collect()
    }

    fn fit_from_margins(&self, spec: &CopulaSpec, method: Method, observer: &dyn Observer) -> Result<Fit> {
        let model = CopulaGarch::for_fitting(spec, &self.returns, self.conditioning)?;
        if method == Method::Mle && spec.is_fitted_in_steps() {
            return Err(Error::input(
                "EVT margins and local copulas are fitted in steps, without a joint likelihood. Use --method ifm",
            ));
        }
        let steps = self.in_steps(spec, method.likelihood(), observer)?;
        let arma_terms = spec.margins.iter().map(|margin| margin.mean.ar + margin.mean.ma);
        if method == Method::Mle {
            let joint = JointFit { peak: joint_peak(&model, &steps, observer)? };
            let fit = errors::of_joint(&model, &joint, &self.returns, observer)?;
            let daily = model.residuals(&model.prior.constrain(&joint.peak.point).0, &mut stream(0, "", 0));
            return self.tested(fit, daily.series.into_iter().zip(arma_terms), observer);
        }
        let fit = match steps.copula.as_ref().and_then(|fit| Some((fit, fit.copula.locality?))) {
            Some(local) => super::local::report(&model, &steps, local, &self.returns, observer)?,
            None => errors::of_steps(&model, &steps, &self.returns, observer)?,
        };
        let series = steps.margins.iter().map(|own| own.residuals());
        self.tested(fit, series.zip(arma_terms), observer)
    }
}
