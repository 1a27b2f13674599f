//! Tests of long memory: the rescaled range and the log-periodogram regression.

use std::f64::consts::PI;

use rustfft::FftPlanner;
use rustfft::num_complex::Complex;
use serde::Serialize;

use super::moments::centred;
use super::serial::{LaggedTest, autocorrelations};
use super::{Test, dot, normal_tail};

/// The range of the partial sums over `sd √n`, with a two-sided p-value. With no lags it is the
/// classical statistic; with some, the variance is Newey and West's.
pub(super) fn rescaled_range(values: &[f64], lags: usize) -> Test {
    if values.len() <= lags + 1 {
        return Test::UNDEFINED;
    }
    let deviations = centred(values);
    let (mut sum, mut lowest, mut highest) = (0.0, 0.0_f64, 0.0_f64);
    for deviation in &deviations {
        sum += deviation;
        (lowest, highest) = (lowest.min(sum), highest.max(sum));
    }
    let weights: Vec<f64> = (1..=lags).map(|lag| 1.0 - lag as f64 / (lags + 1) as f64).collect();
    let inflation = 1.0 + 2.0 * dot(&weights, &autocorrelations(values, lags));
    let statistic = (highest - lowest) / (dot(&deviations, &deviations) * inflation).sqrt();
    let tail = bridge_range_tail(statistic);
    Test { statistic, p_value: 2.0 * tail.min(1.0 - tail) }
}

/// Lo's (1991) modified R/S, which short memory does not mislead. Andrews's rule sets the lags.
pub(super) fn modified_rescaled_range(values: &[f64]) -> LaggedTest {
    // The rule grows without bound as a series nears a unit root, as prices taken for returns do.
    const MOST_LAGS: usize = 500;
    if values.len() < 3 {
        return LaggedTest::UNDEFINED;
    }
    let first = autocorrelations(values, 1)[0];
    let andrews = (1.5 * values.len() as f64 * (2.0 * first / (1.0 - first * first)).powi(2)).cbrt();
    let lags = (andrews as usize).min(MOST_LAGS).min(values.len() - 2);
    LaggedTest { test: rescaled_range(values, lags), lags: Some(lags) }
}

/// The probability that the range of a Brownian bridge exceeds `range`.
fn bridge_range_tail(range: f64) -> f64 {
    // Below this the series converges slowly, and the tail is one to double precision.
    if range < 0.3 {
        return 1.0;
    }
    let term = |k: i32| {
        let square = (f64::from(k) * range).powi(2);
        (4.0 * square - 1.0) * (-2.0 * square).exp()
    };
    (2.0 * (1..=30).map(term).sum::<f64>()).clamp(0.0, 1.0)
}

/// An estimate of the order of fractional integration, and the test that it is zero.
#[derive(Debug, Clone, Copy, Serialize)]
#[non_exhaustive]
pub struct Integration {
    /// Of `d = 0`.
    #[serde(flatten)]
    pub test: Test,
    /// The order.
    pub d: f64,
    /// Its asymptotic standard error.
    pub se: f64,
}

/// Geweke and Porter-Hudak's regression on the lowest `√n` frequencies, with its asymptotic error.
pub(super) fn geweke_porter_hudak(values: &[f64]) -> Integration {
    let frequencies = values.len().isqrt();
    if frequencies < 3 {
        return Integration { test: Test::UNDEFINED, d: f64::NAN, se: f64::NAN };
    }
    let mut spectrum: Vec<Complex<f64>> = centred(values).into_iter().map(Complex::from).collect();
    FftPlanner::new().plan_fft_forward(values.len()).process(&mut spectrum);
    let ln_power: Vec<f64> = spectrum[1..=frequencies].iter().map(|term| term.norm_sqr().ln()).collect();
    let regressor = |index: usize| -2.0 * (2.0 * (PI * index as f64 / values.len() as f64).sin()).ln();
    let regressor = centred(&(1..=frequencies).map(regressor).collect::<Vec<_>>());
    let squares = dot(&regressor, &regressor);
    let d = dot(&regressor, &ln_power) / squares;
    let se = PI / (6.0 * squares).sqrt();
    Integration { test: Test { statistic: d / se, p_value: 2.0 * normal_tail((d / se).abs()) }, d, se }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_range_of_a_bridge_has_fellers_mean_and_variance() {
        let step = 1e-3;
        let points = || (0..8000).map(|index| (f64::from(index) + 0.5) * step);
        let mean: f64 = points().map(|x| bridge_range_tail(x) * step).sum();
        let second_moment: f64 = points().map(|x| 2.0 * x * bridge_range_tail(x) * step).sum();
        assert!((mean - (PI / 2.0).sqrt()).abs() < 1e-6, "{mean}");
        assert!((second_moment - PI * PI / 6.0).abs() < 1e-6, "{second_moment}");
    }
}
