//! Fernández and Steel's skew normal, with zero mean and unit variance.

use std::sync::Arc;

use super::family::{Density, Family, Parameter};
use super::skew::XI;
use super::student::StudentLaw;
use crate::model::nesting::Nested;

pub(super) struct SkewNormal;

impl Family for SkewNormal {
    fn name(&self) -> &'static str {
        "snorm"
    }

    fn parameters(&self) -> &'static [Parameter] {
        &[XI]
    }

    fn nested(&self) -> Vec<Nested> {
        vec![Nested::new("normal", |_| vec![1.0])]
    }

    fn at(&self, parameters: &[f64]) -> Arc<dyn Density> {
        Arc::new(StudentLaw::NORMAL.skewed(parameters[0]))
    }
}
