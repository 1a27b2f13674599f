//! Student's t with unit variance.

use std::sync::Arc;

use super::family::{Density, Family, Parameter};
use super::student::{NU, StudentLaw};
use crate::model::nesting::{NORMAL_NU, Nested};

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

    fn nested(&self) -> Vec<Nested> {
        vec![Nested::new("normal", |_| vec![NORMAL_NU])]
    }

    fn at(&self, parameters: &[f64]) -> Arc<dyn Density> {
        Arc::new(StudentLaw::with_unit_variance(parameters[0]))
    }
}
