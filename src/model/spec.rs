//! Any model that can be named. This is the one place that tells the kinds of model apart.

use indexmap::{IndexMap, IndexSet};
use serde::{Deserialize, Serialize};

use super::copula::Copula;
use super::copula_garch::{CopulaGarch, CopulaSpec};
use super::covariance::{CovarianceModel, CovarianceSpec};
use super::interface::Model;
use super::margin::Margin;
use super::prior::{Kind, Overrides, Prior, Scope};
use super::sampler::{FromSampler, KernelChoice};
use super::variance::Variance;
use crate::control::Observer;
use crate::error::suggestion;
use crate::evidence::Estimate;
use crate::math::random::stream;
use crate::{Error, Result, Returns};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum ModelSpec {
    CopulaGarch(CopulaSpec),
    Covariance(CovarianceSpec),
}

/// Parameters by name, as `--at` gives them.
pub(crate) type NamedValues = IndexMap<String, f64>;

/// The series that these parameters are of, in the order of their first mention. In any model that can
/// be simulated, each has an intercept in its mean or a level in its variance.
pub(crate) fn series_named_in(values: &NamedValues) -> Result<Vec<String>> {
    let mut unowned = Prior::default();
    for variance in Variance::all() {
        Margin { variance, ..Margin::DEFAULT }
            .extend_prior(&Scope::of("", &Overrides::new()), &mut unowned)?;
    }
    let own_parts = [Kind::Level, Kind::Intercept].map(|kind| unowned.names_of(kind)).concat();
    let owners = values.keys().filter_map(|name| own_parts.iter().find_map(|own| name.strip_suffix(own)));
    Ok(owners.collect::<IndexSet<&str>>().into_iter().map(String::from).collect())
}

/// A model's densities at one set of parameters.
pub(crate) struct Densities {
    /// The error is NaN where the likelihood is exact.
    pub log_likelihood: Estimate,
    pub log_prior: f64,
}

impl ModelSpec {
    pub fn id(&self) -> String {
        match self {
            Self::CopulaGarch(spec) => spec.id(),
            Self::Covariance(spec) => spec.id(),
        }
    }

    /// Its margins and copula, if it is made of them and so can be fitted in steps.
    pub fn as_copula_garch(&self) -> Option<&CopulaSpec> {
        match self {
            Self::CopulaGarch(spec) => Some(spec),
            Self::Covariance(_) => None,
        }
    }

    pub fn copula(&self) -> Option<Copula> {
        self.as_copula_garch()?.copula
    }

    pub fn has_latent_processes(&self) -> bool {
        matches!(self, Self::Covariance(spec) if spec.latent)
    }

    /// Whether some of its parameters are plug-ins from the returns that it explains.
    pub fn is_approximate(&self) -> bool {
        matches!(self, Self::Covariance(spec) if spec.approximate)
    }

    /// Whether the dependence among so many series changes from day to day.
    pub fn has_moving_dependence(&self, size: usize) -> bool {
        match self {
            Self::CopulaGarch(spec) => spec.has_moving_copula(),
            Self::Covariance(spec) => spec.joins_series(size),
        }
    }

    /// How many returns the model needs as lags.
    pub fn return_lags(&self) -> usize {
        match self {
            Self::CopulaGarch(spec) => spec.return_lags(),
            Self::Covariance(_) => CovarianceSpec::RETURN_LAGS,
        }
    }

    /// `prefixes` are the series' names as [`Returns::prefixes`] gives them.
    pub fn prior(&self, prefixes: &[String], overrides: &Overrides) -> Result<Prior> {
        match self {
            Self::CopulaGarch(spec) => spec.prior(prefixes, overrides),
            Self::Covariance(spec) => spec.prior(prefixes, overrides),
        }
    }

    /// The first `conditioning` returns only serve as lags.
    pub fn bind(
        &self,
        returns: &Returns,
        conditioning: usize,
        overrides: &Overrides,
    ) -> Result<Box<dyn Model>> {
        Ok(match self {
            Self::CopulaGarch(spec) => Box::new(CopulaGarch::new(spec, returns, conditioning, overrides)?),
            Self::Covariance(spec) => Box::new(CovarianceModel::new(spec, returns, conditioning, overrides)?),
        })
    }

