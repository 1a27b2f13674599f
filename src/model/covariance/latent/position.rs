//! A point of one system's parameters, with what it implies for the latent paths.

use super::state_space::StateSpace;
use crate::model::covariance::fast::Scratch;
use crate::model::covariance::layout::Process;
use crate::model::covariance::system::System;

#[derive(Debug, Clone)]
pub(super) struct Position {
    pub point: Vec<f64>,
    pub ln_prior: f64,
    pub model: StateSpace,
}

impl Position {
    /// `None` where the posterior is zero. If the point differs from `near` only in `phi` and `tau`,
    /// the pass over the returns is spared.
    pub fn new(system: &System, point: &[f64], near: Option<&Self>, scratch: &mut Scratch) -> Option<Self> {
        let ((values, ln_prior), latent) = (system.prior.constrain(point), system.layout.latent_start());
        if !ln_prior.is_finite() {
            return None;
        }
        let model = match near.filter(|near| near.point[..latent] == point[..latent]) {
            Some(near) => StateSpace { processes: Process::all(&values[latent..]), ..near.model.clone() },
            None => StateSpace::new(system, &values, scratch),
        };
        model.ln_normaliser.is_finite().then(|| Self { point: point.to_vec(), ln_prior, model })
    }
}
