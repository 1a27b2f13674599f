//! What kind of cells a column holds.

use std::ops::Range;

use super::date::Fields;
use super::grid::{Grid, spread};
use super::number::{is_missing, is_number};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Content {
    Dates,
    Numbers,
    /// Numbers that only count the rows.
    Counter,
    Text,
    Empty,
}

pub(super) fn content(grid: &Grid, rows: &Range<usize>, column: usize) -> Content {
    let present = |row: usize| Some(grid.cell(row, column)).filter(|cell| !is_missing(cell));
    let mut cells: Vec<&str> = spread(rows.clone()).filter_map(present).collect();
    if cells.is_empty() {
        cells = rows.clone().filter_map(present).take(100).collect();
    }
    let count = |test: fn(&str) -> bool| cells.iter().filter(|cell| test(cell)).count();
    if cells.is_empty() {
        Content::Empty
    } else if 2 * count(|cell| Fields::parse(cell).is_some()) > cells.len() {
        Content::Dates
    } else if 4 * count(is_number) < cells.len() {
        Content::Text
    } else if is_counter(grid, rows, column) {
        Content::Counter
    } else {
        Content::Numbers
    }
}

/// Whole numbers that go up by one from 0 or 1, or down to there. Years and long runs may start anywhere.
fn is_counter(grid: &Grid, rows: &Range<usize>, column: usize) -> bool {
    const LONG_RUN: usize = 100;
    let value = |row: usize| grid.cell(row, column).parse::<u32>().ok().map(i64::from);
    let (Some(first), Some(last)) = (value(rows.start), value(rows.end - 1)) else { return false };
    let step = (last - first).signum();
    step != 0
        && (first.min(last) <= 1
            || (column == 0 && (rows.len() >= LONG_RUN || (1800..2100).contains(&first))))
        && rows.clone().zip(0..).all(|(row, index)| value(row) == Some(first + step * index))
}
