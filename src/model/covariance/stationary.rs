//! The prior of the VAR matrix: standard normal entries, cut to eigenvalues inside the unit circle.

use std::f64::consts::{FRAC_PI_2, LN_2, SQRT_2};
use std::sync::OnceLock;

use nalgebra::DMatrix;

use crate::math::logs::LN_2PI;
use crate::math::quadrature::integrate;
use crate::math::sample::dot;
use crate::model::prior::{Factor, Scalar};

/// The coordinates are the entries themselves, equation by equation.
pub(super) struct StationaryMatrix {
    series: Vec<String>,
    ln_mass: f64,
}

impl StationaryMatrix {
    pub const MOST_SERIES: usize = 10;

    pub fn new(series: &[String]) -> Self {
        static LN_MASSES: [OnceLock<f64>; StationaryMatrix::MOST_SERIES + 1] = [const { OnceLock::new() }; _];
        let size = series.len();
        Self { series: series.to_vec(), ln_mass: *LN_MASSES[size].get_or_init(|| ln_stationary_mass(size)) }
    }

    /// Least squares on trending or very short series can be explosive, which no start may be.
    pub fn shrunk_inside(mut matrix: DMatrix<f64>) -> DMatrix<f64> {
        while matrix.norm().is_finite() && !is_stationary(matrix.clone()) {
            matrix *= 0.95;
        }
        matrix
    }
}

/// The spectral radius is below one exactly if some power of the matrix has a norm below one.
fn is_stationary(mut power: DMatrix<f64>) -> bool {
    const MOST_SQUARINGS: usize = 50;
    for _ in 0..MOST_SQUARINGS {
        match power.norm_squared() {
            ..1.0 => return true,
            ..1e100 => power = &power * &power,
            _ => break,
        }
    }
    false
}

/// The log probability that a matrix of standard normals has all its eigenvalues in the unit disc.
///
/// Any product over the eigenvalues of the real Ginibre ensemble has a Pfaffian as its mean. Its
/// entries pair two monomials, over two real eigenvalues and over a conjugate pair. In a disc only
/// an even power with an odd one gives anything, which leaves a determinant of half the size.
pub(super) fn ln_stationary_mass(size: usize) -> f64 {
    let weighted = |power: i32| move |x: f64| x.powi(power) * (-0.5 * x * x).exp();
    let entry = |row: usize, column: usize| {
        let (even, odd) = (2 * row as i32, 2 * column as i32 + 1);
        if odd as usize == size {
            // An odd size leaves one real eigenvalue without a partner.
            return 2.0 * integrate(0.0, 1.0, weighted(even));
        }
        let real = integrate(0.0, 1.0, |y| weighted(odd)(y) * integrate(0.0, y, weighted(even)));
        let on_arc = |radius: f64, angle: f64| {
            let (x, y) = (radius * angle.cos(), radius * angle.sin());
            (y * y - x * x).exp() * libm::erfc(SQRT_2 * y) * (f64::from(odd - even) * angle).sin()
        };
        let complex = integrate(0.0, 1.0, |radius| {
            radius.powi(even + odd + 1) * integrate(0.0, FRAC_PI_2, |angle| on_arc(radius, angle))
        });
        4.0 * real + 8.0 * complex
    };
    let half = size.div_ceil(2);
    let ln_gammas: f64 = (1..=size).map(|i| libm::lgamma(0.5 * i as f64)).sum();
    DMatrix::from_fn(half, half, entry).determinant().ln()
        - 0.25 * (size * (size + 1)) as f64 * LN_2
        - ln_gammas
}

impl Factor for StationaryMatrix {
    fn dimension(&self) -> usize {
        self.series.len().pow(2)
    }

    /// None, because the cut is normalised for these laws only.
    fn scalars(&self) -> Vec<&Scalar> {
        Vec::new()
    }

    fn names(&self) -> Vec<String> {
        let equation = |own| self.series.iter().map(move |lagged| format!("{own}_lag_{lagged}"));
        self.series.iter().flat_map(equation).collect()
    }

    fn constrain(&self, point: &[f64], parameters: &mut [f64]) -> f64 {
        parameters.copy_from_slice(point);
        self.ln_density(point)
    }

    fn unconstrain(&self, parameters: &[f64], point: &mut [f64]) {
        point.copy_from_slice(parameters);
        if !self.ln_density(parameters).is_finite() {
            point.fill(f64::NAN);
        }
    }

    fn ln_density(&self, parameters: &[f64]) -> f64 {
        if !is_stationary(DMatrix::from_column_slice(self.series.len(), self.series.len(), parameters)) {
            return f64::NEG_INFINITY;
        }
        -0.5 * (dot(parameters, parameters) + parameters.len() as f64 * LN_2PI) - self.ln_mass
    }

    fn descriptions(&self) -> Vec<(String, String)> {
        let describe = |name| (name, "normal(mean 0, sd 1), cut to a stationary VAR".to_owned());
        self.names().into_iter().map(describe).collect()
    }
}
