//! Rosenblatt's transformation: the coordinates in which a mixture is a standard normal law.
//!
//! Each coordinate becomes the normal quantile of its distribution function, given those before it.

use std::f64::consts::SQRT_2;
use std::ops::Range;

use serde::{Deserialize, Serialize};
use statrs::function::erf::erfc_inv;

use super::gaussians::{Component, Mixture};
use crate::math::normal::cdf_and_density;
use crate::math::sample::dot;
use crate::mcmc::approximation_regression::Height;

/// A normal tail underflows a little further out.
const FURTHEST_SCORE: f64 = 35.0;

/// A component's law for one coordinate, given the coordinates before it.
#[derive(Clone, Copy)]
struct Normal {
    weight: f64,
    mean: f64,
    sd: f64,
    inverse_sd: f64,
}

impl Normal {
    fn standardise(&self, x: f64) -> f64 {
        (x - self.mean) * self.inverse_sd
    }
}

/// The probability below `x` if `side` is 1, and above it if `side` is -1.
fn tail(laws: &[Normal], x: f64, side: f64) -> f64 {
    laws.iter().map(|law| law.weight * cdf_and_density(side * law.standardise(x)).0).sum()
}

fn score_of(laws: &[Normal], x: f64) -> f64 {
    match tail(laws, x, 1.0) {
        below if below.is_nan() => below,
        below if below < 0.9 => -SQRT_2 * erfc_inv(2.0 * below),
        _ => SQRT_2 * erfc_inv((2.0 * tail(laws, x, -1.0)).min(1.0)),
    }
}

/// The inverse of `score_of`: Halley's method on the log of the smaller tail, inside a bracket.
fn value_at(laws: &[Normal], score: f64) -> f64 {
    let (side, z) = (-score.signum(), -score.abs());
    let wanted = cdf_and_density(z).0;
    let considered = || laws.iter().filter(|law| law.weight > 1e-10 * wanted);
    let (mut low, mut high, mut x) = (f64::INFINITY, f64::NEG_INFINITY, 0.0);
    for law in considered() {
        let own = side * law.mean + law.sd * z;
        (low, high, x) = (low.min(own), high.max(own), x + law.weight * own);
    }
    for _ in 0..200 {
        let (mut below, mut density, mut slope) = (0.0, 0.0, 0.0);
        for law in considered() {
            let standard = side * law.standardise(side * x);
            let (cdf, own) = cdf_and_density(standard);
            let own = law.weight * law.inverse_sd * own;
            below += law.weight * cdf;
            (density, slope) = (density + own, slope - own * standard * law.inverse_sd);
        }
        let (gap, first) = ((below / wanted).ln(), density / below);
        *(if gap > 0.0 { &mut high } else { &mut low }) = x;
        let bend = 0.5 * gap * (slope / below - first * first) / (first * first);
        let next = x - gap / first / (1.0 - bend.clamp(-1.0, 0.5));
        if gap.abs() < 1e-3 && bend.abs() < 1e-3 {
            return side * next;
        }
        x = if low < next && next < high { next } else { 0.5 * (low + high) };
    }
    side * x
}

/// Gives a coordinate's value and score, from its place and its conditional law.
type Settle<'a> = dyn FnMut(usize, &[Normal]) -> (f64, f64) + 'a;

impl Mixture {
    /// Fills in the values of these scores. The result is the log Jacobian of the map from scores to values.
    fn place(&self, scores: &[f64], values: &mut [f64]) -> f64 {
        if let [Component { frame, .. }] = self.components() {
            values.copy_from_slice(&frame.displace(&frame.centre, scores));
            return frame.ln_volume();
        }
        self.walk(&mut |coordinate, laws| {
            values[coordinate] = value_at(laws, scores[coordinate]);
            (values[coordinate], scores[coordinate])
        })
    }

    /// The inverse of `place`, with the same Jacobian.
    fn locate(&self, values: &[f64], scores: &mut [f64]) -> f64 {
        if let [Component { frame, .. }] = self.components() {
            frame.whiten_into(&frame.centre, values, scores);
            return frame.ln_volume();
        }
        self.walk(&mut |coordinate, laws| {
            scores[coordinate] = score_of(laws, values[coordinate]);
            (values[coordinate], scores[coordinate])
        })
    }

