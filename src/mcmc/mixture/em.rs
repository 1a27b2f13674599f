//! Fitting a mixture to weighted points, by expectation-maximisation.

use nalgebra::DMatrix;

use super::gaussians::{Component, Mixture};
use crate::math::sample::dot;
use crate::mcmc::approximation::Frame;

/// Points, with weights that sum to one.
pub(super) type Weighted<'a> = [(&'a [f64], f64)];

/// The weighted moments of a component's points, in the component's own frame.
struct Moments {
    weight: f64,
    squared_weights: f64,
    sums: Vec<f64>,
    /// The lower triangle, by rows.
    products: Vec<f64>,
}

impl Moments {
    fn new(dimension: usize) -> Self {
        let (sums, products) = (vec![0.0; dimension], vec![0.0; dimension * (dimension + 1) / 2]);
        Self { weight: 0.0, squared_weights: 0.0, sums, products }
    }

    fn add(&mut self, white: &[f64], weight: f64) {
        self.weight += weight;
        self.squared_weights += weight * weight;
        let mut products = self.products.iter_mut();
        for (row, (sum, value)) in self.sums.iter_mut().zip(white).enumerate() {
            let weighted = weight * value;
            *sum += weighted;
            white[..=row].iter().zip(&mut products).for_each(|(other, product)| *product += weighted * other);
        }
    }

    /// The old covariance counts as a few points, so that a component cannot collapse onto one.
    fn component(&self, old: &Frame) -> Option<Component> {
        let (dimension, count) = (old.dimension(), self.weight.powi(2) / self.squared_weights);
        let trust = count / (count + dimension as f64 + 2.0);
        let mean: Vec<f64> = self.sums.iter().map(|sum| sum / self.weight).collect();
        let covariance = DMatrix::from_fn(dimension, dimension, |i, j| {
            let (i, j) = (i.max(j), i.min(j));
            let seen = self.products[i * (i + 1) / 2 + j] / self.weight - mean[i] * mean[j];
            trust * seen + (1.0 - trust) * f64::from(i == j)
        });
        let factor = old.factor() * covariance.cholesky()?.l();
        let frame = Frame::new(old.displace(&old.centre, &mean), |i, j| factor[(i, j)]);
        frame.ln_volume().is_finite().then_some(Component { weight: self.weight, frame })
    }
}

impl Mixture {
    /// One iteration, and the points' mean log density before it, but for a constant. A component with
    /// next to no weight is dropped.
    pub fn refitted(&self, points: &Weighted) -> (Self, f64) {
        const LEAST_WEIGHT: f64 = 2e-4;
        let (components, dimension) = (self.components(), self.dimension());
        let ln_peaks =
            Vec::from_iter(components.iter().map(|each| each.weight.ln() - each.frame.ln_volume()));
        let mut moments = Vec::from_iter(components.iter().map(|_| Moments::new(dimension)));
        let (mut whites, mut shares) = (vec![0.0; components.len() * dimension], ln_peaks.clone());
        let mut mean_ln_density = 0.0;
        for &(point, weight) in points {
            for (index, white) in whites.chunks_exact_mut(dimension).enumerate() {
                components[index].frame.whiten_into(&components[index].frame.centre, point, white);
                shares[index] = ln_peaks[index] - 0.5 * dot(white, white);
            }
            let largest = shares.iter().copied().fold(f64::NEG_INFINITY, f64::max);
            shares.iter_mut().for_each(|share| *share = (*share - largest).exp());
            let total: f64 = shares.iter().sum();
            mean_ln_density += weight * (largest + total.ln());
            for ((moments, white), share) in
                moments.iter_mut().zip(whites.chunks_exact(dimension)).zip(&shares)
            {
                if *share > 1e-4 {
                    moments.add(white, weight * share / total);
                }
            }
        }
        let kept = moments.iter().zip(components).filter(|(moments, _)| moments.weight > LEAST_WEIGHT);
        let fitted: Vec<Component> =
            kept.filter_map(|(moments, old)| moments.component(&old.frame)).collect();
        (if fitted.is_empty() { self.clone() } else { Self::new(fitted) }, mean_ln_density)
    }
}
