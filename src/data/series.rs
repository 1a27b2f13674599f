//! Reading the chosen columns of one file as dated values.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use jiff::civil::Date;

use super::calendar::{self, UNIX_EPOCH};
use super::date_column::{self, DateColumn};
use super::layout::Table;
use super::not_prices::is_surely_price;
use super::number::{is_missing, is_number};
use super::period::Period;
use super::remarks::Remarks;
use super::selection::Pick;
use super::source::{Decimal, Source};
use super::text::{counted, listed, quoted};
use super::{decimal_mark, missing_codes, signs, table_notes};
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
                let dates = slot.insert(date_column::read(table, column, self.source.date_order)?);
                if picks.iter().any(|pick| pick.offer.rows.len() < table.body.len()) {
                    dates.fill_merged();
                }
            }
        }
        if self.date_columns.is_empty() && !self.period.is_open() {
            return Err(Error::input("it has no dates for --from and --to to go by. Leave these flags out"));
        }
        table_notes::describe(table, picks, &self.date_columns, self.source, remarks);
        let mut losses = Vec::new();
        let mut series = Vec::new();
        for pick in picks {
            let (values, Dropped { missing, outside, repeated }) = self.read(pick, picks, remarks)?;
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

    fn read(&self, pick: &Pick, all: &[&Pick], remarks: &mut Remarks) -> Result<(Vec<(Key, f64)>, Dropped)> {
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
            let (value, is_blank) = match table.grid.given_number(row, column) {
                Some(value) if !value.is_infinite() => (Some(value), value.is_nan()),
                _ => {
                    let cell = table.grid.cell(row, column);
                    let is_named = self.source.missing.iter().any(|code| code == cell);
                    (table.grid.number(row, column, decimal), is_named || is_missing(cell))
                }
            };
            if is_blank || value.is_some_and(|value| codes.contains(&value)) {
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
        dropped.missing += self.drop_codes(&mut entries, pick, remarks)?;
        if entries.is_empty() {
            let when = if dropped.outside > 0 {
                " between --from and --to. Widen them"
            } else {
                ". Leave it out with --columns"
            };
            return Err(Error::input(format!("{} has no values{when}", quoted(&pick.name))));
        }
        self.check_signs(&entries, column, all)?;
        if !entries.is_sorted_by(|a, b| a.0 < b.0) {
            entries.sort_unstable_by_key(|&(key, row, _)| (key, row));
            self.check_repeats(&entries, pick)?;
            dropped.repeated = entries.len();
            entries.dedup_by_key(|entry| entry.0);
            dropped.repeated -= entries.len();
        }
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

    /// Drops the codes for no value that the file itself announces, and gives their number. A code
    /// that repeats unannounced is refused or warned of.
    fn drop_codes(
        &self,
        entries: &mut Vec<(Key, u32, f64)>,
        pick: &Pick,
        remarks: &mut Remarks,
    ) -> Result<usize> {
        let Table { grid, body, header, .. } = self.table;
        let values: Vec<f64> = entries.iter().map(|entry| entry.2).collect();
        let (titles, footers) = (0..body[0], (body[body.len() - 1] + 1..grid.rows()).take(30));
        let prose = titles.chain(footers).filter(|&row| Some(row) != header.row);
        let prose = prose.filter(|&row| grid.row(row).any(|cell| cell.contains(char::is_alphabetic)));
        for code in missing_codes::find(&values, !self.source.returns) {
            let (value, name, rows) = (code.value, quoted(&pick.name), counted(code.count, "row"));
            let announces = |&row: &usize| {
                let speaks_of_gaps = || grid.row(row).any(|cell| cell.to_lowercase().contains("missing"));
                // A footer may give the minimum, and a title the fineness of gold.
                let is_sentence = |cell: &str| value < 0.0 && code.is_customary && !is_number(cell);
                grid.row(row).any(|cell| {
                    missing_codes::is_mentioned(value, cell) && (is_sentence(cell) || speaks_of_gaps())
                })
            };
            if let Some(row) = prose.clone().find(announces) {
                entries.retain(|entry| entry.2 != value);
                remarks.warn(format!(
                    "{name} is {value} in {rows}, which is taken for no value, as {} names it",
                    grid.place(row)
                ));
            } else if code.count > 1 && code.is_customary && !self.source.holds_prices() {
                let row = entries.iter().find(|entry| entry.2 == value).map_or(0, |entry| entry.1);
                let fault = format!(
                    "stands in {rows} and looks like a code for no value. Pass --missing={value} to drop those rows"
                );
                return Err(self.bad_cell(row as usize, pick.offer.column, &fault));
            } else if code.count > 1 {
                remarks.warn(format!(
                    "{name} is {value} in {rows}, far from its other values. If that is a code for no value, pass \
                     --missing={value}"
                ));
            }
        }
        Ok(values.len() - entries.len())
    }

    fn check_signs(&self, entries: &[(Key, u32, f64)], column: usize, all: &[&Pick]) -> Result<()> {
        let prices = if self.source.holds_prices() { entries } else { &[] };
        let Some(&(_, row, value)) = prices.iter().find(|entry| entry.2 <= 0.0) else {
            return Ok(());
        };
        let values: Vec<f64> = entries.iter().map(|entry| entry.2).collect();
        let is_price =
            |pick: &&&Pick| pick.offer.column != column && is_surely_price(self.table, pick.offer.column);
        let priced = listed(all.iter().filter(is_price).map(|pick| quoted(&pick.name)));
        let remedy = signs::remedy(value, &values, &priced);
        Err(self.bad_cell(row as usize, column, &format!("is not positive, as a price must be. {remedy}")))
    }

    fn check_repeats(&self, sorted: &[(Key, u32, f64)], pick: &Pick) -> Result<()> {
        let Some(pair) = sorted.windows(2).find(|pair| pair[0].0 == pair[1].0 && pair[0].2 != pair[1].2)
        else {
            return Ok(());
        };
        let entry =
            |index: usize| format!("{} on {}", pair[index].2, self.table.grid.place(pair[index].1 as usize));
        // Without dates the rows are taken as they stand, which is right only if they run forward.
        let intraday = if sorted.is_sorted_by_key(|entry| entry.1) {
            "; if they are times within a day, oldest first, pass --date-column none"
        } else {
            ""
        };
        Err(Error::input(format!(
            "{} has two different values for {}: {} and {}. Delete one. If the rows are of several assets, pass \
             --ticker-column{intraday}",
            quoted(&pick.name),
            date_of(pair[0].0),
            entry(0),
            entry(1)
        )))
    }
}
