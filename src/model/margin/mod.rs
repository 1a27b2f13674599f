//! One series: a conditional mean, a conditional variance and the law of the innovations.

mod collinearity;
mod design;
mod fast;
mod filtered;
mod kalman;
mod mean;
mod news_impact;
mod score_block;
mod scores;
mod series;
mod spec;
mod state;

pub(crate) use filtered::Filtered;
pub(crate) use mean::Mean;
pub(crate) use scores::Scorer;
pub(crate) use series::Series;
pub(crate) use spec::Margin;
pub(crate) use state::MarginState;

pub(crate) use super::law::{ExtremeValueLaw, Law};
pub(crate) use super::variance::Variance;
