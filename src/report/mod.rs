//! Results as tables, LaTeX, HTML and Stan CSV.

mod checks;
pub(crate) mod csv;
pub(crate) mod describe;
pub(crate) mod figures;
pub(crate) mod files;
pub(crate) mod fit;
pub(crate) mod forecast;
pub(crate) mod html;
pub(crate) mod latex;
mod local_fit;
pub(crate) mod markdown;
mod markup;
pub(crate) mod paths;
pub(crate) mod persistence;
mod plots;
mod priors;
pub(crate) mod ranking_tables;
pub(crate) mod residuals;
pub(crate) mod risk;
mod space;
pub(crate) mod stan;
pub(crate) mod table;
pub(crate) mod text;
pub(crate) mod verdict;
