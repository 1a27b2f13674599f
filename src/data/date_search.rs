//! Which column holds the dates.

use std::collections::HashSet;
use std::ops::Range;

use super::date::{Fields, Numeral, whole_part};
use super::grid::{Grid, spread};
use super::month::MonthForm;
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
        || MonthForm::ALL.iter().any(|form| form.read(&cell).is_some())
}

pub(super) fn title_rows(grid: &Grid) -> Range<usize> {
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
    let above = |column: usize| {
        let cells = title_rows(grid).map(move |row| grid.cell(row, column));
        cells.take_while(|cell| !is_number(cell)).map(vocabulary::meaning)
    };
    let heading = |column: usize| {
        let ranks = above(column).map(|meaning| match meaning.role {
            Role::Date if meaning.qualifier.is_empty() => 3,
            Role::Date => 2,
            Role::Time => 1,
            _ => 0,
        });
        ranks.max().unwrap_or(0)
    };
    let filled = |column: usize| -> Vec<&str> {
        rows.iter().map(|&row| grid.cell(row, column)).filter(|cell| !cell.is_empty()).collect()
    };
    let holds_dates = |column: usize| {
        let mut cells = filled(column);
        let mut is_sparse = 20 * cells.len() < rows.len();
        // Merged over the rows of many tickers, dates are few and a sample may miss them all.
        if is_sparse && column < 3 && heading(column) > 0 {
            let data = (0..grid.rows()).filter(has_number).map(|row| grid.cell(row, column));
            is_sparse = data.clone().next().is_none_or(str::is_empty);
            cells = data.filter(|cell| !cell.is_empty()).take(100).collect();
        }
        let is_most =
            |test: fn(&str) -> bool| 2 * cells.iter().filter(|cell| test(cell)).count() > cells.len();
        !is_sparse
            && (is_most(is_written)
                || (grid.width() > 1
                    && is_most(is_date)
                    && (heading(column) > 0 || advances_like_dates(&cells, column))))
    };
    // The code 600519 passes for a day of 1960, and the contract `Jun-24` for a month.
    let may_be_codes = |column: usize| {
        let cells = filled(column);
        let distinct: HashSet<&&str> = cells.iter().collect();
        heading(column) == 0
            && 2 * distinct.len() <= cells.len()
            && !cells.iter().any(|cell| is_written(cell))
    };
    let mut candidates = (0..grid.width()).filter(|&column| holds_dates(column));
    let mut first = candidates.next()?;
    if may_be_codes(first) {
        let is_headed_so = above(first).any(|meaning| meaning.role == Role::Ticker);
        first = candidates.next().or((!is_headed_so).then_some(first))?;
    }
    (first..grid.width()).take_while(|&column| holds_dates(column)).min_by_key(|&column| 3 - heading(column))
}

fn is_written(cell: &str) -> bool {
    Fields::parse(cell).is_some()
}

/// Whether cells under no telling header are dates. Prices and volumes can have as many digits, but
/// neither all fit the calendar nor move one way.
fn advances_like_dates(cells: &[&str], column: usize) -> bool {
    let dates: Vec<&str> = cells.iter().copied().filter(|cell| is_date(cell)).collect();
    let is_varied = |least: usize| dates.iter().collect::<HashSet<_>>().len() >= least;
    let all_fit = |form: MonthForm| dates.iter().all(|cell| form.read(cell).is_some());
    if all_fit(MonthForm::Named) || all_fit(MonthForm::Quarter) {
        return is_varied(4);
    }
    // Months may start again, in a second table or for a second asset.
    if column == 0 && dates.iter().all(|cell| Numeral::Month.read(cell).is_some()) && is_varied(4) {
        return true;
    }
    if all_fit(MonthForm::Dotted) {
        let months: Vec<_> = dates.iter().map(|cell| MonthForm::Dotted.read(cell)).collect();
        return column == 0 && 10 * dates.len() > 9 * cells.len() && is_one_way(&months) && is_varied(6);
    }
    let numbers: Vec<&str> =
        cells.iter().copied().skip_while(|cell| !is_date(cell)).filter(|cell| is_number(cell)).collect();
    let is_day = |cell: &str| cell.len() == 8 && super::date::unambiguous(cell).is_some();
    // An annual table below has years for its dates.
    let years = numbers.iter().filter(|cell| cell.len() == 4).count();
    if 10 * numbers.iter().filter(|cell| is_day(&ascii_digits(cell))).count() > 9 * (numbers.len() - years) {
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
