//! VAR(1) with scalar BEKK or DCC, scaled by any number of latent processes.
//!
//! A [`CovarianceSpec`] names a model and a [`CovarianceModel`] binds it to returns. The model is a
//! product of independent systems: one, unless its groups are separate.

mod fast;
mod filter;
mod intercept;
mod latent;
mod layout;
mod leads;
mod least_squares;
mod model;
mod product;
mod residuals;
mod spec;
mod state;
mod stationary;
mod student_errors;
mod system;
mod system_state;
#[cfg(test)]
pub(crate) mod tests;
mod trajectories;
mod transforms;

pub(crate) use layout::Recursion;
pub(crate) use product::CovarianceModel;
pub(crate) use spec::CovarianceSpec;
