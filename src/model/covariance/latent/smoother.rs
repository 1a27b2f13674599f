//! Draws of the latent paths to go with saved draws of the parameters.

use super::blocked::{BlockLength, ONE_STEP_REACH};
use super::gaussian::{Anchor, Gaussian};
use super::state_space::StateSpace;
use crate::Result;
use crate::control::Observer;
use crate::math::random::Generator;
use crate::model::covariance::system::System;

/// Carries a path from one draw of the parameters to the next, and then sweeps it until it has
/// forgotten the earlier draw.
#[derive(Default)]
pub(in crate::model::covariance) struct Smoother {
    previous: Option<(Anchor, Vec<f64>, BlockLength)>,
}

impl Smoother {
    const FIRST_SWEEPS: u64 = 100;
    const SWEEPS: u64 = 8;

    /// `ln g` day by day, with the processes side by side.
    pub fn draw(
        &mut self,
        system: &System,
        values: &[f64],
        rng: &mut Generator,
        observer: &dyn Observer,
    ) -> Result<Vec<f64>> {
        let model = StateSpace::new(system, values, &mut system.stretches.scratch());
        let (anchor, white, length) = match self.previous.take() {
            Some(previous) => previous,
            None => Self::burn_in(&model, rng, observer)?,
        };
        let gaussian = Gaussian::fit(&model, &anchor, 0.1);
        let mut path = gaussian.path(&white);
        for _ in 0..Self::SWEEPS {
            observer.stop_if_asked()?;
            gaussian.sweep(&model, &mut path, length.days(), rng);
        }
        self.previous = Some((anchor, gaussian.white(&path), length));
        Ok(path)
    }

    fn burn_in(
        model: &StateSpace,
        rng: &mut Generator,
        observer: &dyn Observer,
    ) -> Result<(Anchor, Vec<f64>, BlockLength)> {
        let anchor = Anchor::flat(model).settled(model, Anchor::SETTLED);
        let gaussian = Gaussian::fit(model, &anchor, ONE_STEP_REACH);
        let (mut path, mut length) = (gaussian.sample(rng), BlockLength::FIRST);
        for sweep in 0..Self::FIRST_SWEEPS {
            observer.stop_if_asked()?;
            length.tune(sweep, gaussian.sweep(model, &mut path, length.days(), rng));
        }
        Ok((anchor, gaussian.white(&path), length))
    }
}
