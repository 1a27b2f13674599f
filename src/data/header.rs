//! Which of the rows above the data names the columns.

use std::collections::HashSet;
use std::ops::Range;

use super::content::Content;
use super::date::Fields;
use super::grid::Grid;
use super::number::is_missing;
use super::text::{folded, quoted, same_name};
use super::vocabulary::{self, Meaning, Role, RowLabel};
use crate::error::suggestion;
use crate::math::order::Order;
use crate::{Error, Result};

/// How many rows above the data may belong to the header.
const MOST_HEADER_ROWS: usize = 30;

pub(super) struct Header {
    /// The row of the names. A file may have none.
    pub row: Option<usize>,
    /// The number of cells that the header allows a row.
    pub width: Option<usize>,
    names: Vec<String>,
    meanings: Vec<Meaning>,
    /// The other rows of the header, the nearest to the names first.
    pub other_rows: Vec<usize>,
}

impl Header {
    pub fn find(grid: &Grid, first_data_row: usize, contents: &[Content]) -> Self {
        let above = first_data_row.saturating_sub(MOST_HEADER_ROWS)..first_data_row;
        let dates = contents.iter().position(|&content| content == Content::Dates);
        let values: Vec<usize> =
            (0..contents.len()).filter(|&column| contents[column] == Content::Numbers).collect();
        let shift = |row| usize::from(lacks_first_name(grid, row, first_data_row, contents));
        let merged = above.clone().find(|&row| spans_tickers(grid, row, above.clone(), &values));
        let name = |row: usize, column: usize| match column.checked_sub(shift(row)) {
            Some(column) if Some(row) == merged && contents[column] != Content::Dates => {
                grid.spanning(row, column)
            }
            Some(column) => grid.cell(row, column),
            None => "",
        };

        let merit = |row: usize| {
            let names: Vec<&str> =
                values.iter().map(|&column| name(row, column)).filter(|name| !name.is_empty()).collect();
            let distinct = names.iter().filter(|name| !is_missing(name)).collect::<HashSet<_>>().len();
            let is_full = 2 * names.len() > values.len() && distinct > 0;
            let has_quote_words =
                is_full && 2 * names.iter().filter(|name| is_quote_word(name)).count() > names.len().max(2);
            let over_dates = dates.map(|column| name(row, column));
            let date_word = over_dates.filter(|_| is_full).map(vocabulary::role);
            let date_word = (date_word == Some(Role::Date), date_word == Some(Role::Time));
            // Under an empty corner the names come first and descriptions follow; titles come before.
            let is_cornered = over_dates == Some("");
            let position = if is_cornered { first_data_row - row } else { row };
            // Vendors label each row of a tall header in the column of the dates.
            let label = vocabulary::row_label(over_dates.unwrap_or(""));
            let is_date_corner = over_dates.is_some_and(|cell| folded(cell).starts_with("date"));
            let holds_dates = names.iter().all(|name| Fields::parse(name).is_some());
            let is_metadata = holds_dates || (label == RowLabel::Metadata && !is_date_corner);
            // `Close, Last` as data types are one price for each asset, and not two of one.
            let has_sides = names.iter().any(|name| vocabulary::role(name) == Role::Side);
            let has_quote_words = has_quote_words && (has_sides || !is_metadata);
            let label = if is_full { label } else { RowLabel::Unknown };
            let may_name = is_full && !is_metadata;
            (!names.is_empty()).then_some((
                has_quote_words,
                may_name,
                date_word,
                distinct,
                label,
                is_cornered,
                position,
            ))
        };
        let row = above.clone().filter_map(|row| Some((merit(row)?, row))).max().map(|best| best.1);
        // A header too narrow to reach the values still tells that the rows are split wrongly.
        let narrow = above.clone().last().filter(|&row| dates.is_none() && grid.row_width(row) > 1);

        let mut names: Vec<String> = (0..contents.len())
            .map(|column| {
                row.map_or("", |row| name(row, column)).split_whitespace().collect::<Vec<_>>().join(" ")
            })
            .collect();
        let mut other_rows: Vec<usize> = above.filter(|&other| Some(other) != row).collect();
        other_rows.order_by_key(|other| other.abs_diff(row.unwrap_or(0)));
        // pandas heads the dates in a row of their own, under the names of the other columns.
        if let Some(column) = dates.filter(|&column| vocabulary::role(&names[column]) != Role::Date) {
            let below = other_rows.iter().filter(|&&other| Some(other) > row);
            if let Some(word) =
                below.map(|&other| grid.cell(other, column)).find(|cell| same_name(cell, "date"))
            {
                names[column] = word.to_owned();
            }
        }
        let meanings = names.iter().map(|name| vocabulary::meaning(name)).collect();
        let width = row.or(narrow).map(|row| grid.row_width(row) + shift(row));
        Self { row, width, names, meanings, other_rows }
    }

