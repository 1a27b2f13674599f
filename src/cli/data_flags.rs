//! The flags that say which data to read.

use std::path::PathBuf;

use clap::Args;

use crate::api::{Data, DateOrder, Decimal};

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
    /// Model first differences, for rates, spreads and prices that can be negative
    #[arg(long)]
    changes: bool,
    /// Multiply the returns or changes, as by 100 for fractions or for basis points
    #[arg(long, value_name = "FACTOR", allow_negative_numbers = true)]
    scale: Option<f64>,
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

impl From<DataFlags> for Data {
    fn from(flags: DataFlags) -> Self {
        Self {
            table: None,
            files: flags.files,
            columns: flags.columns,
            returns: flags.returns,
            changes: flags.changes,
            scale: flags.scale,
            from: flags.from,
            to: flags.to,
            date_column: flags.date_column,
            price_column: flags.price_column,
            ticker_column: flags.ticker_column,
            date_order: flags.date_order,
            decimal: flags.decimal,
            separator: flags.separator,
            encoding: flags.encoding,
            sheet: flags.sheet,
            missing: flags.missing,
        }
    }
}
