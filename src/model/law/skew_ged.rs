//! The generalised error distribution, skewed as by Fernández and Steel, with zero mean and unit variance.

use std::sync::Arc;

use super::family::{Density, Family, Parameter};
use super::ged::{GedLaw, SHAPE};
use super::skew::XI;
use crate::model::nesting::Nested;

pub(super) struct SkewGed;

impl Family for SkewGed {
    fn name(&self) -> &'static str {
        "sged"
    }

    fn parameters(&self) -> &'static [Parameter] {
        &[SHAPE, XI]
    }

    fn nested(&self) -> Vec<Nested> {
        vec![Nested::new("ged", |own| vec![own[0], 1.0]), Nested::new("snorm", |own| vec![2.0, own[0]])]
    }

    fn at(&self, parameters: &[f64]) -> Arc<dyn Density> {
        Arc::new(GedLaw::new(parameters[0]).skewed(parameters[1]))
    }
}
