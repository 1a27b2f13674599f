//! From price files to aligned returns.
//!
//! A file becomes cells (`input`), the cells a table (`layout`), and the table a list of assets
//! (`assets`). Those that the user wants (`selection`) are read (`series`) and put on their common
//! dates (`join`), and only then are returns taken.

mod assets;
mod calendar;
mod date;
mod date_column;
mod date_search;
mod decimal_mark;
mod delimited;
mod encoding;
mod extent;
mod grid;
mod header;
mod input;
mod join;
mod layout;
mod limits;
mod load;
mod number;
mod plausibility;
mod price_columns;
mod returns;
mod selection;
mod series;
mod source;
#[cfg(test)]
mod tests;
mod text;
mod units;
mod vocabulary;
mod workbook;

pub(crate) use join::Joined;
pub(crate) use load::{Loaded, load, load_with_values};
pub(crate) use plausibility::scale_warning;
pub use returns::Returns;
pub(crate) use source::{DateOrder, Decimal, Source};
#[allow(unused_imports)]
pub(crate) use units::{Quantity, Units};

/// Enough for a description. The models ask for more.
const FEWEST_RETURNS: usize = 3;

/// What there is to tell the user about one file, or about all.
#[derive(Default)]
struct Remarks {
    notes: Vec<String>,
    warnings: Vec<String>,
}

impl Remarks {
    fn note(&mut self, note: String) {
        self.notes.push(note);
    }

    fn warn(&mut self, warning: String) {
        self.warnings.push(warning);
    }

    /// Takes over the remarks on a file, with its name in front.
    fn add(&mut self, file: &str, other: Self) {
        self.notes.extend(other.notes.iter().map(|note| format!("{file}: {note}")));
        self.warnings.extend(other.warnings.iter().map(|warning| format!("{file}: {warning}")));
    }
}
