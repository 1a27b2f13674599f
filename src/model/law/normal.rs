//! The standard normal law.

use std::sync::Arc;

use super::family::{Density, Family, Parameter};
use super::student::StudentLaw;

pub(super) struct Normal;

impl Family for Normal {
    fn name(&self) -> &'static str {
        "normal"
    }

    fn parameters(&self) -> &'static [Parameter] {
        &[]
    }

    fn at(&self, _: &[f64]) -> Arc<dyn Density> {
        Arc::new(StudentLaw::NORMAL)
    }
}
