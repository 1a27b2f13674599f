//! A whole column as dates, which settles what its single cells leave open.

use std::collections::HashSet;

use jiff::civil::{Date, Weekday};

use super::calendar::{self, days_between};
use super::date::{Fields, Numeral, whole_part};
use super::date_search::is_one_way;
use super::layout::Table;
use super::month::MonthForm;
use super::number::is_missing;
use super::source::DateOrder;
use super::text::{ascii_digits, quoted, trimmed};
use crate::{Error, Result};

pub(super) struct DateColumn {
    /// One for each row of the body; `None` where the cell is empty.
    pub dates: Vec<Option<Date>>,
    /// How they are written, for the user to check.
    pub spelling: &'static str,
    pub is_day_first: bool,
    pub warning: Option<String>,
}

pub(super) fn read(table: &Table, column: usize, named: Option<DateOrder>) -> Result<DateColumn> {
    let cells = Cells { table, column };
    let sample: Vec<&str> =
        table.sample().map(|row| table.grid.cell(row, column)).filter(|cell| !is_missing(cell)).collect();
    let fits = |numeral: &Numeral| {
        let fitting = sample.iter().filter(|cell| numeral.read(&ascii_digits(cell)).is_some()).count();
        // Days written YYMMDD pass for months until the 13th comes.
        if *numeral == Numeral::Month {
            fitting == sample.len() && named.is_none()
        } else {
            2 * fitting > sample.len()
        }
    };
    let is_usual = |form: &MonthForm| {
        2 * sample.iter().filter(|cell| form.read(&ascii_digits(cell)).is_some()).count() > sample.len()
    };
    match (Numeral::ALL.into_iter().find(fits), MonthForm::ALL.into_iter().find(is_usual)) {
        (Some(numeral), _) => cells.counted(numeral),
        (None, Some(form)) => cells.months(form),
        (None, None) => cells.written(named),
    }
}

impl DateColumn {
    /// Where the rows of several assets share a merged cell, each date is written just once. Only
    /// then does a row without a date take the one above.
    pub fn fill_merged(&mut self) {
        let mut seen = HashSet::new();
        if self.dates.iter().flatten().all(|date| seen.insert(*date)) {
            for index in 1..self.dates.len() {
                self.dates[index] = self.dates[index].or(self.dates[index - 1]);
            }
        }
    }
}

struct Cells<'a> {
    table: &'a Table<'a>,
    column: usize,
}

