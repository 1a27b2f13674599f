//! Classical estimates with their standard errors: in two steps (IFM), or by full maximum likelihood.

mod censored;
mod copula;
mod errors;
mod fitter;
mod joint;
mod local;
#[cfg(test)]
mod local_tests;
mod margin;
mod outcome;
mod sandwich;
mod search;
mod share;
#[cfg(test)]
mod tests;
mod two_step;

pub(crate) use copula::CopulaFit;
pub(crate) use fitter::Fitter;
pub use fitter::Method;
pub(crate) use joint::JointFit;
pub(crate) use margin::{Likelihood, MarginFit};
pub use outcome::{Fit, FittedParameter, LocalFit, ResidualTests};
pub(crate) use two_step::TwoStep;
