//! Learning a posterior of few coordinates as a mixture, by importance sampling as it cools.
//!
//! At a small power the posterior's regions run together, and its plateaus stand as high as its peaks.
//! Each round draws from the mixture and fits it to a higher power, so the components follow the regions
//! as they part. New components go where the weights are largest, as in Hoogerheide, Opschoor and van
//! Dijk (2012).

use super::em::Weighted;
use super::gaussians::{Component, Mixture, pick};
use crate::Result;
use crate::control::Observer;
use crate::math::logs::{ln_sum, normalised};
use crate::math::random::Generator;
use crate::math::sample::dot;
use crate::mcmc::mode::Mode;

/// Beyond this, importance weights are too uneven to learn from, and the modes alone make the mixture.
pub(super) const MOST_COORDINATES: usize = 20;

/// The power that each round's draws aim at.
const POWERS: [f64; 8] = [0.05, 0.1, 0.2, 0.35, 0.6, 1.0, 1.0, 1.0];
/// The round whose draws lend the result its breadth.
const WARM_ROUND: usize = 3;
const NU: f64 = 7.0;
const DRAWS_PER_COORDINATE: usize = 200;
const ITERATIONS: usize = 5;

struct Draw {
    point: Vec<f64>,
    ln_posterior: f64,
    ln_proposal: f64,
}

/// Where a few weights would dwarf the rest, all are flattened, and the mixture goes only part of the way.
fn weights(draws: &[Draw], power: f64) -> Vec<f64> {
    const LEAST_EFFECTIVE_SHARE: f64 = 0.12;
    let mut logs = Vec::from_iter(draws.iter().map(|draw| power * draw.ln_posterior - draw.ln_proposal));
    loop {
        let weights = normalised(&logs);
        if dot(&weights, &weights) * LEAST_EFFECTIVE_SHARE * draws.len() as f64 <= 1.0 {
            return weights;
        }
        logs.iter_mut().for_each(|log| *log *= 0.85);
    }
}

fn weighted(draws: &[Draw], power: f64, share: f64) -> impl Iterator<Item = (&[f64], f64)> {
    let all = draws.iter().zip(weights(draws, power)).filter(|(_, weight)| *weight > 1e-8);
    all.map(move |(draw, weight)| (draw.point.as_slice(), share * weight))
}

/// Adds a few components, each at a point that the mixture underrates.
fn grown(mut mixture: Mixture, points: &Weighted, rng: &mut Generator) -> Mixture {
    let most = (mixture.dimension() + 1).min(8);
    for _ in 0..most.saturating_sub(mixture.components().len()).min(2) {
        let point = points[pick(points.iter().map(|(_, weight)| weight * weight), rng)].0;
        let frames = mixture.components().iter().map(|component| &component.frame);
        let nearest = frames.min_by(|a, b| a.distance(point).total_cmp(&b.distance(point)));
        if let Some(frame) = nearest.map(|frame| frame.moved(point, 0.8)) {
            mixture = mixture.with(0.1, frame);
        }
    }
    mixture
}

/// A narrow peak holds little mass while the posterior is hot, and may lose its component then.
fn covering(mut mixture: Mixture, modes: &[Mode], power: f64, ln_mass: f64) -> Mixture {
    const LARGEST_LN_WEIGHT: f64 = 3.0;
    for mode in modes {
        let ln_proposal = mixture.ln_student_density(NU)(&mode.frame.centre);
        if power * mode.kernel - ln_proposal - ln_mass > LARGEST_LN_WEIGHT {
            mixture = mixture.with(0.1, mode.frame.moved(&mode.frame.centre, power.powf(-0.5)));
        }
    }
    mixture
}

fn around(modes: &[Mode], power: f64) -> Mixture {
    let component = |mode: &Mode| Component {
        weight: (0.5 * power * (mode.ln_mass() - modes[0].ln_mass())).exp(),
        frame: mode.frame.moved(&mode.frame.centre, power.powf(-0.5)),
    };
    Mixture::new(modes.iter().map(component).collect())
}

/// `modes` has the heaviest first. `warm_share` of the result follows a flatter posterior, for the
/// regions that other series or another seed may yet make likely.
pub(super) fn learn(
    log_density: &mut dyn FnMut(&[f64]) -> f64,
    modes: &[Mode],
    warm_share: f64,
    rng: &mut Generator,
    observer: &dyn Observer,
) -> Result<Mixture> {
    let dimension = modes[0].frame.dimension();
    if dimension > MOST_COORDINATES {
        return Ok(around(modes, 1.0));
    }
    let (count, mut mixture) = (DRAWS_PER_COORDINATE * dimension.max(2), around(modes, POWERS[0]));
    let mut rounds: Vec<Vec<Draw>> = Vec::new();
    for round in 0..POWERS.len() {
        let (proposal, mut draws) = (mixture.clone(), Vec::with_capacity(count));
        let ln_proposal = proposal.ln_student_density(NU);
        for _ in 0..count {
            observer.stop_if_asked()?;
            let point = proposal.sample_student(NU, rng);
            let ln_posterior = log_density(&point);
            if ln_posterior.is_finite() {
                draws.push(Draw { ln_posterior, ln_proposal: ln_proposal(&point), point });
            }
        }
        let power = POWERS.get(round + 1).copied().unwrap_or(1.0);
        if draws.len() <= 10 * dimension {
            // The support is far smaller than the curvature suggests.
            mixture = around(modes, power);
            draws.clear();
        } else if round + 1 < POWERS.len() {
            let points = Vec::from_iter(weighted(&draws, power, 1.0));
            mixture = fitted(grown(mixture, &points, rng), &points, ITERATIONS, observer)?;
            let ln_weights = draws.iter().map(|draw| power * draw.ln_posterior - draw.ln_proposal);
            mixture = covering(mixture, modes, power, ln_sum(ln_weights) - (count as f64).ln());
        }
        rounds.push(draws);
    }
    let [.., first, second, third] = &rounds[..] else { unreachable!("there are more rounds than three") };
    let cold =
        [first, second, third].into_iter().flat_map(|draws| weighted(draws, 1.0, (1.0 - warm_share) / 3.0));
    let points = Vec::from_iter(cold.chain(weighted(&rounds[WARM_ROUND], POWERS[WARM_ROUND], warm_share)));
    let whole = fitted(
        around(&modes[..1], 1.0),
        &Vec::from_iter(weighted(&rounds[WARM_ROUND], POWERS[WARM_ROUND], 1.0)),
        2,
        observer,
    )?;
    fitted(mixture.with(warm_share, whole.components()[0].frame.clone()), &points, 2 * ITERATIONS, observer)
}

fn fitted(
    mixture: Mixture,
    points: &Weighted,
    iterations: usize,
    observer: &dyn Observer,
) -> Result<Mixture> {
    (0..iterations)
        .try_fold(mixture, |mixture, _| observer.stop_if_asked().map(|()| mixture.refitted(points).0))
}