impl Cells<'_> {
    fn text(&self, index: usize) -> &str {
        trimmed(self.table.grid.cell(self.table.body[index], self.column))
    }

    fn describe(&self, index: usize) -> String {
        format!("{} on {}", quoted(self.text(index)), self.table.grid.place(self.table.body[index]))
    }

    fn no_date(&self, index: usize, reading: &str) -> Error {
        let (cell, column) = (self.describe(index), self.table.header.label(self.column));
        Error::input(format!("{cell}, column {column}, is not a date{reading}. Correct it or delete the row"))
    }

    /// Reads each cell that is not empty, stopping at the first that is no date.
    fn each(&self, reading: &str, read: impl Fn(usize, &str) -> Option<Date>) -> Result<Vec<Option<Date>>> {
        let date = |index| match self.text(index) {
            cell if is_missing(cell) => Ok(None),
            cell => read(index, cell).map(Some).ok_or_else(|| self.no_date(index, reading)),
        };
        (0..self.table.body.len()).map(date).collect()
    }

    fn counted(&self, numeral: Numeral) -> Result<DateColumn> {
        const DAYS_FROM_1900_TO_1904: i64 = 1462;
        let is_from_1904 = numeral == Numeral::Serial && self.table.grid.counts_from_1904;
        let shift = if is_from_1904 { DAYS_FROM_1900_TO_1904 } else { 0 };
        let dates = self.each("", |_, cell| calendar::after(numeral.read(&ascii_digits(cell))?, shift))?;
        let spelling = match numeral {
            Numeral::Month => "year and month",
            Numeral::DayAndTime => "year, month, day",
            Numeral::Serial if is_from_1904 => "spreadsheet serial numbers from 1904",
            Numeral::Serial => "spreadsheet serial numbers",
            Numeral::Unix => "Unix times, in UTC",
        };
        let warning = self.zone_warning(&dates).filter(|_| numeral == Numeral::Unix);
        Ok(DateColumn { dates, spelling, is_day_first: false, warning })
    }

    fn months(&self, form: MonthForm) -> Result<DateColumn> {
        let cells: Vec<&str> = (0..self.table.body.len()).map(|index| self.text(index)).collect();
        if let Some(doubt) = form.doubt(&cells) {
            return Err(Error::input(format!(
                "dates like {} may mean {doubt}. Write them as YYYY-MM-DD or YYYY-MM",
                self.describe(0)
            )));
        }
        let spelling = form.spelling();
        let reading = format!(" ({spelling}, like the others)");
        let dates = self.each(&reading, |_, cell| form.read(&ascii_digits(cell)))?;
        Ok(DateColumn { dates, spelling, is_day_first: false, warning: None })
    }

    /// Midnight east of Greenwich falls on the day before in UTC, which moves the week to Sunday.
    fn zone_warning(&self, dates: &[Option<Date>]) -> Option<String> {
        let has = |weekday| dates.iter().flatten().any(|date| date.weekday() == weekday);
        (has(Weekday::Sunday) && has(Weekday::Thursday) && !has(Weekday::Friday)).then(|| {
            format!(
                "the times in column {} fall on Sundays to Thursdays in UTC. If the market trades from Monday, \
                 each date is a day early: write local dates before joining with other files",
                self.table.header.label(self.column)
            )
        })
    }

    fn written(&self, named: Option<DateOrder>) -> Result<DateColumn> {
        let parse =
            |cell: &str| Fields::parse(cell).or_else(|| Fields::compact(whole_part(&ascii_digits(cell))?));
        let fields: Vec<Option<Fields>> =
            (0..self.table.body.len()).map(|index| parse(self.text(index))).collect();
        let open: Vec<(usize, Fields)> = fields
            .iter()
            .enumerate()
            .filter_map(|(index, fields)| {
                Some((index, fields.filter(|fields| fields.evident_order().is_none())?))
            })
            .collect();
        let first = fields.iter().flatten().next();
        let order = match open[..] {
            [] => first.and_then(|fields| fields.evident_order()).unwrap_or(DateOrder::Ymd),
            _ => self.settle_order(&open, named)?,
        };
        let spelling = match order {
            _ if first.is_some_and(|fields| fields.is_jalali()) => "Jalali",
            DateOrder::Dmy => "day, month, year",
            DateOrder::Mdy => "month, day, year",
            DateOrder::Ymd => "year, month, day",
        };
        let dates = self.each(&format!(" ({spelling}, like the others)"), |index, _| {
            fields[index].and_then(|fields| fields.read(fields.evident_order().unwrap_or(order)))
        })?;
        // A spreadsheet in another locale converts the dates that it can, with day and month swapped,
        // and leaves the rest as text.
        if !open.is_empty() && open.len() < dates.iter().flatten().count() {
            let days: Vec<Date> = dates.iter().flatten().copied().collect();
            if let Some(other) =
                fields.iter().position(|fields| fields.is_some_and(|f| f.evident_order().is_some()))
                && !is_one_way(&days)
            {
                return Err(Error::input(format!(
                    "{} and {} are written differently and the rows are out of order, as when a spreadsheet \
                     swaps day and month in some dates. Use the file as it was downloaded, or write all dates one way",
                    self.describe(other),
                    self.describe(open[0].0)
                )));
            }
        }
        let is_utc = self.text(0).ends_with('Z') || self.text(0).ends_with("+00:00");
        let warning = self.zone_warning(&dates).filter(|_| is_utc);
        Ok(DateColumn { dates, spelling, is_day_first: order == DateOrder::Dmy, warning })
    }

    /// The one order under which the cells are days of the calendar.
    fn settle_order(&self, open: &[(usize, Fields)], named: Option<DateOrder>) -> Result<DateOrder> {
        let readings = DateOrder::ALL.map(|order| {
            let days: Vec<Date> = open.iter().filter_map(|(_, fields)| fields.read(order)).collect();
            (order, days)
        });
        // The order that fits most cells is kept even if it misses some, so that those are reported.
        let most = readings.iter().map(|(_, days)| days.len()).max().unwrap_or(0);
        let fitting: Vec<&(DateOrder, Vec<Date>)> =
            readings.iter().filter(|(_, days)| days.len() == most).collect();
        if let Some(order) = named.filter(|named| fitting.iter().any(|(order, _)| order == named)) {
            return Ok(order);
        }
        let is_beaten = |(order, days): &(DateOrder, Vec<Date>)| {
            let moves_the_year = |other: DateOrder| (other == DateOrder::Ymd) != (*order == DateOrder::Ymd);
            fitting.iter().any(|(other, rival)| moves_the_year(*other) && is_likelier(rival, days))
        };
        let mut left: Vec<_> = fitting.iter().filter(|reading| !is_beaten(reading)).collect();
        if left.is_empty() {
            left.extend(&fitting);
        }
        let (order, days) = left[0];
        let Some((rival, _)) = left.iter().find(|(_, rival)| rival != days).filter(|_| most == open.len())
        else {
            return Ok(*order);
        };
        let (index, fields) =
            open.iter().find(|(_, fields)| fields.read(*order) != fields.read(*rival)).unwrap_or(&open[0]);
        let choice = |order: DateOrder| {
            format!("--date-order {} for {}", order.name(), fields.read(order).unwrap_or_default())
        };
        Err(Error::input(format!(
            "{} can be read in two ways, and no other date settles which. Pass {} or {}",
            self.describe(*index),
            choice(*order),
            choice(*rival)
        )))
    }
}

/// Taking the day for a two-digit year breaks the order of the rows and scatters them over decades.
fn is_likelier(days: &[Date], rival: &[Date]) -> bool {
    let is_daily = |days: &[Date]| {
        let span = days.iter().min().zip(days.iter().max());
        span.is_some_and(|(&first, &last)| days_between(first, last) <= 2 * days.len() as i64)
    };
    match (is_one_way(days), is_one_way(rival)) {
        (true, rival_is_in_order) => !rival_is_in_order,
        (false, _) => is_daily(days) && !is_daily(rival),
    }
}
