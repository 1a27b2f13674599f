//! What a model must supply to be sampled.

use serde::{Deserialize, Serialize};

use super::parts::{Parts, Private};

/// A posterior on unconstrained coordinates: every point of `R^dimension` may be proposed.
///
/// For the evidence to be right, the likelihood keeps all its constants, and the prior integrates
/// to one over these coordinates, so it includes the Jacobian of any transformation. A point at
/// which either is not finite is rejected.
///
/// ```
/// /// Seven heads in ten tosses, with a uniform prior. The coordinate is the log odds.
/// struct Coin;
///
/// impl sklar::Target for Coin {
///     type Scratch = ();
///     fn dimension(&self) -> usize { 1 }
///     fn scratch(&self) {}
///     fn log_likelihood(&self, x: &[f64], _: &mut ()) -> f64 {
///         120f64.ln() + 7.0 * x[0] - 10.0 * x[0].exp().ln_1p()
///     }
///     fn log_prior(&self, x: &[f64]) -> f64 { x[0] - 2.0 * x[0].exp().ln_1p() }
/// }
///
/// let evidence = sklar::sample(&Coin, &sklar::Sampling::default())?.log_evidence();
/// assert!((evidence.value + 11f64.ln()).abs() < 5.0 * evidence.nse);
/// # Ok::<(), sklar::Error>(())
/// ```
pub trait Target: Sync {
    /// Working memory for the likelihood. It must not carry anything from one call to the next
    /// that changes a result, or a resumed chain would differ.
    type Scratch;

    /// The number of coordinates.
    fn dimension(&self) -> usize;

    /// Fresh working memory. Each thread has its own.
    fn scratch(&self) -> Self::Scratch;

    /// The log likelihood at `point`.
    fn log_likelihood(&self, point: &[f64], scratch: &mut Self::Scratch) -> f64;

    /// The log prior density of the coordinates.
    fn log_prior(&self, point: &[f64]) -> f64;

    /// The log prior and the log likelihood, which is what the sampler asks for. Override it if the two
    /// share work. Where the log prior is not finite, the likelihood is spared and given as 0.
    fn log_prior_and_likelihood(&self, point: &[f64], scratch: &mut Self::Scratch) -> (f64, f64) {
        let log_prior = self.log_prior(point);
        (log_prior, if log_prior.is_finite() { self.log_likelihood(point, scratch) } else { 0.0 })
    }

    /// Points from which to search for the posterior mode. Give several if it may have several.
    fn starts(&self) -> Vec<Vec<f64>> {
        vec![vec![0.0; self.dimension()]]
    }

    /// The names of the values that [`parameters`](Self::parameters) returns.
    fn parameter_names(&self) -> Vec<String> {
        (1..=self.dimension()).map(|index| format!("x{index}")).collect()
    }

    /// What to report at `point`: the parameters on their own scale, and anything derived.
    fn parameters(&self, point: &[f64]) -> Vec<f64> {
        point.to_vec()
    }

    /// The built-in models' margins.
    #[doc(hidden)]
    fn parts(&self) -> Parts<'_> {
        Parts(None)
    }

    /// Working memory for points that often differ in one part only.
    #[doc(hidden)]
    fn scratch_for_parts(&self, _: Private) -> Self::Scratch {
        self.scratch()
    }
}

/// The two factors of the posterior at one point.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Density {
    pub log_likelihood: f64,
    pub log_prior: f64,
}

impl Density {
    /// The log posterior kernel: finite, or else -∞.
    pub fn kernel(self) -> f64 {
        if self.is_invalid() { f64::NEG_INFINITY } else { self.log_likelihood + self.log_prior }
    }

    /// NaN or +∞: a fault of the target, where -∞ is just a point outside its support.
    pub fn is_invalid(self) -> bool {
        let sum = self.log_likelihood + self.log_prior;
        sum.is_nan() || sum == f64::INFINITY
    }
}

pub(crate) fn evaluate<T: Target>(target: &T, point: &[f64], scratch: &mut T::Scratch) -> Density {
    let (log_prior, log_likelihood) = target.log_prior_and_likelihood(point, scratch);
    Density { log_likelihood, log_prior }
}
