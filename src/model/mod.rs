//! The models: their parameters, priors and likelihoods.

mod buffers;
pub(crate) mod copula;
pub(crate) mod copula_garch;
#[cfg(test)]
mod correlation_tests;
pub(crate) mod covariance;
pub(crate) mod hedging;
mod interface;
pub(crate) mod law;
pub(crate) mod margin;
mod names;
mod nesting;
pub(crate) mod prior;
mod quantity;
mod residuals;
mod sampler;
#[cfg(test)]
mod score_tests;
pub(crate) mod spec;
mod state;
#[cfg(test)]
pub(crate) mod tests;
mod transforms;
pub(crate) mod variance;

pub(crate) use buffers::Buffers;
pub(crate) use interface::Model;
pub(crate) use names::serde_as_text;
pub(crate) use nesting::Nested;
pub(crate) use quantity::{Measure, Quantity};
pub(crate) use residuals::{DailyResiduals, SeriesResiduals};
pub(crate) use sampler::{FromSampler, KernelChoice, Sampler};
pub(crate) use state::{DayMoments, PortfolioLaw, State};
pub(crate) use transforms::ProbabilityTransforms;
