//! A comparison of models: its plan, its folder, the sampling of its chains, and what they show.

pub(crate) mod analysis;
pub(crate) mod averaging;
mod bands;
mod checks;
pub(crate) mod classical;
pub(crate) mod daily_lead;
pub(crate) mod data_record;
pub(crate) mod findings;
pub(crate) mod folder;
pub(crate) mod forecast;
pub(crate) mod goal;
pub(crate) mod job;
pub(crate) mod kinds;
pub(crate) mod long_run;
mod merge;
pub(crate) mod other_priors;
pub(crate) mod paths;
pub(crate) mod persistence;
pub(crate) mod plan;
pub(crate) mod ranking;
pub(crate) mod residuals;
pub(crate) mod risk_forecast;
pub(crate) mod scrutiny;
mod sensitivity;
pub(crate) mod shard;
pub(crate) mod space;
pub(crate) mod tasks;
