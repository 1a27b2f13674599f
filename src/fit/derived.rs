//! What follows from a copula-GARCH model's estimates: persistence and dependence.

use serde::Serialize;

use crate::model::copula::Dependence;
use crate::model::copula_garch::CopulaSpec;
use crate::model::variance::half_life;

/// A function of the estimates, with errors by the delta method. They are NaN where they do not exist.
#[derive(Debug, Clone, Copy, Serialize)]
#[non_exhaustive]
pub struct DerivedEstimate {
    /// Its value at the estimates.
    pub estimate: f64,
    /// Its standard error if the model is right.
    pub se: f64,
    /// The sandwich error, which holds even if it is not.
    pub robust_se: f64,
}

/// The share of a shock to one series' variance that is expected to last another day.
#[derive(Debug, Clone, Copy, Serialize)]
#[non_exhaustive]
pub struct FittedPersistence {
    /// Its value at the estimates.
    pub estimate: f64,
    /// Its standard error if the model is right.
    pub se: f64,
    /// The sandwich error, which holds even if it is not.
    pub robust_se: f64,
    /// The days in which a shock halves. `None` from a persistence of 1 on.
    pub half_life: Option<DerivedEstimate>,
    /// The standard deviation of a residual once all shocks have faded. `None` where they do not.
    pub long_run_volatility: Option<DerivedEstimate>,
}

impl FittedPersistence {
    pub(super) fn new(
        DerivedEstimate { estimate, se, robust_se }: DerivedEstimate,
        volatility: DerivedEstimate,
    ) -> Self {
        let with_errors = |days: f64| {
            let slope = -days / (estimate * estimate.ln());
            DerivedEstimate { estimate: days, se: slope * se, robust_se: slope * robust_se }
        };
        let half_life = half_life(estimate).map(with_errors);
        Self { estimate, se, robust_se, half_life, long_run_volatility: half_life.map(|_| volatility) }
    }
}

/// Each series' persistence and long-run volatility, NaN if it has none, and then any copula's measures of dependence.
pub(super) fn values(spec: &CopulaSpec, parameters: &[f64]) -> Vec<f64> {
    let long_runs = spec.margin_spans().map(|(margin, span)| margin.long_run(&parameters[span]));
    let dependence = spec.copula.map(|copula| copula.dependence(&parameters[spec.copula_start()..]));
    let measures = dependence.into_iter().flat_map(|Dependence { tau, lower, upper }| [tau, lower, upper]);
    long_runs
        .flat_map(|own| own.map_or([f64::NAN; 2], |own| [own.persistence, own.volatility]))
        .chain(measures)
        .collect()
}
