//! Student's t with unit scale, whose variance is `nu / (nu - 2)`.

use std::sync::Arc;

use super::family::{Density, Family, Parameter};
use super::student::{NU, StudentLaw};
use crate::model::nesting::{NORMAL_NU, Nested};

pub(super) struct UnitScaleT;

impl Family for UnitScaleT {
    fn name(&self) -> &'static str {
        "t"
    }

    fn help(&self) -> &'static str {
        "t (unit scale)"
    }

    fn parameters(&self) -> &'static [Parameter] {
        &[NU]
    }

    fn nested(&self) -> Vec<Nested> {
        vec![Nested::new("normal", |_| vec![NORMAL_NU])]
    }

    fn standardised(&self) -> Option<&'static str> {
        Some("std")
    }

    fn at(&self, parameters: &[f64]) -> Arc<dyn Density> {
        Arc::new(StudentLaw::with_unit_scale(parameters[0]))
    }
}
