//! A Gaussian close to the posterior of the latent paths.
//!
//! Each day's log density is replaced by the quadratic with the same *mean* slope and curvature
//! under an earlier Gaussian. The fixed point is the variational approximation, which follows the
//! skewed posterior more closely than Laplace's expansion at the mode.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::state_space::{StateSpace, exponentials, sum_of_forms};
use super::tridiagonal::Tridiagonal;
use super::unrolled::{known, sized};
use crate::math::random::{Generator, accepts, normal, uniform};
use crate::math::sample::dot;

/// What an expansion needs to know of the earlier Gaussian.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Anchor {
    mean: Vec<f64>,
    /// Each day's matrix of `E exp(-(x_i + x_j) / 2)`.
    moments: Vec<f64>,
}

impl Anchor {
    /// Close enough for the expansion's error to be lost beside that of being Gaussian at all.
    pub const SETTLED: f64 = 1e-3;

    /// At `g = 1`.
    pub fn flat(model: &StateSpace) -> Self {
        Self { mean: vec![0.0; model.days() * model.count()], moments: vec![1.0; model.forms.len()] }
    }

    fn new(count: usize, mean: Vec<f64>, mut covariances: Vec<f64>) -> Self {
        fn exponents<const K: usize>(count: usize, means: &[f64], covariances: &mut [f64]) {
            let (k, mut own) = (known::<K>(count), [0.0; K]);
            for (mean, matrix) in means.chunks_exact(k).zip(covariances.chunks_exact_mut(k * k)) {
                (0..k).for_each(|i| own[i] = 0.125 * matrix[i * k + i] - 0.5 * mean[i]);
                (0..k).for_each(|i| {
                    (0..k).for_each(|j| matrix[i * k + j] = own[i] + own[j] + 0.25 * matrix[i * k + j])
                });
            }
        }
        sized!(count, exponents(count, &mean, &mut covariances));
        Self { mean, moments: exponentials(&covariances, 1.0) }
    }

    /// A step towards a Gaussian. Newton's method overshoots on an exponential, so the step and the
    /// spread are bounded.
    fn towards(&self, gaussian: &Gaussian) -> Self {
        const LONGEST_STEP: f64 = 1.5;
        const WIDEST: f64 = 2.0;
        let step = |(from, to): (&f64, &f64)| from + (to - from).clamp(-LONGEST_STEP, LONGEST_STEP);
        let (count, mut covariances) =
            (gaussian.factor.couplings.len(), gaussian.factor.marginal_covariances());
        for matrix in covariances.chunks_exact_mut(count * count) {
            let widest = matrix.iter().step_by(count + 1).fold(0.0, |widest, variance| variance.max(widest));
            if widest > WIDEST {
                matrix.iter_mut().for_each(|entry| *entry *= WIDEST / widest);
            }
        }
        Self::new(count, self.mean.iter().zip(&gaussian.mean).map(step).collect(), covariances)
    }

    /// The anchor that reproduces itself under this model, searched for from here.
    pub fn settled(&self, model: &StateSpace, tolerance: f64) -> Self {
        let (gaussian, moved) = Gaussian::iterate(model, self, tolerance);
        moved.as_ref().unwrap_or(self).towards(&gaussian)
    }
}

#[derive(Debug, Clone)]
pub(super) struct Gaussian {
    /// A day's quadratic is `linear · x - ½ x curvature x'`.
    pub linear: Vec<f64>,
    pub curvatures: Vec<f64>,
    pub factor: Tridiagonal,
    pub mean: Vec<f64>,
}

impl Gaussian {
    /// Expands again until the mean moves by less than `tolerance` on every day. The result depends
    /// on nothing but the arguments, as a change of variables in a Markov chain must.
    pub fn fit(model: &StateSpace, anchor: &Anchor, tolerance: f64) -> Self {
        Self::iterate(model, anchor, tolerance).0
    }

    /// With the last anchor, if that is a new one.
    fn iterate(model: &StateSpace, anchor: &Anchor, tolerance: f64) -> (Self, Option<Anchor>) {
        const MOST_STEPS: usize = 40;
        let (mut gaussian, mut moved) = (Self::expand(model, anchor), None);
        for _ in 0..MOST_STEPS {
            let anchor = moved.as_ref().unwrap_or(anchor);
            if !anchor.mean.iter().zip(&gaussian.mean).any(|(from, to)| (to - from).abs() > tolerance) {
                break;
            }
            let next = anchor.towards(&gaussian);
            (gaussian, moved) = (Self::expand(model, &next), Some(next));
        }
        (gaussian, moved)
    }

