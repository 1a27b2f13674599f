//! The cells of a text file or a sheet, stored compactly.

use std::ops::Range;

use super::given_column::GivenColumn;
use super::limits::{self, MOST_CELLS, MOST_COLUMNS, MOST_ROWS, Purpose};
use super::number;
use super::source::Decimal;
use super::text::trimmed;
use crate::Result;

/// Marks the offset of a cell that a workbook stores as a number. The limits keep offsets below it.
const STORED_NUMBER: u32 = 1 << 31;

/// Rows of trimmed cells. Rows with no content are not kept.
#[derive(Default)]
pub(super) struct Grid {
    /// `None` for a sheet of a workbook.
    pub separator: Option<u8>,
    /// Whether serial dates count from 1904, as in workbooks from old Macs.
    pub counts_from_1904: bool,
    /// Whether the dates were put together from several columns.
    pub had_split_dates: bool,
    purpose: Purpose,
    text: String,
    /// Where each cell ends in `text`.
    cell_ends: Vec<u32>,
    /// Where each row ends in `cell_ends`.
    row_ends: Vec<u32>,
    lines: Vec<u32>,
    width: usize,
    /// The first columns from the second row on, if they come from memory. Their cells in `text` are empty.
    given: Vec<GivenColumn>,
}

impl Grid {
    pub fn of_text(separator: u8, purpose: Purpose) -> Self {
        Self { separator: Some(separator), purpose, ..Self::default() }
    }

    /// An empty grid of the same kind of file.
    pub fn blank(&self) -> Self {
        let Self { separator, counts_from_1904, purpose, .. } = *self;
        Self { separator, counts_from_1904, purpose, ..Self::default() }
    }

    pub fn push_text(&mut self, cell: &str) -> Result<()> {
        if self.open_width() >= MOST_COLUMNS {
            return Err(limits::exceeded(&format!("{MOST_COLUMNS} columns")));
        }
        if self.cell_ends.len() >= MOST_CELLS && self.purpose == Purpose::Prices {
            return Err(limits::exceeded(&format!("{MOST_CELLS} cells")));
        }
        if (self.text.len() + cell.len()) as u64 > self.purpose.most_bytes() {
            return Err(limits::too_many_bytes(self.purpose.most_bytes(), " of text"));
        }
        self.text.push_str(match self.purpose {
            Purpose::Prices => trimmed(cell),
            // `garch` and `garch'` are two labels.
            Purpose::Records => cell.trim(),
        });
        self.cell_ends.push(self.text.len() as u32);
        Ok(())
    }

    /// Adds a number that has no spelling, and so no decimal mark to doubt.
    pub fn push_number(&mut self, value: f64) -> Result<()> {
        // The same digits as `to_string`, several times as fast, but for how it writes exponents and whole numbers.
        let mut buffer = zmij::Buffer::new();
        match buffer.format(value) {
            digits if digits.ends_with(".0") || digits.contains('e') => self.push_text(&value.to_string())?,
            digits => self.push_text(digits)?,
        }
        let last = self.cell_ends.len() - 1;
        self.cell_ends[last] |= STORED_NUMBER;
        Ok(())
    }

    /// Puts columns of one length under a header, and beside them `beside`, which gives each row's text.
    pub fn put_under_header(
        &mut self,
        columns: Vec<Vec<f64>>,
        mut beside: Option<impl FnMut(usize) -> Result<String>>,
    ) -> Result<()> {
        let (rows, first) = (columns[0].len(), self.cell_ends.len());
        if rows >= MOST_ROWS {
            return Err(limits::exceeded(&format!("{MOST_ROWS} rows")));
        }
        if first * (rows + 1) > MOST_CELLS {
            return Err(limits::exceeded(&format!("{MOST_CELLS} cells")));
        }
        self.cell_ends.resize(first * (rows + 1), self.text.len() as u32);
        if let Some(beside) = &mut beside {
            for (row, ends) in self.cell_ends[first..].chunks_mut(first).enumerate() {
                ends.fill(self.text.len() as u32);
                self.text.push_str(&beside(row)?);
                ends[columns.len()] = self.text.len() as u32;
            }
        }
        self.row_ends.extend((2..rows + 2).map(|row| (first * row) as u32));
        self.lines.extend(1..rows as u32 + 1);
        self.given = columns.into_iter().map(GivenColumn::new).collect();
        Ok(())
    }

