//! Classical fits of a study's models.

use std::sync::Arc;

use super::residuals::Residuals;
use crate::control::{Control, Observer, spread};
use crate::fit::{Fit, Fitter, Method};
use crate::math::order::Order;
use crate::model::copula_garch::CopulaSpec;
use crate::model::law::{ExtremeValueLaw, Law};
use crate::model::spec::ModelSpec;
use crate::study::file::Study;
use crate::study::{scalings, suitability};
use crate::{Result, Returns};

/// The fits to one set of series, in order of their BIC.
pub(crate) struct PanelFits {
    fitter: Fitter,
    method: Method,
    /// That of each fit.
    models: Vec<ModelSpec>,
    pub days: usize,
    pub fits: Vec<Fit>,
    /// About comparing them.
    pub warning: Option<String>,
}

impl PanelFits {
    pub fn series(&self) -> &[String] {
        self.fitter.returns().names()
    }

    /// Of the first fit.
    pub fn residuals(&self, observer: &dyn Observer) -> Result<Residuals> {
        let daily = self.fitter.residuals(&self.models[0], self.method, &self.fits[0], observer)?;
        Ok(Residuals::new(self.fits[0].id.clone(), daily, self.fitter.returns()))
    }

    /// The id of the first fit with Pareto tails, and each series' law if it has them.
    pub fn pareto_tails(&self) -> Option<(String, Vec<Option<Arc<ExtremeValueLaw>>>)> {
        let has_tails = |spec: &&CopulaSpec| spec.margins.iter().any(|margin| margin.law.has_fitted_tails());
        let spec = self.models.iter().filter_map(ModelSpec::as_copula_garch).find(has_tails)?;
        Some((spec.id(), self.fitter.pareto_tails(spec, &()).ok()?))
    }
}

/// `lags` are those of the residuals' tests.
pub(crate) fn fit_study(
    study: &Study,
    returns: &Returns,
    lags: &[usize],
    control: Control,
) -> Result<Vec<PanelFits>> {
    let mut study = study.clone();
    if study.fit.method == Method::Kalman {
        let lists = study.margins.values_mut().map(|own| &mut own.law).chain([&mut study.models.law]);
        if lists.flat_map(std::mem::take).filter(|law| *law != Law::NORMAL).count() > 0 {
            control
                .observer
                .warn("the Kalman quasi-likelihood is Gaussian, so every law is taken as normal".into());
        }
        study.models.law = vec![Law::NORMAL];
    }
    let fit_panel = |series: &Vec<usize>| {
        let returns = returns.select(series);
        let models = study.grid(returns.names())?;
        let conditioning = study.models.conditioning(&models)?;
        suitability::check(&returns, conditioning)?;
        let fitter = Fitter::new(&returns, conditioning, study.models.tail_share()?).with_lags(lags);
        control.observer.begin("fitting", models.len() as u64);
        let fits = spread(&models, control, |model, control| {
            fitter.fit(model, study.fit.method, control.observer).inspect(|_| control.observer.advance(1))
        })?;
        let bic = |fit: &Fit| if fit.bic.is_nan() { f64::INFINITY } else { fit.bic };
        let warning = scalings::warning(&mut models.iter());
        let mut fitted = Vec::from_iter(models.into_iter().zip(fits));
        fitted.order_by(|a, b| bic(&a.1).total_cmp(&bic(&b.1)));
        let (models, fits) = fitted.into_iter().unzip();
        Ok(PanelFits {
            fitter,
            method: study.fit.method,
            models,
            days: returns.days() - conditioning,
            fits,
            warning,
        })
    };
    study.panels(returns.names())?.iter().map(fit_panel).collect()
}
