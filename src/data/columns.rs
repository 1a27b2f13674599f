//! Named columns of any table, as they stand: no prices are chosen and no returns are taken.

use std::path::Path;

use indexmap::IndexSet;
use jiff::civil::Date;

use super::content::Content;
use super::date_search::{likeliest_date_column, named_date_column, title_rows};
use super::grid::Grid;
use super::layout::Table;
use super::number::{is_missing, is_number};
use super::remarks::Remarks;
use super::source::Source;
use super::text::{count_digits, counted, quoted, same_name, trimmed};
use super::{date_column, decimal_mark, input, missing_codes};
use crate::math::order::Order;
use crate::{Error, Result};

/// Headers, in any case. There must be at least one that is not optional.
#[derive(Default)]
pub(crate) struct Request<'a> {
    pub numbers: &'a [&'a str],
    /// Those that a table may lack. All their cells are then missing, or empty.
    pub optional: &'a [&'a str],
    /// Columns to give as they are written.
    pub texts: &'a [&'a str],
}

/// The rows are oldest first if there are dates, and otherwise in the order of the file.
pub(crate) struct Columns {
    /// An error if there is a column of dates that cannot be read.
    pub dates: Result<Option<Vec<Date>>>,
    /// In the order of the request.
    pub numbers: Vec<Vec<Option<f64>>>,
    /// How the file was read.
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
    grid: Grid,
    rows: Vec<usize>,
    texts: Vec<Option<usize>>,
}

impl Columns {
    pub fn rows(&self) -> usize {
        self.rows.len()
    }

    /// The line of a text file, or the row of a sheet, from 1.
    pub fn line(&self, row: usize) -> usize {
        self.grid.line(self.rows[row])
    }

    /// A cell of the column at `index` among the requested texts.
    pub fn text(&self, index: usize, row: usize) -> &str {
        self.texts[index].map_or("", |column| self.grid.cell(self.rows[row], column))
    }
}

/// Of `source`, only the settings that say how a file is written are used.
pub(crate) fn read_columns(path: &Path, source: &Source, request: &Request) -> Result<Columns> {
    let needed = request.texts.iter().chain(request.numbers).filter(|name| !request.optional.contains(name));
    let needed: Vec<&str> = needed.copied().collect();
    let mut remarks = Remarks::default();
    let grid = input::read(path, source, &needed, &mut remarks)?;
    let label = input::label(path);
    let mut columns =
        extract(grid, source, request, &needed, &mut remarks).map_err(|error| error.within(&label))?;
    let mut labelled = Remarks::default();
    labelled.add(&label, remarks);
    (columns.notes, columns.warnings) = (labelled.notes, labelled.warnings);
    columns.dates = columns.dates.map_err(|error| error.within(&label));
    Ok(columns)
}

fn extract(
    grid: Grid,
    source: &Source,
    request: &Request,
    needed: &[&str],
    remarks: &mut Remarks,
) -> Result<Columns> {
    let header = header_row(&grid, needed, request.optional)?;
    let place = |name: &str| grid.row(header).position(|cell| same_name(trimmed(cell), name));
    let numeric: Vec<Option<usize>> = request.numbers.iter().map(|name| place(name)).collect();
    let texts: Vec<Option<usize>> = request.texts.iter().map(|name| place(name)).collect();
    let dates = match source.date_column.as_deref() {
        Some("none") => None,
        Some(name) => Some(place(name).map_or_else(|| named_date_column(&grid, name), Ok)?),
        None => likeliest_date_column(&grid),
    };
    let mut contents = vec![Content::Empty; grid.width()];
    numeric.iter().flatten().for_each(|&column| contents[column] = Content::Numbers);
    let table = Table::given(&grid, header, body(&grid, header, &contents, dates, remarks)?, contents);

    let mut dates =
        dates.filter(|_| !table.body.is_empty()).map(|column| read_dates(&table, column, source)).transpose();
    let mut order: Vec<usize> = (0..table.body.len()).collect();
    if let Ok(Some(dates)) = &mut dates {
        // Rows of one day keep their direction in time.
        if dates.first() > dates.last() && dates.iter().rev().is_sorted() {
            order.reverse();
        }
        order.order_by_key(|&index| dates[index]);
        dates.order_by(Date::cmp);
    }
    let mut numbers = Vec::new();
    for (column, name) in numeric.into_iter().zip(request.numbers) {
        let values = column.map(|column| read_numbers(&table, column, name, source, remarks)).transpose()?;
        numbers.push(order.iter().map(|&index| values.as_ref().and_then(|values| values[index])).collect());
    }
    let rows = order.iter().map(|&index| table.body[index]).collect();
    Ok(Columns { dates, numbers, notes: Vec::new(), warnings: Vec::new(), grid, rows, texts })
}

