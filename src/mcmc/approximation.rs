//! A law close to the posterior that can be both sampled and evaluated.
//!
//! It is a multivariate Student t, bent where the draws show that it should be. GARCH posteriors
//! from short or odd series are skewed and curved, and an elliptical proposal misses them. The bend
//! is a triangular map: each coordinate's location and scale depend on the coordinates before it.

use nalgebra::DMatrix;
use serde::{Deserialize, Serialize};

use crate::math::logs::ln_add;
use crate::math::random::{Generator, normal, student_factor, uniform};
use crate::math::sample::dot;

/// An origin and a lower triangular basis, in which a covariance is the identity.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Frame {
    pub centre: Vec<f64>,
    rows: Vec<Vec<f64>>,
}

impl Frame {
    /// `factor(i, j)` is the covariance's Cholesky factor.
    pub fn new(centre: Vec<f64>, factor: impl Fn(usize, usize) -> f64) -> Self {
        let rows = (0..centre.len()).map(|i| (0..=i).map(|j| factor(i, j)).collect()).collect();
        Self { centre, rows }
    }

    pub fn standard(dimension: usize) -> Self {
        Self::new(vec![0.0; dimension], |i, j| f64::from(i == j))
    }

    pub fn dimension(&self) -> usize {
        self.centre.len()
    }

    /// The Cholesky factor's row, up to its diagonal.
    #[inline]
    pub fn row(&self, index: usize) -> &[f64] {
        &self.rows[index]
    }

    /// The covariance's Cholesky factor.
    pub fn factor(&self) -> DMatrix<f64> {
        let size = self.dimension();
        DMatrix::from_fn(size, size, |i, j| self.rows[i].get(j).copied().unwrap_or(0.0))
    }

    /// Around another centre, and `size` times as wide.
    pub fn moved(&self, centre: &[f64], size: f64) -> Self {
        Self::new(centre.to_vec(), |i, j| size * self.rows[i][j])
    }

    /// Half the log determinant of the covariance.
    pub fn ln_volume(&self) -> f64 {
        self.rows.iter().enumerate().map(|(i, row)| row[i].ln()).sum()
    }

    /// `origin` plus a displacement that is given in this frame.
    pub fn displace(&self, origin: &[f64], white: &[f64]) -> Vec<f64> {
        self.rows.iter().zip(origin).map(|(row, origin)| origin + dot(row, white)).collect()
    }

    /// The displacement from `origin` to `point`, in this frame.
    pub fn whiten(&self, origin: &[f64], point: &[f64]) -> Vec<f64> {
        let mut white = vec![0.0; self.dimension()];
        self.whiten_into(origin, point, &mut white);
        white
    }

    #[inline]
    pub fn whiten_into(&self, origin: &[f64], point: &[f64], white: &mut [f64]) {
        for (i, row) in self.rows.iter().enumerate() {
            white[i] = (point[i] - origin[i] - dot(row, &white[..i])) / row[i];
        }
    }

    /// The Mahalanobis distance from the centre.
    pub fn distance(&self, point: &[f64]) -> f64 {
        let white = self.whiten(&self.centre, point);
        dot(&white, &white).sqrt()
    }

    /// A Student t step from `origin`, with this covariance times `size²` as its scale matrix.
    pub fn student_step(&self, origin: &[f64], nu: f64, size: f64, rng: &mut Generator) -> Vec<f64> {
        let factor = size * student_factor(nu, rng);
        let white: Vec<f64> = (0..self.dimension()).map(|_| factor * normal(rng)).collect();
        self.displace(origin, &white)
    }
}

/// The log density of a spherical Student t at a point of this squared length.
pub(crate) fn ln_spherical_student(dimension: usize, nu: f64, size: f64, squared: f64) -> f64 {
    let (d, spread) = (dimension as f64, nu * size * size);
    libm::lgamma(0.5 * (nu + d))
        - libm::lgamma(0.5 * nu)
        - 0.5 * d * (std::f64::consts::PI * spread).ln()
        - 0.5 * (nu + d) * (squared / spread).ln_1p()
}

/// The mean of `sqrt(1 + z²)` for a standard normal `z`.
pub(super) const MEAN_HYPOTENUSE: f64 = 1.354_530_806;

/// What later coordinates may depend on: `z`, an even function of it and a bounded one. None grows
/// faster than `z`, so a far proposal stays in proportion.
pub(super) fn features(z: f64) -> [f64; 3] {
    [z, (1.0 + z * z).sqrt() - MEAN_HYPOTENUSE, z / (1.0 + z * z / 9.0).sqrt()]
}

/// One coordinate given those before it: `location + e^ln_scale (z + skew sqrt(1 + z²))`.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Conditional {
    pub intercept: f64,
    /// Pairs of an index into the earlier coordinates' features, and its weight in the location.
    pub location_terms: Vec<(usize, f64)>,
    pub ln_scale: f64,
    pub scale_terms: Vec<(usize, f64)>,
    /// The part of the location that is proportional to the scale.
    pub shift: f64,
    pub skew: f64,
}

impl Conditional {
    fn location_and_ln_scale(&self, features: &[f64]) -> (f64, f64) {
        let sum = |terms: &[(usize, f64)]| {
            terms.iter().map(|&(index, weight)| weight * features[index]).sum::<f64>()
        };
        (self.intercept + sum(&self.location_terms), self.ln_scale + sum(&self.scale_terms))
    }

    fn skewed(&self, z: f64) -> f64 {
        self.shift + z + self.skew * (1.0 + z * z).sqrt()
    }

