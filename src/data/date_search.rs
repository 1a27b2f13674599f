//! Which column holds the dates.

use std::ops::Range;

use super::date::{Fields, Numeral, whole_part};
use super::grid::{Grid, spread};
use super::number::{self, is_number};
use super::source::Decimal;
use super::text::{ascii_digits, same_name};
use super::vocabulary::{self, Role};
use crate::error::suggestion;
use crate::{Error, Result};

/// How far down a header is sought.
const MOST_TITLE_ROWS: usize = 200;

/// Whether a cell could be a date in a column that is known to hold dates.
pub(super) fn is_date(cell: &str) -> bool {
    let cell = ascii_digits(cell);
    Fields::parse(&cell).is_some()
        || whole_part(&cell).and_then(Fields::compact).is_some_and(Fields::names_a_day)
        || Numeral::ALL.iter().any(|numeral| numeral.read(&cell).is_some())
}

fn title_rows(grid: &Grid) -> Range<usize> {
    0..grid.rows().min(MOST_TITLE_ROWS)
}

pub(super) fn named_date_column(grid: &Grid, name: &str) -> Result<usize> {
    let headed = title_rows(grid).find_map(|row| grid.row(row).position(|cell| same_name(cell, name)));
    let numbered = name
        .parse()
        .ok()
        .filter(|number| (1..=grid.width()).contains(number))
        .map(|number: usize| number - 1);
    let column = numbered.or(headed).ok_or_else(|| {
        let fullest = title_rows(grid)
            .min_by_key(|&row| grid.width() - grid.row(row).filter(|cell| !cell.is_empty()).count());
        let choices: Vec<&str> = grid.row(fullest.unwrap_or(0)).chain(["none"]).collect();
        Error::input(format!("--date-column `{name}` is not a column. {}", suggestion(name, &choices)))
    })?;
    if !spread(0..grid.rows()).any(|row| is_date(grid.cell(row, column))) {
        return Err(Error::input(format!("--date-column `{name}` holds no dates. Name another, or `none`")));
    }
    Ok(column)
}

/// The leftmost column of dates; of several in a row, the one headed plainly as the date.
pub(super) fn likeliest_date_column(grid: &Grid) -> Option<usize> {
    let has_number = |row: &usize| grid.row(*row).any(is_number);
    let rows: Vec<usize> = spread(0..grid.rows()).filter(has_number).collect();
    let heading = |column: usize| {
        let above = title_rows(grid).map(|row| grid.cell(row, column)).take_while(|cell| !is_number(cell));
        let ranks = above.map(vocabulary::meaning).map(|meaning| match meaning.role {
            Role::Date if meaning.qualifier.is_empty() => 3,
            Role::Date => 2,
            Role::Time => 1,
            _ => 0,
        });
        ranks.max().unwrap_or(0)
    };
    let holds_dates = |column: usize| {
        let cells: Vec<&str> =
            rows.iter().map(|&row| grid.cell(row, column)).filter(|cell| !cell.is_empty()).collect();
        let count = |test: fn(&str) -> bool| cells.iter().filter(|cell| test(cell)).count();
        let is_most = |count: usize| 2 * count > cells.len() && 20 * count >= rows.len();
        is_most(count(|cell| Fields::parse(cell).is_some()))
            || (grid.width() > 1
                && is_most(count(is_date))
                && (heading(column) > 0 || advances_like_dates(&cells, column)))
    };
    let first = (0..grid.width()).find(|&column| holds_dates(column))?;
    (first..grid.width()).take_while(|&column| holds_dates(column)).min_by_key(|&column| 3 - heading(column))
}

/// Whether plain numbers under no telling header are dates. Prices and volumes can have as many
/// digits, but neither all fit the calendar nor move one way.
fn advances_like_dates(cells: &[&str], column: usize) -> bool {
    let numbers: Vec<&str> =
        cells.iter().copied().skip_while(|cell| !is_date(cell)).filter(|cell| is_number(cell)).collect();
    let is_day = |cell: &str| cell.len() == 8 && super::date::unambiguous(cell).is_some();
    if 10 * numbers.iter().filter(|cell| is_day(&ascii_digits(cell))).count() > 9 * numbers.len() {
        return true;
    }
    let values: Vec<f64> = numbers.iter().filter_map(|cell| number::parse(cell, Decimal::Point)).collect();

    let is_whole = values.iter().all(|value| value.fract() == 0.0);
    column == 0 && is_whole && is_one_way(&values) && values.first() != values.last()
}

/// Whether the values only rise or only fall.
pub(super) fn is_one_way<T: PartialOrd>(values: &[T]) -> bool {
    values.is_sorted() || values.iter().rev().is_sorted()
}
