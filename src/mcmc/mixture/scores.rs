//! Rosenblatt's transformation: the coordinates in which a mixture is a standard normal law.
//!
//! Each coordinate becomes the normal quantile of its distribution function, given those before it.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};
use std::ops::Range;

use serde::{Deserialize, Serialize};
use statrs::function::erf::erfc_inv;

use super::gaussians::Mixture;
use crate::math::logs::LN_2PI;
use crate::math::sample::dot;

/// A normal tail underflows a little further out.
const FURTHEST_SCORE: f64 = 35.0;

/// A component's law for one coordinate, given the coordinates before it.
#[derive(Clone, Copy)]
struct Normal {
    weight: f64,
    mean: f64,
    sd: f64,
}

fn normal_cdf(z: f64) -> f64 {
    0.5 * libm::erfc(-z * FRAC_1_SQRT_2)
}

/// The probability below `x` if `side` is 1, and above it if `side` is -1.
fn tail(laws: &[Normal], x: f64, side: f64) -> f64 {
    laws.iter().map(|law| law.weight * normal_cdf(side * (x - law.mean) / law.sd)).sum()
}

fn score_of(laws: &[Normal], x: f64) -> f64 {
    if let [law] = laws {
        return (x - law.mean) / law.sd;
    }
    match tail(laws, x, 1.0) {
        below if below.is_nan() => below,
        below if below < 0.9 => -SQRT_2 * erfc_inv(2.0 * below),
        _ => SQRT_2 * erfc_inv((2.0 * tail(laws, x, -1.0)).min(1.0)),
    }
}

/// The inverse of `score_of`: Halley's method on the log of the smaller tail, inside a bracket.
fn value_at(laws: &mut Vec<Normal>, score: f64) -> f64 {
    if let [law] = laws[..] {
        return law.mean + law.sd * score;
    }
    let (side, z) = (if score > 0.0 { -1.0 } else { 1.0 }, -score.abs());
    let wanted = normal_cdf(z);
    laws.retain(|law| law.weight > 1e-10 * wanted);
    laws.iter_mut().for_each(|law| law.mean *= side);
    let (mut low, mut high, mut x) = (f64::INFINITY, f64::NEG_INFINITY, 0.0);
    for law in laws.iter() {
        let own = law.mean + law.sd * z;
        (low, high, x) = (low.min(own), high.max(own), x + law.weight * own);
    }
    for _ in 0..200 {
        let (mut below, mut density, mut slope) = (0.0, 0.0, 0.0);
        for law in laws.iter() {
            let standard = (x - law.mean) / law.sd;
            let own = law.weight / law.sd * (-0.5 * (standard * standard + LN_2PI)).exp();
            below += law.weight * normal_cdf(standard);
            (density, slope) = (density + own, slope - own * standard / law.sd);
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
type Settle<'a> = dyn FnMut(usize, &mut Vec<Normal>) -> (f64, f64) + 'a;

impl Mixture {
    /// Walks down the coordinates. The result is the log Jacobian of the map from scores to values.
    fn walk(&self, settle: &mut Settle) -> f64 {
        let (components, dimension) = (self.components(), self.dimension());
        let mut whites = vec![0.0; components.len() * dimension];
        let mut weights = Vec::from_iter(components.iter().map(|component| component.weight));
        let (mut laws, mut considered, mut ln_stretch) = (Vec::new(), Vec::new(), 0.0);
        for coordinate in 0..dimension {
            laws.clear();
            for ((component, white), &weight) in
                components.iter().zip(whites.chunks_exact(dimension)).zip(&weights)
            {
                let row = component.frame.row(coordinate);
                let mean = component.frame.centre[coordinate] + dot(&row[..coordinate], white);
                laws.push(Normal { weight, mean, sd: row[coordinate] });
            }
            considered.clone_from(&laws);
            let (value, score) = settle(coordinate, &mut considered);
            for ((law, white), weight) in
                laws.iter().zip(whites.chunks_exact_mut(dimension)).zip(&mut weights)
            {
                white[coordinate] = (value - law.mean) / law.sd;
                // Relative to the score's own density, which keeps the terms in range however far out.
                let exponent = 0.5 * (score * score - white[coordinate].powi(2));
                *weight *= exponent.min(700.0).exp() / law.sd;
            }
            let total: f64 = weights.iter().sum();
            weights.iter_mut().for_each(|weight| *weight /= total);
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
                ln_stretches.push(mixture.walk(&mut |coordinate, laws| {
                    values[coordinate] = value_at(laws, own[coordinate]);
                    (values[coordinate], own[coordinate])
                }));
            } else {
                return None;
            }
        }
        Placed { scores, point, ln_stretches }.within_reach()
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
            ln_stretches.push(mixture.walk(&mut |coordinate, laws| {
                own[coordinate] = score_of(laws, values[coordinate]);
                (values[coordinate], own[coordinate])
            }));
        }
        Placed { scores, point: point.to_vec(), ln_stretches }.within_reach()
    }
}
