//! Fernández and Steel's skew t, with zero mean and unit variance.

use std::sync::Arc;

use super::family::{Density, Family, Parameter};
use super::skew::XI;
use super::student::{NU, StudentLaw};
use crate::model::nesting::Nested;

pub(super) struct SkewT;

impl Family for SkewT {
    fn name(&self) -> &'static str {
        "sstd"
    }

    fn help(&self) -> &'static str {
        "sstd (skewed)"
    }

    fn parameters(&self) -> &'static [Parameter] {
        &[NU, XI]
    }

    fn nested(&self) -> Vec<Nested> {
        vec![Nested::new("std", |own| vec![own[0], 1.0])]
    }

    fn at(&self, parameters: &[f64]) -> Arc<dyn Density> {
        Arc::new(StudentLaw::with_unit_variance(parameters[0]).skewed(parameters[1]))
    }
}