/// The first row that has the most of the names.
fn header_row(grid: &Grid, needed: &[&str], optional: &[&str]) -> Result<usize> {
    let count = |row: usize, name: &str| grid.row(row).filter(|cell| same_name(trimmed(cell), name)).count();
    let row = title_rows(grid).min_by_key(|&row| needed.iter().filter(|name| count(row, name) == 0).count());
    for name in needed.iter().chain(optional) {
        let fault = match row.map_or(0, |row| count(row, name)) {
            0 if !optional.contains(name) => "no column",
            2.. => "more than one column",
            _ => continue,
        };
        let names: Vec<&str> = needed.iter().copied().collect::<IndexSet<_>>().into_iter().collect();
        return Err(Error::input(format!(
            "{}: the header has {fault} `{name}`. Name the columns {}",
            row.map_or("line 1".into(), |row| grid.place(row)),
            names.join(",")
        )));
    }
    row.ok_or_else(|| Error::input("it is empty. Export it again"))
}

/// The rows under the header, without the units, footers and repeated headers among them.
fn body(
    grid: &Grid,
    header: usize,
    contents: &[Content],
    dates: Option<usize>,
    remarks: &mut Remarks,
) -> Result<Vec<usize>> {
    let numeric: Vec<usize> =
        (0..contents.len()).filter(|&column| contents[column] == Content::Numbers).collect();
    let is_data = |&row: &usize| {
        let mut cells = numeric.iter().map(|&column| trimmed(grid.cell(row, column)));
        let is_dated = dates
            .map(|dates| grid.cell(row, dates))
            .is_some_and(|cell| 3 * count_digits(cell) >= cell.len().max(1));
        is_dated
            || cells.any(|cell| is_number(cell) || (dates.is_none() && !cell.is_empty() && is_missing(cell)))
    };
    let below = header + 1..grid.rows();
    let (Some(first), Some(last)) = (below.clone().find(is_data), below.clone().rfind(is_data)) else {
        return Ok(Vec::new());
    };
    let skipped = below.len() - (last + 1 - first);
    if skipped > 0 {
        let row = if first > below.start { below.start } else { last + 1 };
        remarks.warn(format!(
            "skipped {} without numbers, from {}",
            counted(skipped, "row"),
            grid.place(row)
        ));
    }
    let rows: Vec<usize> = (first..=last).filter(|&row| !grid.row(row).eq(grid.row(header))).collect();
    let width = grid.row_width(header);
    let named = (0..width).rfind(|&column| !grid.cell(header, column).is_empty()).map_or(0, |last| last + 1);
    let is_ragged = |&&row: &&usize| {
        grid.row_width(row) < named || grid.row(row).skip(width).any(|cell| !cell.is_empty())
    };
    match rows.iter().find(is_ragged).filter(|_| grid.separator.is_some()) {
        Some(&row) => Err(Error::input(format!(
            "{}: it has {} cells and the header has {width}. Give each column a cell, and put quotes around \
             values that hold the separator",
            grid.place(row),
            grid.row_width(row)
        ))),
        None => Ok(rows),
    }
}

fn read_dates(table: &Table, column: usize, source: &Source) -> Result<Vec<Date>> {
    let dates = date_column::read(table, column, source.date_order)?.dates.into_iter().zip(&table.body);
    let lost =
        |row: usize| Error::input(format!("{}: the date is missing. Fill it in", table.grid.place(row)));
    dates.map(|(date, &row)| date.ok_or_else(|| lost(row))).collect()
}

fn read_numbers(
    table: &Table,
    column: usize,
    name: &str,
    source: &Source,
    remarks: &mut Remarks,
) -> Result<Vec<Option<f64>>> {
    let grid = table.grid;
    let all: Vec<usize> = (0..table.body.len()).collect();
    let named = source.decimal.or_else(|| decimal_mark::by_other_cells(table));
    let decimal = decimal_mark::settle(table, column, &all, named, false)?;
    let codes: Vec<f64> = source.missing.iter().filter_map(|code| code.parse().ok()).collect();
    let read = |&row: &usize| match (trimmed(grid.cell(row, column)), grid.number(row, column, decimal)) {
        (_, Some(value)) => Ok((!codes.contains(&value)).then_some(value)),
        (cell, None) if is_missing(cell) || source.missing.iter().any(|code| code == cell) => Ok(None),
        (cell, None) => Err(Error::input(format!(
            "{}: {name} is {}, which is no finite number, or not written like the others. Correct it",
            grid.place(row),
            quoted(cell)
        ))),
    };
    let values: Vec<Option<f64>> = table.body.iter().map(read).collect::<Result<_>>()?;
    let present: Vec<f64> = values.iter().flatten().copied().collect();
    for code in missing_codes::find(&present, true).iter().filter(|code| code.is_customary && code.count > 1)
    {
        remarks.warn(format!(
            "{name} is {} in {}, which looks like a code for no value. If it is one, leave those cells empty",
            code.value,
            counted(code.count, "row")
        ));
    }
    Ok(values)
}
