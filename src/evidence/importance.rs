//! Importance sampling, for a likelihood that can only be estimated without bias.
//!
//! The chains only shape the proposal. The terms are independent, and the noise of the likelihood is
//! in their spread, so their standard error is the whole error unless a few of them rule the mean.

use super::estimate::Estimate;
use super::settings::Context;
use super::weights::Weights;
use crate::Result;
use crate::control::{Observer, in_parallel};
use crate::math::logs::{ln_sum, normalised};
use crate::math::random::{Generator, stream, uniform};
use crate::math::sample::{dot, sorted};
use crate::mcmc::approximation::Approximation;
use crate::mcmc::mode::Mode;

/// The log of the prior times an unbiased estimate of the likelihood, at a point that was proposed
/// around the mode with this index.
type NoisyKernel<'a> = dyn Fn(&[f64], usize, &mut Generator) -> Result<f64> + Sync + 'a;

/// A part for each mode, whether the chains have been there or not.
struct Mixture {
    parts: Vec<Approximation>,
    /// The share of the chains' draws in each.
    visits: Vec<f64>,
}

impl Mixture {
    fn fit(modes: &[Mode], points: &[Vec<f64>], observer: &dyn Observer) -> Result<Self> {
        let parts = modes.iter().map(|mode| Approximation::around(&mode.frame)).collect();
        let mut mixture = Self { parts, visits: vec![1.0 / modes.len() as f64; modes.len()] };
        // A second round sorts the draws by the fitted shapes in place of the Hessians.
        for _ in 0..modes.len().min(2) {
            let mut sorted = vec![Vec::new(); modes.len()];
            for point in points {
                observer.stop_if_asked()?;
                let logs = mixture.ln_terms(point);
                let likeliest = (0..modes.len()).max_by(|&a, &b| logs[a].total_cmp(&logs[b]));
                sorted[likeliest.unwrap_or(0)].push(point.clone());
            }
            for (index, own) in sorted.iter().enumerate() {
                mixture.visits[index] = own.len() as f64 / points.len() as f64;
                if let Some(fit) = Approximation::fit(&modes[index].frame, own, observer)? {
                    mixture.parts[index] = fit;
                }
            }
        }
        Ok(mixture)
    }

    fn share(&self, part: usize) -> f64 {
        const EVEN_SHARE: f64 = 0.3;
        (1.0 - EVEN_SHARE) * self.visits[part] + EVEN_SHARE / self.parts.len() as f64
    }

    fn ln_terms(&self, point: &[f64]) -> Vec<f64> {
        self.parts
            .iter()
            .enumerate()
            .map(|(index, part)| self.share(index).ln() + part.ln_density(point))
            .collect()
    }

    fn pick(&self, rng: &mut Generator) -> usize {
        let (mut left, last) = (uniform(rng), self.parts.len() - 1);
        let is_reached = |part: &usize| {
            left -= self.share(*part);
            left < 0.0
        };
        (0..last).find(is_reached).unwrap_or(last)
    }
}

/// The log evidence from `count` fresh draws, and any reasons to distrust it or the chains.
pub(crate) fn estimate(
    ln_kernel: &NoisyKernel,
    (modes, points): (&[Mode], &[Vec<f64>]),
    count: usize,
    context: Context,
) -> Result<(Estimate, Vec<String>)> {
    let (mixture, purpose) =
        (Mixture::fit(modes, points, context.observer)?, format!("{} importance", context.name));
    // Each draw has its own stream, so the result does not depend on the number of threads.
    let weigh = |index: usize| {
        context.observer.stop_if_asked()?;
        let mut rng = stream(context.seed, &purpose, index as u64);
        let part = mixture.pick(&mut rng);
        let point = mixture.parts[part].sample(&mut rng).0;
        Ok((part, ln_kernel(&point, part, &mut rng)? - ln_sum(mixture.ln_terms(&point))))
    };
    let (parts, logs): (Vec<usize>, Vec<f64>) = in_parallel(count, &weigh)?.into_iter().unzip();
    let mut masses = vec![0.0; modes.len()];
    parts.iter().zip(normalised(&logs)).for_each(|(&part, weight)| masses[part] += weight);
    let weights = Weights::independent(logs);
    let warning = heavy_tail(&weights).or_else(|| neglected_mode(&masses, &mixture.visits));
    Ok((weights.ln_mean(), warning.into_iter().collect()))
}

fn neglected_mode(masses: &[f64], visits: &[f64]) -> Option<String> {
    masses.iter().zip(visits).any(|(mass, visits)| *mass > 0.15 + 2.0 * visits).then(|| {
        "the posterior has several modes, and the chains have neglected one. The evidence covers it, but the parameters' \
         summaries do not. Raise --warmup and --draws"
            .into()
    })
}

/// Past a Pareto shape of 0.7 a mean converges too slowly for its error to be measured (Vehtari and
/// others, 2024). The shape is noisy, and means little while no weight stands out.
fn heavy_tail(weights: &Weights) -> Option<String> {
    const FEWEST_EFFECTIVE: f64 = 50.0;
    let (effective, shape) = (weights.effective_count(), pareto_shape(&weights.logs));
    let is_even = effective > 0.1 * weights.logs.len() as f64;
    let is_sound = effective >= FEWEST_EFFECTIVE && (shape < 0.7 || is_even);
    (!is_sound).then(|| {
        format!(
            "a few importance weights rule the evidence ({effective:.0} effective of {}, Pareto shape {shape:.2}), \
             so it may be further off than its error says. Raise --warmup and --draws",
            weights.logs.len()
        )
    })
}

/// The shape of a generalised Pareto law fitted to the largest weights (Zhang and Stephens, 2009).
pub(super) fn pareto_shape(logs: &[f64]) -> f64 {
    const GRID: usize = 50;
    let logs = sorted(logs);
    let size = (logs.len() / 5).min(3 * logs.len().isqrt());
    let (threshold, largest) = (logs[logs.len() - size - 1], logs[logs.len() - 1]);
    let excesses: Vec<f64> = logs[logs.len() - size..]
        .iter()
        .map(|log| (log - largest).exp() - (threshold - largest).exp())
        .collect();
    let shape_at =
        |rate: f64| excesses.iter().map(|excess| (-rate * excess).ln_1p()).sum::<f64>() / size as f64;
    let rates: Vec<f64> = (0..GRID)
        .map(|j| {
            1.0 / excesses[size - 1]
                + (1.0 - (GRID as f64 / (j as f64 + 0.5)).sqrt()) / (3.0 * excesses[size / 4])
        })
        .collect();
    let profile = |&rate: &f64| size as f64 * ((-rate / shape_at(rate)).ln() - shape_at(rate) - 1.0);
    let shares = normalised(&rates.iter().map(profile).collect::<Vec<f64>>());
    shape_at(dot(&rates, &shares))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::random::exponential;

    #[test]
    fn weights_without_a_measurable_error_are_flagged() {
        let mut rng = stream(1, "pareto", 0);
        for (shape, is_flagged) in [(0.3, false), (1.1, true)] {
            // The log of a Pareto variate is exponential. The fit's error is (1 + shape) / sqrt(423).
            let logs: Vec<f64> = (0..20_000).map(|_| shape * exponential(&mut rng)).collect();
            assert!((pareto_shape(&logs) - shape).abs() < 4.0 * (1.0 + shape) / 423f64.sqrt());
            assert_eq!(heavy_tail(&Weights::independent(logs)).is_some(), is_flagged);
        }
    }
}
