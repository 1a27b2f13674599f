//! Multivariate t errors whose covariance is `H_t`.

use crate::math::random::{Generator, student_factor};
use crate::math::student::Student;

#[derive(Debug, Clone, Copy)]
pub(super) struct StudentErrors {
    pub nu: f64,
}

impl StudentErrors {
    /// What the log density of so many days has beside `-½ ln det(2π H_t)`. `logs` is the sum of their
    /// `ln(1 + form / (nu - 2))`.
    pub fn ln_density_over_normaliser(self, size: usize, days: usize, logs: f64) -> f64 {
        let law = Student::new(self.nu);
        let of_margin = law.ln_peak - Student::NORMAL.ln_peak - self.scale().ln();
        let ln_peak: f64 = (0..size).map(|partners| of_margin + law.ln_peak_given(partners)).sum();
        days as f64 * ln_peak - 0.5 * (self.nu + size as f64) * logs
    }

    /// The scale at which Student's t has unit variance.
    pub fn scale(self) -> f64 {
        (1.0 - 2.0 / self.nu).sqrt()
    }

    /// What turns a day's normal errors into these.
    pub fn factor(self, rng: &mut Generator) -> f64 {
        self.scale() * student_factor(self.nu, rng)
    }
}
