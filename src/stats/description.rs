//! Everything that `describe` computes.

use rayon::prelude::*;
use serde::Serialize;

use super::clustering::{self, Merge};
use super::distribution::shapiro_wilk;
use super::long_memory::{Integration, geweke_porter_hudak, modified_rescaled_range, rescaled_range};
use super::moments::centred;
use super::serial::{LaggedTest, dickey_fuller};
use super::{Moments, Test, arch_lm, jarque_bera, kendall_tau, ljung_box, pearson};

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Description {
    #[serde(flatten)]
    pub moments: Moments,
    pub tests: Tests,
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Tests {
    pub jarque_bera: Test,
    pub shapiro_wilk: Test,
    pub ljung_box: LaggedTest,
    pub ljung_box_squares: LaggedTest,
    pub arch_lm: LaggedTest,
    pub adf: LaggedTest,
    pub rescaled_range: Test,
    pub modified_rescaled_range: LaggedTest,
    pub gph: Integration,
}

pub(crate) fn describe_series(returns: &[f64], lags: usize) -> Description {
    let squares: Vec<f64> = returns.iter().map(|value| value * value).collect();
    let lagged = |test| LaggedTest { test, lags: Some(lags) };
    let tests = Tests {
        jarque_bera: jarque_bera(returns),
        shapiro_wilk: shapiro_wilk(returns),
        ljung_box: lagged(ljung_box(returns, lags, 0)),
        ljung_box_squares: lagged(ljung_box(&squares, lags, 0)),
        arch_lm: lagged(arch_lm(&centred(returns), lags)),
        adf: dickey_fuller(returns),
        rescaled_range: rescaled_range(returns, 0),
        modified_rescaled_range: modified_rescaled_range(returns),
        gph: geweke_porter_hudak(returns),
    };
    Description { moments: Moments::of(returns), tests }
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
    pub fn of(series: &[Vec<f64>]) -> Option<Self> {
        let days = series.first().filter(|_| series.len() <= Self::MOST_SERIES)?.len();
        let pearson = matrix(series, pearson);
        let merges = clustering::ward(&pearson);
        let groups = clustering::groups(&merges, days);
        Some(Self { pearson, kendall: matrix(series, kendall_tau), merges, groups })
    }
}

fn matrix(series: &[Vec<f64>], correlation: fn(&[f64], &[f64]) -> f64) -> Vec<Vec<f64>> {
    let pairs: Vec<(usize, usize)> = (0..series.len()).flat_map(|a| (0..a).map(move |b| (a, b))).collect();
    let values: Vec<f64> = pairs.par_iter().map(|&(a, b)| correlation(&series[a], &series[b])).collect();
    let mut matrix = vec![vec![1.0; series.len()]; series.len()];
    for ((a, b), value) in pairs.into_iter().zip(values) {
        matrix[a][b] = value;
        matrix[b][a] = value;
    }
    matrix
}
