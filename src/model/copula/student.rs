//! The t copula. Its parameters are the correlations, then `nu`.

use std::sync::Arc;

use super::elliptical::Elliptical;
use super::elliptical_pair::EllipticalPair;
use super::family::{Dependence, Family, LogDensity, mean_tau};
use super::pair::ScoreDriven;
use super::uniforms::Rotated;
use crate::Result;
use crate::math::random::Generator;
use crate::math::student::Student;
use crate::model::nesting::{NORMAL_NU, Nested};
use crate::model::prior::{Correlation, Distribution, Prior, Scope, above};

pub(super) struct StudentCopula;

fn split(parameters: &[f64]) -> (&[f64], f64) {
    (&parameters[..parameters.len() - 1], parameters[parameters.len() - 1])
}

fn elliptical(parameters: &[f64], size: usize) -> Elliptical {
    let (correlations, nu) = split(parameters);
    Elliptical::new(correlations, Student::new(nu), size)
}

/// On average over pairs with these correlations.
pub(crate) fn student_dependence(correlations: &[f64], nu: f64) -> Dependence {
    let law = Student::new(nu + 1.0);
    let tail = |rho: &f64| 2.0 * law.ln_tail(0.5 * ((nu + 1.0) * (1.0 - rho) / (1.0 + rho)).ln()).exp();
    let lambda = correlations.iter().map(tail).sum::<f64>() / correlations.len() as f64;
    Dependence { tau: mean_tau(correlations), lower: lambda, upper: lambda }
}

impl Family for StudentCopula {
    fn name(&self) -> &'static str {
        "t"
    }

    fn is_multivariate(&self) -> bool {
        true
    }

    fn rotates(&self) -> bool {
        false
    }

    fn is_always_positive(&self) -> bool {
        false
    }

    fn extend_prior(&self, scope: &Scope, series: &[String], prior: &mut Prior) -> Result<()> {
        prior.push(Correlation::new(scope, series)?);
        scope.scalar("nu", above(2.0), Distribution::DEGREES_OF_FREEDOM).map(|nu| prior.push(nu))
    }

    fn guess(&self, correlations: &[f64]) -> Vec<f64> {
        [correlations, &[10.0]].concat()
    }

    fn nested(&self, _: usize) -> Vec<Nested> {
        vec![Nested::new("gaussian", |own| [own, &[NORMAL_NU]].concat())]
    }

    fn log_density(&self, parameters: &[f64], size: usize) -> LogDensity {
        elliptical(parameters, size).log_density()
    }

    fn fast_sum(&self, parameters: &[f64], uniforms: &Rotated) -> f64 {
        elliptical(parameters, uniforms.size()).fast_sum(uniforms)
    }

    fn dependence(&self, parameters: &[f64]) -> Dependence {
        let (correlations, nu) = split(parameters);
        student_dependence(correlations, nu)
    }

    fn sample(&self, parameters: &[f64], columns: &mut [Vec<f64>], rng: &mut Generator) {
        elliptical(parameters, columns.len()).sample(columns, rng);
    }

    fn elliptical_law(&self, parameters: &[f64]) -> Option<Student> {
        Some(Student::new(split(parameters).1))
    }

    fn score_driven(&self, parameters: &[f64]) -> Option<Arc<dyn ScoreDriven>> {
        Some(Arc::new(EllipticalPair::new(self.elliptical_law(parameters)?)))
    }
}
