//! The flags that say which data to read.

use std::path::PathBuf;

use clap::Args;

use super::output::tell;
use crate::Result;
use crate::data::{self, DateOrder, Decimal, Loaded, Source};

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Data")]
pub(super) struct DataFlags {
    /// Price files, or `-` for standard input. Several are joined on their common dates
    #[arg(value_name = "DATA")]
    files: Vec<PathBuf>,
    /// The series to use, by name and in this order [default: all]
    #[arg(long, value_delimiter = ',', value_name = "A,B")]
    columns: Vec<String>,
    /// The values are percent returns already
    #[arg(long)]
    returns: bool,
    /// The first date to use
    #[arg(long, value_name = "YYYY-MM-DD")]
    from: Option<String>,
    /// The last date to use
    #[arg(long, value_name = "YYYY-MM-DD")]
    to: Option<String>,
    /// The column of dates, by header or number, or `none` [default: found]
    #[arg(long, value_name = "NAME", hide_short_help = true)]
    date_column: Option<String>,
    /// The column of prices, by header or number [default: the adjusted close, or the close]
    #[arg(long, value_name = "NAME", hide_short_help = true)]
    price_column: Option<String>,
    /// The column that says which asset a row is about [default: found]
    #[arg(long, value_name = "NAME", hide_short_help = true)]
    ticker_column: Option<String>,
    /// The order of day, month and year, where the dates leave it open
    #[arg(long, value_name = "dmy|mdy|ymd", hide_short_help = true)]
    date_order: Option<DateOrder>,
    /// The decimal mark, where the numbers leave it open
    #[arg(long, value_name = "point|comma", hide_short_help = true)]
    decimal: Option<Decimal>,
    /// What separates cells: comma, semicolon, tab, space or a mark [default: found]
    #[arg(long, value_name = "MARK", hide_short_help = true)]
    separator: Option<String>,
    /// The encoding of files that are not Unicode, such as windows-1250 [default: guessed]
    #[arg(long, value_name = "NAME", hide_short_help = true)]
    encoding: Option<String>,
    /// The sheet of a workbook, by name or number [default: the one with a table]
    #[arg(long, value_name = "NAME", hide_short_help = true)]
    sheet: Option<String>,
    /// Further values that mark a missing value, such as 0 or -99.99
    #[arg(
        long,
        value_delimiter = ',',
        value_name = "A,B",
        allow_negative_numbers = true,
        hide_short_help = true
    )]
    missing: Vec<String>,
}

impl DataFlags {
    /// A study file's data settings with these flags laid over them.
    pub fn over(self, study: Source) -> Source {
        Source {
            files: if self.files.is_empty() { study.files } else { self.files },
            columns: if self.columns.is_empty() { study.columns } else { self.columns },
            returns: self.returns || study.returns,
            changes: study.changes,
            scale: study.scale,
            from: self.from.or(study.from),
            to: self.to.or(study.to),
            date_column: self.date_column.or(study.date_column),
            price_column: self.price_column.or(study.price_column),
            ticker_column: self.ticker_column.or(study.ticker_column),
            date_order: self.date_order.or(study.date_order),
            decimal: self.decimal.or(study.decimal),
            separator: self.separator.or(study.separator),
            encoding: self.encoding.or(study.encoding),
            sheet: self.sheet.or(study.sheet),
            missing: if self.missing.is_empty() { study.missing } else { self.missing },
        }
    }
}

/// Reads the data and says what was read. The caller prints the warnings with its result.
pub(super) fn read(source: &Source) -> Result<Loaded> {
    let loaded = data::load(source)?;
    loaded.notes.iter().for_each(|note| tell(note));
    Ok(loaded)
}
