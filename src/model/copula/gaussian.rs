//! The Gaussian copula. Its parameters are the correlations.

use std::sync::Arc;

use super::elliptical::Elliptical;
use super::elliptical_pair::EllipticalPair;
use super::family::{Dependence, Family, LogDensity, mean_tau};
use super::pair::ScoreDriven;
use super::uniforms::Rotated;
use crate::Result;
use crate::math::random::Generator;
use crate::math::student::Student;
use crate::model::nesting::Nested;
use crate::model::prior::{Correlation, Prior, Scope};

pub(super) struct Gaussian;

impl Family for Gaussian {
    fn name(&self) -> &'static str {
        "gaussian"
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
        Correlation::new(scope, series).map(|block| prior.push(block))
    }

    fn guess(&self, correlations: &[f64]) -> Vec<f64> {
        correlations.to_vec()
    }

    fn nested(&self, size: usize) -> Vec<Nested> {
        vec![Nested::with_zeros("independence", 0, Correlation::pairs(size).count())]
    }

    fn log_density(&self, parameters: &[f64], size: usize) -> LogDensity {
        Elliptical::new(parameters, Student::NORMAL, size).log_density()
    }

    fn fast_sum(&self, parameters: &[f64], uniforms: &Rotated) -> f64 {
        Elliptical::new(parameters, Student::NORMAL, uniforms.size()).fast_sum(uniforms)
    }

    fn dependence(&self, parameters: &[f64]) -> Dependence {
        Dependence { tau: mean_tau(parameters), lower: 0.0, upper: 0.0 }
    }

    fn sample(&self, parameters: &[f64], columns: &mut [Vec<f64>], rng: &mut Generator) {
        Elliptical::new(parameters, Student::NORMAL, columns.len()).sample(columns, rng);
    }

    fn elliptical_law(&self, _: &[f64]) -> Option<Student> {
        Some(Student::NORMAL)
    }

    fn score_driven(&self, parameters: &[f64]) -> Option<Arc<dyn ScoreDriven>> {
        Some(Arc::new(EllipticalPair::new(self.elliptical_law(parameters)?)))
    }
}
