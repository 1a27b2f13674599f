//! Moments, extremes and the median.

use serde::Serialize;

use super::sums::power_sums;
use crate::math::sample::{extremes, order_statistics};

/// The moments and the range of a series.
#[derive(Debug, Clone, Copy, Serialize)]
#[non_exhaustive]
pub struct Moments {
    /// The mean.
    pub mean: f64,
    /// With `n - 1` in the denominator.
    pub sd: f64,
    /// Without a correction for small samples, like the kurtosis.
    pub skewness: f64,
    /// Three for a normal law.
    pub kurtosis: f64,
    /// The kurtosis less three.
    pub excess_kurtosis: f64,
    /// The least value.
    pub min: f64,
    /// The greatest value.
    pub max: f64,
}

impl Moments {
    pub(crate) fn of(values: &[f64]) -> Self {
        let count = values.len() as f64;
        let mean = mean(values);
        let [_, variance, third, fourth] = power_sums(values, mean).map(|sum| sum / count);
        let (min, max) = extremes(values);
        let kurtosis = fourth / (variance * variance);
        Self {
            mean,
            sd: (variance * count / (count - 1.0)).sqrt(),
            skewness: third / variance.powf(1.5),
            kurtosis,
            excess_kurtosis: kurtosis - 3.0,
            min: if min <= max { min } else { f64::NAN },
            max: if min <= max { max } else { f64::NAN },
        }
    }
}

pub(super) fn mean(values: &[f64]) -> f64 {
    // Measured from the first value, a constant series has exactly that mean and no variance.
    let origin = values.first().copied().unwrap_or(f64::NAN);
    origin + power_sums::<1>(values, origin)[0] / values.len() as f64
}

pub(super) fn centred(values: &[f64]) -> Vec<f64> {
    let mean = mean(values);
    values.iter().map(|value| value - mean).collect()
}

/// The middle value; of an even number, the upper of the two.
pub(crate) fn median(values: &[f64]) -> f64 {
    if values.is_empty() { f64::NAN } else { order_statistics(values, values.len() / 2)[0] }
}
