//! Markov chains on a [`Target`]. Nothing here knows of finance or of files.

pub(crate) mod approximation;
mod approximation_fit;
mod approximation_regression;
pub(crate) mod atlas;
pub(crate) mod blockwise;
pub(crate) mod chain;
mod crank_nicolson;
pub(crate) mod diagnostics;
pub(crate) mod draws;
pub(crate) mod interruption;
pub(crate) mod metropolis;
pub(crate) mod mixture;
pub(crate) mod mode;
pub(crate) mod parts;
mod refresh;
pub(crate) mod ridge;
pub(crate) mod ridge_search;
pub(crate) mod ridgewise;
pub(crate) mod settings;
mod target;

pub use settings::{Proposal, Sampling};
pub use target::Target;
pub(crate) use target::{Density, evaluate};
