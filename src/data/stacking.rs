//! Where a second table begins below the first, as annual figures do below monthly ones.
//!
//! Words between rows of data need not begin one: downloads are pasted together with their headers,
//! and sheets have headings for months or sectors.

use std::cell::LazyCell;
use std::collections::HashMap;
use std::ops::Range;

use jiff::civil::Date;

use super::date::{Fields, Numeral, is_value};
use super::date_search::is_date;
use super::grid::Grid;
use super::month::MonthForm;
use super::number::{all_digits, is_missing, is_number};
use super::source::DateOrder;
use super::vocabulary::{self, Role};

/// The first row of the second table, with its title. `rows` are those that pass for data.
pub(super) fn second_table(grid: &Grid, rows: &Range<usize>, dates: Option<usize>) -> Option<usize> {
    const MOST_HEADER_ROWS: usize = 200;
    let stack =
        Stack { grid, start: rows.start, head: rows.start.saturating_sub(MOST_HEADER_ROWS)..rows.start };
    let first_places = LazyCell::new(|| {
        rows.clone().rev().map(|row| (grid.row(row).collect::<Vec<_>>(), row)).collect::<HashMap<_, _>>()
    });
    let has_figures = |row: usize| {
        grid.row(row).any(is_number) || dates.is_some_and(|dates| is_date(grid.cell(row, dates)))
    };
    let is_wordy = |row: usize| {
        if !has_figures(row) {
            return !grid.row(row).all(is_missing);
        }
        // A header may name its columns by numbers.
        dates.is_some_and(|dates| !grid.cell(row, dates).contains(char::is_numeric)) && stack.is_in_head(row)
    };
    let mut last = rows.start;
    while let Some(next) = (last + 1..grid.rows()).find(|&row| !is_wordy(row)) {
        let between = last + 1..next;
        let is_after_blank = grid.line(last + 1) > grid.line(last) + 1;
        let is_new = match dates {
            _ if between.is_empty() && !is_after_blank => false,
            None => next < rows.end && stack.parts_undated(between, is_after_blank),
            Some(dates) => {
                let end = (next..rows.end)
                    .take_while(|&row| !between.is_empty() && !is_wordy(row))
                    .last()
                    .unwrap_or(next);
                let is_repeat = |row: usize| {
                    first_places.get(&grid.row(row).collect::<Vec<_>>()).is_some_and(|&first| first < next)
                };
                stack.changes_grain(dates, last, next)
                    || (next < rows.end && stack.has_new_header(between.clone(), dates, is_after_blank))
                    || (stack.has_new_title(between)
                        && !stack.changes_ticker(dates, last, next)
                        && stack.overlap(dates, [rows.start, last, next, end])
                        && !is_repeat(next)
                        && !is_repeat(end))
            }
        };
        if is_new {
            return Some(last + 1);
        }
        last = next;
    }
    None
}

struct Stack<'a> {
    grid: &'a Grid,
    start: usize,
    /// The titles and the header of the first table.
    head: Range<usize>,
}

#[derive(PartialEq)]
enum Grain {
    Year,
    /// `YYYYMM` or `YYMMDD`
    SixDigits,
    Month,
    Day,
}

impl Stack<'_> {
    fn is_in_head(&self, row: usize) -> bool {
        let grid = self.grid;
        self.head.clone().any(|above| {
            let width = grid.row_width(above).max(grid.row_width(row));
            (0..width).all(|column| grid.cell(above, column).eq_ignore_ascii_case(grid.cell(row, column)))
        })
    }

    fn is_news(&self, row: usize) -> bool {
        !self.grid.cell(row, 0).starts_with("# ") && !self.is_in_head(row)
    }

    fn has_new_title(&self, between: Range<usize>) -> bool {
        between.into_iter().any(|row| self.is_news(row))
    }

    fn has_new_header(&self, between: Range<usize>, dates: usize, is_after_blank: bool) -> bool {
        // A lone row of words with no date may be a remark.
        let stands_apart = is_after_blank || between.len() > 1;
        between.last().is_some_and(|row| {
            let corner = self.grid.cell(row, dates);
            let heads_dates = (corner.is_empty() && stands_apart)
                || matches!(vocabulary::role(corner), Role::Date | Role::Time);
            let is_name = |column: &usize| *column != dates && !is_missing(self.grid.cell(row, *column));
            let mut values =
                (0..self.grid.row_width(row)).filter(|&column| is_number(self.grid.cell(row + 1, column)));
            heads_dates && values.any(|column| is_name(&column)) && self.is_news(row)
        })
    }

    /// A stray word among numbers is a bad cell. A title stands after a blank line or over a header.
    fn parts_undated(&self, between: Range<usize>, is_after_blank: bool) -> bool {
        let has_header = between.clone().last().is_some_and(|row| self.is_in_head(row));
        (is_after_blank || has_header) && self.has_new_title(between)
    }

    fn changes_grain(&self, dates: usize, last: usize, next: usize) -> bool {
        let grain = |row: usize| match self.grid.cell(row, dates) {
            cell if all_digits(cell) && cell.parse().is_ok_and(|year: u32| (1600..2100).contains(&year)) => {
                Some(Grain::Year)
            }
            cell if !is_date(cell) => None,
            cell if all_digits(cell) && cell.len() == 6 => Some(Grain::SixDigits),
            cell if Fields::is_month(cell) || MonthForm::ALL.iter().any(|form| form.read(cell).is_some()) => {
                Some(Grain::Month)
            }
            _ => Some(Grain::Day),
        };
        let own = grain(self.start);
        own.is_some() && own == grain(last) && grain(next).is_some() && grain(next) != own
    }

    /// In a table with a row for each asset and day, the dates start again with each asset.
    fn changes_ticker(&self, dates: usize, last: usize, next: usize) -> bool {
        let is_headed_so = |column: usize| {
            self.head.clone().any(|row| vocabulary::role(self.grid.cell(row, column)) == Role::Ticker)
        };
        self.grid.row(last).zip(self.grid.row(next)).enumerate().any(|(column, (a, b))| {
            let is_name = !is_value(a) || is_headed_so(column);
            column != dates && a != b && !is_missing(a) && !is_missing(b) && is_name
        })
    }

    /// Whether the dates from the first to the second of these rows overlap those from the third to
    /// the fourth, however they are read.
    fn overlap(&self, dates: usize, rows: [usize; 4]) -> bool {
        let cells = rows.map(|row| self.grid.cell(row, dates));
        let written = |cell: &str| Fields::parse(cell).or_else(|| Fields::compact(cell));
        let mut readings: Vec<[Option<Date>; 4]> = Vec::new();
        readings.extend(Numeral::ALL.map(|numeral| cells.map(|cell| numeral.read(cell))));
        readings.extend(MonthForm::ALL.map(|form| cells.map(|cell| form.read(cell))));
        let is_whole = |days: &[Option<Date>; 4]| days.iter().all(Option::is_some);
        if !readings.iter().any(is_whole) {
            readings.extend(DateOrder::ALL.map(|order| cells.map(|cell| written(cell)?.read(order))));
        }
        readings.retain(is_whole);
        !readings.is_empty()
            && readings.iter().all(|&[a, b, c, d]| a.min(b) <= c.max(d) && c.min(d) <= a.max(b))
    }
}
