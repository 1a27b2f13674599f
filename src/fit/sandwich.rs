//! The covariance of estimates that solve a stack of score equations (Godambe's information).

use std::ops::Range;

use nalgebra::DMatrix;

use crate::math::differences::{hessian_rows, jacobian, scales};
use crate::mcmc::interruption::Stop;

type AtPoint<'a, T> = Box<dyn FnMut(&[f64]) -> T + 'a>;

/// One step of an estimator: it maximises a sum over days in its own coordinates, with those of the
/// earlier steps held at their estimates. Both functions take all the coordinates.
pub(crate) struct Stage<'a> {
    pub coordinates: Range<usize>,
    pub total: AtPoint<'a, f64>,
    pub daily: AtPoint<'a, Vec<f64>>,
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
    let whole = |first: usize, part: &[f64]| {
        let mut whole = point.to_vec();
        part.iter().zip(&free[first..]).for_each(|(x, &coordinate)| whole[coordinate] = *x);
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
        let rows = -hessian_rows(&mut |so_far| total(&whole(0, so_far)), &centre[..end], &steps, first..end);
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
            Stage { coordinates: 0..1, total: Box::new(|at| first(at).iter().sum()), daily: Box::new(first) },
            Stage {
                coordinates: 1..2,
                total: Box::new(|at| second(at).iter().sum()),
                daily: Box::new(second),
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
