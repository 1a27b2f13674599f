//! What a run needs of a model, whatever samples it.

use crate::control::{Control, Observer};
use crate::mcmc::chain::{Kernel, Schedule, run_in_memory};
use crate::mcmc::draws::MemoryDraws;
use crate::model::prior::Overrides;
use crate::model::spec::ModelSpec;
use crate::model::{FromSampler, KernelChoice, Sampler};
use crate::store::ChainFiles;
use crate::{Result, Returns};

/// The seed, the model's name, and a chain's index or the number of chains.
pub(crate) type Origin<'a> = (u64, &'a str, usize);

/// A sampler whose kernel's type is hidden.
pub(crate) trait Job: Sampler {
    /// The number of coordinates in a draw.
    fn dimension(&self) -> usize;
    fn advance(&self, files: &ChainFiles, schedule: Schedule, origin: Origin, control: Control)
    -> Result<()>;
    fn run_in_memory(
        &self,
        schedule: Schedule,
        origin: Origin,
        observer: &dyn Observer,
    ) -> Result<MemoryDraws>;
}

impl<S: Sampler + Kernel> Job for S {
    fn dimension(&self) -> usize {
        Kernel::dimension(self)
    }

    fn advance(
        &self,
        files: &ChainFiles,
        schedule: Schedule,
        origin: Origin,
        control: Control,
    ) -> Result<()> {
        files.advance(self, schedule, origin, control)
    }

    fn run_in_memory(
        &self,
        schedule: Schedule,
        origin: Origin,
        observer: &dyn Observer,
    ) -> Result<MemoryDraws> {
        run_in_memory(self, schedule, origin, observer)
    }
}

impl FromSampler for Box<dyn Job> {
    fn from_sampler(sampler: impl Sampler + Kernel + 'static) -> Self {
        Box::new(sampler)
    }
}

/// Cheap: the search for the mode waits until it is needed.
pub(crate) fn job_for(
    spec: &ModelSpec,
    returns: &Returns,
    conditioning: usize,
    priors: &Overrides,
    choice: &KernelChoice,
) -> Result<Box<dyn Job>> {
    spec.job(returns, conditioning, priors, choice)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::evidence::{Context, EvidenceSettings};
    use crate::mcmc::diagnostics::summarise;
    use crate::mcmc::draws::Draws;
    use crate::mcmc::interruption::tests::assert_interruptible;
    use crate::model::covariance::{CovarianceSpec, Recursion};
    use crate::model::tests::{base_pair, spec};
    use crate::risk::Predictive;
    use crate::{Proposal, Sampling};

    #[test]
    fn every_stage_of_every_kind_of_job_can_be_interrupted_and_done_again() {
        let (returns, priors) = (base_pair(60), Overrides::new());
        let plain = CovarianceSpec::plain(Recursion::Sbekk).approximated();
        let hybrid = ModelSpec::Covariance(CovarianceSpec { latent: true, ..plain.clone() });
        let copula_garch = ModelSpec::CopulaGarch(spec("zero garch normal, zero const t", "frank"));
        let (schedule, settings) = (
            Schedule { warmup: 50, thin: 1, draws: 100 },
            EvidenceSettings { fresh_draws: Some(100), ..Default::default() },
        );
        let defaults = [copula_garch.clone(), ModelSpec::Covariance(plain), hybrid]
            .map(|spec| (spec, Proposal::Mixture));
        for (spec, proposal) in defaults.into_iter().chain([(copula_garch, Proposal::Mixed)]) {
            let sampling = Sampling { proposal, ..Sampling::default() };
            let job = || job_for(&spec, &returns, 1, &priors, &KernelChoice::of(&sampling)).unwrap();
            let sample =
                |job: &dyn Job, observer: &dyn Observer| job.run_in_memory(schedule, (1, "job", 1), observer);
            assert_interruptible(200, job, |job, observer| {
                job.prepare(observer).and_then(|()| sample(job.as_ref(), &()))
            });
            let (job, model) = (job(), spec.bind(&returns, 1, &priors).unwrap());
            let draws = sample(job.as_ref(), &()).unwrap();
            let check = |looks: usize, work: &dyn Fn(&dyn Observer) -> Result<String>| {
                assert_interruptible(looks, || (), |(), observer| work(observer))
            };
            check(150, &|observer| Ok(format!("{:?}", sample(job.as_ref(), observer)?)));
            check(100, &|observer| {
                Ok(format!("{:?}", summarise(&draws, 2, &|draw| job.quantities(draw), observer)?))
            });
            check(200, &|observer| {
                let context = Context { settings: &settings, seed: 1, name: "job", observer };
                Ok(format!("{:?}", job.evidence(&draws, context)?))
            });
            check(300, &|observer| {
                let predictive = Predictive::of_posterior(model.as_ref(), &draws, 100, observer)?;
                let mut rng = crate::math::random::stream(1, "job", 0);
                Ok(format!(
                    "{:?}",
                    predictive.simulate(
                        &crate::risk::Portfolio::new(&[], &[], returns.names())?,
                        3,
                        100,
                        &mut rng,
                        observer
                    )?
                ))
            });
            check(1, &|observer| {
                let mut total = 0.0;
                model.path_sampler(1, &vec![true; model.path_quantities().len()], observer)(
                    &draws.spaced_points(1)?[0],
                    &mut |_, _, value| total += value,
                )?;
                Ok(total.to_string())
            });
        }
    }
}
