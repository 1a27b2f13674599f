//! Convergence diagnostics after Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021), as in R's
//! `posterior`. Functions take chains of equal length, laid end to end in one slice.

mod effective_size;
mod rhat;
mod summary;

pub(crate) use effective_size::{effective_size, error_of_mean};
pub use summary::Summary;
pub(crate) use summary::summarise;
