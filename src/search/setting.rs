//! One set of series with its space, and the estimates that a search asks of it.

use crate::control::Observer;
use crate::math::random::stream;
use crate::mcmc::interruption::unless_interrupted;
use crate::mcmc::mixture::{Explorer, Mass, MixtureKernel, rough_mass};
use crate::mcmc::parts::Product;
use crate::model::copula_garch::{CopulaGarch, CopulaSpec};
use crate::model::prior::Overrides;
use crate::study::space::Space;
use crate::{Result, Returns};

pub(super) struct Setting<'a> {
    pub space: &'a Space,
    pub returns: Returns,
    pub conditioning: usize,
    pub overrides: Overrides,
    pub seed: u64,
    pub explorer: &'a Explorer,
}

/// An estimate that fails gives its model no mass.
fn or_nothing(estimate: Result<Mass>) -> Result<Mass> {
    let found = unless_interrupted(estimate)?.ok().filter(|mass| mass.ln.is_finite());
    Ok(found.unwrap_or(Mass { ln: f64::NEG_INFINITY, mode: Vec::new() }))
}

impl Setting<'_> {
    fn model(&self, spec: &CopulaSpec) -> Result<CopulaGarch> {
        CopulaGarch::for_sampling(spec, &self.returns, self.conditioning, &self.overrides)
    }

    /// A model's name among those of every set of series in the run.
    pub fn name(&self, options: &[usize]) -> String {
        format!("{} of {:?}", self.space.spec(options).id(), self.returns.names())
    }

    /// Of one series' margin without the others. `key` picks the random numbers.
    pub fn mass_alone(
        &self,
        series: usize,
        option: usize,
        key: &str,
        observer: &dyn Observer,
    ) -> Result<Mass> {
        let spec = CopulaSpec { margins: vec![self.space.margins[series][option]], copula: None };
        let (returns, overrides) = (self.returns.select(&[series]), self.overrides.for_series(series));
        let model = CopulaGarch::for_sampling(&spec, &returns, self.conditioning, &overrides)?;
        or_nothing(rough_mass(model.part(0)?, &mut stream(self.seed, key, 0), observer))
    }

    /// Of one block, with each of the others held at its point. A margin's search sets out from its own point.
    pub fn mass_given_rest(
        &self,
        (options, points): (&[usize], &[Vec<f64>]),
        block: usize,
        key: &str,
        observer: &dyn Observer,
    ) -> Result<Mass> {
        let model = self.model(&self.space.spec(options))?;
        or_nothing(rough_mass(model.given_rest(block, points), &mut stream(self.seed, key, 0), observer))
    }

    /// The evidence of a whole model, good to about 0.1.
    pub fn joint_mass(&self, options: &[usize], observer: &dyn Observer) -> Result<Mass> {
        let kernel = MixtureKernel::new(self.model(&self.space.spec(options))?, self.explorer);
        let estimate = kernel.ln_mass(&mut stream(self.seed, &self.name(options), 0), observer);
        or_nothing(estimate.map(|ln| Mass { ln, mode: Vec::new() }))
    }
}
