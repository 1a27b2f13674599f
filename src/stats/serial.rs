//! Tests of dependence over time: autocorrelation, ARCH effects and a unit root.

use indexmap::IndexSet;
use serde::Serialize;

use super::autoregression::Autoregression;
use super::moments::mean;
use super::sums::lagged_product_sums;
use super::{Test, normal_tail, polynomial};
use crate::control::Observer;
use crate::{Error, Result};

/// The autocorrelations at lags 1 to `lags`, which must be fewer than the values.
pub(super) fn autocorrelations(values: &[f64], lags: usize) -> Vec<f64> {
    let sums = lagged_product_sums(values, 0, lags, mean(values));
    sums[1..].iter().map(|sum| sum / sums[0]).collect()
}

/// Ljung and Box's test of no autocorrelation up to `lags`. For residuals, `fitted_parameters` is
/// the number of ARMA coefficients, which come off the degrees of freedom.
fn ljung_box(values: &[f64], lags: usize, fitted_parameters: usize) -> Test {
    if values.len() <= lags {
        return Test::UNDEFINED;
    }
    let count = values.len() as f64;
    let terms = autocorrelations(values, lags).into_iter().zip(1..);
    let sum: f64 = terms.map(|(correlation, lag)| correlation * correlation / (count - f64::from(lag))).sum();
    Test::chi_squared(count * (count + 2.0) * sum, lags.saturating_sub(fitted_parameters))
}

/// Engle's test of no ARCH effect: `n R²` of the residuals' squares on their own lags.
fn arch_lm(squares: &[f64], lags: usize) -> Test {
    Autoregression::fit(squares, lags)
        .map_or(Test::UNDEFINED, |fit| Test::chi_squared(fit.rows as f64 * fit.r_squared(), lags))
}

/// The tests of dependence over time, up to one lag.
#[derive(Debug, Clone, Copy, Serialize)]
#[non_exhaustive]
pub struct SerialTests {
    /// That lag.
    pub lags: usize,
    /// Of no autocorrelation.
    pub ljung_box: Test,
    /// Of no autocorrelation in the squares.
    pub ljung_box_squares: Test,
    /// Engle's test of no ARCH.
    pub arch_lm: Test,
}

impl SerialTests {
    /// For each of the `lags`. `residuals` are the values less any mean, and `arma_terms` counts the fitted lags
    /// of that, each of which costs a degree of freedom.
    pub(crate) fn of(
        [values, residuals]: [&[f64]; 2],
        lags: &[usize],
        arma_terms: usize,
        observer: &dyn Observer,
    ) -> Result<Vec<Self>> {
        let squared = |values: &[f64]| Vec::from_iter(values.iter().map(|value| value * value));
        let (squares, of_residuals) = (squared(values), (residuals != values).then(|| squared(residuals)));
        let go_on = || observer.stop_if_asked();
        let up_to = |&lags: &usize| {
            Ok(Self {
                lags,
                ljung_box: go_on().map(|()| ljung_box(values, lags, arma_terms))?,
                ljung_box_squares: go_on().map(|()| ljung_box(&squares, lags, 0))?,
                arch_lm: go_on().map(|()| arch_lm(of_residuals.as_ref().unwrap_or(&squares), lags))?,
            })
        };
        lags.iter().map(up_to).collect()
    }
}

pub(crate) const DEFAULT_LAGS: usize = 10;

/// The list of `--lags` in its order, without repeats, or its default.
pub(crate) fn checked_lags(asked: &[usize]) -> Result<Vec<usize>> {
    if let Some(lags) = asked.iter().find(|lags| !(1..=500).contains(*lags)) {
        return Err(Error::input(format!("--lags is {lags}. Give a number from 1 to 500")));
    }
    Ok(if asked.is_empty() {
        vec![DEFAULT_LAGS]
    } else {
        Vec::from_iter(IndexSet::<usize>::from_iter(asked.iter().copied()))
    })
}

/// A test that chose its own number of lags.
#[derive(Debug, Clone, Copy, Serialize)]
#[non_exhaustive]
pub struct LaggedTest {
    /// The outcome.
    #[serde(flatten)]
    pub test: Test,
    /// `None` where the test does not exist.
    pub lags: Option<usize>,
}

impl LaggedTest {
    pub(crate) const UNDEFINED: Self = Self { test: Test::UNDEFINED, lags: None };
}

/// The augmented Dickey-Fuller test of a unit root, with a constant. Unless it is `fixed`, AIC chooses the number of
/// lagged differences, up to Schwert's `12 (n / 100)^(1/4)`.
pub(super) fn dickey_fuller(values: &[f64], fixed: Option<usize>) -> LaggedTest {
    // Schwert's bound passes this at 25,600 values. Stopping there keeps the time linear.
    const MOST_LAGS: usize = 48;
    let schwert = (12.0 * (values.len() as f64 / 100.0).powf(0.25)).ceil() as usize;
    // The regression with p lagged differences is the autoregression of order p + 1, rearranged.
    let by_aic = || {
        let most = schwert.min(MOST_LAGS).min((values.len() / 2).checked_sub(2)?);
        let widest = Autoregression::fit(values, most + 1)?;
        let aic =
            |lags: usize| widest.rows as f64 * widest.residual_squares(lags + 1).ln() + 2.0 * lags as f64;
        (0..=most).min_by(|&a, &b| aic(a).total_cmp(&aic(b)))
    };
    let test = || {
        let lags = fixed.or_else(by_aic)?;
        let statistic = Autoregression::fit(values, lags + 1)?.unit_root_ratio()?;
        Some(LaggedTest { test: Test { statistic, p_value: mackinnon(statistic) }, lags: Some(lags) })
    };
    test().unwrap_or(LaggedTest::UNDEFINED)
}

/// MacKinnon's (1994) approximation to the law of the statistic. Its polynomials turn back outside
/// the two bounds.
fn mackinnon(statistic: f64) -> f64 {
    if statistic < -18.83 {
        0.0
    } else if statistic > 2.74 {
        1.0
    } else if statistic <= -1.61 {
        normal_tail(-polynomial(&[2.1659, 1.4412, 0.038269], statistic))
    } else {
        normal_tail(-polynomial(&[1.7339, 0.93202, -0.12745, -0.010368], statistic))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unit_root_p_values_match_statsmodels() {
        for (statistic, expected) in
            [(-2.86, 0.050_201_099_882), (-1.0, 0.753_264_301_201), (1.5, 0.997_524_275_405)]
        {
            assert!((mackinnon(statistic) - expected).abs() < 1e-11, "{statistic}");
        }
    }

    #[test]
    fn fitted_parameters_come_off_the_degrees_of_freedom() {
        // The autocorrelations are -3/4, 1/2 and -1/4, and the tail at two degrees is exp(-x / 2).
        let test = ljung_box(&[1.0, -1.0, 1.0, -1.0], 3, 1);
        assert!(
            (test.statistic - 9.0).abs() < 1e-12 && (test.p_value - (-4.5_f64).exp()).abs() < 1e-12,
            "{test:?}"
        );
        assert!(ljung_box(&[1.0, -1.0, 1.0, -1.0], 3, 3).p_value.is_nan());
    }

    #[test]
    fn a_constant_series_has_no_test() {
        let flat = [0.1; 50];
        for test in [ljung_box(&flat, 5, 0), arch_lm(&flat, 5), dickey_fuller(&flat, None).test] {
            assert!(test.statistic.is_nan() && test.p_value.is_nan(), "{test:?}");
        }
    }
}
