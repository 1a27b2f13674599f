//! Bayesian comparison of models of volatility and dependence.

mod cli;
mod data;
mod error;
mod evidence;
mod fit;
mod math;
mod mcmc;
mod model;
mod report;
mod risk;
mod stats;
mod store;
mod study;

#[doc(hidden)]
pub use cli::run_command_line;
pub use data::Returns;
pub use error::{Error, ErrorKind, Result};
pub use evidence::{Estimate, Estimator};
pub use mcmc::diagnostics::Summary;
pub use mcmc::{Proposal, Sampling, Target};
pub use study::{Model, ModelScratch, Posterior, Ranked, compare, sample, sample_saved};
