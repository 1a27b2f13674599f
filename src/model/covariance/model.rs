//! A covariance model as a [`Model`].

use super::latent::{Hybrid, integrated_log_likelihood};
use super::product::CovarianceModel;
use super::residuals::residuals;
use super::state::CovarianceState;
use super::trajectories::Trajectories;
use super::transforms::transforms;
use crate::control::Observer;
use crate::evidence::Estimate;
use crate::math::random::{Generator, stream};
use crate::mcmc::blockwise::Blockwise;
use crate::mcmc::metropolis::Metropolis;
use crate::mcmc::ridgewise::Ridgewise;
use crate::mcmc::{Proposal, Target};
use crate::model::interface::{LogLikelihood, Model, PathSampler};
use crate::model::prior::Prior;
use crate::model::quantity::Quantity;
use crate::model::residuals::DailyResiduals;
use crate::model::sampler::{FromSampler, KernelChoice};
use crate::model::state::State;
use crate::model::transforms::ProbabilityTransforms;
use crate::{Error, Result};

impl Model for CovarianceModel {
    fn prior(&self) -> &Prior {
        &self.prior
    }

    fn days(&self) -> usize {
        CovarianceModel::days(self)
    }

    fn plug_ins(&self) -> usize {
        self.systems.iter().map(|system| system.layout.exact().dimension() - system.layout.dimension()).sum()
    }

    fn likelihood(&self) -> Result<LogLikelihood<'_>> {
        if self.spec.latent {
            return Err(Error::input(
                "a model with latent processes has no classical fit. Use `sample`, or --covariance sbekk or dcc",
            ));
        }
        let mut scratch = self.scratch();
        Ok(Box::new(move |point| self.log_likelihood(point, &mut scratch)))
    }

    fn daily_log_densities(&self, parameters: &[f64]) -> Vec<f64> {
        self.daily(parameters)
    }

    fn probability_transforms(&self, parameters: &[f64]) -> Option<ProbabilityTransforms> {
        (!self.spec.latent).then(|| transforms(self, parameters))
    }

    fn estimate_log_likelihood(
        &self,
        parameters: &[f64],
        seed: u64,
        observer: &dyn Observer,
    ) -> Result<Estimate> {
        if self.spec.latent {
            return integrated_log_likelihood(self, parameters, seed, observer);
        }
        Ok(Estimate { value: self.log_likelihood_at(parameters, &mut self.scratch().0), nse: f64::NAN })
    }

    fn first_guesses(&self, _: &dyn Observer) -> Result<Vec<Vec<f64>>> {
        Ok(self.starts())
    }

    fn residuals(&self, parameters: &[f64], rng: &mut Generator) -> DailyResiduals {
        residuals(self, parameters, rng)
    }

    fn state(&self, draw: &[f64]) -> Box<dyn State> {
        Box::new(self.last_state(draw))
    }

    fn filtering_state(&self, draw: &[f64], rng: &mut Generator) -> Box<dyn State> {
        let values = self.prior.constrain(&draw[..self.prior.dimension()]).0;
        let systems = self.spans().map(|(own, span)| (own.layout.clone(), own.filtered(&values[span], rng)));
        Box::new(CovarianceState { systems: systems.collect() })
    }

    fn path_quantities(&self) -> Vec<Quantity> {
        Trajectories::new(self).quantities()
    }

    fn path_sampler<'a>(
        &'a self,
        seed: u64,
        wanted: &'a [bool],
        observer: &'a dyn Observer,
    ) -> PathSampler<'a> {
        let (mut trajectories, mut rng) = (Trajectories::new(self), stream(seed, "paths", 0));
        Box::new(move |draw, visitor| trajectories.draw(draw, wanted, &mut rng, observer, visitor))
    }

    fn into_job<J: FromSampler>(self, choice: &KernelChoice) -> J {
        let (blocks, proposal) = (self.blocks(), choice.proposal);
        match (self.spec.latent, proposal) {
            (true, _) => J::from_sampler(Hybrid::new(self, proposal)),
            (false, Proposal::Mixture) => {
                let leads = self.spans().flat_map(|(system, span)| system.layout.leads(span.start)).collect();
                J::from_sampler(Ridgewise::new(Blockwise::new(self, blocks), leads))
            }
            (false, Proposal::Mixed) => J::from_sampler(Blockwise::new(self, blocks)),
            (false, Proposal::RandomWalk) => J::from_sampler(Metropolis::new(self, proposal)),
        }
    }
}
