//! Which data a request is about.

use std::path::PathBuf;

use super::context::Call;
use crate::data::{self, DateOrder, Decimal, Joined, Loaded, Source};
use crate::{Error, Result, Returns};

/// Columns in memory. They pass the same checks as those of a file.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Table {
    /// Names with their values, all of one length. NaN marks a missing value.
    pub series: Vec<(String, Vec<f64>)>,
    /// A date for each row, as `YYYY-MM-DD`. Without dates the oldest row comes first.
    pub dates: Option<Vec<String>>,
}

impl Table {
    /// Columns without dates.
    pub fn new<N: Into<String>>(series: impl IntoIterator<Item = (N, Vec<f64>)>) -> Self {
        Self { series: series.into_iter().map(|(name, values)| (name.into(), values)).collect(), dates: None }
    }

    /// The same columns on these dates.
    pub fn with_dates(self, dates: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { dates: Some(dates.into_iter().map(Into::into).collect()), ..self }
    }
}

/// The data, from files or from memory, and how to read them. What is not set here comes from the
/// study file, or is found out.
///
/// ```
/// use sklar::api::{self, Context, Data, DescribeRequest, Table};
///
/// let prices = Table::new([("gold", vec![100.0, 101.0, 99.5, 102.0, 101.0])]);
/// let found = api::describe(&DescribeRequest::new(Data::table(prices)), &Context::new())?;
/// assert_eq!(found.observations, 4);
/// # Ok::<(), sklar::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Data {
    /// Price files, or `-` for standard input. Several are joined on their common dates.
    pub files: Vec<PathBuf>,
    /// Columns in memory, in place of files.
    pub table: Option<Table>,
    /// The series to use, by name and in this order. Empty for all.
    pub columns: Vec<String>,
    /// The values are percent returns already.
    pub returns: bool,
    /// Model first differences, for rates, spreads and prices that can be negative.
    pub changes: bool,
    /// What to multiply the returns or the changes by.
    pub scale: Option<f64>,
    /// The first date to use, as `YYYY-MM-DD`.
    pub from: Option<String>,
    /// The last date to use.
    pub to: Option<String>,
    /// The column of dates, by header or number, or `none`.
    pub date_column: Option<String>,
    /// The column of prices, by header or number.
    pub price_column: Option<String>,
    /// The column that says which asset a row is about.
    pub ticker_column: Option<String>,
    /// The order of day, month and year, where the dates leave it open.
    pub date_order: Option<DateOrder>,
    /// The decimal mark, where the numbers leave it open.
    pub decimal: Option<Decimal>,
    /// What separates cells: `comma`, `semicolon`, `tab`, `space` or a mark.
    pub separator: Option<String>,
    /// The encoding of files that are not Unicode, such as `windows-1250`.
    pub encoding: Option<String>,
    /// The sheet of a workbook, by name or number.
    pub sheet: Option<String>,
    /// Further values that mark a missing value, such as `-99.99`.
    pub missing: Vec<String>,
}

impl From<&Returns> for Data {
    fn from(returns: &Returns) -> Self {
        let table = Table {
            series: returns.names().iter().cloned().zip(returns.columns().iter().cloned()).collect(),
            dates: returns.dates().map(|dates| dates.iter().map(ToString::to_string).collect()),
        };
        // Naming them keeps a series such as `volume` from being left out as no price.
        Self { returns: true, columns: returns.names().to_vec(), ..Self::table(table) }
    }
}

/// A request's list, unless it is empty.
pub(super) fn either<T: Clone>(request: &[T], study: Vec<T>) -> Vec<T> {
    if request.is_empty() { study } else { request.to_vec() }
}

impl Data {
    /// The prices in these files.
    pub fn files(paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self { files: paths.into_iter().map(Into::into).collect(), ..Self::default() }
    }

    /// The prices in memory.
    pub fn table(table: Table) -> Self {
        Self { table: Some(table), ..Self::default() }
    }

    /// Only these series, in this order.
    pub fn with_columns(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { columns: names.into_iter().map(Into::into).collect(), ..self }
    }

    /// A study file's data settings with these laid over them.
    pub(super) fn over(&self, study: Source) -> Source {
        Source {
            files: if self.table.is_some() { self.files.clone() } else { either(&self.files, study.files) },
            columns: either(&self.columns, study.columns),
            returns: self.returns || study.returns,
            changes: self.changes || study.changes,
            scale: self.scale.or(study.scale),
            from: self.from.clone().or(study.from),
            to: self.to.clone().or(study.to),
            date_column: self.date_column.clone().or(study.date_column),
            price_column: self.price_column.clone().or(study.price_column),
            ticker_column: self.ticker_column.clone().or(study.ticker_column),
            date_order: self.date_order.or(study.date_order),
            decimal: self.decimal.or(study.decimal),
            separator: self.separator.clone().or(study.separator),
            encoding: self.encoding.clone().or(study.encoding),
            sheet: self.sheet.clone().or(study.sheet),
            missing: either(&self.missing, study.missing),
            ..study
        }
    }

    /// Reads the data and notes what was read. `source` is what `over` gave.
    pub(super) fn read(&self, source: &Source, call: &Call) -> Result<(Loaded, Joined)> {
        let (source, table) = (source.clone(), self.table.clone());
        // A small table is read before a cancellation would be noticed.
        let is_small = table.as_ref().is_some_and(|table| {
            let values: usize = table.series.iter().map(|(_, values)| values.len()).sum();
            source.regressors.is_none() && values + 10 * table.dates.as_ref().map_or(0, Vec::len) < 500_000
        });
        let load = move || match table {
            None => data::load_with_values(&source),
            Some(_) if !source.files.is_empty() => {
                Err(Error::input("there are both files and a table. Give one of them"))
            }
            Some(Table { series, dates }) => data::load_columns(series, dates.as_deref(), &source),
        };
        let read = if is_small { load() } else { call.abandoning(load) }?;
        read.0.notes.iter().for_each(|note| call.note(note));
        Ok(read)
    }
}
