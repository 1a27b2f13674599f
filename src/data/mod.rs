//! From price files to aligned returns.
//!
//! A file becomes cells (`input`), the cells a table (`layout`), and the table a list of assets
//! (`assets`). Those that the user wants (`selection`) are read (`series`) and put on their common
//! dates (`join`), and only then are returns taken (`load`). Columns in memory (`in_memory`) enter
//! as a table, and tables that hold no prices leave as they are (`columns`). Regressors are read
//! beside the series (`regressor_columns`), and joined to their returns (`regressor_days`).

mod archive;
mod assets;
mod calendar;
mod columns;
mod compound_file;
mod content;
mod date;
mod date_column;
mod date_search;
mod decimal_mark;
mod delimited;
mod encoding;
mod extent;
mod given_column;
mod grid;
mod header;
mod in_memory;
mod input;
mod join;
mod layout;
mod limits;
mod load;
mod missing_codes;
mod month;
mod not_prices;
mod number;
mod ods;
mod period;
mod plausibility;
mod price_columns;
mod regressor_columns;
mod regressor_days;
mod regressors;
mod remarks;
mod returns;
mod selection;
mod series;
mod signs;
mod source;
mod split_dates;
mod stacking;
mod table_notes;
mod tabs;
#[cfg(test)]
mod tests;
mod text;
mod units;
mod vocabulary;
mod workbook;

pub(crate) use columns::{Columns, Request, read_columns};
pub(crate) use encoding::decode_text;
pub(crate) use in_memory::load_columns;
pub(crate) use join::Joined;
pub(crate) use load::{Loaded, load_with_values};
pub(crate) use plausibility::scale_warning;
pub(crate) use regressor_days::RegressorFile;
pub(crate) use regressors::{ByEquation, Regressor, Regressors, Term};
pub use returns::Returns;
pub(crate) use returns::plain_name;
pub(crate) use source::Source;
pub use source::{DateOrder, Decimal};
pub use units::{Quantity, Units};
