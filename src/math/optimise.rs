//! Maximisation of a log density by BFGS.
//!
//! The line searches of the usual crates fail where a function is -∞, as log densities often are.
//! This one backs away, and takes its scale from the function, so units do not matter.

use nalgebra::{DMatrix, DVector};

use super::differences::{forward_gradient, gradient, hessian, scales};

/// Where a search ended. It can also start the search on a similar function.
#[derive(Debug, Clone)]
pub(crate) struct Peak {
    pub point: Vec<f64>,
    pub value: f64,
    pub converged: bool,
    /// For each coordinate, the distance over which the function bends by about one.
    pub scales: Vec<f64>,
    /// The running estimate of the negated Hessian's inverse.
    pub(super) metric: DMatrix<f64>,
}

/// The search stops when it expects to gain less than `tolerance`.
pub(crate) fn maximise(function: &mut dyn FnMut(&[f64]) -> f64, start: &[f64], tolerance: f64) -> Peak {
    search(function, start, tolerance, Slopes::Central)
}

/// As `maximise` at little over half the cost, for a tolerance of 1e-3 or more.
pub(crate) fn maximise_roughly(
    function: &mut dyn FnMut(&[f64]) -> f64,
    start: &[f64],
    tolerance: f64,
) -> Peak {
    search(function, start, tolerance, Slopes::Forward)
}

/// The differences from which a gradient is taken.
#[derive(Clone, Copy)]
enum Slopes {
    Central,
    Forward,
}

fn search(function: &mut dyn FnMut(&[f64]) -> f64, start: &[f64], tolerance: f64, slopes: Slopes) -> Peak {
    // A search that starts afresh and gains nothing was not merely misled by its metric.
    const MOST_RESTARTS: usize = 8;
    let mut peak = Peak::at(function, start).climb_by(slopes, function, tolerance);
    for _ in 0..MOST_RESTARTS {
        let before = peak.value;
        peak = Peak::at(function, &peak.point).climb_by(slopes, function, tolerance);
        if peak.value - before < (100.0 * tolerance).max(1e-7) {
            // Far enough out, the steps of the gradient round to nothing and any slope looks level.
            let is_resolved = peak.point.iter().zip(&peak.scales).all(|(x, scale)| x.abs() < 1e11 * scale);
            return Peak { converged: peak.converged && is_resolved, ..peak };
        }
    }
    Peak { converged: false, ..peak }
}

impl Peak {
    fn at(function: &mut dyn FnMut(&[f64]) -> f64, point: &[f64]) -> Self {
        let scales = scales(function, point);
        Self::new(point, function(point), scales)
    }

    pub(super) fn new(point: &[f64], value: f64, scales: Vec<f64>) -> Self {
        let metric =
            DMatrix::from_diagonal(&DVector::from_iterator(point.len(), scales.iter().map(|s| s * s)));
        Self { point: point.to_vec(), value, converged: false, scales, metric }
    }

    /// Searches on from here, with what is known of the curvature.
    pub fn climb(self, function: &mut dyn FnMut(&[f64]) -> f64, tolerance: f64) -> Self {
        self.climb_by(Slopes::Central, function, tolerance)
    }

    fn slope(&self, slopes: Slopes, function: &mut dyn FnMut(&[f64]) -> f64) -> DVector<f64> {
        match slopes {
            Slopes::Central => gradient(function, &self.point, &self.scales),
            Slopes::Forward => forward_gradient(function, &self.point, self.value, &self.scales),
        }
    }

