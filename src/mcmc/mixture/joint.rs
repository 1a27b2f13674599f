//! From the parts' own posteriors to their shares of the joint one.
//!
//! A copula moves each margin's regions, and can change their weights a hundredfold. The Hessian at the
//! joint mode shows the first and the parts' own mixtures hold the regions, so importance sampling starts
//! from both, and refits the mixtures until it is efficient.

use std::ops::Range;

use super::gaussians::{Component, Mixture};
use super::importance::{Sample, Weighted};
use super::law::ScoreLaw;
use super::scores::ScoreMap;
use crate::Result;
use crate::control::Observer;
use crate::math::logs::ln_add;
use crate::math::random::Generator;
use crate::mcmc::approximation::Frame;

const MOST_ROUNDS: usize = 5;
/// The effective draws, as a share of a round's, after which the rounds end.
const ENOUGH: f64 = 0.45;
const DRAWS_PER_COORDINATE: usize = 120;
const MOST_DRAWS: usize = 6000;
const ITERATIONS: usize = 4;

/// The normal law of each block alone, and the covariance of their scores.
fn in_blocks(laplace: &Frame, blocks: &[Range<usize>]) -> (ScoreMap, Frame) {
    let (factor, size) = (laplace.factor(), laplace.dimension());
    let mut whitened = factor.clone();
    let mut marginal = |block: &Range<usize>| {
        let rows = factor.rows(block.start, block.len()).clone_owned();
        let own = (&rows * rows.transpose()).cholesky().map(|own| own.l());
        let own = own.unwrap_or_else(|| rows.columns(block.start, block.len()).clone_owned());
        whitened
            .rows_mut(block.start, block.len())
            .copy_from(&own.solve_lower_triangular(&rows).unwrap_or(rows));
        (
            block.clone(),
            Mixture::single(Frame::new(laplace.centre[block.clone()].to_vec(), |i, j| own[(i, j)])),
        )
    };
    let map = ScoreMap { mixtures: blocks.iter().map(&mut marginal).collect() };
    (map, Frame::new(vec![0.0; size], |i, j| whitened[(i, j)]))
}

/// Gives `share` of each of the first blocks to its own mixture, whose small regions are raised so that
/// they get some draws.
fn with_own(mut map: ScoreMap, own: &[Mixture], share: f64) -> ScoreMap {
    for ((_, mixture), own) in map.mixtures.iter_mut().zip(own) {
        let raised = |each: &Component| Component { weight: each.weight.sqrt(), ..each.clone() };
        let raised = Mixture::new(own.components().iter().map(raised).collect());
        *mixture = raised.with((1.0 - share) / share, mixture.components()[0].frame.clone());
    }
    map
}

/// Takes the laws in turn, and weighs each draw against them all.
pub(super) fn sample(
    log_density: &mut dyn FnMut(&[f64]) -> f64,
    laws: &[ScoreLaw],
    count: usize,
    rng: &mut Generator,
    observer: &dyn Observer,
) -> Result<Sample> {
    let mut sample = Sample::default();
    for turn in (0..laws.len()).cycle().take(count) {
        observer.stop_if_asked()?;
        let (point, ln_own) = laws[turn].sample(rng);
        let others = laws.iter().enumerate().filter(|(index, _)| *index != turn);
        let ln_proposal = others.map(|(_, law)| law.ln_density(&point)).fold(ln_own, ln_add);
        let ln_posterior = log_density(&point);
        sample.push(point, ln_posterior, ln_proposal);
    }
    Ok(sample)
}

/// The scores' frame under a new map. It leans on the old one, which few draws cannot improve on.
fn refitted_frame(
    map: &ScoreMap,
    frame: &Frame,
    points: &Weighted,
    observer: &dyn Observer,
) -> Result<Frame> {
    let mut scores = Vec::with_capacity(points.len());
    for &(point, weight) in points {
        observer.stop_if_asked()?;
        scores.extend(map.locate(point, None).map(|placed| (placed.scores, weight)));
    }
    let points = Vec::from_iter(scores.iter().map(|(scores, weight)| (scores.as_slice(), *weight)));
    Ok(Mixture::single(frame.clone()).fitted(&points, 1, observer)?.components()[0].frame.clone())
}

/// The map to scores, and about the posterior's mean and covariance there. `own` are the mixtures of the
/// first `blocks`, and `laplace` is the normal law at the joint mode. `haste` divides the number of draws.
pub(super) fn fit(
    log_density: &mut dyn FnMut(&[f64]) -> f64,
    laplace: &Frame,
    (blocks, own): (&[Range<usize>], &[Mixture]),
    haste: usize,
    rng: &mut Generator,
    observer: &dyn Observer,
) -> Result<(ScoreMap, Frame)> {
    let count = (DRAWS_PER_COORDINATE * laplace.dimension()).min(MOST_DRAWS) / haste;
    let (normal, mut frame) = in_blocks(laplace, blocks);
    // However many margins there are, about two of a draw's come from their own mixtures.
    let mut map = with_own(normal.clone(), own, (2.0 / own.len() as f64).min(0.8));
    let mut samples: Vec<Sample> = Vec::new();
    for round in 1..=MOST_ROUNDS {
        let maps = if round == 1 { vec![&map, &normal] } else { vec![&map] };
        let laws = Vec::from_iter(maps.into_iter().map(|map| ScoreLaw::around(map, &frame)));
        let sample = sample(log_density, &laws, count, rng, observer)?;
        if sample.kept() < count / 20 {
            break;
        }
        samples.push(sample);
        let worth: f64 = samples.iter().map(Sample::efficiency).sum();
        let is_last = round == MOST_ROUNDS || worth > ENOUGH;
        let points = Vec::from_iter(
            samples.iter().flat_map(|sample| sample.weighted(1.0, sample.efficiency() / worth)),
        );
        for (block, mixture) in &mut map.mixtures {
            let own = Vec::from_iter(points.iter().map(|(point, weight)| (&point[block.clone()], *weight)));
            *mixture = mixture.clone().fitted(&own, ITERATIONS, observer)?;
            if is_last {
                *mixture = mixture.clone().pruned(&own, observer)?;
            }
        }
        frame = refitted_frame(&map, &frame, &points, observer)?;
        if is_last {
            break;
        }
    }
    Ok((map, frame))
}
