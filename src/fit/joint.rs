//! Maximum likelihood in all of a model's parameters at once.

use super::estimates::Estimates;
use super::outcome::{Criteria, Fit, information_criteria};
use super::search::{best_peak, has_bound};
use super::stage::Stage;
use crate::control::Observer;
use crate::math::optimise::{Peak, maximise};
use crate::mcmc::interruption::interruptible;
use crate::model::Model;
use crate::{Error, Result};

#[derive(Debug, Clone)]
pub(crate) struct JointFit {
    pub peak: Peak,
}

impl JointFit {
    /// `previous` is a fit of the same model to similar returns, such as yesterday's window.
    pub fn new(model: &dyn Model, previous: Option<&Self>, observer: &dyn Observer) -> Result<Self> {
        const WARM_TOLERANCE: f64 = 1e-6;
        let mut likelihood = model.likelihood()?;
        interruptible(observer, |stop| {
            let mut total = |point: &[f64]| stop.or(|| likelihood(point));
            let mut peak = match previous.map(|fit| fit.peak.clone().climb(&mut total, WARM_TOLERANCE)) {
                Some(warm) if warm.converged => warm,
                _ => best_peak(&mut total, &model.first_guesses(observer)?),
            };
            // An estimate on a bound has no slope there, so a second start pulls it back inside.
            let inside = model.prior().pulled_inside(&peak.point);
            if inside != peak.point {
                let other = maximise(&mut total, &inside, WARM_TOLERANCE);
                if other.value > peak.value {
                    peak = other;
                }
            }
            if !peak.value.is_finite() {
                return Err(Error::failure(
                    "the likelihood is zero at every starting point. Check the returns' units",
                ));
            }
            Ok(Self { peak })
        })
    }

    pub fn is_on_bound(&self, model: &dyn Model) -> Result<bool> {
        Ok(has_bound(&mut model.likelihood()?, &self.peak.point, model.prior()))
    }

    /// Plug-ins are estimated from the same returns, so they count.
    pub(super) fn criteria(&self, model: &dyn Model) -> Criteria {
        let Peak { point, value, converged, .. } = &self.peak;
        let (aic, bic) = information_criteria(*value, point.len() + model.plug_ins(), model.days());
        Criteria { log_likelihood: *value, aic, bic, converged: *converged }
    }

    /// The estimates with their standard errors.
    pub(super) fn report(&self, id: String, model: &dyn Model, observer: &dyn Observer) -> Result<Fit> {
        Ok(self.with_errors(id, model, &|_| Vec::new(), observer)?.0)
    }

    /// As `report`, and with the errors of what is `derived` from the parameters.
    pub(super) fn with_errors(
        &self,
        id: String,
        model: &dyn Model,
        derived: &dyn Fn(&[f64]) -> Vec<f64>,
        observer: &dyn Observer,
    ) -> Result<(Fit, Estimates)> {
        let (prior, point) = (model.prior(), &self.peak.point);
        let daily = |point: &[f64]| model.daily_log_densities(&prior.constrain(point).0);
        let stage = Stage {
            kinked: model.kinked(&prior.constrain(point).0),
            ..Stage::new(0..point.len(), model.likelihood()?, daily)
        };
        let Criteria { log_likelihood, aic, bic, converged } = self.criteria(model);
        let caveat = "the standard errors take the least-squares plug-ins as known";
        let mut fit = Fit {
            id,
            log_likelihood,
            aic,
            bic,
            converged,
            caveats: (model.plug_ins() > 0).then(|| caveat.to_owned()).into_iter().collect(),
            ..Fit::default()
        };
        let estimates = Estimates::of_model(prior, &mut [stage], point, derived, observer)?;
        estimates.name_parameters(prior, point, &mut fit);
        Ok((fit, estimates))
    }
}
