//! Moments, extremes and the median.

use serde::Serialize;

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
        let add = |[second, third, fourth]: [f64; 3], value: &f64| {
            let (gap, square) = (value - mean, (value - mean) * (value - mean));
            [second + square, third + gap * square, fourth + square * square]
        };
        let [variance, third, fourth] = values.iter().fold([0.0; 3], add).map(|sum| sum / count);
        let kurtosis = fourth / (variance * variance);
        Self {
            mean,
            sd: (variance * count / (count - 1.0)).sqrt(),
            skewness: third / variance.powf(1.5),
            kurtosis,
            excess_kurtosis: kurtosis - 3.0,
            min: values.iter().copied().fold(f64::NAN, f64::min),
            max: values.iter().copied().fold(f64::NAN, f64::max),
        }
    }
}

pub(super) fn mean(values: &[f64]) -> f64 {
    // Measured from the first value, a constant series has exactly that mean and no variance.
    let origin = values.first().copied().unwrap_or(f64::NAN);
    origin + values.iter().map(|value| value - origin).sum::<f64>() / values.len() as f64
}

pub(super) fn centred(values: &[f64]) -> Vec<f64> {
    let mean = mean(values);
    values.iter().map(|value| value - mean).collect()
}

/// The middle value; of an even number, the upper of the two.
pub(crate) fn median(mut values: Vec<f64>) -> f64 {
    let middle = values.len() / 2;
    if values.is_empty() { f64::NAN } else { *values.select_nth_unstable_by(middle, f64::total_cmp).1 }
}
