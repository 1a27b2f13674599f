//! What a report's figures show, reduced from the draws to a size that does not grow with them.

pub(crate) mod chains;
mod histogram;
pub(crate) mod news_impact;
pub(crate) mod prior;
pub(crate) mod residuals;

use crate::run::ranking::RankedModel;

type Point = [f64; 2];

/// NaN for a name that the model does not have.
fn posterior_means(model: &RankedModel, names: &[String]) -> Vec<f64> {
    names
        .iter()
        .map(|name| model.analysis.quantities.get(name).map_or(f64::NAN, |summary| summary.mean))
        .collect()
}
