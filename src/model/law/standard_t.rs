//! Student's t with unit variance.

use std::sync::Arc;

use super::family::{Density, Family, Parameter};
use super::student::{NU, StudentLaw};

pub(super) struct StandardT;

impl Family for StandardT {
    fn name(&self) -> &'static str {
        "std"
    }

    fn help(&self) -> &'static str {
        "std (unit variance)"
    }

    fn parameters(&self) -> &'static [Parameter] {
        &[NU]
    }

    fn at(&self, parameters: &[f64]) -> Arc<dyn Density> {
        Arc::new(StudentLaw::with_unit_variance(parameters[0]))
    }
}
