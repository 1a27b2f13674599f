//! A classical fit as it is reported.

use indexmap::IndexMap;
use serde::Serialize;

use crate::fit::{Stage, covariances, is_on_bound};
use crate::stats::{Test, arch_lm, ljung_box, uniformity};

#[derive(Debug, Clone, Default, Serialize)]
pub(crate) struct Fit {
    pub id: String,
    pub log_likelihood: f64,
    pub aic: f64,
    pub bic: f64,
    pub converged: bool,
    pub parameters: IndexMap<String, FittedParameter>,
    /// By series.
    pub residual_tests: IndexMap<String, ResidualTests>,
    /// What the standard errors leave out, if anything.
    #[serde(skip)]
    pub caveats: Vec<String>,
}

/// The errors are NaN where they do not exist.
#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct FittedParameter {
    pub estimate: f64,
    pub se: f64,
    pub robust_se: f64,
    /// The estimate is on a bound of its range, or the data say nothing about it.
    pub on_bound: bool,
}

impl FittedParameter {
    /// The estimates at `point` with their errors. `bounded` says which coordinates can reach a bound.
    pub fn all(
        stages: &mut [Stage],
        point: &[f64],
        bounded: &[bool],
        parameters: &dyn Fn(&[f64]) -> Vec<f64>,
    ) -> Vec<Self> {
        let mut on_bound = vec![false; point.len()];
        for stage in stages.iter_mut() {
            for coordinate in stage.coordinates.clone() {
                on_bound[coordinate] =
                    bounded[coordinate] && is_on_bound(&mut stage.total, point, coordinate);
            }
        }
        let covariances = covariances(stages, point, &on_bound, parameters);
        let with_errors = |(i, estimate): (usize, f64)| {
            let known = covariances.as_ref().filter(|_| !on_bound[i]);
            let (se, robust_se) = known.map_or((f64::NAN, f64::NAN), |all| {
                (all.hessian[(i, i)].sqrt(), all.sandwich[(i, i)].sqrt())
            });
            Self { estimate, se, robust_se, on_bound: on_bound[i] }
        };
        parameters(point).into_iter().enumerate().map(with_errors).collect()
    }
}

/// Tests of one series' standardised residuals, which are independent under the model.
#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct ResidualTests {
    pub ljung_box: Test,
    pub ljung_box_squares: Test,
    pub arch: Test,
    /// Kolmogorov-Smirnov on the probability transforms. Fitted parameters make it conservative.
    pub uniformity: Test,
}

impl ResidualTests {
    pub const LAGS: usize = 10;

    /// `arma_terms` counts the fitted lags of the mean, each of which costs a degree of freedom.
    pub fn new(innovations: &[f64], transforms: &[f64], arma_terms: usize) -> Self {
        let squares: Vec<f64> = innovations.iter().map(|e| e * e).collect();
        Self {
            ljung_box: ljung_box(innovations, Self::LAGS, arma_terms),
            ljung_box_squares: ljung_box(&squares, Self::LAGS, 0),
            arch: arch_lm(innovations, Self::LAGS),
            uniformity: uniformity(transforms),
        }
    }
}
