//! What the days so far say of the latent processes: a bootstrap particle filter (Gordon, Salmond and Smith, 1993).
//!
//! The sampler's own filter has seen every day, so it cannot serve a forecast.

use nalgebra::{DMatrix, DVector};
use rand::RngExt;

use super::layout::Process;
use crate::math::logs::LN_2PI;
use crate::math::random::{Generator, normal, uniform};

/// A forecast pools the filters of many posterior draws, so each can be small.
const PARTICLES: usize = 256;

#[derive(Debug, Clone)]
pub(super) struct LatentFilter {
    /// `ln g` by particle, and then by process. The particles weigh the same.
    particles: Vec<f64>,
    /// The process of each series.
    groups: Vec<usize>,
    rng: Generator,
}

impl LatentFilter {
    /// Before the first day, when every `g` is 1.
    pub fn new(groups: &[usize], processes: usize, rng: Generator) -> Self {
        Self { particles: vec![0.0; PARTICLES * processes], groups: groups.into(), rng }
    }

    fn count(&self) -> usize {
        self.particles.len() / PARTICLES
    }

    /// One particle.
    pub fn draw(&self, rng: &mut Generator) -> Vec<f64> {
        self.particles[rng.random_range(0..PARTICLES) * self.count()..][..self.count()].to_vec()
    }

    /// Every particle's `ln g` of one series.
    pub fn of_series(&self, series: usize) -> impl ExactSizeIterator<Item = f64> {
        self.particles[self.groups[series]..].iter().step_by(self.count()).copied()
    }

    /// Moves the particles on to the coming day.
    pub fn predict(&mut self, processes: &[Process]) {
        for (index, process) in processes.iter().enumerate() {
            let spread = process.tau.sqrt().recip();
            for x in self.particles[index..].iter_mut().step_by(processes.len()) {
                *x = process.phi * *x + spread * normal(&mut self.rng);
            }
        }
    }

    /// Takes in that day's residuals, whose covariance without the processes is given, and gives their log density.
    pub fn update(&mut self, residuals: &DVector<f64>, covariance: DMatrix<f64>) -> f64 {
        let (count, Some(factor)) = (self.count(), covariance.cholesky()) else { return f64::NEG_INFINITY };
        let (precision, mut form) = (factor.inverse(), vec![0.0; count * count]);
        for (i, &row) in self.groups.iter().enumerate() {
            for (j, &column) in self.groups.iter().enumerate() {
                form[row * count + column] += residuals[i] * precision[(i, j)] * residuals[j];
            }
        }
        let mut scales = vec![0.0; count];
        let ln_weight = |particle: &[f64]| {
            scales.iter_mut().zip(particle).for_each(|(scale, x)| *scale = (-0.5 * x).exp());
            let cells =
                form.iter().enumerate().map(|(at, cell)| cell * scales[at / count] * scales[at % count]);
            -0.5 * (self.groups.iter().map(|&group| particle[group]).sum::<f64>() + cells.sum::<f64>())
        };
        let mut weights = Vec::from_iter(self.particles.chunks(count).map(ln_weight));
        let largest = weights.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        // A NaN comes from an overflow, where the density is zero.
        weights.iter_mut().for_each(|weight| *weight = (*weight - largest).exp().max(0.0));
        let mean = weights.iter().sum::<f64>() / PARTICLES as f64;
        let (offset, mut children) = (uniform(&mut self.rng), Vec::with_capacity(self.particles.len()));
        for parent in systematic_parents(&weights, mean, offset) {
            children.extend(&self.particles[parent * count..][..count]);
        }
        self.particles = children;
        largest + mean.ln() - 0.5 * (residuals.len() as f64 * LN_2PI + factor.ln_determinant())
    }
}

/// Systematic resampling: as many parents as there are weights. `mean` is theirs, and `offset` is uniform.
pub(super) fn systematic_parents(weights: &[f64], mean: f64, offset: f64) -> impl Iterator<Item = usize> {
    let (mut parent, mut reach) = (0, weights[0]);
    (0..weights.len()).map(move |child| {
        while reach < (child as f64 + offset) * mean && parent + 1 < weights.len() {
            parent += 1;
            reach += weights[parent];
        }
        parent
    })
}
