//! Reading the chosen columns of one file as dated values.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use jiff::civil::Date;

use super::calendar::{self, UNIX_EPOCH};
use super::date_column::{self, DateColumn};
use super::layout::{Content, Table};
use super::number::{is_missing, is_number};
use super::selection::Pick;
use super::source::{Decimal, Period, Source};
use super::text::{counted, listed, quoted};
use super::{Remarks, decimal_mark};
use crate::{Error, Result};

/// When a value was observed: days since 1970, or in a file without dates the position of its row.
pub(super) type Key = i32;

pub(super) fn date_of(key: Key) -> Date {
    calendar::after(UNIX_EPOCH, key.into()).expect("a key is made from a date")
}

pub(super) struct Series {
    pub name: String,
    /// In the order of their keys, which are distinct.
    pub values: Vec<(Key, f64)>,
}

/// The rows that gave a series no value.
#[derive(Default)]
struct Dropped {
    missing: usize,
    outside: usize,
    repeated: usize,
}

pub(super) struct Reader<'a> {
    table: &'a Table<'a>,
    source: &'a Source,
    period: Period,
    date_columns: BTreeMap<usize, DateColumn>,
}

impl<'a> Reader<'a> {
    pub fn new(table: &'a Table<'a>, source: &'a Source, period: Period) -> Self {
        Self { table, source, period, date_columns: BTreeMap::new() }
    }

    /// Reads the series, and notes what was used and what was not.
    pub fn read_all(mut self, picks: &[&Pick], remarks: &mut Remarks) -> Result<Vec<Series>> {
        let table = self.table;
        for column in picks.iter().filter_map(|pick| table.date_column_of(pick.offer.column)) {
            if let Entry::Vacant(slot) = self.date_columns.entry(column) {
                slot.insert(date_column::read(table, column, self.source.date_order)?);
            }
        }
        if self.date_columns.is_empty() && !self.period.is_open() {
            return Err(Error::input("it has no dates for --from and --to to go by. Leave these flags out"));
        }
        self.note_columns(picks, remarks);
        let mut losses = Vec::new();
        let mut series = Vec::new();
        for pick in picks {
            let (values, Dropped { missing, outside, repeated }) = self.read(pick)?;
            let reasons = [
                (missing, "with no value"),
                (outside, "outside --from and --to"),
                (repeated, "repeating another"),
            ];
            let reasons: Vec<String> = reasons
                .iter()
                .filter(|reason| reason.0 > 0)
                .map(|(count, why)| format!("{} {why}", counted(*count, "row")))
                .collect();
            if !reasons.is_empty() {
                losses.push(format!("{} ({})", quoted(&pick.name), reasons.join(", ")));
            }
            series.push(Series { name: pick.name.clone(), values });
        }
        if !losses.is_empty() {
            remarks.note(format!("dropped from {}", listed(losses)));
        }
        Ok(series)
    }

    fn note_columns(&self, picks: &[&Pick], remarks: &mut Remarks) {
        let Table { header, grid, body, contents } = self.table;
        let origin = |pick: &&Pick| match header.name(pick.offer.column) {
            name if name == pick.name => quoted(name),
            _ => format!("{} from column {}", quoted(&pick.name), header.label(pick.offer.column)),
        };
        let dates = self
            .date_columns
            .iter()
            .map(|(&column, dates)| format!("{} ({})", header.label(column), dates.spelling));
        let dates = match listed(dates) {
            none if none.is_empty() => "no dates, so the first row is taken for the oldest".into(),
            columns => format!("dates from column {columns}"),
        };
        remarks.note(format!(
            "{}; {}; {dates}",
            counted(body.len(), "row"),
            listed(picks.iter().map(origin))
        ));
        self.date_columns
            .values()
            .filter_map(|dates| dates.warning.clone())
            .for_each(|warning| remarks.warn(warning));

        let is_unused = |&column: &usize| {
            contents[column] != Content::Dates
                && (contents[column] != Content::Empty || !header.name(column).is_empty())
                && picks.iter().all(|pick| pick.offer.column != column)
        };
        let unused = listed((0..contents.len()).filter(is_unused).map(|column| header.label(column)));
        if self.source.columns.is_empty() && !unused.is_empty() {
            remarks.note(format!("columns not used: {unused}"));
        }
        let below = body.last().map_or(0, |last| last + 1);
        if below < grid.rows() {
            let footer = counted(grid.rows() - below, "row");
            remarks.note(format!("skipped {footer} under the table, from {}", grid.place(below)));
        }
        let has_digits = |&column: &usize| {
            self.table.sample().all(|row| super::text::count_digits(grid.cell(row, column)) >= 4)
        };
        if let Some(column) = self.table.columns_of(Content::Text).find(has_digits)
            && self.date_columns.is_empty()
            && self.source.date_column.is_none()
        {
            remarks.warn(format!(
                "column {}, with {}, is not read as dates, so the rows must run from oldest to newest. Write dates \
                 as YYYY-MM-DD, or pass --date-column none",
                header.label(column),
                quoted(grid.cell(body[0], column))
            ));
        }
    }

