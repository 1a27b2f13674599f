//! The prior of scalar BEKK's `b`, `c`, `h0` and long-run matrix `A`.

use std::f64::consts::{LN_2, PI};

use nalgebra::DMatrix;

use crate::model::prior::{Bound, Factor, Scalar, Simplex, pair_names};

/// The inverse of `A` is Wishart, with as many degrees of freedom as series and the identity as its
/// mean.
///
/// The coordinates describe `A (1 - b - c) / (1 - c)`, the floor of the covariance, which the data
/// pin down whatever the persistence is. They are the logs of its Cholesky factor's diagonal, and
/// the factor's other entries over the diagonal of their row, so that none but the logs has units.
pub(super) struct Bekk {
    weights: Simplex,
    h0: Scalar,
    series: Vec<String>,
}

impl Bekk {
    const MATRIX_START: usize = 3;

    pub fn new(weights: Simplex, h0: Scalar, series: &[String]) -> Self {
        Self { weights, h0, series: series.to_vec() }
    }

    /// The upper triangle, row by row.
    pub fn entries(size: usize) -> impl Iterator<Item = (usize, usize)> {
        (0..size).flat_map(move |row| (row..size).map(move |column| (row, column)))
    }

    pub fn matrix(size: usize, entries: &[f64]) -> DMatrix<f64> {
        let mut matrix = DMatrix::zeros(size, size);
        for ((row, column), &value) in Self::entries(size).zip(entries) {
            (matrix[(row, column)], matrix[(column, row)]) = (value, value);
        }
        matrix
    }

    fn factor(&self, parameters: &[f64]) -> Option<DMatrix<f64>> {
        Self::matrix(self.series.len(), &parameters[Self::MATRIX_START..]).cholesky().map(|factor| factor.l())
    }

    /// The log of the floor's factor over `A`'s.
    fn ln_floor_scale(parameters: &[f64]) -> f64 {
        0.5 * (-parameters[0] / (1.0 - parameters[1])).ln_1p()
    }

    fn matrix_names(&self) -> impl Iterator<Item = String> {
        pair_names(&self.series, Self::entries(self.series.len()))
            .into_values()
            .map(|pair| format!("a_{pair}"))
    }
}

/// The log density of `A`, given its Cholesky factor.
fn ln_inverse_wishart(factor: &DMatrix<f64>) -> f64 {
    let size = factor.nrows();
    let n = size as f64;
    let Some(inverse) = factor.solve_lower_triangular(&DMatrix::identity(size, size)) else {
        return f64::NEG_INFINITY;
    };
    let ln_gamma: f64 = (1..=size).map(|i| libm::lgamma(0.5 * i as f64)).sum();
    0.5 * n * n * (0.5 * n).ln()
        - 0.25 * n * (n - 1.0) * PI.ln()
        - ln_gamma
        - (2.0 * n + 1.0) * factor.diagonal().map(f64::ln).sum()
        - 0.5 * n * inverse.norm_squared()
}

impl Factor for Bekk {
    fn dimension(&self) -> usize {
        Self::MATRIX_START + self.series.len() * (self.series.len() + 1) / 2
    }

    fn scalars(&self) -> Vec<&Scalar> {
        self.weights.scalars().into_iter().chain([&self.h0]).collect()
    }

    fn names(&self) -> Vec<String> {
        self.scalars().iter().map(|scalar| scalar.name.clone()).chain(self.matrix_names()).collect()
    }

    fn constrain(&self, point: &[f64], parameters: &mut [f64]) -> f64 {
        let ln_density = self.weights.constrain(&point[..2], &mut parameters[..2])
            + self.h0.constrain(&point[2..], &mut parameters[2..]);
        let (size, shift) = (self.series.len(), Self::ln_floor_scale(parameters));
        let (mut factor, mut ln_diagonal) = (DMatrix::zeros(size, size), 0.0);
        // A row's diagonal comes after the rest of that row.
        for ((column, row), &x) in Self::entries(size).zip(&point[Self::MATRIX_START..]) {
            factor[(row, column)] = if row == column { 1.0 } else { x };
            if row == column {
                factor.row_mut(row).scale_mut((x - shift).exp());
                ln_diagonal += x - shift;
            }
        }
        for ((row, column), value) in Self::entries(size).zip(&mut parameters[Self::MATRIX_START..]) {
            *value = (0..=row).map(|inner| factor[(row, inner)] * factor[(column, inner)]).sum();
        }
        let ln_jacobian = size as f64 * LN_2 + (size + 1) as f64 * ln_diagonal;
        ln_density + ln_inverse_wishart(&factor) + ln_jacobian
    }

    fn unconstrain(&self, parameters: &[f64], point: &mut [f64]) {
        self.weights.unconstrain(&parameters[..2], &mut point[..2]);
        self.h0.unconstrain(&parameters[2..], &mut point[2..]);
        let (factor, shift) = (self.factor(parameters), Self::ln_floor_scale(parameters));
        for ((column, row), x) in Self::entries(self.series.len()).zip(&mut point[Self::MATRIX_START..]) {
            *x = match &factor {
                Some(factor) if row == column => factor[(row, row)].ln() + shift,
                Some(factor) => factor[(row, column)] / factor[(row, row)],
                None => f64::NAN,
            };
        }
    }

    fn bound(&self, place: usize, is_upper: bool, parameters: &[f64]) -> Bound {
        match place {
            0 | 1 => self.weights.bound(place, is_upper, &parameters[..2]),
            _ => Bound::of_scalar(self.scalars()[place], place, is_upper),
        }
    }

    fn ln_density(&self, parameters: &[f64]) -> f64 {
        self.weights.ln_density(&parameters[..2])
            + self.h0.ln_density(&parameters[2..])
            + self.factor(parameters).map_or(f64::NEG_INFINITY, |factor| ln_inverse_wishart(&factor))
    }

    fn descriptions(&self) -> Vec<(String, String)> {
        let law = format!("inverse Wishart(df {}), the inverse's mean the identity", self.series.len());
        let matrix = self.matrix_names().map(|name| (name, law.clone()));
        self.weights.descriptions().into_iter().chain(self.h0.descriptions()).chain(matrix).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::prior::{Distribution, Overrides, Scope, above};

    /// The coordinates of three series have Cauchy tails, over which Monte Carlo integrates poorly. So
    /// the density is held to SciPy's `invwishart` here, and its Jacobian is tested with the others.
    #[test]
    fn the_prior_of_three_series_is_normalised() {
        let overrides = Overrides::new();
        let scope = Scope::of("bekk", &overrides);
        let h0 = scope.scalar("h0", above(0.0), Distribution::shifted_exponential(0.0, 1.0)).unwrap();
        let prior = Bekk::new(
            Simplex::new(&scope, &["b".into(), "c".into()]).unwrap(),
            h0,
            &["x", "y", "z"].map(String::from),
        );
        let parameters = [0.1, 0.7, 1.5, 1.3, 0.4, -0.2, 2.0, 0.5, 0.9];
        let expected = LN_2 - 1.5 - 6.712460685811108;
        assert!((prior.ln_density(&parameters) - expected).abs() < 1e-12);
    }
}
