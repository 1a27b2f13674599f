//! One series: a conditional mean, a conditional variance and the law of the innovations.

mod fast;
mod filtered;
mod kalman;
mod mean;
mod spec;
mod state;

pub(crate) use fast::Series;
pub(crate) use filtered::Filtered;
pub(crate) use mean::Mean;
pub(crate) use spec::Margin;
pub(crate) use state::MarginState;

pub(crate) use super::law::{ExtremeValueLaw, Law};
pub(crate) use super::variance::Variance;
