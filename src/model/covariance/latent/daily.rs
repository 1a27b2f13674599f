//! Osiewalski and Osiewalski's Gibbs sampler, kept as a benchmark and as a cross-check.
//!
//! A step is one random-walk move of all the VAR and MGARCH parameters given the paths, `phi` and
//! `tau` from their normal-gamma conditionals, and each `g` in turn from an inverse gamma proposal.

use serde::{Deserialize, Serialize};

use super::position::Position;
use super::state_space::{StateSpace, exponentials};
use crate::Result;
use crate::control::Observer;
use crate::math::random::{Generator, accepts, ln_gamma_variate, normal};
use crate::mcmc::chain::Step;
use crate::mcmc::draws::Tally;
use crate::mcmc::interruption::interruptible;
use crate::mcmc::metropolis::Proposals;
use crate::mcmc::mode::curvature_frame;
use crate::model::covariance::fast::Scratch;
use crate::model::covariance::layout::Process;
use crate::model::covariance::system::System;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Daily {
    proposals: Proposals,
}

fn ln_kernel(position: Option<&Position>, path: &[f64]) -> f64 {
    let value = position.map_or(f64::NAN, |position| position.ln_prior + position.model.ln_joint(path));
    if value.is_finite() { value } else { f64::NEG_INFINITY }
}

impl Daily {
    /// The random walk takes its shape from the curvature at `mode`, given a path that is typical there.
    pub fn new(
        system: &System,
        mode: &[f64],
        path: &[f64],
        scratch: &mut Scratch,
        observer: &dyn Observer,
    ) -> Result<Self> {
        let (walking, latent) = mode.split_at(system.layout.latent_start());
        let mut given_path = |own: &[f64]| {
            ln_kernel(Position::new(system, &[own, latent].concat(), None, scratch).as_ref(), path)
        };
        let frame = interruptible(observer, |stop| {
            Ok(curvature_frame(&mut |own| stop.or(|| given_path(own)), walking))
        })?;
        Ok(Self { proposals: Proposals::new(&frame) })
    }

    pub fn transition(
        &mut self,
        (system, scratch): (&System, &mut Scratch),
        (position, path): (&mut Position, &mut Vec<f64>),
        (step, tally): (Step, &mut Tally),
        rng: &mut Generator,
    ) {
        let (walking, latent) = position.point.split_at(system.layout.latent_start());
        let point = [&self.proposals.random_walk(walking, rng), latent].concat();
        let candidate = Position::new(system, &point, None, scratch);
        let accepted = accepts(ln_kernel(candidate.as_ref(), path) - ln_kernel(Some(position), path), rng);
        if let Some(candidate) = candidate.filter(|_| accepted) {
            *position = candidate;
        }
        self.proposals.tune_walk(step, accepted);
        if !step.is_warmup() {
            tally.count(accepted, false);
        }
        if let Some(next) =
            Position::new(system, &draw_processes(system, position, path, rng), Some(position), scratch)
        {
            *position = next;
        }
        draw_days(&position.model, path, rng);
    }
}

/// Proposes from the conditionals under flat priors, so that only the priors' ratio is left to accept.
fn draw_processes(system: &System, position: &Position, path: &[f64], rng: &mut Generator) -> Vec<f64> {
    let (prior, count, first) = (&system.prior, position.model.count(), system.layout.latent_start());
    let mut values = prior.constrain(&position.point).0;
    let mut ln_prior = prior.ln_density(&values);
    let mut offer = |values: &mut [f64], at: usize, value: f64, rng: &mut Generator| {
        let before = std::mem::replace(&mut values[at], value);
        let candidate = prior.ln_density(values);
        if accepts(candidate - ln_prior, rng) { ln_prior = candidate } else { values[at] = before }
    };
    for index in 0..count {
        let own = || path[index..].iter().step_by(count);
        let squares: f64 = own().map(|x| x * x).sum();
        let (lagged, cross) =
            own().zip(own().skip(1)).fold((0.0, 0.0), |sums, (x, y)| (sums.0 + x * x, sums.1 + x * y));
        let (phi, tau) = (first + 2 * index, first + 2 * index + 1);
        let slope = cross / lagged + normal(rng) / (values[tau] * lagged).sqrt();
        offer(&mut values, phi, slope, rng);
        let residuals = squares - values[phi] * (2.0 * cross - values[phi] * lagged);
        let precision =
            ln_gamma_variate(0.5 * position.model.days() as f64 + 1.0, rng).exp() * 2.0 / residuals;
        offer(&mut values, tau, precision, rng);
    }
    [&position.point[..first], &prior.unconstrain(&values)[first..]].concat()
}

/// The proposal is an inverse gamma with the moments of the day's log-normal prior, updated by the
/// returns of its own group alone (Jacquier, Polson and Rossi, 1994).
fn draw_days(model: &StateSpace, path: &mut [f64], rng: &mut Generator) {
    let (count, days, mut scales) = (model.count(), model.days(), exponentials(path, -0.5));
    for (index, &Process { phi, tau }) in model.processes.iter().enumerate() {
        let [inner, last] = [tau * (1.0 + phi * phi), tau]
            .map(|precision| (precision, 2.0 + 1.0 / precision.recip().exp_m1()));
        for day in 0..days {
            let (at, (precision, shape)) = (day * count + index, if day + 1 < days { inner } else { last });
            let neighbours =
                if day > 0 { path[at - count] } else { 0.0 } + path.get(at + count).unwrap_or(&0.0);
            let centre = tau * phi * neighbours / precision;
            let rate = (shape - 1.0) * (centre + 0.5 / precision).exp();
            let row = &model.forms[at * count..][..count];
            let others: f64 =
                (0..count).filter(|&j| j != index).map(|j| row[j] * scales[day * count + j]).sum();
            let ln_weight = |x: f64, scale: f64| {
                shape * x + (rate * scale - others) * scale - 0.5 * precision * (x - centre).powi(2)
            };
            let x = (rate + 0.5 * row[index]).ln()
                - ln_gamma_variate(shape + 0.5 * model.group_sizes[index], rng);
            let scale = (-0.5 * x).exp();
            if accepts(ln_weight(x, scale) - ln_weight(path[at], scales[at]), rng) {
                (path[at], scales[at]) = (x, scale);
            }
        }
    }
}
