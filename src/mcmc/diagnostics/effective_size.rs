//! The effective sample size, by Geyer's initial monotone sequence.

use rustfft::FftPlanner;
use rustfft::num_complex::Complex;

use crate::math::sample::{dot, mean, variance};

/// Autocovariances averaged over chains. Chains that mix need few lags, which are cheapest one by
/// one; the rest get all lags at once by FFT.
struct Autocovariance {
    centred: Vec<f64>,
    length: usize,
    all_lags: Option<Vec<f64>>,
}

impl Autocovariance {
    const MOST_DIRECT_LAGS: usize = 400;

    fn at(&mut self, lag: usize) -> f64 {
        let (chains, length) = (self.centred.chunks_exact(self.length), self.length);
        let sum = if lag < Self::MOST_DIRECT_LAGS {
            chains.map(|chain| dot(chain, &chain[lag..])).sum()
        } else {
            self.all_lags.get_or_insert_with(|| lagged_products(chains, length))[lag]
        };
        sum / self.centred.len() as f64
    }
}

fn lagged_products<'a>(chains: impl Iterator<Item = &'a [f64]>, length: usize) -> Vec<f64> {
    let size = (2 * length).next_power_of_two();
    let transform = FftPlanner::new().plan_fft_forward(size);
    let mut sums = vec![0.0; length];
    for chain in chains {
        let mut buffer: Vec<Complex<f64>> = chain.iter().map(Complex::from).collect();
        buffer.resize(size, Complex::ZERO);
        transform.process(&mut buffer);
        buffer.iter_mut().for_each(|value| *value = value.norm_sqr().into());
        // The power spectrum is real and even, so the forward transform also inverts it.
        transform.process(&mut buffer);
        sums.iter_mut().zip(&buffer).for_each(|(sum, value)| *sum += value.re / size as f64);
    }
    sums
}

/// NaN if the values are constant or too few.
pub(crate) fn effective_size(values: &[f64], chains: usize) -> f64 {
    let length = values.len() / chains;
    if length < 6 || values.iter().all(|value| *value == values[0]) {
        return f64::NAN;
    }
    let means: Vec<f64> = values.chunks_exact(length).map(mean).collect();
    let centred =
        values.chunks_exact(length).zip(&means).flat_map(|(chain, mean)| chain.iter().map(move |x| x - mean));
    let mut covariance = Autocovariance { centred: centred.collect(), length, all_lags: None };
    let pooled = covariance.at(0) + if chains > 1 { variance(&means) } else { 0.0 };
    let within = covariance.at(0) * length as f64 / (length - 1) as f64;
    let mut correlation = |lag: usize| 1.0 - (within - covariance.at(lag)) / pooled;

    let (mut lag, mut even, mut odd) = (0, 1.0, correlation(1));
    let (mut sum, mut smallest_pair) = (0.0, f64::INFINITY);
    while lag + 5 < length && even + odd > 0.0 {
        smallest_pair = smallest_pair.min(even + odd);
        sum += smallest_pair;
        lag += 2;
        (even, odd) = (correlation(lag), correlation(lag + 1));
    }
    let last = if even + odd >= 0.0 { even } else { even.max(0.0) };
    let total = values.len() as f64;
    if pooled.is_finite() { total / (2.0 * sum - 1.0 + last).max(1.0 / total.log10()) } else { f64::NAN }
}

/// The standard error of the mean, allowing for autocorrelation and for chains that disagree.
pub(crate) fn error_of_mean(values: &[f64], chains: usize) -> f64 {
    let size = effective_size(values, chains);
    let size = if size.is_nan() { chains as f64 } else { size.min(values.len() as f64) };
    (variance(values) / size).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::random::{normal, stream};

    /// The slow process needs the FFT. An estimate from `n` effective draws is off by about
    /// `sqrt(10 / n)`.
    #[test]
    fn matches_the_autocorrelation_time_of_an_autoregression() {
        for phi in [0.0, 0.8, 0.996] {
            let (mut rng, mut x) = (stream(3, "ar", 0), 0.0);
            let mut next = || {
                x = phi * x + normal(&mut rng);
                x
            };
            let values: Vec<f64> = (0..800_000).map(|_| next()).collect();
            let expected = values.len() as f64 * (1.0 - phi) / (1.0 + phi);
            let ratio = effective_size(&values, 4) / expected;
            assert!((ratio - 1.0).abs() < 4.0 * (10.0 / expected).sqrt(), "{phi}: {ratio}");
        }
    }
}