    /// Solves `standardised = shift + z + skew sqrt(1 + z²)`.
    pub fn unskew(&self, standardised: f64) -> f64 {
        let (y, rest) = (standardised - self.shift, 1.0 - self.skew * self.skew);
        (y - self.skew * (y * y + rest).sqrt()) / rest
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Approximation {
    pub(super) frame: Frame,
    pub(super) conditionals: Vec<Conditional>,
    pub(super) nu: f64,
}

impl Approximation {
    /// A small share of the proposals comes from a wide t, which bounds the importance weights.
    const WIDE_SHARE: f64 = 0.08;
    const WIDE_NU: f64 = 4.0;
    const WIDE_SIZE: f64 = 1.2;

    /// A Student t with the frame's mean and covariance.
    pub fn around(frame: &Frame) -> Self {
        let dimension = frame.dimension();
        Self {
            frame: frame.clone(),
            conditionals: vec![Conditional::default(); dimension],
            nu: 8.0 + dimension as f64,
        }
    }

    /// The scale that gives a t a variance a little above one: too wide costs less than too narrow.
    pub(super) fn size(nu: f64) -> f64 {
        ((nu - 1.0) / nu).sqrt()
    }

    pub(super) fn ln_spherical(&self, squared: f64) -> f64 {
        let dimension = self.conditionals.len();
        ln_add(
            (1.0 - Self::WIDE_SHARE).ln()
                + ln_spherical_student(dimension, self.nu, Self::size(self.nu), squared),
            Self::WIDE_SHARE.ln() + ln_spherical_student(dimension, Self::WIDE_NU, Self::WIDE_SIZE, squared),
        )
    }

    /// Walks down the triangle. `latent` gives each `z` from its conditional, location and scale.
    fn walk(&self, mut latent: impl FnMut(usize, &Conditional, f64, f64) -> f64) -> f64 {
        let mut earlier = Vec::with_capacity(3 * self.conditionals.len());
        let (mut squared, mut ln_stretch, mut slopes) = (0.0, self.frame.ln_volume(), 1.0f64);
        for (index, conditional) in self.conditionals.iter().enumerate() {
            let (location, ln_scale) = conditional.location_and_ln_scale(&earlier);
            let z = latent(index, conditional, location, ln_scale.exp());
            earlier.extend(features(z));
            squared += z * z;
            ln_stretch += ln_scale;
            slopes *= 1.0 + conditional.skew * z / (1.0 + z * z).sqrt();
        }
        self.ln_spherical(squared) - ln_stretch - slopes.ln()
    }

    /// A point, and the log density there.
    pub fn sample(&self, rng: &mut Generator) -> (Vec<f64>, f64) {
        let is_wide = uniform(rng) < Self::WIDE_SHARE;
        let (nu, size) =
            if is_wide { (Self::WIDE_NU, Self::WIDE_SIZE) } else { (self.nu, Self::size(self.nu)) };
        let factor = size * student_factor(nu, rng);
        let mut white = Vec::with_capacity(self.conditionals.len());
        let ln_density = self.walk(|_, conditional, location, scale| {
            let z = factor * normal(rng);
            white.push(location + scale * conditional.skewed(z));
            z
        });
        (self.frame.displace(&self.frame.centre, &white), ln_density)
    }

    pub fn ln_density(&self, point: &[f64]) -> f64 {
        let white = self.frame.whiten(&self.frame.centre, point);
        self.walk(|index, conditional, location, scale| conditional.unskew((white[index] - location) / scale))
    }

    /// The `z` of a point, and the log Jacobian of the map from `z` to points.
    pub(super) fn standardise(&self, point: &[f64]) -> (Vec<f64>, f64) {
        let mut values = self.frame.whiten(&self.frame.centre, point);
        let ln_density = self.walk(|index, conditional, location, scale| {
            values[index] = conditional.unskew((values[index] - location) / scale);
            values[index]
        });
        let ln_stretch = self.ln_spherical(dot(&values, &values)) - ln_density;
        (values, ln_stretch)
    }

    /// The inverse of `standardise`, with the same Jacobian.
    pub(super) fn place(&self, standard: &[f64]) -> (Vec<f64>, f64) {
        let mut white = Vec::with_capacity(standard.len());
        let ln_density = self.walk(|index, conditional, location, scale| {
            white.push(location + scale * conditional.skewed(standard[index]));
            standard[index]
        });
        (
            self.frame.displace(&self.frame.centre, &white),
            self.ln_spherical(dot(standard, standard)) - ln_density,
        )
    }

    /// The linear part, around the point to which the map takes the origin.
    pub fn normal_part(&self) -> Frame {
        self.linear_part().moved(&self.place(&vec![0.0; self.conditionals.len()]).0, 1.0)
    }

    /// The map without its bends, which is the right shape for a random-walk step.
    pub fn linear_part(&self) -> Frame {
        let dimension = self.conditionals.len();
        let mut columns = vec![vec![0.0; dimension]; dimension];
        for (row, conditional) in self.conditionals.iter().enumerate() {
            columns[row][row] = conditional.ln_scale.exp();
            for &(feature, weight) in
                conditional.location_terms.iter().filter(|(feature, _)| feature % 3 == 0)
            {
                columns[feature / 3][row] += weight;
            }
        }
        let origin = vec![0.0; dimension];
        let columns: Vec<Vec<f64>> =
            columns.iter().map(|column| self.frame.displace(&origin, column)).collect();
        Frame::new(self.frame.centre.clone(), |i, j| columns[j][i])
    }
}
