//! An unbiased estimate of the likelihood, with the latent paths integrated out.
//!
//! Particles follow the Gaussian approximation from the last day to the first, and are weighted by
//! what its quadratics leave out. The Gaussian has seen all the returns, so few particles suffice.

use super::gaussian::Gaussian;
use super::state_space::{StateSpace, exponentials};
use crate::Result;
use crate::control::Observer;
use crate::math::elementary::SAFE_EXPONENT;
use crate::math::lanes::{LANES, Lanes, Simd, vectorised};
use crate::math::random::{Generator, normal, uniform};
use crate::math::sample::dot;
use crate::model::covariance::filter::systematic_parents;

/// Particles come in two halves with opposite noise, each a whole number of vectors.
pub(super) const PARTICLE_UNIT: usize = 2 * LANES;

struct Cloud {
    /// Deviations from the Gaussian's mean: by vector of particles, and then by process.
    deviations: Vec<f64>,
    ln_weights: Vec<f64>,
    noise: Vec<f64>,
    /// One vector of particles' `x`, and their `exp(-x / 2)`.
    states: Vec<f64>,
    scales: Vec<f64>,
}

/// The log of the estimate. `particles` is a multiple of [`PARTICLE_UNIT`].
pub(super) fn ln_likelihood(
    model: &StateSpace,
    gaussian: &Gaussian,
    particles: usize,
    rng: &mut Generator,
    observer: &dyn Observer,
) -> Result<f64> {
    const DAYS_BETWEEN_CHECKS: usize = 4;
    let count = model.count();
    let mut cloud = Cloud {
        deviations: vec![0.0; particles * count],
        ln_weights: vec![0.0; particles],
        noise: vec![0.0; particles * count / 2],
        states: vec![0.0; LANES * count],
        scales: vec![0.0; LANES * count],
    };
    let mut total = gaussian.ln_mass(model);
    for day in (0..model.days()).rev() {
        if !total.is_finite() {
            return Ok(f64::NEG_INFINITY);
        }
        cloud.noise.fill_with(|| normal(rng));
        vectorised!(simd => cloud.advance(simd, model, gaussian, day));
        if day % DAYS_BETWEEN_CHECKS == 0 {
            observer.stop_if_asked()?;
            total += cloud.resample(count, day == 0, rng);
        }
    }
    Ok(if total.is_finite() { total } else { f64::NEG_INFINITY })
}

impl Cloud {
    #[inline(always)]
    fn advance<S: Simd>(&mut self, simd: S, model: &StateSpace, gaussian: &Gaussian, day: usize) {
        let (k, factor) = (model.count(), &gaussian.factor);
        let (matrix, vector) = (day * k * k..(day + 1) * k * k, day * k..(day + 1) * k);
        let (variance, root) = (&factor.variances[matrix.clone()], &factor.roots[matrix.clone()]);
        let (form, curvature) = (&model.forms[matrix.clone()], &gaussian.curvatures[matrix]);
        let (mean, linear) = (&gaussian.mean[vector.clone()], &gaussian.linear[vector]);
        let half = self.ln_weights.len() / PARTICLE_UNIT;
        for (block, deviations) in self.deviations.chunks_exact_mut(k * LANES).enumerate() {
            let (noise, sign) = if block < half { (block, 1.0) } else { (block - half, -1.0) };
            let noise = &self.noise[noise * k * LANES..];
            for i in 0..k {
                let mut x = Lanes::splat(simd, mean[i]);
                for j in 0..k {
                    x = Lanes::load(simd, deviations, j * LANES)
                        .mul_add(variance[i * k + j] * factor.couplings[j], x);
                    x = Lanes::load(simd, noise, j * LANES).mul_add(sign * root[i * k + j], x);
                }
                x.store(&mut self.states, i * LANES);
                (x * -0.5).min(SAFE_EXPONENT).max(-SAFE_EXPONENT).exp().store(&mut self.scales, i * LANES);
            }
            let mut ln_weight = Lanes::load(simd, &self.ln_weights, block * LANES);
            for i in 0..k {
                let mut by_state = Lanes::splat(simd, -0.5 * model.group_sizes[i] - linear[i]);
                let mut by_scale = Lanes::splat(simd, 0.0);
                for j in 0..k {
                    by_state = Lanes::load(simd, &self.states, j * LANES)
                        .mul_add(0.5 * curvature[i * k + j], by_state);
                    by_scale =
                        Lanes::load(simd, &self.scales, j * LANES).mul_add(-0.5 * form[i * k + j], by_scale);
                }
                let x = Lanes::load(simd, &self.states, i * LANES);
                ln_weight += x.mul_add(by_state, Lanes::load(simd, &self.scales, i * LANES) * by_scale);
                (x - mean[i]).store(deviations, i * LANES);
            }
            ln_weight.store(&mut self.ln_weights, block * LANES);
        }
    }

    /// Resamples systematically if the weights have grown uneven, and then returns the log of their mean.
    fn resample(&mut self, count: usize, is_forced: bool, rng: &mut Generator) -> f64 {
        const LEAST_EFFECTIVE_SHARE: f64 = 0.8;
        let particles = self.ln_weights.len();
        let largest = self.ln_weights.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        // A NaN comes from an overflow, where the density is zero.
        let relative: Vec<f64> = self
            .ln_weights
            .iter()
            .map(|log| log - largest)
            .map(|log| if log.is_nan() { f64::NEG_INFINITY } else { log })
            .collect();
        let weights = exponentials(&relative, 1.0);
        let mean = weights.iter().sum::<f64>() / particles as f64;
        if !is_forced && particles as f64 * mean * mean > LEAST_EFFECTIVE_SHARE * dot(&weights, &weights) {
            return 0.0;
        }
        let place = |particle: usize, i: usize| (particle / LANES * count + i) * LANES + particle % LANES;
        let (before, offset) = (self.deviations.clone(), uniform(rng));
        for (child, parent) in systematic_parents(&weights, mean, offset).enumerate() {
            (0..count).for_each(|i| self.deviations[place(child, i)] = before[place(parent, i)]);
        }
        self.ln_weights.fill(0.0);
        largest + mean.ln()
    }
}
