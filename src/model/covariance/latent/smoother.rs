//! Draws of the latent paths to go with saved draws of the parameters.

use super::blocked::{BlockLength, ONE_STEP_REACH};
use super::gaussian::{Anchor, Gaussian};
use super::state_space::StateSpace;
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
    pub fn draw(&mut self, system: &System, values: &[f64], rng: &mut Generator) -> Vec<f64> {
        let model = StateSpace::new(system, values, &mut system.panel.scratch());
        let (anchor, white, length) = self.previous.get_or_insert_with(|| {
            let anchor = Anchor::flat(&model).settled(&model, Anchor::SETTLED);
            let gaussian = Gaussian::fit(&model, &anchor, ONE_STEP_REACH);
            let (mut path, mut length) = (gaussian.sample(rng), BlockLength::FIRST);
            for sweep in 0..Self::FIRST_SWEEPS {
                length.tune(sweep, gaussian.sweep(&model, &mut path, length.days(), rng));
            }
            (anchor, gaussian.white(&path), length)
        });
        let gaussian = Gaussian::fit(&model, anchor, 0.1);
        let mut path = gaussian.path(white);
        for _ in 0..Self::SWEEPS {
            gaussian.sweep(&model, &mut path, length.days(), rng);
        }
        *white = gaussian.white(&path);
        path
    }
}