    fn climb_by(mut self, slopes: Slopes, function: &mut dyn FnMut(&[f64]) -> f64, tolerance: f64) -> Self {
        self.value = function(&self.point);
        self.converged = false;
        if !self.value.is_finite() {
            return self;
        }
        let mut slope = self.slope(slopes, function);
        // Bounded parameters flatten out far from their centre, and a long first step strands there.
        let mut reach = 2.0;
        for _ in 0..200 + 10 * self.point.len() {
            let direction = &self.metric * &slope;
            let expected = direction.dot(&slope);
            if expected < 2.0 * tolerance {
                self.converged = true;
                break;
            }
            let longest = direction
                .iter()
                .zip(&self.scales)
                .map(|(by, scale)| by.abs() / scale.max(1.0))
                .fold(0.0, f64::max);
            let first = f64::min(1.0, reach / longest);
            let Some(length) = self.step_along(function, &direction, expected, first) else {
                // No step gains: at a peak that is rounding, and elsewhere a kink or a cliff.
                self.converged = expected < 1e-4;
                break;
            };
            if length == first && first < 1.0 {
                reach *= 1.5;
            }
            let next_slope = self.slope(slopes, function);
            self.learn(&(direction * length), &(&slope - &next_slope));
            slope = next_slope;
        }
        self
    }

    /// Backtracks until Armijo's condition holds, and moves there.
    fn step_along(
        &mut self,
        function: &mut dyn FnMut(&[f64]) -> f64,
        direction: &DVector<f64>,
        expected: f64,
        mut length: f64,
    ) -> Option<f64> {
        for _ in 0..30 {
            let point: Vec<f64> = self.point.iter().zip(direction).map(|(x, by)| x + length * by).collect();
            let value = function(&point);
            if value.is_finite() && value > self.value + 1e-4 * length * expected {
                (self.point, self.value) = (point, value);
                return Some(length);
            }
            length *= 0.35;
        }
        None
    }

    fn learn(&mut self, step: &DVector<f64>, slope_change: &DVector<f64>) {
        let curvature = step.dot(slope_change);
        if curvature > 0.0 {
            let image = &self.metric * slope_change;
            let weight = (1.0 + image.dot(slope_change) / curvature) / curvature;
            self.metric.ger(weight, step, step, 1.0);
            self.metric.ger(-1.0 / curvature, step, &image, 1.0);
            self.metric.ger(-1.0 / curvature, &image, step, 1.0);
        } else {
            // The function is convex along the step, so longer ones will do better.
            self.metric *= 2.0;
        }
    }

    /// One Newton step, which reaches digits that comparing values of the function cannot.
    pub fn polished(mut self, function: &mut dyn FnMut(&[f64]) -> f64) -> Self {
        if let Some(factor) = (-hessian(function, &self.point, &self.scales)).cholesky() {
            let step = factor.solve(&gradient(function, &self.point, &self.scales));
            let point: Vec<f64> = self.point.iter().zip(&step).map(|(x, by)| x + by).collect();
            let value = function(&point);
            if value.is_finite() && value > self.value - 1e-10 {
                (self.point, self.value) = (point, value);
            }
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_peak_of_rosenbrocks_valley_beside_a_nan_region() {
        let mut valley = |x: &[f64]| {
            if x[0] > 1.5 { f64::NAN } else { -100.0 * (x[1] - x[0] * x[0]).powi(2) - (1.0 - x[0]).powi(2) }
        };
        let peak = maximise(&mut valley, &[-1.2, 1.0], 1e-12);
        assert!(peak.converged && peak.point.iter().all(|x| (x - 1.0).abs() < 1e-4), "{peak:?}");
    }

    #[test]
    fn units_do_not_matter() {
        let mut bowl =
            |x: &[f64]| -(x[0] * 1e6 - 3.0).powi(2) - (x[1] / 1e7 - 5.0).powi(2) - (x[2] - 4e3).powi(2);
        let peak = maximise(&mut bowl, &[0.0; 3], 1e-12);
        for (found, expected) in peak.point.iter().zip([3e-6, 5e7, 4e3]) {
            assert!((found / expected - 1.0).abs() < 1e-5, "{peak:?}");
        }
    }

    #[test]
    fn an_unbounded_function_has_not_converged() {
        assert!(!maximise(&mut |x| x[0] - x[1] * x[1], &[0.0, 1.0], 1e-9).converged);
    }
}
