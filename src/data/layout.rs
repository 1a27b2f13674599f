//! Where in a grid the table lies: its body, its header, and which columns hold dates and numbers.

use super::content::{Content, content};
use super::date::{Fields, month_number};
use super::date_search::{is_date, is_one_way, likeliest_date_column, named_date_column};
use super::extent::{dated_rows, undated_rows};
use super::grid::{Grid, spread};
use super::header::Header;
use super::month::MonthForm;
use super::number::is_number;
use super::source::Source;
use super::stacking::second_table;
use super::text::{count_digits, folded, quoted, same_name};
use super::vocabulary::Role;
use crate::{Error, Result};

pub(super) struct Table<'a> {
    pub grid: &'a Grid,
    /// The rows of data, without the repeated headers and comments among them.
    pub body: Vec<usize>,
    pub header: Header,
    pub contents: Vec<Content>,
    /// The row in which another table begins, which is not read.
    pub second_table: Option<usize>,
}

/// A trend, or two days of a dummy, looks like a count of the rows until the user names it as a regressor.
fn count_named_counters_as_numbers(grid: &Grid, first_row: usize, source: &Source, contents: &mut [Content]) {
    // A shorter header is R's, whose names stand one to the left of their columns.
    let Some(header) =
        first_row.checked_sub(1).filter(|&row| grid.row_width(row) == grid.row_width(first_row))
    else {
        return;
    };
    for (content, cell) in contents.iter_mut().zip(grid.row(header)) {
        if *content == Content::Counter
            && source.terms.iter().any(|term| same_name(&term.column, cell.trim()))
        {
            *content = Content::Numbers;
        }
    }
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
        let mut rows = rows.ok_or_else(no_rows)?;
        let second_table = second_table(grid, &rows, dates);
        rows.end = second_table.map_or(rows.end, |second| second.min(rows.end));
        let mut contents: Vec<Content> =
            (0..grid.width()).map(|column| content(grid, &rows, column)).collect();
        if let Some(column) = dates {
            contents[column] = Content::Dates;
        }
        count_named_counters_as_numbers(grid, rows.start, source, &mut contents);
        let header = Header::find(grid, rows.start, &contents);
        let body: Vec<usize> = rows.filter(|&row| !is_interruption(grid, row, &header, dates)).collect();
        if body.is_empty() {
            return Err(no_rows());
        }
        let is_day = |column: &usize| Fields::parse(header.name(*column)).is_some();
        if source.date_column.is_none() && dates.is_none() && (0..grid.width()).filter(is_day).count() > 2 {
            return Err(Error::input(
                "its dates run across the top. Transpose it, so that each day is a row",
            ));
        }
        let is_month = |column: &usize| month_number(&folded(header.name(*column))).is_some();
        if dates.is_none() && (0..grid.width()).filter(is_month).count() >= 12 {
            return Err(Error::input(
                "its months run across the top. Reshape it, so that each month is a row",
            ));
        }
        let mut table = Self { grid, body, header, contents, second_table };
        table.settle_date_columns(dates, source)?;
        table.check_widths()?;
        Ok(table)
    }

    /// A table whose parts are known.
    pub fn given(grid: &'a Grid, header_row: usize, body: Vec<usize>, contents: Vec<Content>) -> Self {
        Self { grid, body, header: Header::given(grid, header_row), contents, second_table: None }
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
        // Of quarters written `1950.1` to `1950.4`, each first one passes for an October.
        let may_date =
            |cell: &str| is_date(cell) && (main.is_some() || MonthForm::Dotted.read(cell).is_none());
        let mut is_followed_by_numbers = true;
        for column in 0..self.contents.len() {
            let role = self.header.role(column);
            let is_headed_so = matches!(role, Role::Date | Role::Time)
                && self.header.qualifier(column).is_empty()
                && !self.wanders(column);
            let is_dates = self.contents[column] == Content::Dates
                || (is_headed_so
                    && role == Role::Date
                    && self.sample().map(|row| self.grid.cell(row, column)).any(may_date));
            if is_dates {
                let is_used = Some(column) == main
                    || (source.date_column.is_none()
                        && is_followed_by_numbers
                        && main.is_some_and(|main| main < column));
                self.contents[column] = if is_used { Content::Dates } else { Content::Text };
                is_followed_by_numbers &= !is_used;
            } else if is_headed_so && !matches!(self.contents[column], Content::Counter | Content::Empty) {
                if main.is_none() && source.date_column.is_none() {
                    return Err(self.unreadable_dates(column));
                }
                self.contents[column] = Content::Text;
            } else if main.is_some_and(|main| self.restates_year(column, main)) {
                self.contents[column] = Content::Counter;
            }
            is_followed_by_numbers |= self.contents[column] == Content::Numbers;
        }
        Ok(())
    }

    /// Whether a column of numbers is the date again, as a year with a fraction.
    fn restates_year(&self, column: usize, dates: usize) -> bool {
        const FEWEST_ROWS: usize = 12;
        let year = |row: usize| {
            let value = self.grid.any_number(row, column).filter(|value| (1600.0..2100.0).contains(value))?;
            self.grid.cell(row, dates).contains(&value.trunc().to_string()).then_some(value)
        };
        self.contents[column] == Content::Numbers
            && self.body.len() >= FEWEST_ROWS
            && self.sample().map(year).collect::<Option<Vec<f64>>>().is_some_and(|years| is_one_way(&years))
    }

    /// Whether a column goes up and down in fractions, and so holds values whatever its header says:
    /// `data` and `DIA` are also "date" in Polish and "day" in Spanish.
    fn wanders(&self, column: usize) -> bool {
        let values: Vec<f64> = self.sample().filter_map(|row| self.grid.any_number(row, column)).collect();
        values.iter().any(|value| value.fract() != 0.0) && !is_one_way(&values)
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
        let usual = crate::stats::median(&Vec::from_iter(self.sample().map(|row| grid.row_width(row) as f64)))
            as usize;
        let width = self.header.width.unwrap_or(usual);
        if let Some(row) = self.header.row.filter(|_| grid.separator == Some(b' ') && width > usual) {
            return Err(Error::input(format!(
                "{} has {width} words over {usual} columns. Put quotes around names that hold a space",
                grid.place(row)
            )));
        }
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

fn no_rows() -> Error {
    Error::input(
        "it has no rows of numbers. Check the download; if the columns run together, pass --separator",
    )
}

/// A comment, or the header again where two downloads were put together.
fn is_interruption(grid: &Grid, row: usize, header: &Header, dates: Option<usize>) -> bool {
    let first = grid.cell(row, 0);
    let is_comment = first.starts_with("# ") && !grid.row(row).any(is_number);
    let is_heading = dates.is_some() && count_digits(first) == 0 && grid.row(row).skip(1).all(str::is_empty);
    is_comment || is_heading || header.row.is_some_and(|names| grid.row(row).eq(grid.row(names)))
}
