//! The posterior mode, and the Gaussian that touches the posterior there.

use nalgebra::DMatrix;

use super::approximation::Frame;
use super::interruption::{Stop, interruptible};
use super::target::{Target, evaluate};
use crate::control::Observer;
use crate::math::differences::{hessian, scales};
use crate::math::logs::LN_2PI;
use crate::math::optimise::{Peak, maximise, maximise_roughly};
use crate::math::order::Order;
use crate::{Error, Result};

#[derive(Debug, Clone)]
pub(crate) struct Mode {
    /// Centred on the mode, with the inverse Hessian as its covariance.
    pub frame: Frame,
    /// The log posterior kernel at the mode.
    pub kernel: f64,
}

impl Mode {
    /// The log of the mass around the mode by Laplace's method.
    pub fn ln_mass(&self) -> f64 {
        self.kernel + self.frame.ln_volume() + 0.5 * self.frame.dimension() as f64 * LN_2PI
    }

    /// The peak of any log density, from one start.
    pub fn of(function: &mut dyn FnMut(&[f64]) -> f64, start: &[f64]) -> Option<Self> {
        let peak = maximise(function, start, 1e-6);
        Self::at(function, &peak)
    }

    fn at(function: &mut dyn FnMut(&[f64]) -> f64, peak: &Peak) -> Option<Self> {
        peak.value
            .is_finite()
            .then(|| Self { frame: curvature_frame(function, &peak.point), kernel: peak.value })
    }
}

/// The distinct modes that the starts lead to, the heaviest first. Those whose mass is
/// negligible beside the first are left out.
pub(crate) fn find_modes<T: Target>(
    target: &T,
    starts: &[Vec<f64>],
    observer: &dyn Observer,
) -> Result<Vec<Mode>> {
    let mut scratch = target.scratch();
    modes_of(
        &mut |point| evaluate(target, point, &mut scratch).kernel(),
        target.dimension(),
        starts,
        observer,
    )
}

/// As `find_modes`, for any log density.
pub(crate) fn modes_of(
    function: &mut dyn FnMut(&[f64]) -> f64,
    dimension: usize,
    starts: &[Vec<f64>],
    observer: &dyn Observer,
) -> Result<Vec<Mode>> {
    interruptible(observer, |stop| search(&Mode::of, function, dimension, starts, stop))
}

/// As `modes_of`, for peaks that only have to centre a proposal.
pub(crate) fn rough_modes_of(
    function: &mut dyn FnMut(&[f64]) -> f64,
    dimension: usize,
    starts: &[Vec<f64>],
    observer: &dyn Observer,
) -> Result<Vec<Mode>> {
    let climb = |function: &mut dyn FnMut(&[f64]) -> f64, start: &[f64]| {
        let peak = maximise_roughly(function, start, 1e-2);
        Mode::at(function, &peak)
    };
    interruptible(observer, |stop| search(&climb, function, dimension, starts, stop))
}

/// Finds the mode that a start leads to.
type Climb<'a> = dyn Fn(&mut dyn FnMut(&[f64]) -> f64, &[f64]) -> Option<Mode> + 'a;

fn search(
    climb: &Climb,
    function: &mut dyn FnMut(&[f64]) -> f64,
    dimension: usize,
    starts: &[Vec<f64>],
    stop: &Stop,
) -> Result<Vec<Mode>> {
    const NEGLIGIBLE_LN_MASS: f64 = 8.0;
    let mut kernel = |point: &[f64]| stop.or(|| function(point));
    let mut modes: Vec<Mode> = Vec::new();
    for start in starts.iter().take_while(|_| !stop.is_asked()) {
        if start.len() != dimension || start.is_empty() {
            return Err(Error::input(format!(
                "a start has {} coordinates and the target has {dimension}. They must be equal, and at least 1",
                start.len()
            )));
        }
        let is_new = |found: &Mode| modes.iter().all(|mode| mode.frame.distance(&found.frame.centre) > 1.0);
        let found = climb(&mut kernel, start).filter(is_new);
        modes.extend(found);
    }
    modes.order_by(|a, b| b.ln_mass().total_cmp(&a.ln_mass()));
    let Some(heaviest) = modes.first().map(Mode::ln_mass) else {
        return Err(Error::failure(
            "the posterior is zero or not a number at every starting point. Check that the priors allow the data",
        ));
    };
    modes.retain(|mode| mode.ln_mass() > heaviest - NEGLIGIBLE_LN_MASS);
    Ok(modes)
}

/// The inverse Hessian, made positive definite where the point is a ridge or a saddle.
pub(crate) fn curvature_frame(function: &mut dyn FnMut(&[f64]) -> f64, point: &[f64]) -> Frame {
    const FLATTEST: f64 = 1e-5;
    let scales = scales(function, point);
    let raw = hessian(function, point, &scales);
    let size = point.len();
    let scaled = DMatrix::from_fn(size, size, |i, j| match -raw[(i, j)] * scales[i] * scales[j] {
        entry if entry.is_finite() => entry,
        _ => f64::from(i == j),
    });
    let mut eigen = scaled.symmetric_eigen();
    eigen
        .eigenvalues
        .apply(|value| *value = 1.0 / if *value > FLATTEST { *value } else { value.abs().max(0.1) });
    let factor =
        eigen.recompose().cholesky().map_or_else(|| DMatrix::identity(size, size), |factor| factor.l());
    Frame::new(point.to_vec(), |i, j| scales[i] * factor[(i, j)])
}
