//! What a run needs of a model, whatever samples it.

use crate::control::Control;
use crate::evidence::{self, Context, Evidence};
use crate::mcmc::blockwise::Blockwise;
use crate::mcmc::chain::{Kernel, Schedule, run_in_memory};
use crate::mcmc::draws::{Draws, MemoryDraws};
use crate::mcmc::metropolis::Metropolis;
use crate::mcmc::settings::Effort;
use crate::mcmc::{Proposal, Target};
use crate::model::copula_garch::CopulaGarch;
use crate::model::covariance::{CovarianceModel, Hybrid};
use crate::model::prior::Overrides;
use crate::model::spec::ModelSpec;
use crate::store::ChainFiles;
use crate::{Result, Returns};

/// The seed, the model's name, and a chain's index or the number of chains.
pub(crate) type Origin<'a> = (u64, &'a str, usize);

pub(crate) trait Job: Sync {
    /// The number of coordinates in a draw.
    fn dimension(&self) -> usize;
    fn effort(&self) -> Effort;
    /// The parameters, and then what is derived from them.
    fn quantity_names(&self) -> Vec<String>;
    fn quantities(&self, point: &[f64]) -> Vec<f64>;
    /// Does what all chains need before they can begin, so that none waits for another.
    fn prepare(&self) -> Result<()>;
    fn advance(&self, files: &ChainFiles, schedule: Schedule, origin: Origin, control: Control)
    -> Result<()>;
    fn run_in_memory(&self, schedule: Schedule, origin: Origin) -> Result<MemoryDraws>;
    fn evidence(&self, draws: &dyn Draws, context: Context) -> Result<Evidence>;
}

/// Cheap: the search for the mode waits until it is needed.
pub(crate) fn job_for(
    spec: &ModelSpec,
    returns: &Returns,
    conditioning: usize,
    priors: &Overrides,
    proposal: Proposal,
) -> Result<Box<dyn Job>> {
    spec.check_has_likelihood()?;
    match spec {
        ModelSpec::CopulaGarch(spec) => Ok(Box::new(Metropolis::new(
            CopulaGarch::for_sampling(spec, returns, conditioning, priors)?,
            proposal,
        ))),
        ModelSpec::Covariance(spec) => {
            let model = CovarianceModel::new(spec, returns, conditioning, priors)?;
            let blocks = model.blocks();
            Ok(match (spec.latent, proposal) {
                (true, _) => Box::new(Hybrid::new(model, proposal)),
                (false, Proposal::Mixed) => Box::new(Blockwise::new(model, blocks)),
                (false, Proposal::RandomWalk) => Box::new(Metropolis::new(model, proposal)),
            })
        }
    }
}

/// The methods of a [`Job`] that are the same for every kernel.
macro_rules! kernel_methods {
    () => {
        fn dimension(&self) -> usize {
            Kernel::dimension(self)
        }

        fn effort(&self) -> Effort {
            Self::effort(self)
        }

        fn advance(
            &self,
            files: &ChainFiles,
            plan: Schedule,
            origin: Origin,
            control: Control,
        ) -> Result<()> {
            files.advance(self, plan, origin, control)
        }

        fn run_in_memory(&self, schedule: Schedule, origin: Origin) -> Result<MemoryDraws> {
            run_in_memory(self, schedule, origin)
        }
    };
}

impl<T: Target> Job for Metropolis<T> {
    kernel_methods!();

    fn quantity_names(&self) -> Vec<String> {
        self.target.parameter_names()
    }

    fn quantities(&self, point: &[f64]) -> Vec<f64> {
        self.target.parameters(point)
    }

    fn prepare(&self) -> Result<()> {
        self.modes().map(drop)
    }

    fn evidence(&self, draws: &dyn Draws, context: Context) -> Result<Evidence> {
        evidence::estimate(&self.target, self.modes()?, draws, context)
    }
}

impl<T: Target> Job for Blockwise<T> {
    kernel_methods!();

    fn quantity_names(&self) -> Vec<String> {
        self.whole.quantity_names()
    }

    fn quantities(&self, point: &[f64]) -> Vec<f64> {
        self.whole.quantities(point)
    }

    fn prepare(&self) -> Result<()> {
        self.whole.prepare()
    }

    fn evidence(&self, draws: &dyn Draws, context: Context) -> Result<Evidence> {
        self.whole.evidence(draws, context)
    }
}

impl Job for Hybrid {
    kernel_methods!();

    fn quantity_names(&self) -> Vec<String> {
        self.parameter_names()
    }

    fn quantities(&self, point: &[f64]) -> Vec<f64> {
        self.parameters(point)
    }

    fn prepare(&self) -> Result<()> {
        self.find_modes()
    }

    fn evidence(&self, draws: &dyn Draws, context: Context) -> Result<Evidence> {
        Hybrid::evidence(self, draws, context)
    }
}
