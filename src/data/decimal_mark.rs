//! Whether a column's numbers have a decimal point or a decimal comma.

use super::content::Content;
use super::layout::Table;
use super::number::parse;
use super::source::Decimal::{self, Comma, Point};
use super::text::quoted;
use crate::{Error, Result};

/// Asks in turn the column's own cells, the user, and the rest of the table. `rows` are positions
/// in the body.
pub(super) fn settle(
    table: &Table,
    column: usize,
    rows: &[usize],
    named: Option<Decimal>,
    is_day_first: bool,
) -> Result<Decimal> {
    let grid = table.grid;
    if grid.is_given(column) {
        return Ok(Point);
    }
    let rows = rows.iter().map(|&index| table.body[index]);
    let written = rows.clone().filter(|&row| !grid.is_stored_number(row, column));
    if let Some(mark) = Votes::of(written.clone().map(|row| grid.cell(row, column))).majority() {
        return Ok(mark);
    }
    let readings = |row| Some((grid.number(row, column, Point)?, grid.number(row, column, Comma)?));
    let Some((row, (point, comma))) =
        written.filter_map(|row| Some((row, readings(row)?))).find(|(_, both)| both.0 != both.1)
    else {
        return Ok(Point);
    };
    if let Some(mark) =
        named.or_else(|| by_neighbours(rows.filter_map(readings))).or_else(|| by_other_cells(table))
    {
        return Ok(mark);
    }
    // Where a point sets off thousands, cells are split by semicolons or the day is written first.
    if point.abs() < comma.abs() && grid.separator != Some(b';') && !is_day_first {
        return Ok(Point);
    }
    Err(Error::input(format!(
        "{} on {}, column {}, can be read in two ways, and no other number settles which. Pass --decimal point \
         for {point} or --decimal comma for {comma}",
        quoted(grid.cell(row, column)),
        grid.place(row),
        table.header.label(column)
    )))
}

/// How many cells are numbers under one mark only.
#[derive(Default)]
struct Votes {
    point: usize,
    comma: usize,
}

impl Votes {
    fn of<'a>(cells: impl Iterator<Item = &'a str>) -> Self {
        const ENOUGH: usize = 1000;
        let verdicts = cells.map(|cell| (parse(cell, Point).is_some(), parse(cell, Comma).is_some()));
        Self::count(verdicts.filter(|(point, comma)| point != comma).take(ENOUGH))
    }

    fn count(verdicts: impl Iterator<Item = (bool, bool)>) -> Self {
        verdicts.fold(Self::default(), |votes, (point, comma)| Self {
            point: votes.point + usize::from(point),
            comma: votes.comma + usize::from(comma),
        })
    }

    fn majority(&self) -> Option<Decimal> {
        (self.point + self.comma > 0).then_some(if self.point >= self.comma { Point } else { Comma })
    }

    fn unanimous(&self) -> Option<Decimal> {
        self.majority().filter(|_| self.point == 0 || self.comma == 0)
    }
}

/// After 998, `1.002` is a thousand and two; after 1, it is not.
fn by_neighbours(readings: impl Iterator<Item = (f64, f64)> + Clone) -> Option<Decimal> {
    let is_near = |a: f64, b: f64| (0.5..2.0).contains(&(a / b));
    let pairs = readings.clone().zip(readings.skip(1));
    let verdicts = pairs.map(|(a, b)| (is_near(a.0, b.0), is_near(a.1, b.1)));
    Votes::count(verdicts.filter(|(point, comma)| point != comma)).unanimous()
}

/// Volumes such as `3,31B` and changes such as `0,24%` tell the mark as well as prices do.
pub(super) fn by_other_cells(table: &Table) -> Option<Decimal> {
    let columns = table.columns_of(Content::Numbers).chain(table.columns_of(Content::Text));
    let places = table.sample().flat_map(|row| columns.clone().map(move |column| (row, column)));
    let written = places.filter(|&(row, column)| !table.grid.is_stored_number(row, column));
    Votes::of(written.map(|(row, column)| table.grid.cell(row, column).trim_end_matches(['K', 'M', 'B'])))
        .unanimous()
}
