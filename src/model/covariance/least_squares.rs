//! The VAR(1) by least squares: the approximate model's plug-ins, and the exact model's start.

use nalgebra::{DMatrix, DVector};

use crate::{Error, Result};

#[derive(Debug, Clone)]
pub(super) struct LeastSquares {
    pub mu: DVector<f64>,
    /// A row for each equation.
    pub lags: DMatrix<f64>,
    /// Of the residuals, with the number of days as the divisor.
    pub covariance: DMatrix<f64>,
}

impl LeastSquares {
    /// `returns` has a column for each day, and the first is only a lag.
    pub fn new(returns: &DMatrix<f64>, names: &[String]) -> Result<Self> {
        let (size, days) = (returns.nrows(), returns.ncols().saturating_sub(1));
        let fewest = 2 * size + 10;
        if days < fewest {
            return Err(Error::input(format!(
                "a VAR(1) of {size} series needs at least {fewest} days after its lag, and there are {days}. \
                 Give a longer sample, or fewer series with --columns"
            )));
        }
        let [(lagged, lagged_mean), (current, current_mean)] = [0, 1].map(|first| {
            let mut centred = returns.columns(first, days).into_owned();
            let mean = centred.column_mean();
            centred.column_iter_mut().for_each(|mut day| day -= &mean);
            (centred, mean)
        });
        let squares = &lagged * lagged.transpose();
        let dependent = |series: usize| {
            Error::input(format!(
                "`{}` is constant, or a combination of other series and their lags, so the covariance is singular. \
                 Leave it out with --columns",
                names[series]
            ))
        };
        let factor = independent_factor(&squares, &squares).map_err(dependent)?;
        let lags = factor.solve(&(&lagged * current.transpose())).transpose();
        let residuals = current - &lags * lagged;
        let residual_squares = &residuals * residuals.transpose();
        independent_factor(&residual_squares, &squares).map_err(dependent)?;
        Ok(Self { mu: current_mean - &lags * lagged_mean, lags, covariance: residual_squares / days as f64 })
    }

    pub fn correlation(&self, i: usize, j: usize) -> f64 {
        self.covariance[(i, j)] / (self.covariance[(i, i)] * self.covariance[(j, j)]).sqrt()
    }
}

type Cholesky = nalgebra::Cholesky<f64, nalgebra::Dyn>;

/// The Cholesky factor, or the first series of whose `total` squares the others leave nothing.
fn independent_factor(squares: &DMatrix<f64>, total: &DMatrix<f64>) -> std::result::Result<Cholesky, usize> {
    const LEAST_SHARE: f64 = 1e-10;
    let leading = |size: usize| {
        let factor = squares.view((0, 0), (size, size)).into_owned().cholesky()?;
        (0..size).all(|i| factor.l_dirty()[(i, i)].powi(2) > LEAST_SHARE * total[(i, i)]).then_some(factor)
    };
    let size = squares.nrows();
    leading(size).ok_or_else(|| (0..size).find(|&last| leading(last + 1).is_none()).unwrap_or(0))
}
