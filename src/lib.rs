//! Which model of volatility and dependence do the data support, and how sure is that?
//!
//! sklar samples posteriors by adaptive Metropolis-Hastings and estimates each model's marginal
//! likelihood, its *evidence*, with a numerical standard error.
//!
//! - [`api`] has every command of the `sklar` command line as a function: comparisons, classical
//!   fits, risk forecasts, backtests and reports.
//! - [`compare`] ranks copula-GARCH models of some [`Returns`] in memory, and keeps their draws.
//! - [`sample`] and [`sample_saved`] give the draws and the evidence of any [`Target`]: a built-in
//!   [`Model`], or one of your own.
//!
//! The feature `cli`, which is on by default, builds the command line. A library can do without it.
//!
//! ```
//! let (returns, _warnings) = sklar::Returns::read(["models/ecb_rates.csv"], &["PLN"])?;
//! let ranking = sklar::compare(&returns, &["zero-const-t", "zero-garch-t"], &Default::default())?;
//! assert_eq!(ranking[0].id, "zero-garch-t");
//! # Ok::<(), sklar::Error>(())
//! ```

// The help of the flags is written beside the models.
#![cfg_attr(not(feature = "cli"), allow(dead_code))]

pub mod api;
mod backtest;
#[cfg(feature = "cli")]
mod cli;
mod control;
mod data;
mod error;
mod evidence;
mod fit;
mod math;
mod mcmc;
mod model;
mod report;
mod risk;
mod run;
mod search;
mod stats;
mod store;
mod study;

pub use api::in_memory::{
    Model, ModelScratch, Posterior, Ranked, compare, sample, sample_saved, sample_saved_with,
};
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::{help_of_flags, run_arguments, run_command_line};
pub use data::Returns;
pub use error::{Error, ErrorKind, Result};
pub use evidence::{Estimate, Estimator};
pub use mcmc::diagnostics::Summary;
pub use mcmc::{Proposal, Sampling, Target};
