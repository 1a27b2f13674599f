//! Learning a posterior of few coordinates as a mixture, by importance sampling as it cools.
//!
//! At a small power the posterior's regions run together, and its plateaus stand as high as its peaks.
//! Each round draws from the mixture and fits it to a higher power, so the components follow the regions
//! as they part. New components go where the weights are largest, as in Hoogerheide, Opschoor and van
//! Dijk (2012).

use super::gaussians::{Component, Mixture};
use super::importance::{Sample, Weighted};
use crate::Result;
use crate::control::Observer;
use crate::math::random::{Generator, pick};
use crate::mcmc::mode::Mode;

/// Beyond this, importance weights are too uneven to learn from, and the modes alone make the mixture.
pub(super) const MOST_COORDINATES: usize = 20;

/// The power that each round's draws aim at.
const POWERS: [f64; 8] = [0.05, 0.1, 0.2, 0.35, 0.6, 1.0, 1.0, 1.0];
/// A share of the result follows this round's flatter posterior, for the regions that other series may
/// yet make likely.
const WARM_ROUND: usize = 3;
const WARM_SHARE: f64 = 0.08;
const DRAWS_PER_COORDINATE: usize = 200;
const ITERATIONS: usize = 5;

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
        let ln_proposal = mixture.ln_student_density()(&mode.frame.centre);
        if power * mode.kernel - ln_proposal - ln_mass > LARGEST_LN_WEIGHT {
            mixture = mixture.with(0.1, mode.frame.moved(&mode.frame.centre, power.powf(-0.5)));
        }
    }
    mixture
}

pub(super) fn around(modes: &[Mode], power: f64) -> Mixture {
    let component = |mode: &Mode| Component {
        weight: (0.5 * power * (mode.ln_mass() - modes[0].ln_mass())).exp(),
        frame: mode.frame.moved(&mode.frame.centre, power.powf(-0.5)),
    };
    Mixture::new(modes.iter().map(component).collect())
}

/// `modes` has the heaviest first. `haste` divides the number of draws.
pub(super) fn learn(
    log_density: &mut dyn FnMut(&[f64]) -> f64,
    modes: &[Mode],
    haste: usize,
    rng: &mut Generator,
    observer: &dyn Observer,
) -> Result<Mixture> {
    let dimension = modes[0].frame.dimension();
    if dimension > MOST_COORDINATES {
        return Ok(around(modes, 1.0));
    }
    let (count, mut mixture) = (DRAWS_PER_COORDINATE * dimension.max(2) / haste, around(modes, POWERS[0]));
    let mut samples: [Sample; POWERS.len()] = Default::default();
    for (round, sample) in samples.iter_mut().enumerate() {
        *sample = Sample::of(&mixture, count, log_density, rng, observer)?;
        let Some(&power) = POWERS.get(round + 1) else { break };
        // With so few, the support is far smaller than the curvature suggests.
        mixture = if sample.kept() < 10 * dimension {
            around(modes, power)
        } else {
            let points = sample.weighted(power, 1.0);
            let fitted = grown(mixture, &points, rng).fitted(&points, ITERATIONS, observer)?;
            covering(fitted, modes, power, sample.ln_mass(power))
        };
    }
    let warm = |total: f64| samples[WARM_ROUND].weighted(POWERS[WARM_ROUND], total);
    let breadth = around(&modes[..1], POWERS[WARM_ROUND]).fitted(&warm(1.0), 1, observer)?.components()[0]
        .frame
        .clone();
    let [.., first, second, third] = &samples;
    let cold = [first, second, third].map(|sample| sample.weighted(1.0, (1.0 - WARM_SHARE) / 3.0));
    mixture.with(WARM_SHARE, breadth).fitted(
        &[cold.concat(), warm(WARM_SHARE)].concat(),
        2 * ITERATIONS,
        observer,
    )
}
