//! Results as tables, JSON, LaTeX, HTML and Stan CSV.

pub(crate) mod describe;
pub(crate) mod table;
pub(crate) mod text;
