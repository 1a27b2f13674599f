//! The Laplace-Metropolis approximation: a Gaussian with the draws' covariance and the mode's height.

use nalgebra::{DMatrix, DVector};

use super::estimate::Estimate;
use crate::Result;
use crate::math::logs::LN_2PI;
use crate::mcmc::approximation::Frame;
use crate::mcmc::diagnostics::error_of_mean;
use crate::mcmc::draws::Draws;
use crate::mcmc::mode::Mode;

pub(super) fn estimate(draws: &dyn Draws, mode: &Mode) -> Result<Estimate> {
    let (peak, dimension, count) = (&mode.frame.centre, mode.frame.dimension(), draws.total() as f64);
    let (mut sum, mut products) = (DVector::zeros(dimension), DMatrix::zeros(dimension, dimension));
    let mut offset = DVector::zeros(dimension);
    draws.visit_all(&mut |_, draw| {
        (0..dimension).for_each(|i| offset[i] = draw.point[i] - peak[i]);
        products.syger(1.0, &offset, &offset, 1.0);
        sum += &offset;
    })?;
    products.syger(-1.0 / count, &sum, &sum, 1.0);
    let Some(factor) = (products / (count - 1.0)).cholesky().map(|factor| factor.l()) else {
        return Ok(Estimate::FAILED);
    };
    let frame = Frame::new((0..dimension).map(|i| peak[i] + sum[i] / count).collect(), |i, j| factor[(i, j)]);
    // A draw's influence on half the log determinant is half its squared Mahalanobis distance.
    let mut influences = Vec::with_capacity(draws.total());
    draws.visit_all(&mut |_, draw| influences.push(0.5 * frame.distance(draw.point).powi(2)))?;
    let value = 0.5 * dimension as f64 * LN_2PI + frame.ln_volume() + mode.kernel;
    Ok(Estimate::new(value, error_of_mean(&influences, draws.chains())))
}
