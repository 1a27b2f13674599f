//! The covariance of estimates that solve a stack of score equations (Godambe's information).

use nalgebra::DMatrix;

use super::stage::{Placement, Stage, replaced};
use crate::math::differences::jacobian;
use crate::mcmc::interruption::Stop;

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
    let is_kinked =
        Vec::from_iter(free.iter().map(|at| axes.iter().flatten().any(|own| own.coordinates.contains(at))));
    let whole = |first: usize, part: &[f64]| {
        let mut whole = replaced(point, &free[first..], part);
        axes.iter().flatten().for_each(|own| own.turn(point, &mut whole));
        whole
    };
    let (is_alone, mut steps) = (stages.len() == 1, Vec::new());
    let [mut slopes, mut products, mut to_ideal] = [(); 3].map(|()| DMatrix::zeros(free.len(), free.len()));
    let mut earlier_scores: Vec<(usize, DMatrix<f64>)> = Vec::new();
    for stage in stages {
        let (first, end) =
            (steps.len(), free.partition_point(|&coordinate| coordinate < stage.coordinates.end));
        if first == end {
            continue;
        }
        let placement =
            Placement { first, centre: &centre[..end], is_kinked: &is_kinked[..end], whole: &whole };
        let own = stage
            .by_scores(&placement, &steps, is_alone, stop)
            .or_else(|| stage.by_differences(&placement, &steps, stop))?;
        let (corner, size) = ((first, first), (end - first, end - first));
        // The map to the scores as they would be if their covariance equalled the information, as it does
        // under the model. Their correlations with the other steps' scores are kept.
        let information = own.rows.columns(first, end - first).into_owned().cholesky()?.l();
        let whitening = own
            .products
            .clone()
            .cholesky()?
            .l()
            .solve_lower_triangular(&DMatrix::identity(size.0, size.1))?;
        to_ideal.view_mut(corner, size).copy_from(&(information * whitening));
        products.view_mut(corner, size).copy_from(&own.products);
        slopes.view_mut((first, 0), own.rows.shape()).copy_from(&own.rows);
        steps.extend(own.steps);
        let Some(scores) = own.scores else { continue };
        for (start, earlier) in &earlier_scores {
            products.view_mut((first, *start), (size.0, earlier.ncols())).copy_from(&scores.tr_mul(earlier));
        }
        earlier_scores.push((first, scores));
    }
    products.fill_upper_triangle_with_lower_triangle();
    // Scaling first keeps the inverse accurate whatever the units of the data.
    let scaling = DMatrix::from_diagonal(&steps.clone().into());
    let inverse = &scaling * (&scaling * slopes * &scaling).try_inverse()? * &scaling;
    let influence = jacobian(&mut |free| parameters(&whole(0, free)), &centre, &steps) * inverse;
    let covariance = |influence: &DMatrix<f64>| influence * &products * influence.transpose();
    Some(Covariances { hessian: covariance(&(&influence * to_ideal)), sandwich: covariance(&influence) })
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
            Stage::new(0..1, |at| first(at).iter().sum(), first),
            Stage::new(1..2, |at| second(at).iter().sum(), second),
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
