//! Where in a grid the table lies: its body, its header, and which columns hold dates and numbers.

use std::ops::Range;

use super::date::{Fields, Numeral, whole_part};
use super::grid::{Grid, spread};
use super::header::Header;
use super::number::{self, is_missing, is_number};
use super::source::{Decimal, Source};
use super::text::{ascii_digits, count_digits, quoted, same_name};
use super::vocabulary::{self, Role};
use crate::error::suggestion;
use crate::{Error, Result};

/// How far down a header is sought.
const MOST_TITLE_ROWS: usize = 200;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Content {
    Dates,
    Numbers,
    /// Numbers that only count the rows.
    Counter,
    Text,
    Empty,
}

pub(super) struct Table<'a> {
    pub grid: &'a Grid,
    /// The rows of data, without the repeated headers and comments among them.
    pub body: Vec<usize>,
    pub header: Header,
    pub contents: Vec<Content>,
}

impl<'a> Table<'a> {
    pub fn find(grid: &'a Grid, source: &Source) -> Result<Self> {
        if grid.rows() == 0 {
            return Err(Error::input("it is empty. Download or export it again"));
        }
        let dates = match source.date_column.as_deref() {
            Some("none") => None,
            Some(name) => Some(named_date_column(grid, name)?),
            None => likeliest_date_column(grid),
        };
        let rows = match dates {
            Some(column) => dated_rows(grid, column),
            None => undated_rows(grid),
        };
        let rows = rows.ok_or_else(|| {
            Error::input("it has no rows of numbers. Check the download; if the columns run together, pass --separator")
        })?;
        let mut contents: Vec<Content> =
            (0..grid.width()).map(|column| content(grid, &rows, column)).collect();
        if let Some(column) = dates {
            contents[column] = Content::Dates;
        }
        let header = Header::find(grid, rows.start, &contents);
        let body = rows.filter(|&row| !is_interruption(grid, row, &header, dates)).collect();
        let mut table = Self { grid, body, header, contents };
        table.settle_date_columns(dates, source)?;
        table.check_widths()?;
        Ok(table)
    }

    pub fn columns_of(&self, content: Content) -> impl Iterator<Item = usize> + Clone {
        (0..self.contents.len()).filter(move |&column| self.contents[column] == content)
    }

    pub fn sample(&self) -> impl Iterator<Item = usize> + Clone {
        spread(0..self.body.len()).map(|index| self.body[index])
    }

    /// The dates of a column of values. Assets pasted side by side each bring their own, on their left.
    pub fn date_column_of(&self, column: usize) -> Option<usize> {
        let dates = self.columns_of(Content::Dates);
        dates.clone().take_while(|&dates| dates < column).last().or_else(|| dates.clone().next())
    }

    /// Leaves as `Dates` only the columns that date some values.
    fn settle_date_columns(&mut self, main: Option<usize>, source: &Source) -> Result<()> {
        let mut is_followed_by_numbers = true;
        for column in 0..self.contents.len() {
            let role = self.header.role(column);
            let is_headed_so =
                matches!(role, Role::Date | Role::Time) && self.header.qualifier(column).is_empty();
            let is_dates = self.contents[column] == Content::Dates
                || (is_headed_so
                    && role == Role::Date
                    && self.sample().any(|row| is_date(self.grid.cell(row, column))));
            if is_dates {
                let is_used = Some(column) == main
                    || (source.date_column.is_none()
                        && is_followed_by_numbers
                        && main.is_some_and(|main| main < column));
                self.contents[column] = if is_used { Content::Dates } else { Content::Text };
                is_followed_by_numbers &= !is_used;
            } else if is_headed_so && !matches!(self.contents[column], Content::Counter | Content::Empty) {
                // `data` is a date in Polish and Italian, but in English it heads the values.
                if self.contents[column] == Content::Numbers && same_name(self.header.name(column), "data") {
                    continue;
                }
                if main.is_none() && source.date_column.is_none() {
                    return Err(self.unreadable_dates(column));
                }
                self.contents[column] = Content::Text;
            }
            is_followed_by_numbers |= self.contents[column] == Content::Numbers;
        }
        Ok(())
    }

    fn unreadable_dates(&self, column: usize) -> Error {
        let row = self.body[0];
        Error::input(format!(
            "{}: {} in column {} is not a date. Write dates as YYYY-MM-DD in one column, or pass \
             --date-column none to take the rows as they stand, oldest first",
            self.grid.place(row),
            quoted(self.grid.cell(row, column)),
            self.header.label(column)
        ))
    }

