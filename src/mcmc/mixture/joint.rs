//! From the parts' own posteriors to their shares of the joint one.
//!
//! A copula moves each margin's regions, and can change their weights a hundredfold. The Hessian at the
//! joint mode shows the first and the parts' own mixtures hold the regions, so importance sampling starts
//! from both, and refits the mixtures until it is efficient.

use std::ops::Range;

use super::fitted::Fitted;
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
/// Bends follow a skewed hill better than further components do, which are then wanted only for other regions.
const STRICT_PENALTY: f64 = 6.0;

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
        let ln_proposal =
            others.map(|(_, law)| law.ln_density(&point)).fold(ln_own, ln_add) - (laws.len() as f64).ln();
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

#[derive(Clone, Copy)]
pub(super) struct Care {
    /// It divides the number of draws.
    pub haste: usize,
    /// Whether even weights may be taken to show that the law is close.
    pub may_be_close: bool,
}

fn draws_of_round(dimension: usize, haste: usize) -> usize {
    (DRAWS_PER_COORDINATE * dimension).min(MOST_DRAWS) / haste
}

/// For a posterior of one block, whose mixture has been learnt.
pub(super) fn fit_alone(
    log_density: &mut dyn FnMut(&[f64]) -> f64,
    mixture: &Mixture,
    care: Care,
    rng: &mut Generator,
    observer: &dyn Observer,
) -> Result<Fitted> {
    let size = mixture.dimension();
    let (map, frame) = (ScoreMap { mixtures: vec![(0..size, mixture.clone())] }, Frame::standard(size));
    let count = draws_of_round(size, care.haste);
    let sample = sample(log_density, &[ScoreLaw::around(&map, &frame)], count, rng, observer)?;
    let samples = Vec::from_iter((sample.kept() >= count / 20).then_some(sample));
    Fitted::new(map, frame, &samples, care.may_be_close, observer)
}

/// The normal law, if bending it is enough. The first of the `samples` has draws from the parts' own mixtures,
/// so another region that holds any mass shows as a misfit. It adds samples of its own.
fn by_bends(
    log_density: &mut dyn FnMut(&[f64]) -> f64,
    (normal, frame): (&ScoreMap, &Frame),
    samples: &mut Vec<Sample>,
    count: usize,
    rng: &mut Generator,
    observer: &dyn Observer,
) -> Result<Option<Fitted>> {
    const MOST_SAMPLES: usize = 4;
    const LARGEST_MISFIT: f64 = 0.2;
    /// A misfit is measured where the law was fitted, and means little where the weights had to be flattened.
    const LEAST_EFFICIENCY: f64 = 0.25;
    let mut before = f64::INFINITY;
    loop {
        let fitted = Fitted::new(normal.clone(), frame.clone(), samples, true, observer)?;
        if fitted.misfit < LARGEST_MISFIT
            && samples.iter().any(|sample| sample.efficiency() > LEAST_EFFICIENCY)
        {
            return Ok(Some(fitted));
        }
        if samples.len() == MOST_SAMPLES || fitted.misfit >= 0.7 * before {
            return Ok(None);
        }
        let sample = sample(log_density, &[fitted.score_law()], count, rng, observer)?;
        if sample.kept() < count / 20 {
            return Ok(None);
        }
        before = fitted.misfit;
        samples.push(sample);
    }
}

/// `own` are the mixtures of the first `blocks`, and `laplace` is the normal law at the joint mode.
pub(super) fn fit(
    log_density: &mut dyn FnMut(&[f64]) -> f64,
    laplace: &Frame,
    (blocks, own): (&[Range<usize>], &[Mixture]),
    care: Care,
    rng: &mut Generator,
    observer: &dyn Observer,
) -> Result<Fitted> {
    let count = draws_of_round(laplace.dimension(), care.haste);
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
        if round == 1 && care.may_be_close {
            if let Some(fitted) =
                by_bends(log_density, (&normal, &frame), &mut samples, count, rng, observer)?
            {
                return Ok(fitted);
            }
            // The others are of one region, and would outvote the first.
            samples.truncate(1);
        }
        let worth: f64 = samples.iter().map(Sample::efficiency).sum();
        let is_last = round == MOST_ROUNDS || worth > ENOUGH;
        let points = Vec::from_iter(
            samples.iter().flat_map(|sample| sample.weighted(1.0, sample.efficiency() / worth)),
        );
        for (block, mixture) in &mut map.mixtures {
            let own = Vec::from_iter(points.iter().map(|(point, weight)| (&point[block.clone()], *weight)));
            *mixture = mixture.clone().fitted(&own, ITERATIONS, observer)?;
            if is_last {
                *mixture = mixture.clone().pruned(
                    &own,
                    if care.may_be_close { STRICT_PENALTY } else { 1.0 },
                    observer,
                )?;
            }
        }
        frame = refitted_frame(&map, &frame, &points, observer)?;
        if is_last {
            break;
        }
    }
    Fitted::new(map, frame, &samples, care.may_be_close, observer)
}