    /// As `bind`, for a model that is to be sampled.
    pub fn job<J: FromSampler>(
        &self,
        returns: &Returns,
        conditioning: usize,
        overrides: &Overrides,
        choice: &KernelChoice,
    ) -> Result<J> {
        self.check_has_likelihood()?;
        Ok(match self {
            Self::CopulaGarch(spec) => {
                CopulaGarch::for_sampling(spec, returns, conditioning, overrides)?.into_job(choice)
            }
            Self::Covariance(spec) => {
                CovarianceModel::new(spec, returns, conditioning, overrides)?.into_job(choice)
            }
        })
    }

    /// The decisions that make up the model: what was decided, for which series if not for all, and
    /// the choice.
    pub fn choices(&self) -> Vec<(&'static str, Option<usize>, String)> {
        match self {
            Self::CopulaGarch(spec) => {
                let of_margins = spec.margins.iter().enumerate().flat_map(|(series, margin)| {
                    let parts = [
                        ("mean", margin.mean.to_string()),
                        ("variance", margin.variance.to_string()),
                        ("law", margin.law.to_string()),
                    ];
                    parts.map(|(decision, choice)| (decision, Some(series), choice))
                });
                let of_copula = |copula: Copula| {
                    [("copula", None, copula.to_string()), ("dynamics", None, copula.dynamics.to_string())]
                };
                of_margins.chain(spec.copula.into_iter().flat_map(of_copula)).collect()
            }
            Self::Covariance(spec) => vec![("covariance", None, spec.family())],
        }
    }

    /// Refuses a model that is only defined by its steps of estimation.
    pub fn check_has_likelihood(&self) -> Result<()> {
        match self {
            Self::CopulaGarch(spec) if spec.is_fitted_in_steps() => Err(Error::input(format!(
                "{} is fitted in steps: its tails or its copula see only days that the first step has picked. So it has no \
                 joint likelihood, no posterior and no evidence. Estimate it with `sklar fit`, and judge it with `sklar backtest`",
                self.id()
            ))),
            _ => Ok(()),
        }
    }

    /// The values in the model's own order, each checked against its range.
    fn arrange(&self, returns: &Returns, values: &NamedValues) -> Result<Vec<f64>> {
        self.check_has_likelihood()?;
        let prior =
            self.prior(&returns.prefixes(), &Overrides::new().with_terms(&returns.regressors().terms()))?;
        let names = prior.names();
        if let Some(unknown) = values.keys().find(|name| !names.contains(name)) {
            return Err(Error::input(format!(
                "--at gives `{unknown}`, which {} does not have. {}",
                self.id(),
                suggestion(unknown, &names)
            )));
        }
        let missing: Vec<&str> =
            names.iter().filter(|name| !values.contains_key(*name)).map(String::as_str).collect();
        if !missing.is_empty() {
            return Err(Error::input(format!(
                "--at lacks parameters of {}. Add {}",
                self.id(),
                missing.join(", ")
            )));
        }
        prior.scalars().try_for_each(|scalar| {
            values.get(&scalar.name).map_or(Ok(()), |value| scalar.check_range(*value))
        })?;
        Ok(names.iter().map(|name| values[name]).collect())
    }

    pub fn densities(
        &self,
        returns: &Returns,
        conditioning: usize,
        overrides: &Overrides,
        values: &NamedValues,
        seed: u64,
        observer: &dyn Observer,
    ) -> Result<Densities> {
        let parameters = self.arrange(returns, values)?;
        let model = self.bind(returns, conditioning, overrides)?;
        let log_likelihood = model.estimate_log_likelihood(&parameters, seed, observer)?;
        if !log_likelihood.value.is_finite() {
            return Err(self.undefined());
        }
        Ok(Densities { log_likelihood, log_prior: model.prior().ln_density(&parameters) })
    }

    /// `empty` holds the names of the series, and the regressors of the days to come.
    pub fn simulate(
        &self,
        empty: &Returns,
        values: &NamedValues,
        days: usize,
        seed: u64,
        observer: &dyn Observer,
    ) -> Result<Returns> {
        let (parameters, mut rng) = (self.arrange(empty, values)?, stream(seed, "simulate", 0));
        let columns = match self {
            Self::CopulaGarch(spec) => {
                spec.simulate(&parameters, empty.regressors(), days, &mut rng, observer)?
            }
            Self::Covariance(spec) => {
                spec.simulate(empty.names().len(), &parameters, days, &mut rng, observer)?
            }
        };
        Returns::new(empty.names().iter().cloned().zip(columns)).map_err(|_| self.undefined())
    }

    fn undefined(&self) -> Error {
        Error::input(format!(
            "{} is not defined, or explodes, at the values of --at. Check that variances stay positive and finite and that \
             the correlations form a positive definite matrix",
            self.id()
        ))
    }
}
