//! A model bound to returns, whatever its kind.

use std::ops::Range;

use super::prior::Prior;
use super::quantity::{PathVisitor, Quantity};
use super::residuals::DailyResiduals;
use super::sampler::{FromSampler, KernelChoice};
use super::state::State;
use super::transforms::ProbabilityTransforms;
use crate::Result;
use crate::control::Observer;
use crate::evidence::Estimate;
use crate::math::random::Generator;

/// Shows a visitor the paths that go with one draw. Call it with the draws in turn.
pub(crate) type PathSampler<'a> = Box<dyn FnMut(&[f64], &mut PathVisitor) -> Result<()> + 'a>;

/// The log likelihood at a point, with working memory of its own.
pub(crate) type LogLikelihood<'a> = Box<dyn FnMut(&[f64]) -> f64 + 'a>;

/// A *point* holds coordinates, which the prior maps to *parameters*. A *draw* is a point, and then
/// anything else that the sampler keeps.
pub(crate) trait Model: Sync {
    fn prior(&self) -> &Prior;

    /// The number of days that it explains.
    fn days(&self) -> usize;

    /// How many more parameters it has estimated from the returns, and then takes as known.
    fn plug_ins(&self) -> usize {
        0
    }

    /// What a classical fit maximises. It fails if the likelihood can only be simulated.
    fn likelihood(&self) -> Result<LogLikelihood<'_>>;

    /// The blocks of parameters in which that likelihood has kinks about these values.
    fn kinked(&self, _parameters: &[f64]) -> Vec<Range<usize>> {
        Vec::new()
    }

    /// The terms of that likelihood, by the plain twin of the vector path.
    fn daily_log_densities(&self, parameters: &[f64]) -> Vec<f64>;

    /// `None` if they can only be simulated.
    fn probability_transforms(&self, parameters: &[f64]) -> Option<ProbabilityTransforms>;

    /// The error is NaN where the value is exact, and the value is not finite where the model is not defined.
    fn estimate_log_likelihood(
        &self,
        parameters: &[f64],
        seed: u64,
        observer: &dyn Observer,
    ) -> Result<Estimate>;

    /// Points from which to search for a peak, at least one.
    fn first_guesses(&self, observer: &dyn Observer) -> Result<Vec<Vec<f64>>>;

    /// `rng` serves the filter of any latent processes.
    fn residuals(&self, parameters: &[f64], rng: &mut Generator) -> DailyResiduals;

    /// After the last day. Any latent processes stand at the draw's, and further returns do not move them.
    fn state(&self, draw: &[f64]) -> Box<dyn State>;

    /// As `state`, with latent processes that are filtered, and so follow further returns.
    fn filtering_state(&self, draw: &[f64], _rng: &mut Generator) -> Box<dyn State> {
        self.state(draw)
    }

    /// What has a value on each day.
    fn path_quantities(&self) -> Vec<Quantity>;

    /// `wanted` has an entry for each quantity. The sampler may show the others too.
    fn path_sampler<'a>(
        &'a self,
        seed: u64,
        wanted: &'a [bool],
        observer: &'a dyn Observer,
    ) -> PathSampler<'a>;

    /// With the kernel that suits it. That is cheap: the search for the mode waits until it is needed.
    fn into_job<J: FromSampler>(self, choice: &KernelChoice) -> J
    where
        Self: Sized;
}
