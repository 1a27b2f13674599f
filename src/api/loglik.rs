//! `loglik`

use std::path::PathBuf;

use serde::Serialize;

use super::context::Context;
use super::data::Data;
use super::models::Models;
use super::output::Output;
use crate::data::Units;
use crate::model::prior::Scales;
use crate::model::spec::NamedValues;
use crate::report::table::{Cell, Section, Table};
use crate::study::file::read_text;
use crate::{Error, Result};

/// A model's parameters by name, such as `PLN_mu`.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Parameters {
    /// In a file, as one JSON object of numbers.
    File(PathBuf),
    /// In memory.
    Values(Vec<(String, f64)>),
}

impl Parameters {
    pub(super) fn read(&self) -> Result<NamedValues> {
        match self {
            Self::Values(values) => Ok(values.iter().cloned().collect()),
            Self::File(path) => serde_json::from_str(&read_text(path)?).map_err(|cause| {
                Error::input(format!(
                    "{}: {cause}. Write one JSON object of numbers, such as {{\"PLN_mu\": 0.01}}",
                    path.display()
                ))
            }),
        }
    }

    pub(super) fn file(&self) -> Option<PathBuf> {
        if let Self::File(path) = self { Some(path.clone()) } else { None }
    }
}

/// What [`loglik`] takes.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct LoglikRequest {
    /// The series.
    pub data: Data,
    /// One model.
    pub models: Models,
    /// All of its parameters.
    pub at: Parameters,
    /// The seed, where the likelihood is itself simulated.
    pub seed: Option<u64>,
}

impl LoglikRequest {
    /// These data at these parameters.
    pub fn new(data: Data, at: Parameters) -> Self {
        Self { data, models: Models::default(), at, seed: None }
    }
}

/// A model's densities at given parameters.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct LogLikelihood {
    /// The model's id.
    pub id: String,
    /// What was modelled. JSON leaves out percent log returns.
    #[serde(skip_serializing_if = "Units::is_percent")]
    pub units: Units,
    /// The number of days that it explains.
    pub observations: usize,
    /// With every constant.
    pub log_likelihood: f64,
    /// Of the parameters on their own scale: -∞ outside the prior's support.
    pub log_prior: f64,
    /// The error of a simulated likelihood, and NaN for an exact one.
    pub nse: f64,
}

/// Evaluates the log likelihood and the log prior at given parameters.
pub fn loglik(request: &LoglikRequest, context: &Context) -> Result<Output<LogLikelihood>> {
    context.call(|call| {
        let values = request.at.read()?;
        let (study, loaded, mut guard) = request.models.with_data(&request.data, call)?;
        guard.inputs.extend(request.at.file());
        let (returns, mut warnings) = (loaded.returns, loaded.warnings);
        let model = study.single_model(returns.names())?;
        let conditioning = study.models.conditioning([&model])?;
        let Some(observations) = returns.days().checked_sub(conditioning).filter(|days| *days > 0) else {
            return Err(Error::input(format!(
                "too few rows: all {} returns only serve as lags. Give a longer period",
                returns.days()
            )));
        };
        study.check_prior_keys(&returns)?;
        let seed = request.seed.unwrap_or(study.sampler.seed);
        let priors = study.priors.scaled(&Scales::of(&returns), &returns);
        let densities = model.densities(&returns, conditioning, &priors, &values, seed, call)?;
        let (log_likelihood, nse, log_prior) =
            (densities.log_likelihood.value, densities.log_likelihood.nse, densities.log_prior);
        if !log_prior.is_finite() {
            warnings.push(
                "these parameters lie outside the prior's support, as when the persistence is 1 or more"
                    .into(),
            );
        }
        let (id, units) = (model.id(), returns.units());
        let title = format!("{id} on {observations} days{}", units.aside());
        let mut table = Table::new(title, ["log likelihood", "NSE", "log prior"]);
        table.push([log_likelihood, nse, log_prior].map(|value| Cell::fixed(value, 6)).into());
        let result = LogLikelihood { id, units, observations, log_likelihood, log_prior, nse };
        Ok(Output::new(result, vec![Section::Table(table)], warnings, guard))
    })
}
