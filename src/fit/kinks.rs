//! Likelihoods with a kink wherever a residual is zero, as `|z|` gives those of EGARCH and threshold GARCH.
//!
//! They are smooth in all but the mean's coordinates. A peak often lies on a kink, where a gradient search
//! stalls, and where short differences find a curvature that is many times too large.

use std::ops::Range;

use nalgebra::DMatrix;

use super::search::TOLERANCE;
use crate::math::differences::scales;
use crate::math::optimise::{Peak, maximise};

/// Finishes a search by turns: comparisons alone in the `kinked` coordinates, and a gradient search in the
/// others. It has converged when neither gains.
pub(super) fn settled(
    function: &mut dyn FnMut(&[f64]) -> f64,
    mut peak: Peak,
    kinked: &[Range<usize>],
) -> Peak {
    const MOST_ROUNDS: usize = 30;
    const NO_GAIN: f64 = 1e-4;
    if kinked.is_empty() || !peak.value.is_finite() {
        return peak;
    }
    let smooth: Vec<usize> =
        (0..peak.point.len()).filter(|at| !kinked.iter().any(|own| own.contains(at))).collect();
    for _ in 0..MOST_ROUNDS {
        let (before, scales) = (peak.value, scales(function, &peak.point));
        kinked.iter().for_each(|block| poll(function, &mut peak, block.clone(), &scales));
        if peak.converged && peak.value < before + NO_GAIN {
            return peak;
        }
        let with = |own: &[f64]| {
            let mut point = peak.point.clone();
            smooth.iter().zip(own).for_each(|(&at, x)| point[at] = *x);
            point
        };
        let start: Vec<f64> = smooth.iter().map(|&at| peak.point[at]).collect();
        let rest = maximise(&mut |own| function(&with(own)), &start, TOLERANCE);
        peak = maximise(function, &with(&rest.point), TOLERANCE);
        peak.converged = rest.converged && peak.value < before + NO_GAIN;
        if peak.value < before + NO_GAIN {
            break;
        }
    }
    peak
}

/// Tries moves along each coordinate and each pair, from a standard error down to a hundredth of one.
pub(super) fn poll(
    function: &mut dyn FnMut(&[f64]) -> f64,
    peak: &mut Peak,
    block: Range<usize>,
    scales: &[f64],
) {
    for size in [1.0, 0.5, 0.25, 0.1, 0.03, 0.01] {
        for (first, second) in
            block.clone().flat_map(|first| (first..block.end).map(move |second| (first, second)))
        {
            for (along, across) in [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)] {
                let mut point = peak.point.clone();
                point[first] += size * along * scales[first];
                point[second] += size * if first == second { 0.2 } else { 1.0 } * across * scales[second];
                let value = function(&point);
                if value.is_finite() && value > peak.value {
                    (peak.point, peak.value) = (point, value);
                }
            }
        }
    }
}

/// New axes for some kinked coordinates, along each of which the estimate has an error of about one. A
/// difference over that whole length averages many kinks, and correlations do not magnify what is left.
pub(super) struct Axes {
    pub coordinates: Vec<usize>,
    directions: DMatrix<f64>,
}

impl Axes {
    /// From the products of their daily scores. `None` if those leave a direction undetermined.
    pub fn new(coordinates: Vec<usize>, products: DMatrix<f64>) -> Option<Self> {
        Some(Self { coordinates, directions: products.cholesky()?.l().transpose().try_inverse()? })
    }

    /// Takes the moves of `point` away from `centre` as moves along the axes.
    pub fn turn(&self, centre: &[f64], point: &mut [f64]) {
        let moves: Vec<f64> = self.coordinates.iter().map(|&at| point[at] - centre[at]).collect();
        for (row, &at) in self.directions.row_iter().zip(&self.coordinates) {
            point[at] = centre[at] + row.iter().zip(&moves).map(|(along, by)| along * by).sum::<f64>();
        }
    }
}
