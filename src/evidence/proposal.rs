//! What the estimators fit to the draws: a law near the posterior, and the posterior's peak.

use nalgebra::DMatrix;

use crate::Result;
use crate::control::Observer;
use crate::math::optimise::maximise;
use crate::math::random::Generator;
use crate::math::sample::{dot, mean};
use crate::mcmc::approximation::{Approximation, Frame};
use crate::mcmc::draws::Draws;
use crate::mcmc::interruption::interruptible;
use crate::mcmc::mixture::ScoreLaw;
use crate::mcmc::mode::Mode;
use crate::mcmc::parts::Private;
use crate::mcmc::{Target, evaluate};

pub(super) trait Fitted: Sync {
    /// A point, and the log density there.
    fn sample(&self, rng: &mut Generator) -> (Vec<f64>, f64);
    fn ln_density(&self, point: &[f64]) -> f64;
}

impl Fitted for Approximation {
    fn sample(&self, rng: &mut Generator) -> (Vec<f64>, f64) {
        self.sample(rng)
    }

    fn ln_density(&self, point: &[f64]) -> f64 {
        self.ln_density(point)
    }
}

impl Fitted for ScoreLaw<'_> {
    fn sample(&self, rng: &mut Generator) -> (Vec<f64>, f64) {
        self.sample(rng)
    }

    fn ln_density(&self, point: &[f64]) -> f64 {
        self.ln_density(point)
    }
}

/// How many of each chain's first draws are set aside for fitting, and points from among them.
pub(super) fn first_part(draws: &dyn Draws) -> Result<(usize, Vec<Vec<f64>>)> {
    const MOST_FITTED: usize = 10_000;
    let fitting = draws.length() * 2 / 5;
    let stride = (fitting * draws.chains()).div_ceil(MOST_FITTED).max(2);
    let mut points = Vec::new();
    draws.visit_all(&mut |index, draw| {
        if index < fitting && index.is_multiple_of(stride) {
            points.push(draw.point.to_vec());
        }
    })?;
    Ok((fitting, points))
}

/// The points' mean and covariance, or unit variances where they have not spread in every direction.
fn frame_of(points: &[Vec<f64>]) -> Frame {
    let size = points[0].len();
    let mut columns =
        Vec::from_iter((0..size).map(|at| Vec::from_iter(points.iter().map(|point| point[at]))));
    let centre: Vec<f64> = columns.iter().map(|column| mean(column)).collect();
    columns.iter_mut().zip(&centre).for_each(|(column, centre)| column.iter_mut().for_each(|x| *x -= centre));
    let covariance = |i: usize, j: usize| {
        let product = if i >= j { dot(&columns[i], &columns[j]) / points.len() as f64 } else { 0.0 };
        if i == j { 1.001 * product } else { product }
    };
    let factor = DMatrix::from_fn(size, size, covariance).cholesky().map(|factor| factor.l());
    Frame::new(centre, |i, j| factor.as_ref().map_or(f64::from(i == j), |factor| factor[(i, j)]))
}

/// The peak above the best draw, with the draws' covariance. Among many regions that is likelier to be the
/// highest than any search from a guess.
pub(super) fn peak_near<T: Target>(target: &T, draws: &dyn Draws, observer: &dyn Observer) -> Result<Mode> {
    let frame = frame_of(&draws.spaced_points(4000)?);
    let (mut best, mut highest) = (frame.centre.clone(), f64::NEG_INFINITY);
    draws.visit_all(&mut |_, draw| {
        if draw.density.kernel() > highest {
            (best, highest) = (draw.point.to_vec(), draw.density.kernel());
        }
    })?;
    let mut scratch = target.scratch_for_parts(Private);
    let mut kernel = |white: &[f64]| evaluate(target, &frame.displace(&best, white), &mut scratch).kernel();
    let origin = vec![0.0; best.len()];
    let peak =
        interruptible(observer, |stop| Ok(maximise(&mut |white| stop.or(|| kernel(white)), &origin, 1e-3)))?;
    Ok(Mode { frame: frame.moved(&frame.displace(&best, &peak.point), 1.0), kernel: peak.value })
}
