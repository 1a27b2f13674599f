//! What to run, running it, and what it shows: from a study's settings to a ranking of models.

pub(crate) mod analysis;
mod averaging;
pub(crate) mod backtest;
pub(crate) mod classical;
pub(crate) mod covariance_grid;
pub(crate) mod exhibits;
pub(crate) mod file;
pub(crate) mod forecast;
pub(crate) mod grid;
pub(crate) mod job;
mod library;
pub(crate) mod model_priors;
pub(crate) mod paths;
pub(crate) mod plan;
pub(crate) mod ranking;
pub(crate) mod run;
pub(crate) mod shard;
pub(crate) mod suitability;
pub(crate) mod tasks;

pub use library::{Model, ModelScratch, Posterior, Ranked, compare, sample, sample_saved};
