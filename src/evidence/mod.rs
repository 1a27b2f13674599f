//! The log marginal likelihood of a [`Target`], by four estimators with their errors.

mod bridge;
mod chib_jeliazkov;
mod estimate;
mod estimators;
mod harmonic;
pub(crate) mod importance;
mod laplace;
pub(crate) mod probabilities;
mod proposal;
pub(crate) mod reweighting;
mod settings;
#[cfg(test)]
mod tests;
mod warnings;
pub(crate) mod weights;

pub(crate) use estimate::Evidence;
pub use estimate::{Estimate, Estimator};
pub(crate) use estimators::{estimate, estimate_in_scores};
pub(crate) use settings::{Context, EvidenceSettings, Ordinate};
