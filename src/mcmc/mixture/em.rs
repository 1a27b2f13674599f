//! Fitting a mixture to weighted points, by expectation-maximisation.

use nalgebra::DMatrix;

use super::gaussians::{Component, Mixture};
use super::importance::{Weighted, effective_count};
use crate::Result;
use crate::control::Observer;
use crate::math::sample::dot;
use crate::mcmc::approximation::Frame;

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

    /// The old covariance counts as a point for each entry. So a component cannot collapse onto a few
    /// points, and a large one is not spoilt by their noise.
    fn component(&self, old: &Frame) -> Option<Component> {
        let (dimension, count) = (old.dimension(), self.weight.powi(2) / self.squared_weights);
        let trust = count / (count + 2.0 + self.products.len() as f64);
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

type Visitor<'a> = dyn FnMut(f64, &[f64], &[f64]) + 'a;

impl Mixture {
    /// Shows `visitor` each point's weight, its place in each component's frame, and each component's share
    /// of it. The result is the points' mean log density, but for a constant.
    fn expect(&self, points: &Weighted, visitor: &mut Visitor) -> f64 {
        let (components, dimension) = (self.components(), self.dimension());
        let ln_peaks =
            Vec::from_iter(components.iter().map(|each| each.weight.ln() - each.frame.ln_volume()));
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
            shares.iter_mut().for_each(|share| *share /= total);
            mean_ln_density += weight * (largest + total.ln());
            visitor(weight, &whites, &shares);
        }
        mean_ln_density
    }

    /// One iteration. A component with next to no weight is dropped.
    pub fn refitted(&self, points: &Weighted) -> Self {
        const LEAST_WEIGHT: f64 = 2e-4;
        let (components, dimension) = (self.components(), self.dimension());
        let mut moments = Vec::from_iter(components.iter().map(|_| Moments::new(dimension)));
        self.expect(points, &mut |weight, whites, shares| {
            for ((moments, white), share) in
                moments.iter_mut().zip(whites.chunks_exact(dimension)).zip(shares)
            {
                if *share > 1e-4 {
                    moments.add(white, weight * share);
                }
            }
        });
        let kept = moments.iter().zip(components).filter(|(moments, _)| moments.weight > LEAST_WEIGHT);
        let fitted: Vec<Component> =
            kept.filter_map(|(moments, old)| moments.component(&old.frame)).collect();
        if fitted.is_empty() { self.clone() } else { Self::new(fitted) }
    }

    pub fn fitted(self, points: &Weighted, iterations: usize, observer: &dyn Observer) -> Result<Self> {
        let iterations = if self.components().len() == 1 { 1 } else { iterations };
        (0..iterations)
            .try_fold(self, |mixture, _| observer.stop_if_asked().map(|()| mixture.refitted(points)))
    }

    /// The points' mean log density, and the component that it would miss least.
    fn least_needed(&self, points: &Weighted) -> (f64, usize) {
        let mut losses = Vec::from_iter(self.components().iter().map(|each| (-each.weight).ln_1p()));
        let fit = self.expect(points, &mut |weight, _, shares| {
            losses
                .iter_mut()
                .zip(shares)
                .for_each(|(loss, share)| *loss -= weight * (1.0 - share).max(1e-12).ln());
        });
        (fit, (0..losses.len()).min_by(|&a, &b| losses[a].total_cmp(&losses[b])).unwrap_or(0))
    }

    /// Without the components that Akaike's criterion does not keep. Each costs time, and adds noise.
    pub fn pruned(mut self, points: &Weighted, observer: &dyn Observer) -> Result<Self> {
        let parameters = (self.dimension() + 1) * (self.dimension() + 2) / 2;
        let (mut fit, mut spare) = self.least_needed(points);
        while self.components().len() > 1 {
            let mut others = self.components().to_vec();
            others.remove(spare);
            let smaller = Self::new(others).fitted(points, 2, observer)?;
            let (smaller_fit, next) = smaller.least_needed(points);
            if (fit - smaller_fit) * effective_count(points) > parameters as f64 {
                break;
            }
            (self, fit, spare) = (smaller, smaller_fit, next);
        }
        Ok(self)
    }
}