    pub fn given(grid: &Grid, row: usize) -> Self {
        let names: Vec<String> = (0..grid.width()).map(|column| grid.cell(row, column).to_owned()).collect();
        let meanings = names.iter().map(|name| vocabulary::meaning(name)).collect();
        Self { row: Some(row), width: Some(grid.row_width(row)), names, meanings, other_rows: Vec::new() }
    }

    /// Empty for a column with no header.
    pub fn name(&self, column: usize) -> &str {
        &self.names[column]
    }

    pub fn role(&self, column: usize) -> Role {
        self.meanings[column].role
    }

    pub fn qualifier(&self, column: usize) -> &str {
        &self.meanings[column].qualifier
    }

    /// What follows the word "column" in a message: its name, or else its number.
    pub fn label(&self, column: usize) -> String {
        match self.name(column) {
            "" => (column + 1).to_string(),
            name => quoted(name),
        }
    }

    /// The columns that a flag names, by header or by number from 1.
    pub fn lookup(&self, flag: &str, wanted: &str) -> Result<Vec<usize>> {
        let all = 0..self.names.len();
        let mut columns: Vec<usize> =
            all.clone().filter(|&column| same_name(self.name(column), wanted)).collect();
        if columns.is_empty() {
            columns.extend(all.clone().filter(|column| (column + 1).to_string() == wanted));
        }
        if columns.is_empty() {
            let choices: Vec<String> = all.map(|column| self.label(column).replace('`', "")).collect();
            return Err(Error::input(format!(
                "{flag} `{wanted}` is not a column. {}",
                suggestion(wanted, &choices)
            )));
        }
        Ok(columns)
    }
}

fn is_quote_word(name: &str) -> bool {
    let meaning = vocabulary::meaning(name);
    matches!(meaning.role, Role::Price(_) | Role::Side) && meaning.qualifier.is_empty()
}

/// Whether a row names fields in merged cells, each over the tickers in another row. A CSV export
/// keeps only the empty cells of a merge, so those are what tells it.
fn spans_tickers(grid: &Grid, row: usize, header: Range<usize>, values: &[usize]) -> bool {
    let fields: Vec<&str> =
        values.iter().map(|&column| grid.cell(row, column)).filter(|cell| !cell.is_empty()).collect();
    let tells_apart = |other: usize| {
        let mut seen = HashSet::new();
        let mut field = "";
        values.iter().all(|&column| {
            field = Some(grid.cell(row, column)).filter(|cell| !cell.is_empty()).unwrap_or(field);
            let ticker = grid.cell(other, column);
            !field.is_empty() && !ticker.is_empty() && seen.insert((field, ticker))
        })
    };
    let is_of_fields = |other: usize| {
        2 * values.iter().filter(|&&column| is_quote_word(grid.cell(other, column))).count() > values.len()
    };
    2 * fields.len() <= values.len()
        && 2 * fields.iter().filter(|field| is_quote_word(field)).count() > fields.len()
        && header.filter(|&other| other != row).any(|other| tells_apart(other) && !is_of_fields(other))
}

/// R's `write.table` gives the column of row names no header, so each name stands one to the left.
/// Unquoted decimal commas also make rows longer than their header, but leave no decimal points.
fn lacks_first_name(grid: &Grid, row: usize, first_data_row: usize, contents: &[Content]) -> bool {
    row + 1 == first_data_row
        && grid.separator.is_some()
        && grid.row_width(row) + 1 == grid.row_width(first_data_row)
        && matches!(contents[0], Content::Dates | Content::Counter)
        && contents[grid.row_width(row)] != Content::Empty
        && !grid.cell(row, 0).is_empty()
        && (contents[0] == Content::Counter
            || !matches!(vocabulary::role(grid.cell(row, 0)), Role::Date | Role::Time))
        && (grid.separator != Some(b',') || grid.row(first_data_row).skip(1).any(|cell| cell.contains('.')))
        && (grid.row_width(row) > 1 || !grid.cell(row, 0).contains(' '))
}
