//! Inference functions for margins (IFM): each margin alone, and then the copula given them.

use std::sync::Arc;

use super::copula::CopulaFit;
use super::margin::MarginFit;
use super::outcome::information_criteria;
use crate::model::copula::{Copula, Uniforms};
use crate::model::copula_garch::CopulaGarchState;
use crate::model::{DailyResiduals, State};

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

    pub fn is_on_bound(&self) -> bool {
        self.margins.iter().any(|fit| fit.is_on_bound) || self.copula.iter().any(|fit| fit.is_on_bound)
    }

    /// The estimated model after the last day.
    pub fn state(&self) -> Box<dyn State> {
        let size = self.margins.len();
        let mut copula = Copula::INDEPENDENCE.start(&[], size);
        if let Some(fit) = &self.copula {
            copula = fit.copula.start(&fit.parameters, size);
            copula.observe_all(|| fit.uniforms.clone());
        }
        Box::new(CopulaGarchState { margins: self.margins.iter().map(|fit| fit.state()).collect(), copula })
    }

    /// A local copula counts with its estimate for all the days.
    pub(super) fn residuals(&self) -> DailyResiduals {
        let transforms = Vec::from_iter(self.margins.iter().map(|fit| fit.transforms()));
        let of_copula = self
            .copula
            .as_ref()
            .map(|fit| fit.copula.quick_daily(&fit.parameters, &Uniforms::from_columns(&transforms)));
        DailyResiduals::of_margins(
            self.margins.iter().map(|fit| (fit.filtered(), fit.probabilities())),
            of_copula,
        )
    }

    /// The coordinates of the whole model.
    pub(super) fn point(&self) -> Vec<f64> {
        let peaks = self.margins.iter().map(|fit| &fit.peak).chain(self.copula.iter().map(|fit| &fit.peak));
        peaks.flat_map(|peak| peak.point.clone()).collect()
    }
}
