//! A kernel with its posterior: what is needed of it besides its steps.

use crate::Result;
use crate::control::Observer;
use crate::evidence::{self, Context, Evidence};
use crate::mcmc::blockwise::Blockwise;
use crate::mcmc::chain::Kernel;
use crate::mcmc::draws::Draws;
use crate::mcmc::metropolis::Metropolis;
use crate::mcmc::mixture::{Explorer, MixtureKernel};
use crate::mcmc::ridgewise::Ridgewise;
use crate::mcmc::settings::Effort;
use crate::mcmc::{Proposal, Sampling, Target};

/// Which kernel a model gets, and what it shares with the others of its run.
#[derive(Clone)]
pub(crate) struct KernelChoice {
    pub proposal: Proposal,
    pub explorer: Explorer,
}

impl KernelChoice {
    pub fn of(sampling: &Sampling) -> Self {
        Self { proposal: sampling.proposal, explorer: Explorer::new(sampling.seed) }
    }
}

pub(crate) trait Sampler: Sync {
    fn effort(&self) -> Effort;
    /// The parameters, and then what is derived from them.
    fn quantity_names(&self) -> Vec<String>;
    fn quantities(&self, draw: &[f64]) -> Vec<f64>;
    /// Does what all chains need before they can begin, so that none waits for another.
    fn prepare(&self, observer: &dyn Observer) -> Result<()>;
    fn evidence(&self, draws: &dyn Draws, context: Context) -> Result<Evidence>;
}

/// Lets a model hand its kernel, of whatever type, to a layer above that knows how to save it.
pub(crate) trait FromSampler {
    fn from_sampler(sampler: impl Sampler + Kernel + 'static) -> Self;
}

impl<T: Target> Sampler for Metropolis<T> {
    fn effort(&self) -> Effort {
        Metropolis::effort(self)
    }

    fn quantity_names(&self) -> Vec<String> {
        self.target.parameter_names()
    }

    fn quantities(&self, draw: &[f64]) -> Vec<f64> {
        self.target.parameters(draw)
    }

    fn prepare(&self, observer: &dyn Observer) -> Result<()> {
        self.modes(observer).map(drop)
    }

    fn evidence(&self, draws: &dyn Draws, context: Context) -> Result<Evidence> {
        evidence::estimate(&self.target, self.modes(context.observer)?, draws, context)
    }
}

impl<T: Target> Sampler for MixtureKernel<T> {
    fn effort(&self) -> Effort {
        MixtureKernel::effort(self)
    }

    fn quantity_names(&self) -> Vec<String> {
        self.target.parameter_names()
    }

    fn quantities(&self, draw: &[f64]) -> Vec<f64> {
        self.target.parameters(draw)
    }

    fn prepare(&self, observer: &dyn Observer) -> Result<()> {
        self.fitted(observer).map(drop)
    }

    fn evidence(&self, draws: &dyn Draws, context: Context) -> Result<Evidence> {
        evidence::estimate_in_scores(&self.target, self.fitted(context.observer)?, draws, context)
    }
}

impl<T: Target> Sampler for Blockwise<T> {
    fn effort(&self) -> Effort {
        Blockwise::effort(self)
    }

    fn quantity_names(&self) -> Vec<String> {
        self.whole.quantity_names()
    }

    fn quantities(&self, draw: &[f64]) -> Vec<f64> {
        self.whole.quantities(draw)
    }

    fn prepare(&self, observer: &dyn Observer) -> Result<()> {
        self.whole.prepare(observer)
    }

    fn evidence(&self, draws: &dyn Draws, context: Context) -> Result<Evidence> {
        self.whole.evidence(draws, context)
    }
}

impl<T: Target> Sampler for Ridgewise<T> {
    fn effort(&self) -> Effort {
        self.blockwise.effort()
    }

    fn quantity_names(&self) -> Vec<String> {
        self.blockwise.quantity_names()
    }

    fn quantities(&self, draw: &[f64]) -> Vec<f64> {
        self.blockwise.quantities(draw)
    }

    fn prepare(&self, observer: &dyn Observer) -> Result<()> {
        self.ridges(observer).map(drop)
    }

    fn evidence(&self, draws: &dyn Draws, context: Context) -> Result<Evidence> {
        self.blockwise.evidence(draws, context)
    }
}
