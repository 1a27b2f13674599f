//! Classical fits of a study's models.

use crate::control::{Control, spread};
use crate::fit::{Fit, Fitter, Method};
use crate::math::order::Order;
use crate::model::law::Law;
use crate::study::file::Study;
use crate::study::{scalings, suitability};
use crate::{Result, Returns};

/// The fits to one set of series, in order of their BIC.
pub(crate) struct PanelFits {
    pub series: Vec<String>,
    pub days: usize,
    pub fits: Vec<Fit>,
    /// About comparing them.
    pub warning: Option<String>,
}

pub(crate) fn fit_study(study: &Study, returns: &Returns, control: Control) -> Result<Vec<PanelFits>> {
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
        let fitter = Fitter::new(&returns, conditioning, study.models.tail_share()?);
        control.observer.begin("fitting", models.len() as u64);
        let mut fits = spread(&models, control, |model, control| {
            fitter.fit(model, study.fit.method, control.observer).inspect(|_| control.observer.advance(1))
        })?;
        let bic = |fit: &Fit| if fit.bic.is_nan() { f64::INFINITY } else { fit.bic };
        fits.order_by(|a, b| bic(a).total_cmp(&bic(b)));
        let warning = scalings::warning(&mut models.iter());
        Ok(PanelFits { series: returns.names().to_vec(), days: returns.days() - conditioning, fits, warning })
    };
    study.panels(returns.names())?.iter().map(fit_panel).collect()
}
