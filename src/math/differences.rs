//! Derivatives of a log density by central differences, with steps that follow its own scale.

use std::ops::Range;

use nalgebra::{DMatrix, DVector};

/// Steps as shares of a coordinate's scale, balancing rounding against truncation.
pub(crate) const GRADIENT_STEP: f64 = 2e-4;
pub(crate) const HESSIAN_STEP: f64 = 1e-2;

/// The function at `point` moved along some coordinates.
fn moved(function: &mut dyn FnMut(&[f64]) -> f64, point: &[f64], moves: &[(usize, f64)]) -> f64 {
    let mut point = point.to_vec();
    moves.iter().for_each(|&(coordinate, by)| point[coordinate] += by);
    function(&point)
}

/// For each coordinate, the distance over which the function bends by about one: at a mode, the
/// conditional standard deviation.
pub(crate) fn scales(function: &mut dyn FnMut(&[f64]) -> f64, point: &[f64]) -> Vec<f64> {
    let centre = function(point);
    let mut scale_of = |coordinate: usize| {
        let (mut step, mut too_short, mut too_long) = (0.05, 0.0, f64::INFINITY);
        for _ in 0..40 {
            let sides = moved(function, point, &[(coordinate, step)])
                + moved(function, point, &[(coordinate, -step)]);
            let bend = (sides - 2.0 * centre).abs();
            if (0.02..10.0).contains(&bend) {
                return step / bend.sqrt();
            }
            *(if bend < 1.0 { &mut too_short } else { &mut too_long }) = step;
            step = match (too_short > 0.0, too_long.is_finite()) {
                (true, true) => f64::sqrt(too_short * too_long),
                (true, false) => step * 8.0,
                _ => step / 8.0,
            };
        }
        // The function is flat in this direction, up to a cliff or for ever.
        if too_long.is_finite() { too_long.min(1.0) } else { 1.0 }
    };
    (0..point.len()).map(&mut scale_of).collect()
}

/// One-sided beside a region where the function is not finite.
pub(crate) fn gradient(
    function: &mut dyn FnMut(&[f64]) -> f64,
    point: &[f64],
    scales: &[f64],
) -> DVector<f64> {
    DVector::from_fn(point.len(), |coordinate, _| {
        let step = GRADIENT_STEP * scales[coordinate];
        let above = moved(function, point, &[(coordinate, step)]);
        let below = moved(function, point, &[(coordinate, -step)]);
        match (above.is_finite(), below.is_finite()) {
            (true, true) => (above - below) / (2.0 * step),
            (true, false) => (above - function(point)) / step,
            (false, true) => (function(point) - below) / step,
            (false, false) => 0.0,
        }
    })
}

/// From one side of a point at which the function has this `value`, and so good to about 1e-5 of a scale.
pub(crate) fn forward_gradient(
    function: &mut dyn FnMut(&[f64]) -> f64,
    point: &[f64],
    value: f64,
    scales: &[f64],
) -> DVector<f64> {
    DVector::from_fn(point.len(), |coordinate, _| {
        let steps = [2e-5, -2e-5].map(|share| share * scales[coordinate]);
        let mut slopes =
            steps.into_iter().map(|step| (moved(function, point, &[(coordinate, step)]) - value) / step);
        slopes.find(|slope| slope.is_finite()).unwrap_or(0.0)
    })
}

/// Some rows of the Hessian.
pub(crate) fn hessian_rows(
    function: &mut dyn FnMut(&[f64]) -> f64,
    point: &[f64],
    scales: &[f64],
    rows: Range<usize>,
) -> DMatrix<f64> {
    let centre = function(point);
    let step = |coordinate: usize| HESSIAN_STEP * scales[coordinate];
    let mut bend = |moves: &[(usize, f64)]| {
        let opposite: Vec<(usize, f64)> = moves.iter().map(|&(coordinate, by)| (coordinate, -by)).collect();
        (moved(function, point, moves) - centre) + (moved(function, point, &opposite) - centre)
    };
    let alone: Vec<f64> = (0..point.len()).map(|i| bend(&[(i, step(i))])).collect();
    let mut hessian = DMatrix::zeros(rows.len(), point.len());
    for i in rows.clone() {
        for j in 0..point.len() {
            hessian[(i - rows.start, j)] = if i == j {
                alone[i] / step(i).powi(2)
            } else if (rows.start..i).contains(&j) {
                hessian[(j - rows.start, i)]
            } else {
                (bend(&[(i, step(i)), (j, step(j))]) - alone[i] - alone[j]) / (2.0 * step(i) * step(j))
            };
        }
    }
    hessian
}

pub(crate) fn hessian(
    function: &mut dyn FnMut(&[f64]) -> f64,
    point: &[f64],
    scales: &[f64],
) -> DMatrix<f64> {
    hessian_rows(function, point, scales, 0..point.len())
}

/// The derivatives of a vector function, a column for each coordinate.
pub(crate) fn jacobian(
    function: &mut dyn FnMut(&[f64]) -> Vec<f64>,
    point: &[f64],
    scales: &[f64],
) -> DMatrix<f64> {
    let mut jacobian = DMatrix::zeros(function(point).len(), point.len());
    for (coordinate, scale) in scales.iter().enumerate() {
        let step = GRADIENT_STEP * scale;
        let [above, below] = [step, -step].map(|by| {
            let mut point = point.to_vec();
            point[coordinate] += by;
            DVector::from_vec(function(&point))
        });
        jacobian.set_column(coordinate, &((above - below) / (2.0 * step)));
    }
    jacobian
}
