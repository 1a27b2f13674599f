//! Starts for an ARMA mean.
//!
//! Where AR and MA roots nearly cancel, a likelihood has many peaks: beside any real root, and with two
//! lags of each at any frequency. But given the MA polynomial the residuals are linear in `mu` and the AR
//! coefficients, which weighted least squares then gives. So only the MA roots need a grid.

use std::f64::consts::PI;

use nalgebra::{DMatrix, DVector};

use crate::math::sample::dot;
use crate::model::margin::{Filtered, Margin, Mean, Series};

/// Lag polynomials along one line of the grid, each without its leading 1.
type Line = Vec<Vec<f64>>;

/// Peaks with an MA root on the unit circle are common, and narrow.
const LARGEST_ROOT: f64 = 0.9999;

pub(super) fn has_ridge(mean: Mean) -> bool {
    mean.ar.min(mean.ma) > 0
}

fn product(first: &[f64], second: &[f64]) -> Vec<f64> {
    let mut product = vec![0.0; first.len() + second.len() + 1];
    for (i, a) in [1.0].iter().chain(first).enumerate() {
        [1.0].iter().chain(second).enumerate().for_each(|(j, b)| product[i + j] += a * b);
    }
    product.split_off(1)
}

/// `base` times one more real root, ever finer towards ±1.
fn real_line(base: &[f64]) -> Line {
    let inner = (-16..=16).map(|step| (0.22 * f64::from(step)).tanh());
    let roots = [-LARGEST_ROOT].into_iter().chain(inner).chain([LARGEST_ROOT]);
    roots.map(|root| product(base, &[-root])).collect()
}

/// `base` times a pair of roots at every frequency that their modulus and the sample can resolve.
fn complex_line(base: &[f64], modulus: f64, days: usize) -> Line {
    const MOST_FREQUENCIES: usize = 2500;
    let count = ((4.0 / (1.0 - modulus)) as usize).min(2 * days).min(MOST_FREQUENCIES);
    let cosine = |step: usize| (PI * (step as f64 + 0.5) / count as f64).cos();
    (0..count).map(|step| product(base, &[-2.0 * modulus * cosine(step), modulus * modulus])).collect()
}

/// The grid of MA polynomials. `fitted` are those of smaller models, to which it adds roots.
pub(super) fn lines(mean: Mean, fitted: &[Vec<f64>], days: usize) -> Vec<Line> {
    let mut lines = Vec::new();
    for base in [Vec::new()].iter().chain(fitted) {
        if base.len() < mean.ma {
            lines.push(real_line(base));
        }
        if base.len() + 2 <= mean.ma && mean.ar >= 2 {
            let moduli = [0.7, 0.87, 0.94, 0.975, 0.99, LARGEST_ROOT];
            lines.extend(moduli.map(|modulus| complex_line(base, modulus, days)));
        }
    }
    if mean.ma >= 2 {
        let roots = [0.3, 0.7, 0.95, LARGEST_ROOT].into_iter().flat_map(|root| [root, -root]);
        lines.extend(roots.map(|root| real_line(&[root])));
    }
    lines
}

/// The regression of each return on a constant, its lags and any regressors, with the weights of an earlier fit.
pub(super) struct Regression {
    mean: Mean,
    /// The regressors, and last the returns.
    columns: Vec<Vec<f64>>,
    root_weights: Vec<f64>,
}

impl Regression {
    pub fn new(margin: Margin, parameters: &[f64], series: &Series) -> Self {
        const STEP: f64 = 0.01;
        let (returns, first) = (series.returns(), series.conditioning);
        let filtered = Filtered::new(margin, parameters, series);
        let both_sides = |e: f64| filtered.state.law.ln_density(e) + filtered.state.law.ln_density(-e);
        // The law's score over the innovation, as in iteratively reweighted least squares.
        let root_weight = |(innovation, volatility): (f64, f64)| {
            let size = innovation.abs().max(0.1);
            let fall = both_sides(size * (1.0 - STEP)) - both_sides(size * (1.0 + STEP));
            fall.max(0.0).sqrt() / (size * volatility)
        };
        let lagged = |lag: usize| returns[first - lag..returns.len() - lag].to_vec();
        let constant = margin.mean.intercept.then(|| vec![1.0; series.days()]);
        let outside = series.design.in_mean(margin).map(|values| values[first..returns.len()].to_vec());
        let own = constant.into_iter().chain((1..=margin.mean.ar).map(lagged));
        Self {
            mean: margin.mean,
            columns: own.chain(outside).chain([lagged(0)]).collect(),
            root_weights: filtered
                .innovations()
                .into_iter()
                .zip(filtered.volatilities())
                .map(root_weight)
                .collect(),
        }
    }

    /// The parameters of the mean that suit this MA polynomial. The AR part need not be stationary.
    pub fn given(&self, ma: &[f64]) -> Option<Vec<f64>> {
        let mut columns = self.columns.clone();
        for day in 1..self.root_weights.len() {
            for column in &mut columns {
                for (lag, weight) in ma.iter().enumerate().take(day) {
                    column[day] -= weight * column[day - 1 - lag];
                }
            }
        }
        for column in &mut columns {
            column.iter_mut().zip(&self.root_weights).for_each(|(value, weight)| *value *= weight);
        }
        let size = columns.len() - 1;
        let lower = |i: usize, j: usize| if i >= j { dot(&columns[i], &columns[j]) } else { 0.0 };
        let moments = DVector::from_fn(size, |i, _| dot(&columns[i], &columns[size]));
        let linear = DMatrix::from_fn(size, size, lower).cholesky()?.solve(&moments);
        let (own, outside) = linear.as_slice().split_at(size - self.mean.regressors);
        let mut parameters = [own, ma].concat();
        parameters.resize(self.mean.dimension() - outside.len(), 0.0);
        Some([&parameters, outside].concat())
    }
}
