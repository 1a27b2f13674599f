//! Classical estimates with their standard errors: in two steps (IFM), or by full maximum likelihood.

mod copula;
mod errors;
mod fitter;
mod joint;
mod margin;
mod outcome;
mod sandwich;
mod search;
#[cfg(test)]
mod tests;
mod two_step;

pub(crate) use copula::CopulaFit;
pub(crate) use fitter::Fitter;
pub use fitter::Method;
pub(crate) use joint::JointFit;
pub(crate) use margin::{Likelihood, MarginFit};
pub use outcome::{Fit, FittedParameter, ResidualTests};
pub(crate) use two_step::TwoStep;
