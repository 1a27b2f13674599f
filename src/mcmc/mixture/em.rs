//! Fitting a mixture to weighted points, by expectation-maximisation.

use nalgebra::DMatrix;

use super::gaussians::{Component, Mixture};
use super::importance::{Weighted, effective_count};
use crate::Result;
use crate::control::Observer;
use crate::math::elementary::SAFE_EXPONENT;
use crate::math::lanes::{LANES, Lanes, Simd, vectorised};
use crate::math::stretches::{Across, get, triangle};
use crate::mcmc::approximation::Frame;

/// The weighted moments of a component's points, in the component's own frame. Each lane sums its own points.
struct Moments {
    weight: Across,
    squared_weights: Across,
    sums: Vec<Across>,
    /// The lower triangle, by rows.
    products: Vec<Across>,
}

fn total(lanes: &Across) -> f64 {
    lanes.iter().sum()
}

#[inline(always)]
fn add_product<S: Simd>(sum: &mut Across, a: Lanes<S>, b: Lanes<S>) {
    a.mul_add(b, get(a.simd(), sum)).store(sum, 0);
}

impl Moments {
    fn new(dimension: usize) -> Self {
        let zero = [0.0; LANES];
        Self {
            weight: zero,
            squared_weights: zero,
            sums: vec![zero; dimension],
            products: vec![zero; triangle(dimension)],
        }
    }

    #[inline(always)]
    fn add<S: Simd>(&mut self, white: &[Lanes<S>], weight: Lanes<S>) {
        (get(weight.simd(), &self.weight) + weight).store(&mut self.weight, 0);
        add_product(&mut self.squared_weights, weight, weight);
        for row in 0..white.len() {
            add_product(&mut self.sums[row], weight, white[row]);
            let (weighted, products) = (weight * white[row], &mut self.products[triangle(row)..]);
            for column in 0..row + 1 {
                add_product(&mut products[column], weighted, white[column]);
            }
        }
    }

    /// The old covariance counts as a point for each entry. So a component cannot collapse onto a few
    /// points, and a large one is not spoilt by their noise.
    fn component(&self, old: &Frame) -> Option<Component> {
        let (dimension, weight) = (old.dimension(), total(&self.weight));
        let count = weight.powi(2) / total(&self.squared_weights);
        let trust = count / (count + 2.0 + self.products.len() as f64);
        let mean: Vec<f64> = self.sums.iter().map(|sum| total(sum) / weight).collect();
        let covariance = DMatrix::from_fn(dimension, dimension, |i, j| {
            let (i, j) = (i.max(j), i.min(j));
            let seen = total(&self.products[triangle(i) + j]) / weight - mean[i] * mean[j];
            trust * seen + (1.0 - trust) * f64::from(i == j)
        });
        let factor = old.factor() * covariance.cholesky()?.l();
        let frame = Frame::new(old.displace(&old.centre, &mean), |i, j| factor[(i, j)]);
        frame.ln_volume().is_finite().then_some(Component { weight, frame })
    }
}

/// Fills in some points' places in a frame, and gives their squared lengths.
#[inline(always)]
fn whiten<S: Simd>(simd: S, frame: &Frame, coordinates: &[Across], white: &mut [Lanes<S>]) -> Lanes<S> {
    let mut squared = Lanes::splat(simd, 0.0);
    for i in 0..coordinates.len() {
        let (row, mut value) = (frame.row(i), get(simd, &coordinates[i]) - frame.centre[i]);
        for j in 0..i {
            value = white[j].mul_add(-row[j], value);
        }
        white[i] = value * (1.0 / row[i]);
        squared = white[i].mul_add(white[i], squared);
    }
    squared
}

/// Puts a point in each lane of `coordinates`, and gives their weights. The spare lanes have none.
fn lay_across(points: &Weighted, coordinates: &mut [Across]) -> Across {
    let mut weights = [0.0; LANES];
    for lane in 0..LANES {
        let (point, weight) = points.get(lane).copied().unwrap_or((points[0].0, 0.0));
        coordinates.iter_mut().enumerate().for_each(|(at, across)| across[lane] = point[at]);
        weights[lane] = weight;
    }
    weights
}