    fn expand(model: &StateSpace, anchor: &Anchor) -> Self {
        fn quadratics<const K: usize>(
            model: &StateSpace,
            at: &[f64],
            linear: &mut [f64],
            curvatures: &mut [f64],
        ) {
            let k = known::<K>(model.count());
            let sizes = &model.group_sizes[..k];
            let days =
                at.chunks_exact(k).zip(linear.chunks_exact_mut(k)).zip(curvatures.chunks_exact_mut(k * k));
            for ((at, linear), curvature) in days {
                for (i, row) in curvature.chunks_exact_mut(k).enumerate() {
                    let sum: f64 = row.iter().sum();
                    // Correlated groups can make the sum negative. Its smooth positive part keeps the
                    // quadratic concave.
                    row[i] += 0.5 * (sum + (sum * sum + 1e-4).sqrt());
                    linear[i] = 2.0 * sum - 0.5 * sizes[i] + (0..k).map(|j| row[j] * at[j]).sum::<f64>();
                }
            }
        }
        let mut curvatures: Vec<f64> =
            model.forms.iter().zip(&anchor.moments).map(|(form, moment)| 0.25 * form * moment).collect();
        let mut linear = vec![0.0; anchor.mean.len()];
        sized!(model.count(), quadratics(model, &anchor.mean, &mut linear, &mut curvatures));
        let (factor, mut mean) = (Tridiagonal::new(&model.processes, &curvatures, |_| false), linear.clone());
        factor.solve(0, &mut mean);
        Self { linear, curvatures, factor, mean }
    }

    /// The variational lower bound on `ln p(returns | parameters)`.
    pub fn lower_bound(&self, model: &StateSpace) -> f64 {
        let covariances = self.factor.marginal_covariances();
        let spread = dot(&self.curvatures, &covariances);
        let moments = Anchor::new(model.count(), self.mean.clone(), covariances).moments;
        model.ln_normaliser
            + model.ln_scaling(&self.mean)
            + model.ln_precision_root()
            + self.factor.ln_volume()
            - 0.5 * (dot(&model.forms, &moments) + model.squared_innovations(&self.mean) - spread)
    }

    /// `ln p(returns | parameters)` if the quadratics were the log densities.
    pub fn ln_mass(&self, model: &StateSpace) -> f64 {
        model.ln_normaliser
            + model.ln_precision_root()
            + self.factor.ln_volume()
            + 0.5 * dot(&self.linear, &self.mean)
    }

    /// The path that these standard normals stand for.
    pub fn path(&self, white: &[f64]) -> Vec<f64> {
        let mut path = white.to_vec();
        self.factor.colour(0, &mut path);
        path.iter_mut().zip(&self.mean).for_each(|(x, mean)| *x += mean);
        path
    }

    pub fn white(&self, path: &[f64]) -> Vec<f64> {
        let mut white: Vec<f64> = path.iter().zip(&self.mean).map(|(x, mean)| x - mean).collect();
        self.factor.whiten(&mut white);
        white
    }

    pub fn sample(&self, rng: &mut Generator) -> Vec<f64> {
        self.path(&self.mean.iter().map(|_| normal(rng)).collect::<Vec<f64>>())
    }

    /// What the quadratics leave out of some days' log densities.
    fn remainder(&self, model: &StateSpace, days: Range<usize>, path: &[f64]) -> f64 {
        let (count, first) = (model.count(), days.start * model.count());
        model.ln_observations(days, path) - dot(&self.linear[first..], path)
            + 0.5 * sum_of_forms(count, &self.curvatures[first * count..], path)
    }

    /// Updates the whole path in blocks of `length` days, each proposed from this Gaussian given its
    /// neighbours. Returns the share that was accepted.
    pub fn sweep(&self, model: &StateSpace, path: &mut [f64], length: usize, rng: &mut Generator) -> f64 {
        let (count, days) = (model.count(), model.days());
        let offset = (uniform(rng) * length as f64) as usize;
        let mut is_cut = vec![false; days];
        is_cut.iter_mut().skip(offset).step_by(length).for_each(|cut| *cut = true);
        let factor = Tridiagonal::new(&model.processes, &self.curvatures, |day| is_cut[day]);
        let (mut first, mut blocks, mut accepted) = (0, 0.0, 0.0);
        for end in (1..=days).filter(|&end| end == days || is_cut[end]) {
            let span = first * count..end * count;
            let mut mean = self.linear[span.clone()].to_vec();
            for (i, coupling) in factor.couplings.iter().enumerate() {
                mean[i] += if first > 0 { coupling * path[span.start - count + i] } else { 0.0 };
                mean[span.len() - count + i] += if end < days { coupling * path[span.end + i] } else { 0.0 };
            }
            factor.solve(first, &mut mean);
            // The Gaussian's upper tail is too light. Partial steps free a path that has got there.
            let (kept, fresh) = if uniform(rng) < 0.15 { (0.8, 0.6) } else { (0.0, 1.0) };
            let mut candidate: Vec<f64> = span.clone().map(|_| fresh * normal(rng)).collect();
            factor.colour(first, &mut candidate);
            for ((x, mean), current) in candidate.iter_mut().zip(&mean).zip(&path[span.clone()]) {
                *x += mean + kept * (current - mean);
            }
            let [new, old] =
                [&candidate[..], &path[span.clone()]].map(|x| self.remainder(model, first..end, x));
            if accepts(new - old, rng) {
                path[span].copy_from_slice(&candidate);
                accepted += 1.0;
            }
            (first, blocks) = (end, blocks + 1.0);
        }
        accepted / blocks
    }
}
