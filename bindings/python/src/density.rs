//! A user's own posterior, whose density is a Python function.

use std::path::PathBuf;

use pyo3::prelude::*;
use serde_json::{Map, Value, json};
use sklar::api::Cancellation;
use sklar::{Estimator, Posterior, Sampling, Target};

use crate::failure;
use crate::keywords::{Keywords, fill};
use crate::task::{Outcome, Task, Work};

struct PythonTarget {
    /// From a point to its log prior and its log likelihood.
    densities: Py<PyAny>,
    /// From a point to what is reported of it.
    transform: Option<Py<PyAny>>,
    /// At least one.
    starts: Vec<Vec<f64>>,
    names: Vec<String>,
    cancellation: Cancellation,
}

impl PythonTarget {
    /// An exception unwinds through the sampler. Any value in its place would be taken for a rejection,
    /// and saved with the chain.
    fn call<T>(&self, function: &Py<PyAny>, point: &[f64], extract: fn(&Bound<PyAny>) -> PyResult<T>) -> T {
        Python::attach(|python| extract(&function.bind(python).call1((point,))?)).unwrap_or_else(|raised| {
            self.cancellation.cancel();
            std::panic::resume_unwind(Box::new(raised))
        })
    }
}

impl Target for PythonTarget {
    type Scratch = ();

    fn dimension(&self) -> usize {
        self.starts[0].len()
    }

    fn scratch(&self) {}

    fn log_likelihood(&self, point: &[f64], scratch: &mut ()) -> f64 {
        self.log_prior_and_likelihood(point, scratch).1
    }

    fn log_prior(&self, point: &[f64]) -> f64 {
        self.log_prior_and_likelihood(point, &mut ()).0
    }

    fn log_prior_and_likelihood(&self, point: &[f64], _: &mut ()) -> (f64, f64) {
        self.call(&self.densities, point, |pair| pair.extract())
    }

    fn starts(&self) -> Vec<Vec<f64>> {
        self.starts.clone()
    }

    fn parameter_names(&self) -> Vec<String> {
        self.names.clone()
    }

    fn parameters(&self, point: &[f64]) -> Vec<f64> {
        match &self.transform {
            Some(transform) => self.call(transform, point, |values| values.extract()),
            None => point.to_vec(),
        }
    }
}

/// With the keys of a model in a comparison.
fn document(posterior: &Posterior, chains: usize) -> Value {
    let parameters = posterior.summaries().map(|(name, summary)| {
        let [lower, median, upper] = [0.025, 0.5, 0.975].map(|level| summary.quantile(level));
        let summary = json!({
            "mean": summary.mean, "sd": summary.sd, "lower": lower, "median": median, "upper": upper,
            "mcse": summary.mcse, "ess_bulk": summary.ess_bulk, "ess_tail": summary.ess_tail, "rhat": summary.rhat,
        });
        (name.to_owned(), summary)
    });
    let estimators = [
        Estimator::Bridge,
        Estimator::ChibJeliazkov,
        Estimator::CorrectedHarmonicMean,
        Estimator::LaplaceMetropolis,
    ];
    let estimators = estimators.into_iter().filter_map(|estimator| {
        Some((<&str>::from(estimator).to_owned(), json!(posterior.log_evidence_by(estimator)?)))
    });
    json!({
        "log_evidence": posterior.log_evidence(),
        "estimators": Map::from_iter(estimators),
        "parameters": Map::from_iter(parameters),
        "chains": chains,
        "warnings": posterior.warnings(),
    })
}

#[pyfunction]
pub fn start_density(densities: Py<PyAny>, transform: Option<Py<PyAny>>, keywords: &str) -> PyResult<Task> {
    let (mut keywords, mut sampling) = (Keywords::parse(keywords)?, Sampling::default());
    fill!(sampling, keywords; chains, warmup, draws, thin, seed, proposal, precision);
    let (folder, cancellation): (PathBuf, _) = (keywords.require("run")?, Cancellation::default());
    let (starts, names) = (keywords.require("starts")?, keywords.require("names")?);
    let target = PythonTarget { densities, transform, starts, names, cancellation: cancellation.clone() };
    let work: Work = Box::new(move |context| {
        let posterior = sklar::sample_saved_with(&target, &sampling, folder, context).map_err(failure::of)?;
        let draws = target.names.iter().map(|name| posterior.draws(name).unwrap_or_default().to_vec());
        Ok(Outcome::Posterior(document(&posterior, sampling.chains).to_string(), draws.collect()))
    });
    Task::start(work, keywords, cancellation)
}
