//! VAR(1) with scalar BEKK or DCC, scaled by any number of latent processes.
//!
//! A [`CovarianceSpec`] names a model and a [`CovarianceModel`] binds it to returns. The model is a
//! product of independent systems: one, unless its groups are separate.
//!
//! # A classical forecast
//!
//! ```text
//! let spec = CovarianceSpec::plain(Recursion::Dcc).approximated();    // least-squares plug-ins: cheap
//! let model = CovarianceModel::new(&spec, &window, 1, &Overrides::new())?;
//! let fit = CovarianceFit::new(&model, previous_fit.as_ref())?;       // warm start; see fit.converged()
//! let mut forecast: Forecast = model.forecast(fit.point());
//! let (mean, covariance): (DVector<f64>, DMatrix<f64>) = (forecast.mean(), forecast.covariance());
//! forecast.observe(&returns_of_that_day);                             // a day on, without refitting
//! ```
//!
//! # A posterior predictive path
//!
//! ```text
//! let end: Forecast = model.forecast(draw.point);     // any model; one pass over the sample
//! let mut path = end.clone();                         // a few small vectors
//! path.step(&mut rng, &mut returns);                  // the next day's returns, one for each series
//! ```
//!
//! A draw of a latent model ends with the last day's `ln g` of each process, so the forecast starts
//! from their joint posterior with the parameters.

mod classical;
mod fast;
mod filter;
mod forecast;
mod intercept;
mod latent;
mod layout;
mod least_squares;
mod product;
mod spec;
mod stationary;
mod system;
#[cfg(test)]
mod tests;
mod trajectories;

pub(crate) use classical::CovarianceFit;
pub(crate) use forecast::Forecast;
pub(crate) use latent::Hybrid;
pub(crate) use product::CovarianceModel;
pub(crate) use spec::{CovarianceSpec, Recursion};
pub(crate) use trajectories::{Quantity, Trajectories};