    /// A row with too many or too few cells has its values under the wrong headers.
    fn check_widths(&self) -> Result<()> {
        let grid = self.grid;
        if grid.separator.is_none() {
            return Ok(());
        }
        let usual =
            crate::stats::median(self.sample().map(|row| grid.row_width(row) as f64).collect()) as usize;
        let width = self.header.width.unwrap_or(usual);
        let refusal = |row: usize, expected: usize, remedy: &str| {
            let (place, cells) = (grid.place(row), grid.row_width(row));
            Err(Error::input(format!("{place} has {cells} cells where the table has {expected}. {remedy}")))
        };
        if let Some(&row) =
            self.body.iter().find(|&&row| grid.row(row).skip(width).any(|cell| !cell.is_empty()))
        {
            return refusal(
                row,
                width,
                "Put quotes around values that hold the separator, or pass --separator",
            );
        }
        // Vendors leave off a volume that they do not have.
        let essential =
            self.columns_of(Content::Numbers).filter(|&column| self.header.role(column) != Role::Side);
        let needed = essential.last().map_or(0, |last| last + 1);
        let has_values =
            |row| self.columns_of(Content::Numbers).any(|column| is_number(grid.cell(row, column)));
        let short: Vec<usize> = self
            .body
            .iter()
            .copied()
            .filter(|&row| grid.row_width(row) < needed && has_values(row))
            .collect();
        // Some programs never write trailing empty cells. Then short rows are many.
        match short[..] {
            [row, ..] if short.len() < (self.body.len() / 20).max(3) => {
                refusal(row, needed, "Complete or delete it; an empty cell marks a missing value")
            }
            _ => Ok(()),
        }
    }
}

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

fn named_date_column(grid: &Grid, name: &str) -> Result<usize> {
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
fn likeliest_date_column(grid: &Grid) -> Option<usize> {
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
    let is_one_way = values.is_sorted() || values.iter().rev().is_sorted();
    let is_whole = values.iter().all(|value| value.fract() == 0.0);
    column == 0 && is_whole && is_one_way && values.first() != values.last()
}

/// From the first to the last row with a date and a number, and the rows around them that are data
/// with something wrong or missing, which must not pass for titles or footers.
fn dated_rows(grid: &Grid, dates: usize) -> Option<Range<usize>> {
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
    let end = (last + 1..grid.rows()).take_while(|row| is_data(row) || goes_on(row)).last().unwrap_or(last);
    Some(start..end + 1)
}

/// The rows whose numeric columns hold numbers.
fn undated_rows(grid: &Grid) -> Option<Range<usize>> {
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
    let is_numbering = numeric.len() > 1 && {
        let cells = grid.row(first).filter(|cell| !cell.is_empty());
        cells.enumerate().all(|(index, cell)| cell == index.to_string())
    };
    let start = (0..first).rev().take_while(is_faulty).last().unwrap_or(first + usize::from(is_numbering));
    let end = (last + 1..grid.rows()).take_while(is_faulty).last().unwrap_or(last);
    Some(start..end + 1).filter(|rows| !rows.is_empty())
}

fn starts_as_number(cell: &str) -> bool {
    let digits = count_digits(cell);
    (cell.trim_start_matches('-').starts_with(char::is_numeric) && 2 * digits >= cell.len())
        || (cell.starts_with('#') && cell.ends_with(['!', '?']))
        || cell.trim_start_matches('-').eq_ignore_ascii_case("inf")
}

fn content(grid: &Grid, rows: &Range<usize>, column: usize) -> Content {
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

/// Whole numbers that go up by one from 0 or 1, or down to there. Long runs may start anywhere.
fn is_counter(grid: &Grid, rows: &Range<usize>, column: usize) -> bool {
    const LONG_RUN: usize = 100;
    let value = |row: usize| grid.cell(row, column).parse::<u32>().ok().map(i64::from);
    let (Some(first), Some(last)) = (value(rows.start), value(rows.end - 1)) else { return false };
    let step = (last - first).signum();
    step != 0
        && (first.min(last) <= 1 || (rows.len() >= LONG_RUN && column == 0))
        && rows.clone().zip(0..).all(|(row, index)| value(row) == Some(first + step * index))
}

/// A comment, or the header again where two downloads were put together.
fn is_interruption(grid: &Grid, row: usize, header: &Header, dates: Option<usize>) -> bool {
    let first = grid.cell(row, 0);
    let is_comment = first.starts_with("# ") && !grid.row(row).any(is_number);
    let is_heading = dates.is_some() && count_digits(first) == 0 && grid.row(row).skip(1).all(str::is_empty);
    is_comment || is_heading || header.row.is_some_and(|names| grid.row(row).eq(grid.row(names)))
}
