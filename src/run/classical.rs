//! Classical fits of a study's models.

use crate::control::Control;
use crate::control::spread;
use crate::model::classical::{Fit, Fitter, Method};
use crate::model::covariance::{CovarianceFit, CovarianceModel};
use crate::model::margin::Law;
use crate::model::prior::Overrides;
use crate::model::spec::ModelSpec;
use crate::study::file::Study;
use crate::study::suitability;
use crate::{Error, Result, Returns};

/// The fits to one set of series, in order of their BIC.
pub(crate) struct PanelFits {
    pub series: Vec<String>,
    pub days: usize,
    pub fits: Vec<Fit>,
}

pub(crate) fn fit_study(study: &Study, returns: &Returns, control: Control) -> Result<Vec<PanelFits>> {
    let mut study = study.clone();
    if study.fit.method == Method::Kalman {
        let lists = study.margins.values_mut().map(|own| &mut own.law).chain([&mut study.models.law]);
        if lists.flat_map(std::mem::take).filter(|law| *law != Law::Normal).count() > 0 {
            control
                .observer
                .warn("the Kalman quasi-likelihood is Gaussian, so every law is taken as normal".into());
        }
        study.models.law = vec![Law::Normal];
    }
    let fit_panel = |series: &Vec<usize>| {
        let returns = returns.select(series);
        let models = study.grid(returns.names())?;
        let conditioning = study.models.conditioning(&models)?;
        suitability::check(&returns, conditioning)?;
        let fitter = Fitter::new(&returns, conditioning, study.models.tail_share()?);
        control.observer.begin("fitting", models.len() as u64);
        let mut fits = spread(&models, control, |model, control| {
            let fit = match model {
                ModelSpec::CopulaGarch(spec) => fitter.fit(spec, study.fit.method),
                ModelSpec::Covariance(_) if study.fit.method == Method::Kalman => Err(Error::input(
                    "--method kalman is for bilinear margins. Drop it, or drop --covariance",
                )),
                ModelSpec::Covariance(spec) => {
                    CovarianceModel::new(spec, &returns, conditioning, &Overrides::new())
                        .and_then(|model| Ok(CovarianceFit::new(&model, None)?.report(&model)))
                }
            };
            control.observer.advance(1);
            fit
        })?;
        fits.sort_by(|a, b| a.bic.min(f64::INFINITY).total_cmp(&b.bic.min(f64::INFINITY)));
        Ok(PanelFits { series: returns.names().to_vec(), days: returns.days() - conditioning, fits })
    };
    study.panels(returns.names())?.iter().map(fit_panel).collect()
}
