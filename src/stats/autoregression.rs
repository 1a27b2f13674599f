//! Least squares of a series on a constant and its own past.

use nalgebra::{DMatrix, DVector};

use super::moments::mean;
use super::sums::{lagged_product_sums, power_sums};

/// The regression on `lags` lags. It also holds those on fewer lags, over the same rows.
pub(super) struct Autoregression {
    pub rows: usize,
    /// The sum of squares of the explained values about their mean.
    total: f64,
    /// The Cholesky factor of the lags' cross products.
    factor: DMatrix<f64>,
    /// The coordinates of the explained values on the orthonormalised lags.
    effects: DVector<f64>,
}

impl Autoregression {
    /// `None` if the series is too short or its lags are collinear.
    pub fn fit(values: &[f64], lags: usize) -> Option<Self> {
        let rows = values.len().checked_sub(lags).filter(|&rows| rows > lags + 1)?;
        let (end, origin) = (values.len(), mean(values));
        let centred = |day: usize| values[day] - origin;

        // A step down a diagonal moves the window by one day, so only the first row needs whole sums.
        let mut products = DMatrix::zeros(lags + 1, lags + 1);
        for (distance, mut sum) in lagged_product_sums(values, lags, lags, origin).into_iter().enumerate() {
            for (near, far) in (distance..=lags).enumerate() {
                if near > 0 {
                    sum +=
                        centred(lags - near) * centred(lags - far) - centred(end - near) * centred(end - far);
                }
                products[(near, far)] = sum;
                products[(far, near)] = sum;
            }
        }
        let mut sums = DVector::from_element(lags + 1, power_sums::<1>(&values[lags..], origin)[0]);
        (1..=lags).for_each(|lag| sums[lag] = sums[lag - 1] + centred(lags - lag) - centred(end - lag));
        products -= &sums * sums.transpose() / rows as f64;

        let factor = products.view((1, 1), (lags, lags)).into_owned().cholesky()?.unpack();
        let with_explained = DVector::from_fn(lags, |lag, _| products[(lag + 1, 0)]);
        let effects = factor.solve_lower_triangular(&with_explained)?;
        Some(Self { rows, total: products[(0, 0)], factor, effects })
    }

    /// The sum of squared residuals when only the first `lags` lags are used.
    pub fn residual_squares(&self, lags: usize) -> f64 {
        self.total - self.effects.rows(0, lags).norm_squared()
    }

    pub fn r_squared(&self) -> f64 {
        self.effects.norm_squared() / self.total
    }

    /// The t ratio of the hypothesis that the coefficients of the lags add up to one.
    pub fn unit_root_ratio(&self) -> Option<f64> {
        let lags = self.effects.len();
        let ones = self.factor.solve_lower_triangular(&DVector::from_element(lags, 1.0))?;
        let variance = self.residual_squares(lags) / (self.rows - lags - 1) as f64;
        Some((ones.dot(&self.effects) - 1.0) / (variance * ones.norm_squared()).sqrt())
    }
}
