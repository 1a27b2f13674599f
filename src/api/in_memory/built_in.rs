//! The built-in copula-GARCH models, for library users.

use super::{Posterior, sample_named};
use crate::control::in_parallel;
use crate::evidence::Estimate;
use crate::evidence::probabilities::posterior_probabilities;
use crate::math::order::Order;
use crate::mcmc::parts::{Parts, Private};
use crate::mcmc::{Sampling, Target};
use crate::model::KernelChoice;
use crate::model::copula_garch::{self, CopulaGarch, CopulaSpec};
use crate::model::prior::{Overrides, Scales};
use crate::model::spec::ModelSpec;
use crate::study::{suitability, synonyms};
use crate::{Error, Result, Returns};

/// A copula-GARCH model of some returns under the default priors, ready for [`sample`](crate::sample).
///
/// ```
/// use sklar::{Model, Returns, Target};
///
/// let wave = |speed: f64| (1..=100).map(|day| (speed * f64::from(day * day)).sin()).collect();
/// let returns = Returns::new([("a", wave(1.0)), ("b", wave(2.0))])?;
/// let model = Model::new(&returns, "zero-const-normal-gaussian")?;
/// assert_eq!(model.parameter_names()[..3], ["a_omega", "b_omega", "copula_rho"]);
///
/// let point = model.coordinates(&[0.5, 0.5, 0.1])?;
/// let fast = model.log_likelihood(&point, &mut model.scratch());
/// let plain: f64 = model.daily_log_likelihoods(&point).iter().sum();
/// assert!((fast - plain).abs() < 1e-8);
/// # Ok::<(), sklar::Error>(())
/// ```
pub struct Model(CopulaGarch);

/// The working memory of a [`Model`], which has an example.
pub struct ModelScratch(copula_garch::Scratch);

impl Model {
    /// `id` is as the command line prints it, such as `ar1-garch-t-gumbel180`. The first returns
    /// only serve as lags, as many as this model needs: use [`compare`] for models whose lags differ.
    pub fn new(returns: &Returns, id: &str) -> Result<Self> {
        let spec = CopulaSpec::parse(id, returns.names().len())?;
        Self::conditioned(&spec, returns, spec.return_lags())
    }

    fn conditioned(spec: &CopulaSpec, returns: &Returns, conditioning: usize) -> Result<Self> {
        ModelSpec::CopulaGarch(spec.clone()).check_has_likelihood()?;
        suitability::check(returns, conditioning)?;
        let priors = Overrides::new().scaled(&Scales::of(returns), returns);
        CopulaGarch::for_sampling(spec, returns, conditioning, &priors).map(Self)
    }

    /// The point at which the model has these parameters.
    pub fn coordinates(&self, parameters: &[f64]) -> Result<Vec<f64>> {
        let point = (parameters.len() == self.dimension()).then(|| self.0.prior.unconstrain(parameters));
        point.filter(|point| point.iter().all(|x| x.is_finite())).ok_or_else(|| {
            Error::input(format!(
                "give {}, in that order and inside the prior's support",
                self.0.prior.names().join(", ")
            ))
        })
    }

    /// Each day's log likelihood, by the plain scalar code against which the vector path is tested.
    ///
    /// # Panics
    /// If `point` does not have the model's dimension.
    pub fn daily_log_likelihoods(&self, point: &[f64]) -> Vec<f64> {
        self.0.daily(&self.0.prior.constrain(point).0)
    }
}

impl Target for Model {
    type Scratch = ModelScratch;
    fn dimension(&self) -> usize {
        self.0.dimension()
    }
    fn scratch(&self) -> ModelScratch {
        ModelScratch(self.0.scratch())
    }
    fn log_likelihood(&self, point: &[f64], scratch: &mut ModelScratch) -> f64 {
        self.0.log_likelihood(point, &mut scratch.0)
    }
    fn log_prior(&self, point: &[f64]) -> f64 {
        self.0.log_prior(point)
    }
    fn log_prior_and_likelihood(&self, point: &[f64], scratch: &mut ModelScratch) -> (f64, f64) {
        self.0.log_prior_and_likelihood(point, &mut scratch.0)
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
    fn scratch_for_parts(&self, private: Private) -> ModelScratch {
        ModelScratch(self.0.scratch_for_parts(private))
    }
}

/// One model's place in a comparison.
///
/// See [`compare`] for an example.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Ranked {
    /// The model's id.
    pub id: String,
    /// Its posterior probability when all the models are equally probable a priori.
    pub probability: Estimate,
    /// Its draws and evidence, with the warnings about it and about the data.
    pub posterior: Posterior,
}

/// Ranks copula-GARCH models of the same days, the most probable first. It gives the numbers of
/// `sklar compare`, and saves nothing.
///
/// ```
/// let (returns, _warnings) = sklar::Returns::read(["models/ecb_rates.csv"], &["PLN", "HUF"])?;
/// let ids = ["ar1-garch-t-independence", "ar1-garch-t-gaussian"];
/// let ranking = sklar::compare(&returns, &ids, &sklar::Sampling::default())?;
/// assert_eq!(ranking[0].id, "ar1-garch-t-gaussian");
/// assert!(ranking[0].probability.value > 0.99 && ranking[0].posterior.warnings().is_empty());
/// # Ok::<(), sklar::Error>(())
/// ```
pub fn compare(returns: &Returns, ids: &[&str], sampling: &Sampling) -> Result<Vec<Ranked>> {
    let specs: Vec<CopulaSpec> =
        ids.iter().map(|id| CopulaSpec::parse(id, returns.names().len())).collect::<Result<_>>()?;
    let conditioning = specs.iter().map(CopulaSpec::return_lags).max().unwrap_or(0);
    let choice = KernelChoice::of(sampling);
    let run = |spec: &CopulaSpec| {
        sample_named(&Model::conditioned(spec, returns, conditioning)?, &spec.id(), sampling, &choice)
    };
    let posteriors: Vec<Posterior> = in_parallel(specs.len(), &|index| run(&specs[index]))?;
    let evidences: Vec<Estimate> = posteriors.iter().map(Posterior::log_evidence).collect();
    let (models, defaults) =
        (Vec::from_iter(specs.iter().cloned().map(ModelSpec::CopulaGarch)), Overrides::new());
    let (shares, repeats) = synonyms::shares(models.iter().map(|model| (model, &defaults)));
    let data_warnings = [suitability::warnings(returns, &models, &Scales::of(returns)), repeats].concat();
    let rank = |((spec, mut posterior), probability): ((&CopulaSpec, Posterior), Estimate)| {
        posterior.warnings.extend(data_warnings.clone());
        Ranked { id: spec.id(), probability, posterior }
    };
    let mut ranking: Vec<Ranked> =
        specs.iter().zip(posteriors).zip(posterior_probabilities(&evidences, &shares)).map(rank).collect();
    let score = |model: &Ranked| model.posterior.log_evidence().value.max(f64::NEG_INFINITY);
    ranking.order_by(|a, b| score(b).total_cmp(&score(a)));
    Ok(ranking)
}
