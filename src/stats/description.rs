//! Everything that `describe` computes.

use serde::Serialize;

use super::clustering::{self, Merge};
use super::distribution::shapiro_wilk;
use super::long_memory::{Integration, geweke_porter_hudak, modified_rescaled_range, rescaled_range};
use super::moments::centred;
use super::serial::{LaggedTest, SerialTests, dickey_fuller};
use super::{Moments, Test, jarque_bera, kendall_tau, pearson};
use crate::Result;
use crate::control::{Control, Observer, spread};

pub(crate) struct Description {
    pub moments: Moments,
    pub tests: Tests,
}

/// Tests of one series.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Tests {
    /// Of a normal law, by skewness and kurtosis.
    pub jarque_bera: Test,
    /// Of a normal law, by order statistics.
    pub shapiro_wilk: Test,
    /// Of no autocorrelation.
    pub ljung_box: LaggedTest,
    /// Of no autocorrelation in the squares.
    pub ljung_box_squares: LaggedTest,
    /// Engle's test of no ARCH.
    pub arch_lm: LaggedTest,
    /// The augmented Dickey-Fuller test of a unit root.
    pub adf: LaggedTest,
    /// Hurst's test of short memory.
    pub rescaled_range: Test,
    /// Lo's, which allows for short autocorrelation.
    pub modified_rescaled_range: LaggedTest,
    /// Geweke and Porter-Hudak's.
    pub gph: Integration,
    /// For each of the lags that were asked for. The three above have the first.
    pub by_lag: Vec<SerialTests>,
}

pub(crate) fn describe_series(
    returns: &[f64],
    lags: &[usize],
    adf_lags: Option<usize>,
    observer: &dyn Observer,
) -> Result<Description> {
    let by_lag = SerialTests::of([returns, &centred(returns)], lags, 0, observer)?;
    let lagged = |test| LaggedTest { test, lags: Some(lags[0]) };
    let go_on = || observer.stop_if_asked();
    let tests = Tests {
        jarque_bera: jarque_bera(returns),
        shapiro_wilk: shapiro_wilk(returns),
        ljung_box: lagged(by_lag[0].ljung_box),
        ljung_box_squares: lagged(by_lag[0].ljung_box_squares),
        arch_lm: lagged(by_lag[0].arch_lm),
        adf: go_on().map(|()| dickey_fuller(returns, adf_lags))?,
        rescaled_range: rescaled_range(returns, 0),
        modified_rescaled_range: modified_rescaled_range(returns),
        gph: go_on().map(|()| geweke_porter_hudak(returns))?,
        by_lag,
    };
    Ok(Description { moments: Moments::of(returns), tests })
}

/// How several series move together.
pub(crate) struct Association {
    pub pearson: Vec<Vec<f64>>,
    pub kendall: Vec<Vec<f64>>,
    pub merges: Vec<Merge>,
    pub groups: Vec<Vec<usize>>,
}

impl Association {
    /// The work grows with the square of the number of series, and nobody reads a larger matrix.
    pub const MOST_SERIES: usize = 200;

    /// `None` for no series, or for more than [`Self::MOST_SERIES`].
    pub fn of(series: &[Vec<f64>], control: Control) -> Result<Option<Self>> {
        let Some(first) = series.first().filter(|_| series.len() <= Self::MOST_SERIES) else {
            return Ok(None);
        };
        let pearson = matrix(series, pearson, control)?;
        let merges = clustering::ward(&pearson);
        let groups = clustering::groups(&merges, first.len());
        Ok(Some(Self { pearson, kendall: matrix(series, kendall_tau, control)?, merges, groups }))
    }
}

fn matrix(
    series: &[Vec<f64>],
    correlation: fn(&[f64], &[f64]) -> f64,
    control: Control,
) -> Result<Vec<Vec<f64>>> {
    let pairs: Vec<(usize, usize)> = (0..series.len()).flat_map(|a| (0..a).map(move |b| (a, b))).collect();
    let values = spread(&pairs, control, |&(a, b), _| Ok(correlation(&series[a], &series[b])))?;
    let mut matrix = vec![vec![1.0; series.len()]; series.len()];
    for ((a, b), value) in pairs.into_iter().zip(values) {
        matrix[a][b] = value;
        matrix[b][a] = value;
    }
    Ok(matrix)
}
