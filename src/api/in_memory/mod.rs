//! The library's entry points: sample any [`Target`], or compare built-in models in memory.

mod built_in;
mod saved;

pub use built_in::{Model, ModelScratch, Ranked, compare};
pub use saved::{sample_saved, sample_saved_with};

use crate::control::Observer;
use crate::evidence::{Context, Estimate, Estimator};
use crate::mcmc::diagnostics::Summary;
use crate::mcmc::draws::Draws;
use crate::mcmc::metropolis::Metropolis;
use crate::mcmc::mixture::MixtureKernel;
use crate::mcmc::parts::{Parts, Private};
use crate::mcmc::{Proposal, Sampling, Target, evaluate};
use crate::model::KernelChoice;
use crate::run::analysis::Analysis;
use crate::run::goal::{Goal, sample_in_memory};
use crate::run::job::Job;
use crate::{Error, Result};

/// A model's draws, their summaries and its evidence.
///
/// See [`sample`] for an example.
#[derive(Debug, Clone)]
pub struct Posterior {
    analysis: Analysis,
    /// By parameter, one chain after another.
    draws: Vec<Vec<f64>>,
    warnings: Vec<String>,
}

impl Posterior {
    fn new(job: &dyn Job, analysis: Analysis, source: &dyn Draws, sampling: &Sampling) -> Result<Self> {
        let mut draws = vec![Vec::with_capacity(source.total()); analysis.quantities.len()];
        source.visit_all(&mut |_, draw| {
            draws.iter_mut().zip(job.quantities(draw.point)).for_each(|(column, value)| column.push(value))
        })?;
        let mut warnings = analysis.warnings(Estimator::default());
        warnings.extend(
            (!Goal::of(sampling).is_met_by(&analysis, Estimator::default()))
                .then(|| "the precision was not reached within its cap".into()),
        );
        warnings.extend((analysis.invalid_proposals > 0.0).then(|| {
            format!(
                "the target was not a number at {} proposals, which were rejected as if outside its support",
                analysis.invalid_proposals
            )
        }));
        Ok(Self { analysis, draws, warnings })
    }

    /// The log evidence by bridge sampling.
    pub fn log_evidence(&self) -> Estimate {
        self.analysis.evidence.preferring(Estimator::default())
    }

    /// The log evidence by another estimator, if that applies to the model.
    pub fn log_evidence_by(&self, estimator: Estimator) -> Option<Estimate> {
        self.analysis.evidence.by(estimator)
    }

    /// Each parameter's name and summary, in the target's order.
    pub fn summaries(&self) -> impl Iterator<Item = (&str, &Summary)> {
        self.analysis.quantities.iter().map(|(name, summary)| (name.as_str(), summary))
    }

    /// The summary of the parameter with this name.
    pub fn summary(&self, name: &str) -> Option<&Summary> {
        self.analysis.quantities.get(name)
    }

    /// The draws of the parameter with this name, one chain after another.
    pub fn draws(&self, name: &str) -> Option<&[f64]> {
        self.analysis.quantities.get_index_of(name).map(|index| self.draws[index].as_slice())
    }

    /// Reasons to distrust the numbers, such as chains that have not mixed. Always read them.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

/// Lets the sampler, which owns its target, work on one that the caller keeps.
struct Borrowed<'a, T>(&'a T);

impl<T: Target> Target for Borrowed<'_, T> {
    type Scratch = T::Scratch;
    fn dimension(&self) -> usize {
        self.0.dimension()
    }
    fn scratch(&self) -> T::Scratch {
        self.0.scratch()
    }
    fn log_likelihood(&self, point: &[f64], scratch: &mut T::Scratch) -> f64 {
        self.0.log_likelihood(point, scratch)
    }
    fn log_prior(&self, point: &[f64]) -> f64 {
        self.0.log_prior(point)
    }
    fn log_prior_and_likelihood(&self, point: &[f64], scratch: &mut T::Scratch) -> (f64, f64) {
        self.0.log_prior_and_likelihood(point, scratch)
    }
    fn starts(&self) -> Vec<Vec<f64>> {
        self.0.starts()
    }
    fn parameter_names(&self) -> Vec<String> {
        self.0.parameter_names()
    }
    fn parameters(&self, point: &[f64]) -> Vec<f64> {
        self.0.parameters(point)
    }
    fn parts(&self) -> Parts<'_> {
        self.0.parts()
    }
    fn scratch_for_parts(&self, private: Private) -> T::Scratch {
        self.0.scratch_for_parts(private)
    }
}

fn job_of<'a, T: Target>(
    target: &'a T,
    choice: &KernelChoice,
    observer: &dyn Observer,
) -> Result<Box<dyn Job + 'a>> {
    let job: Box<dyn Job> = match choice.proposal {
        Proposal::Mixture => Box::new(MixtureKernel::new(Borrowed(target), &choice.explorer)),
        other => Box::new(Metropolis::new(Borrowed(target), other)),
    };
    job.prepare(observer)?;
    let names: std::collections::HashSet<String> = target.parameter_names().into_iter().collect();
    let values = target.parameters(&usable_start(target)?);
    if names.len() != values.len() || values.len() != target.parameter_names().len() {
        return Err(Error::input(format!(
            "the target has {} parameters and {} distinct names. Name each once",
            values.len(),
            names.len()
        )));
    }
    Ok(job)
}

fn usable_start(target: &impl Target) -> Result<Vec<f64>> {
    let mut scratch = target.scratch();
    let is_usable = |start: &Vec<f64>| evaluate(target, start, &mut scratch).kernel().is_finite();
    target
        .starts()
        .into_iter()
        .find(is_usable)
        .ok_or_else(|| Error::failure("the posterior is zero at every starting point"))
}

fn sample_named(
    target: &impl Target,
    name: &str,
    sampling: &Sampling,
    choice: &KernelChoice,
) -> Result<Posterior> {
    sampling.check()?;
    let job = job_of(target, choice, &())?;
    let context = Context { settings: &Default::default(), seed: sampling.seed, name, observer: &() };
    let (analysis, draws) = sample_in_memory(job.as_ref(), sampling, context)?;
    Posterior::new(job.as_ref(), analysis, &draws, sampling)
}

const TARGET_NAME: &str = "target";

/// Samples a posterior and estimates its evidence, on all of rayon's threads. The result depends
/// on the seed and not on the number of threads.
///
/// ```
/// use sklar::{Estimator, Model, Returns, Sampling};
///
/// let days = (1..=300).map(|day| f64::from(day * day).sin());
/// let model = Model::new(&Returns::new([("wave", days.collect())])?, "const-const-normal")?;
/// let posterior = sklar::sample(&model, &Sampling::default())?;
/// assert!(posterior.warnings().is_empty());
///
/// let variance = posterior.summary("wave_omega").unwrap();
/// assert!(variance.quantile(0.025) < 0.5 && 0.5 < variance.quantile(0.975));
/// assert_eq!(posterior.draws("wave_omega").unwrap().len(), 4 * 5000);
/// let check = posterior.log_evidence_by(Estimator::ChibJeliazkov).unwrap();
/// assert!((check.value - posterior.log_evidence().value).abs() < 0.05);
/// # Ok::<(), sklar::Error>(())
/// ```
pub fn sample(target: &impl Target, sampling: &Sampling) -> Result<Posterior> {
    sample_named(target, TARGET_NAME, sampling, &KernelChoice::of(sampling))
}
