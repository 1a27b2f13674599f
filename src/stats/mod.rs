//! Descriptive statistics and tests of one or more series.
//!
//! A figure that does not exist, because a series is too short or constant, is NaN. Reports show it
//! as a dash or as `null`.

mod autoregression;
mod clustering;
mod correlation;
mod description;
mod distribution;
mod forecast_comparison;
mod long_memory;
mod moments;
mod posterior_moments;
mod serial;
mod sums;
mod uniform_moments;

pub(crate) use clustering::Merge;
pub(crate) use correlation::{kendall_tau, pearson, ranks};
pub use description::Tests;
pub(crate) use description::{Association, Description, describe_series};
pub(crate) use distribution::{MOST_FOR_SHAPIRO_WILK, jarque_bera, shapiro_wilk, uniformity};
pub(crate) use forecast_comparison::{confidence_set, diebold_mariano};
pub use long_memory::Integration;
pub use moments::Moments;
pub(crate) use moments::median;
pub(crate) use posterior_moments::posterior_moment_test;
pub(crate) use serial::{DEFAULT_LAGS, checked_lags};
pub use serial::{LaggedTest, SerialTests};
pub(crate) use uniform_moments::Polynomials;

use serde::Serialize;
use statrs::distribution::{ChiSquared, ContinuousCDF};

use crate::math::sample::{dot, sorted};

/// The outcome of a test of a hypothesis.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Test {
    /// NaN where the test does not exist.
    pub statistic: f64,
    /// The probability of so extreme a statistic under the hypothesis.
    pub p_value: f64,
}

impl Test {
    pub(crate) const UNDEFINED: Self = Self { statistic: f64::NAN, p_value: f64::NAN };

    /// A statistic that is chi-squared under the hypothesis, and large against it.
    pub(crate) fn chi_squared(statistic: f64, degrees_of_freedom: usize) -> Self {
        let p_value = match ChiSquared::new(degrees_of_freedom as f64) {
            Ok(law) if !statistic.is_nan() => law.sf(statistic),
            _ => f64::NAN,
        };
        Self { statistic, p_value }
    }
}

/// The probability that a standard normal variable exceeds `z`.
fn normal_tail(z: f64) -> f64 {
    crate::math::normal::plain_cdf(-z)
}

/// The polynomial with these coefficients, the constant first.
fn polynomial(coefficients: &[f64], x: f64) -> f64 {
    coefficients.iter().rev().fold(0.0, |sum, coefficient| sum * x + coefficient)
}
