//! The covariance of estimates that solve a stack of score equations (Godambe's information).

use std::ops::Range;

use nalgebra::DMatrix;

use super::kinks::Axes;
use crate::math::differences::{HESSIAN_STEP, hessian_rows, jacobian, scales};
use crate::mcmc::interruption::Stop;

type AtPoint<'a, T> = Box<dyn FnMut(&[f64]) -> T + 'a>;

/// One step of an estimator: it maximises a sum over days in its own coordinates, with those of the
/// earlier steps held at their estimates. Both functions take all the coordinates.
pub(crate) struct Stage<'a> {
    pub coordinates: Range<usize>,
    pub total: AtPoint<'a, f64>,
    pub daily: AtPoint<'a, Vec<f64>>,
    /// Those of its coordinates in which the sum has kinks, a block for each margin.
    pub kinked: Vec<Range<usize>>,
}

impl Stage<'_> {
    fn axes(&mut self, point: &[f64], fixed: &[bool], stop: &Stop) -> Option<Vec<Axes>> {
        let mut all = Vec::new();
        for block in &self.kinked {
            let free: Vec<usize> = block.clone().filter(|&coordinate| !fixed[coordinate]).collect();
            let centre: Vec<f64> = free.iter().map(|&coordinate| point[coordinate]).collect();
            if free.is_empty() || stop.is_asked() {
                continue;
            }
            let steps = scales(&mut |own| (self.total)(&replaced(point, &free, own)), &centre);
            let scores = jacobian(&mut |own| (self.daily)(&replaced(point, &free, own)), &centre, &steps);
            all.push(Axes::new(free, &scores)?);
        }
        Some(all)
    }
}

fn replaced(point: &[f64], coordinates: &[usize], values: &[f64]) -> Vec<f64> {
    let mut whole = point.to_vec();
    values.iter().zip(coordinates).for_each(|(x, &coordinate)| whole[coordinate] = *x);
    whole
}

/// Covariances of the reported parameters. Both allow for the error of earlier steps.
pub(crate) struct Covariances {
    /// If the model is right. For one step it is the inverse Hessian.
    pub hessian: DMatrix<f64>,
    /// Even if it is not.
    pub sandwich: DMatrix<f64>,
}

/// Coordinates marked `fixed`, such as those on a bound, count as known, as do those of no stage.
/// `None` where the point is no strict maximum, or once a stop is asked for.
pub(crate) fn covariances(
    stages: &mut [Stage],
    point: &[f64],
    fixed: &[bool],
    parameters: &dyn Fn(&[f64]) -> Vec<f64>,
    stop: &Stop,
) -> Option<Covariances> {
    let free: Vec<usize> = stages
        .iter()
        .flat_map(|stage| stage.coordinates.clone())
        .filter(|&coordinate| !fixed[coordinate])
        .collect();
    let centre: Vec<f64> = free.iter().map(|&coordinate| point[coordinate]).collect();
    let axes = stages.iter_mut().map(|stage| stage.axes(point, fixed, stop)).collect::<Option<Vec<_>>>()?;
    let is_kinked = |at: usize| axes.iter().flatten().any(|own| own.coordinates.contains(&free[at]));
    let whole = |first: usize, part: &[f64]| {
        let mut whole = replaced(point, &free[first..], part);
        axes.iter().flatten().for_each(|own| own.turn(point, &mut whole));
        whole
    };
    let (size, days) = (free.len(), stages.first_mut().map(|stage| (stage.daily)(point).len())?);
    let (mut steps, mut slopes) = (Vec::new(), DMatrix::zeros(size, size));
    let (mut scores, mut ideal_scores) = (DMatrix::zeros(days, size), DMatrix::zeros(days, size));
    for stage in stages {
        let (first, end) =
            (steps.len(), free.partition_point(|&coordinate| coordinate < stage.coordinates.end));
        if first == end {
            continue;
        }
        let mut total = |point: &[f64]| stop.or(|| (stage.total)(point));
        let mut daily =
            |point: &[f64]| if stop.is_asked() { vec![f64::NAN; days] } else { (stage.daily)(point) };
        steps.extend(scales(&mut |own| total(&whole(first, own)), &centre[first..end]));
        let reaches: Vec<f64> =
            (0..end).map(|at| if is_kinked(at) { 1.0 / HESSIAN_STEP } else { steps[at] }).collect();
        let rows =
            -hessian_rows(&mut |so_far| total(&whole(0, so_far)), &centre[..end], &reaches, first..end);
        let own = jacobian(&mut |own| daily(&whole(first, own)), &centre[first..end], &steps[first..]);
        if stop.is_asked() {
            return None;
        }
        // The scores as they would be if their covariance equalled the information, as it does
        // under the model. Their correlations with the other steps' scores are kept.
        let information = rows.columns(first, end - first).into_owned().cholesky()?.l();
        let whitened = own.tr_mul(&own).cholesky()?.l().solve_lower_triangular(&own.transpose())?;
        ideal_scores.columns_mut(first, end - first).copy_from(&(information * whitened).transpose());
        scores.columns_mut(first, end - first).copy_from(&own);
        slopes.view_mut((first, 0), (end - first, end)).copy_from(&rows);
    }
    // Scaling first keeps the inverse accurate whatever the units of the data.
    let scaling = DMatrix::from_diagonal(&steps.clone().into());
    let inverse = &scaling * (&scaling * slopes * &scaling).try_inverse()? * &scaling;
    let influence = jacobian(&mut |free| parameters(&whole(0, free)), &centre, &steps) * inverse;
    let covariance = |scores: &DMatrix<f64>| &influence * scores.tr_mul(scores) * influence.transpose();
    Some(Covariances { hessian: covariance(&ideal_scores), sandwich: covariance(&scores) })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::sample::{mean, variance};
    use crate::mcmc::interruption::interruptible;

    /// The second step estimates the mean of `y - x̄`, so its variance is that of `ȳ - x̄`.
    #[test]
    fn the_second_step_inherits_the_error_of_the_first() {
        let x: Vec<f64> = (0..200).map(|t| f64::from(t * t).sin()).collect();
        let y: Vec<f64> = (0..200).map(|t| 0.5 * x[t] + (t as f64 * 1.7).cos()).collect();
        let first = |at: &[f64]| x.iter().map(|x| -0.5 * (x - at[0]).powi(2)).collect::<Vec<f64>>();
        let second = |at: &[f64]| y.iter().map(|y| -0.5 * (y - at[0] - at[1]).powi(2)).collect::<Vec<f64>>();
        let mut stages = [
            Stage {
                coordinates: 0..1,
                total: Box::new(|at| first(at).iter().sum()),
                daily: Box::new(first),
                kinked: Vec::new(),
            },
            Stage {
                coordinates: 1..2,
                total: Box::new(|at| second(at).iter().sum()),
                daily: Box::new(second),
                kinked: Vec::new(),
            },
        ];
        let point = [mean(&x), mean(&y) - mean(&x)];
        let found = interruptible(&(), |stop| {
            Ok(covariances(&mut stages, &point, &[false; 2], &<[f64]>::to_vec, stop))
        })
        .unwrap()
        .unwrap();
        let differences: Vec<f64> = y.iter().zip(&x).map(|(y, x)| y - x).collect();
        assert!(
            (found.sandwich[(1, 1)] / (variance(&differences) * 199.0 / 200.0 / 200.0) - 1.0).abs() < 1e-6
        );
        assert!((found.hessian[(0, 0)] * 200.0 - 1.0).abs() < 1e-6);
    }
}