impl Mixture {
    fn ln_peaks(&self) -> Vec<f64> {
        self.components().iter().map(|each| each.weight.ln() - each.frame.ln_volume()).collect()
    }

    /// Shows `visitor` each component's index with a vector of points: their weights, their places in its frame,
    /// and its shares of them. The result is the points' mean log density, but for a constant.
    #[inline(always)]
    fn expect<S: Simd>(
        &self,
        simd: S,
        points: &Weighted,
        mut visitor: impl FnMut(usize, Lanes<S>, &[Lanes<S>], Lanes<S>),
    ) -> f64 {
        let (components, dimension, zero) = (self.components(), self.dimension(), Lanes::splat(simd, 0.0));
        let (ln_peaks, mut coordinates) = (self.ln_peaks(), vec![[0.0; LANES]; dimension]);
        let (mut whites, mut shares) =
            (vec![zero; components.len() * dimension], vec![zero; components.len()]);
        let mut mean_ln_density = zero;
        for some in points.chunks(LANES) {
            let weights = get(simd, &lay_across(some, &mut coordinates));
            let (mut largest, mut total) = (Lanes::splat(simd, f64::NEG_INFINITY), zero);
            for (index, share) in shares.iter_mut().enumerate() {
                let squared =
                    whiten(simd, &components[index].frame, &coordinates, &mut whites[index * dimension..]);
                *share = squared.mul_add(-0.5, ln_peaks[index]);
                largest = largest.max(*share);
            }
            for share in &mut shares {
                *share = (*share - largest).max(-SAFE_EXPONENT).exp();
                total += *share;
            }
            mean_ln_density += weights * (largest + total.ln());
            for (index, &share) in shares.iter().enumerate() {
                visitor(index, weights, &whites[index * dimension..][..dimension], share / total);
            }
        }
        mean_ln_density.sum()
    }

    /// One iteration. A component with next to no weight is dropped.
    pub fn refitted(&self, points: &Weighted) -> Self {
        const LEAST_WEIGHT: f64 = 2e-4;
        let (components, dimension) = (self.components(), self.dimension());
        let mut moments = Vec::from_iter(components.iter().map(|_| Moments::new(dimension)));
        vectorised!(simd => self.expect(
            simd,
            points,
            #[inline(always)]
            |index, weights, white, shares| moments[index].add(white, (1e-4 - shares).if_negative(weights * shares, 0.0)),
        ));
        let kept =
            moments.iter().zip(components).filter(|(moments, _)| total(&moments.weight) > LEAST_WEIGHT);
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
        let mut ln_rests = vec![[0.0; LANES]; self.components().len()];
        let fit = vectorised!(simd => self.expect(
            simd,
            points,
            #[inline(always)]
            |index, weights, _, shares| add_product(&mut ln_rests[index], weights, (1.0 - shares).max(1e-12).ln()),
        ));
        let loss = |(each, ln_rest): (&Component, &Across)| (-each.weight).ln_1p() - total(ln_rest);
        let losses = Vec::from_iter(self.components().iter().zip(&ln_rests).map(loss));
        (fit, (0..losses.len()).min_by(|&a, &b| losses[a].total_cmp(&losses[b])).unwrap_or(0))
    }

    /// Without the components that gain less than `penalty` for each parameter, which at 1 is Akaike's criterion.
    /// Each costs time, and adds noise.
    pub fn pruned(mut self, points: &Weighted, penalty: f64, observer: &dyn Observer) -> Result<Self> {
        let parameters = (self.dimension() + 1) * (self.dimension() + 2) / 2;
        let (mut fit, mut spare) = self.least_needed(points);
        while self.components().len() > 1 {
            let mut others = self.components().to_vec();
            others.remove(spare);
            let smaller = Self::new(others).fitted(points, 2, observer)?;
            let (smaller_fit, next) = smaller.least_needed(points);
            if (fit - smaller_fit) * effective_count(points) > penalty * parameters as f64 {
                break;
            }
            (self, fit, spare) = (smaller, smaller_fit, next);
        }
        Ok(self)
    }
}
