//! Maximum likelihood for the models without latent processes.

use super::CovarianceModel;
use crate::fit::{Stage, best_peak, information_criteria};
use crate::math::optimise::{Peak, maximise};
use crate::mcmc::Target;
use crate::model::classical::{Fit, FittedParameter};
use crate::{Error, Result};

#[derive(Debug, Clone)]
pub(crate) struct CovarianceFit {
    peak: Peak,
}

impl CovarianceFit {
    /// `previous` is a fit of the same model to similar returns, such as yesterday's window.
    pub fn new(model: &CovarianceModel, previous: Option<&Self>) -> Result<Self> {
        const WARM_TOLERANCE: f64 = 1e-6;
        if model.spec.latent {
            return Err(Error::input(
                "a model with latent processes has no classical fit. Use `sample`, or --covariance sbekk or dcc",
            ));
        }
        let mut scratch = model.scratch();
        let mut total = |point: &[f64]| model.log_likelihood(point, &mut scratch);
        let warm = previous.map(|fit| fit.peak.clone().climb(&mut total, WARM_TOLERANCE));
        let mut peak =
            warm.filter(|peak| peak.converged).unwrap_or_else(|| best_peak(&mut total, &model.starts()));
        // An estimate on a bound has no slope there, so a second start pulls it back inside.
        let inside = pulled_inside(model, &peak.point);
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
    }

    /// The estimate's coordinates, for [`CovarianceModel::forecast`].
    pub fn point(&self) -> &[f64] {
        &self.peak.point
    }

    pub fn converged(&self) -> bool {
        self.peak.converged
    }

    pub fn log_likelihood(&self) -> f64 {
        self.peak.value
    }

    /// The AIC and the BIC. Plug-ins are estimated from the same returns, so they count.
    pub fn criteria(&self, model: &CovarianceModel) -> (f64, f64) {
        let count = model.systems.iter().map(|system| system.layout.exact().dimension()).sum();
        information_criteria(self.log_likelihood(), count, model.days())
    }

    /// The estimates with their standard errors.
    pub fn report(&self, model: &CovarianceModel) -> Fit {
        let mut scratch = model.scratch();
        let stage = Stage {
            coordinates: 0..model.dimension(),
            total: Box::new(|point| model.log_likelihood(point, &mut scratch)),
            daily: Box::new(|point| model.daily(&model.parameters(point))),
        };
        let estimates = FittedParameter::all(&mut [stage], self.point(), &bounded(model), &|point| {
            model.parameters(point)
        });
        let (aic, bic) = self.criteria(model);
        let caveat = "the standard errors take the least-squares plug-ins as known";
        Fit {
            id: model.spec.id(),
            log_likelihood: self.log_likelihood(),
            aic,
            bic,
            converged: self.converged(),
            parameters: model.prior.names().into_iter().zip(estimates).collect(),
            caveats: model.spec.approximate.then(|| caveat.to_owned()).into_iter().collect(),
            ..Fit::default()
        }
    }
}

fn bounded(model: &CovarianceModel) -> Vec<bool> {
    let names: Vec<&String> =
        model.prior.scalars().filter(|scalar| scalar.is_bounded()).map(|scalar| &scalar.name).collect();
    model.prior.names().iter().map(|name| names.contains(&name)).collect()
}

/// Leaves alone the variances, whose size only reflects the units of the data.
fn pulled_inside(model: &CovarianceModel, point: &[f64]) -> Vec<f64> {
    const FURTHEST: f64 = 7.0;
    let pull = |((name, is_bounded), x): ((String, bool), &f64)| {
        let has_units = name.ends_with("omega") || name.ends_with("h0");
        if is_bounded && !has_units { x.clamp(-FURTHEST, FURTHEST) } else { *x }
    };
    model.prior.names().into_iter().zip(bounded(model)).zip(point).map(pull).collect()
}
