//! Classical estimates with their standard errors: in two steps (IFM), or by full maximum likelihood.

mod by_scores;
mod censored;
mod chart;
mod copula;
mod derived;
mod errors;
mod estimates;
mod fitter;
mod full;
mod joint;
mod kinks;
mod local;
#[cfg(test)]
mod local_tests;
#[cfg(test)]
mod long_tests;
mod margin;
mod margin_search;
mod nested_copulas;
mod outcome;
#[cfg(test)]
mod peak_tests;
mod ridge;
mod sandwich;
mod search;
mod share;
mod stage;
mod stage_scores;
mod survey;
#[cfg(test)]
mod tests;
mod two_step;

pub(crate) use copula::CopulaFit;
pub use derived::{DerivedEstimate, FittedPersistence};
pub(crate) use fitter::Fitter;
pub use fitter::Method;
pub(crate) use joint::JointFit;
pub(crate) use margin::MarginFit;
pub(crate) use margin_search::{Likelihood, WarmStart};
pub use outcome::{Constraint, Criteria, Fit, FittedParameter, LocalFit, ResidualTests};
pub(crate) use two_step::TwoStep;
