//! Where the rows of data begin and end, between titles and footers.

use std::collections::HashSet;
use std::ops::Range;

use super::content::{Content, content};
use super::date_search::is_date;
use super::grid::Grid;
use super::number::{all_digits, is_missing, is_number};
use super::text::count_digits;

/// From the first to the last row with a date and a number, and the rows around them that are data
/// with something wrong or missing, which must not pass for titles or footers.
pub(super) fn dated_rows(grid: &Grid, dates: usize) -> Option<Range<usize>> {
    let others = |row| grid.row(row).enumerate().filter(|(column, _)| *column != dates).map(|(_, cell)| cell);
    let is_sound = |&row: &usize| is_date(grid.cell(row, dates)) && others(row).any(is_number);
    let is_data = |&row: &usize| {
        let cell = grid.cell(row, dates);
        let is_garbled_date = count_digits(cell) >= 4 && 2 * count_digits(cell) >= cell.chars().count();
        is_date(cell) || (is_garbled_date && others(row).any(is_number))
    };
    let lost_its_date = |&row: &usize| {
        is_missing(grid.cell(row, dates))
            && others(row).any(|cell| is_number(cell) && cell.contains(['.', ',']))
    };
    let (first, last) = ((0..grid.rows()).find(is_sound)?, (0..grid.rows()).rfind(is_sound)?);
    let start = (0..first).rev().take_while(|row| is_data(row) || lost_its_date(row)).last().unwrap_or(first);
    // Side by side, the other assets may go on below the last of these dates.
    let goes_on = |&row: &usize| {
        others(row).any(is_number) && grid.cell(row, dates).is_empty() && others(row).any(is_date)
    };
    // Under the last of the merged dates come the tickers that stood under the others.
    let undated_ticker = |row: usize| {
        let cells =
            grid.cell(row, dates).is_empty().then(|| grid.row(row).filter(|cell| !cell.is_empty()))?;
        cells
            .clone()
            .find(|cell| !is_number(cell) && !is_missing(cell))
            .or_else(|| cells.clone().find(|cell| all_digits(cell)))
    };
    let tickers: HashSet<&str> = (first..last).filter_map(undated_ticker).collect();
    let shares_a_date = |&row: &usize| undated_ticker(row).is_some_and(|ticker| tickers.contains(ticker));
    let below = (last + 1..grid.rows()).take_while(|row| is_data(row) || goes_on(row) || shares_a_date(row));
    let end = below.last().unwrap_or(last);
    Some(start..end + 1)
}

/// The rows whose numeric columns hold numbers.
pub(super) fn undated_rows(grid: &Grid) -> Option<Range<usize>> {
    let first_number = (0..grid.rows()).find(|&row| grid.row(row).any(is_number))?;
    let below = first_number..grid.rows();
    let is_numeric =
        |&column: &usize| matches!(content(grid, &below, column), Content::Numbers | Content::Counter);
    let numeric: Vec<usize> = (0..grid.width()).filter(is_numeric).collect();
    let is_data = |&row: &usize| {
        let cells = numeric.iter().map(|&column| grid.cell(row, column));
        let is_label = |cell: &str| count_digits(cell) == 0 && !is_missing(cell) && !cell.starts_with('#');
        cells.clone().any(is_number) && !cells.clone().next().is_some_and(is_label)
    };
    let (first, last) = (below.clone().find(is_data)?, below.clone().rfind(is_data)?);
    // Under a header, rows with no good number are data too. pandas heads unnamed columns 0, 1, 2.
    let is_faulty = |&row: &usize| {
        row > 0
            && numeric
                .iter()
                .map(|&column| grid.cell(row, column))
                .all(|cell| is_missing(cell) || starts_as_number(cell))
    };
    let is_numbering = first == 0 && numeric.len() > 1 && {
        let cells = grid.row(first).filter(|cell| !cell.is_empty());
        cells.enumerate().all(|(index, cell)| cell == index.to_string())
    };
    let has_a_number =
        |row: usize| row > 0 && numeric.iter().any(|&column| is_number(grid.cell(row, column)));
    let start = (0..first)
        .rev()
        .take_while(|row| is_faulty(row) || has_a_number(*row))
        .last()
        .unwrap_or(first + usize::from(is_numbering));
    let end = (last + 1..grid.rows()).take_while(is_faulty).last().unwrap_or(last);
    Some(start..end + 1).filter(|rows| !rows.is_empty())
}

fn starts_as_number(cell: &str) -> bool {
    let digits = count_digits(cell);
    (cell.trim_start_matches('-').starts_with(char::is_numeric) && 2 * digits >= cell.len())
        || (cell.starts_with('#') && cell.ends_with(['!', '?']))
        || cell.trim_start_matches('-').eq_ignore_ascii_case("inf")
}