    /// Walks down the coordinates, and gives that Jacobian.
    fn walk(&self, settle: &mut Settle) -> f64 {
        let (components, dimension) = (self.components(), self.dimension());
        let mut whites = vec![0.0; components.len() * dimension];
        let unset =
            |component: &Component| Normal { weight: component.weight, mean: 0.0, sd: 1.0, inverse_sd: 1.0 };
        let (mut laws, mut ln_stretch) = (Vec::from_iter(components.iter().map(unset)), 0.0);
        for coordinate in 0..dimension {
            for (index, law) in laws.iter_mut().enumerate() {
                let frame = &components[index].frame;
                let row = frame.row(coordinate);
                law.mean = frame.centre[coordinate] + dot(&row[..coordinate], &whites[index * dimension..]);
                (law.sd, law.inverse_sd) = (row[coordinate], 1.0 / row[coordinate]);
            }
            let ((value, score), mut total) = (settle(coordinate, &laws), 0.0);
            for (index, law) in laws.iter_mut().enumerate() {
                let white = law.standardise(value);
                whites[index * dimension + coordinate] = white;
                // Relative to the score's own density, which keeps the terms in range however far out.
                law.weight *= (0.5 * (score * score - white * white)).min(700.0).exp() * law.inverse_sd;
                total += law.weight;
            }
            laws.iter_mut().for_each(|law| law.weight /= total);
            ln_stretch -= total.ln();
        }
        ln_stretch
    }
}

/// A mixture for each block of coordinates.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct ScoreMap {
    pub(super) mixtures: Vec<(Range<usize>, Mixture)>,
}

/// A point with its scores.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Placed {
    pub scores: Vec<f64>,
    pub point: Vec<f64>,
    /// For each mixture, the log Jacobian of the map from its scores to the point.
    ln_stretches: Vec<f64>,
}

impl Placed {
    fn within_reach(self) -> Option<Self> {
        let is_near = |score: &f64| score.abs() < FURTHEST_SCORE;
        (self.scores.iter().all(is_near) && self.ln_stretch().is_finite()).then_some(self)
    }

    /// What a density of points gains as a density of scores.
    pub fn ln_stretch(&self) -> f64 {
        self.ln_stretches.iter().sum()
    }
}

impl ScoreMap {
    /// `None` for scores too far out to be placed. A block that has the scores of `near` keeps its bits.
    pub fn place(&self, scores: Vec<f64>, near: Option<&Placed>) -> Option<Placed> {
        let (mut point, mut ln_stretches) = (scores.clone(), Vec::with_capacity(self.mixtures.len()));
        for (index, (span, mixture)) in self.mixtures.iter().enumerate() {
            let (own, values) = (&scores[span.clone()], &mut point[span.clone()]);
            if let Some(near) = near.filter(|near| near.scores[span.clone()] == *own) {
                values.copy_from_slice(&near.point[span.clone()]);
                ln_stretches.push(near.ln_stretches[index]);
            } else if own.iter().all(|score| score.abs() < FURTHEST_SCORE) {
                ln_stretches.push(mixture.place(own, values));
            } else {
                return None;
            }
        }
        Placed { scores, point, ln_stretches }.within_reach()
    }

    /// A point's scores, with the posterior's log kernel as a density of scores.
    pub(super) fn height(&self, point: &[f64], ln_kernel: f64, weight: f64) -> Option<Height> {
        let placed = self.locate(point, None)?;
        Some(Height { ln_kernel: ln_kernel + placed.ln_stretch(), point: placed.scores, weight })
    }

    /// The inverse of `place`.
    pub fn locate(&self, point: &[f64], near: Option<&Placed>) -> Option<Placed> {
        let (mut scores, mut ln_stretches) = (point.to_vec(), Vec::with_capacity(self.mixtures.len()));
        for (index, (span, mixture)) in self.mixtures.iter().enumerate() {
            let (values, own) = (&point[span.clone()], &mut scores[span.clone()]);
            if let Some(near) = near.filter(|near| near.point[span.clone()] == *values) {
                own.copy_from_slice(&near.scores[span.clone()]);
                ln_stretches.push(near.ln_stretches[index]);
                continue;
            }
            ln_stretches.push(mixture.locate(values, own));
        }
        Placed { scores, point: point.to_vec(), ln_stretches }.within_reach()
    }
}