    fn read(&self, pick: &Pick) -> Result<(Vec<(Key, f64)>, Dropped)> {
        let (table, column) = (self.table, pick.offer.column);
        let dates = table.date_column_of(column).map(|column| &self.date_columns[&column]);
        let is_day_first = dates.is_some_and(|dates| dates.is_day_first);
        let decimal =
            decimal_mark::settle(table, column, &pick.offer.rows, self.source.decimal, is_day_first)?;
        let codes: Vec<f64> = self.source.missing.iter().filter_map(|code| code.parse().ok()).collect();
        let mut dropped = Dropped::default();
        let mut entries: Vec<(Key, u32, f64)> = Vec::with_capacity(pick.offer.rows.len());
        for &index in pick.offer.rows.iter() {
            let row = table.body[index];
            let date = dates.map(|dates| dates.dates[index]);
            if date.flatten().is_some_and(|date| !self.period.contains(date)) {
                dropped.outside += 1;
                continue;
            }
            let cell = table.grid.cell(row, column);
            let value = table.grid.number(row, column, decimal);
            if is_missing(cell)
                || self.source.missing.iter().any(|code| code == cell)
                || value.is_some_and(|value| codes.contains(&value))
            {
                dropped.missing += usize::from(date != Some(None));
                continue;
            }
            let key = match date {
                None => index as Key,
                Some(Some(date)) => calendar::days_between(UNIX_EPOCH, date) as Key,
                Some(None) => {
                    return Err(self.bad_cell(row, column, "has no date. Add it or delete the row"));
                }
            };
            entries.push((key, row as u32, value.ok_or_else(|| self.no_number(row, column, decimal))?));
        }
        if entries.is_empty() {
            let when = if dropped.outside > 0 {
                " between --from and --to. Widen them"
            } else {
                ". Leave it out with --columns"
            };
            return Err(Error::input(format!("{} has no values{when}", quoted(&pick.name))));
        }
        self.check_signs(&entries, column)?;
        entries.sort_unstable_by_key(|&(key, row, _)| (key, row));
        self.check_repeats(&entries, pick)?;
        dropped.repeated = entries.len();
        entries.dedup_by_key(|entry| entry.0);
        dropped.repeated -= entries.len();
        Ok((entries.into_iter().map(|(key, _, value)| (key, value)).collect(), dropped))
    }

    fn bad_cell(&self, row: usize, column: usize, fault: &str) -> Error {
        let Table { grid, header, .. } = self.table;
        Error::input(format!(
            "{} on {}, column {}, {fault}",
            quoted(grid.cell(row, column)),
            grid.place(row),
            header.label(column)
        ))
    }

    fn no_number(&self, row: usize, column: usize, decimal: Decimal) -> Error {
        let fault = match decimal {
            _ if !is_number(self.table.grid.cell(row, column)) => {
                "is not a number. Correct it, or name it with --missing if it marks a missing value"
            }
            Decimal::Point => {
                "does not fit the decimal point of the column's other numbers. Write them all one way"
            }
            Decimal::Comma => {
                "does not fit the decimal comma of the column's other numbers. Write them all one way"
            }
        };
        self.bad_cell(row, column, fault)
    }

    fn check_signs(&self, entries: &[(Key, u32, f64)], column: usize) -> Result<()> {
        let Some(&(_, row, value)) =
            entries.iter().find(|entry| entry.2 <= 0.0 && self.source.holds_prices())
        else {
            return Ok(());
        };
        let negative = entries.iter().filter(|entry| entry.2 < 0.0).count();
        let values: Vec<f64> = entries.iter().map(|entry| entry.2).collect();
        // A level stays near the one before it, even where it is often negative.
        let is_persistent = crate::stats::pearson(&values[1..], &values[..values.len() - 1]) > 0.6;
        let remedy = if negative > 1 && 5 * negative > entries.len() && !is_persistent {
            "The values look like returns: if they are, pass --returns. For a rate or a spread, pass --changes"
                .into()
        } else if value == 0.0 && negative == 0 {
            "If it marks a missing value, pass --missing 0. For a rate or a spread, pass --changes".into()
        } else {
            format!(
                "For a rate, a spread or a price that can be negative, pass --changes to model differences. \
                 If {value} is only a code for no value, name it with --missing"
            )
        };
        Err(self.bad_cell(row as usize, column, &format!("is not positive, as a price must be. {remedy}")))
    }

    fn check_repeats(&self, sorted: &[(Key, u32, f64)], pick: &Pick) -> Result<()> {
        let Some(pair) = sorted.windows(2).find(|pair| pair[0].0 == pair[1].0 && pair[0].2 != pair[1].2)
        else {
            return Ok(());
        };
        let entry =
            |index: usize| format!("{} on {}", pair[index].2, self.table.grid.place(pair[index].1 as usize));
        Err(Error::input(format!(
            "{} has two different values for {}: {} and {}. Delete one. If the rows are of several assets, pass \
             --ticker-column; if they are times within a day, oldest first, pass --date-column none",
            quoted(&pick.name),
            date_of(pair[0].0),
            entry(0),
            entry(1)
        )))
    }
}