    pub fn push_copy(&mut self, from: &Self, row: usize, column: usize) -> Result<()> {
        match from.number(row, column, Decimal::Point).filter(|_| from.is_stored_number(row, column)) {
            Some(value) => self.push_number(value),
            None => self.push_text(from.cell(row, column)),
        }
    }

    /// The number of cells in the row being built.
    pub fn open_width(&self) -> usize {
        self.cell_ends.len() - self.first_cell(self.rows())
    }

    pub fn end_row(&mut self, line: usize) -> Result<()> {
        let first = self.first_cell(self.rows());
        if self.start_of(first) == self.text.len() {
            self.cell_ends.truncate(first);
            return Ok(());
        }
        if self.rows() >= MOST_ROWS && self.purpose == Purpose::Prices {
            return Err(limits::exceeded(&format!("{MOST_ROWS} rows")));
        }
        self.width = self.width.max(self.open_width());
        self.row_ends.push(self.cell_ends.len() as u32);
        self.lines.push(line as u32);
        Ok(())
    }

    fn first_cell(&self, row: usize) -> usize {
        row.checked_sub(1).map_or(0, |above| self.row_ends[above] as usize)
    }

    fn start_of(&self, cell: usize) -> usize {
        cell.checked_sub(1).map_or(0, |before| (self.cell_ends[before] & !STORED_NUMBER) as usize)
    }

    pub fn rows(&self) -> usize {
        self.row_ends.len()
    }

    pub fn width(&self) -> usize {
        self.width
    }

    /// The number of cells in a row, empty ones included.
    pub fn row_width(&self, row: usize) -> usize {
        self.first_cell(row + 1) - self.first_cell(row)
    }

    /// Empty beyond the end of the row.
    pub fn cell(&self, row: usize, column: usize) -> &str {
        let cell = self.first_cell(row) + column;
        if self.given_number(row, column).is_some() {
            self.given[column].spelling(row - 1)
        } else if column < self.row_width(row) {
            &self.text[self.start_of(cell)..self.start_of(cell + 1)]
        } else {
            ""
        }
    }

    /// The text over a column, where a merged cell has its text at its left end.
    pub fn spanning(&self, row: usize, column: usize) -> &str {
        (0..=column).rev().map(|column| self.cell(row, column)).find(|cell| !cell.is_empty()).unwrap_or("")
    }

    pub fn row(&self, row: usize) -> impl Iterator<Item = &str> + Clone {
        (0..self.row_width(row)).map(move |column| self.cell(row, column))
    }

    /// The value of a cell that comes from memory. It need not be finite.
    #[inline]
    pub fn given_number(&self, row: usize, column: usize) -> Option<f64> {
        self.given.get(column)?.values.get(row.checked_sub(1)?).copied()
    }

    /// Whether all of a column comes from memory, and so has no decimal mark.
    pub fn is_given(&self, column: usize) -> bool {
        column < self.given.len()
    }

    pub fn is_stored_number(&self, row: usize, column: usize) -> bool {
        let is_marked = || self.cell_ends[self.first_cell(row) + column] & STORED_NUMBER != 0;
        self.given_number(row, column).is_some() || (column < self.row_width(row) && is_marked())
    }

    pub fn number(&self, row: usize, column: usize, decimal: Decimal) -> Option<f64> {
        if self.is_stored_number(row, column) {
            let value = self.given_number(row, column).or_else(|| self.cell(row, column).parse().ok());
            return value.filter(|value| value.is_finite());
        }
        number::parse(trimmed(self.cell(row, column)), decimal)
    }

    /// The number under either decimal mark, for judging a column before its mark is settled.
    pub fn any_number(&self, row: usize, column: usize) -> Option<f64> {
        self.number(row, column, Decimal::Point).or_else(|| self.number(row, column, Decimal::Comma))
    }

    /// The number of a row in its file, from 1.
    pub fn line(&self, row: usize) -> usize {
        self.lines[row] as usize
    }

    /// A row as its user would look for it: "line 7" of a text file or "row 7" of a sheet.
    pub fn place(&self, row: usize) -> String {
        format!("{} {}", if self.separator.is_some() { "line" } else { "row" }, self.lines[row])
    }
}

/// A few hundred positions spread evenly over a range, in order.
pub(super) fn spread(range: Range<usize>) -> impl Iterator<Item = usize> + Clone {
    const SAMPLE: usize = 300;
    let step = range.len().div_ceil(SAMPLE).max(1);
    range.step_by(step)
}
