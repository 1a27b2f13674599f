//! Putting regressors on the days of the returns, or on those of a forecast or a simulation.

use jiff::civil::Date;

use super::regressor_columns::{self, Column};
use super::regressors::{ByEquation, Regressor, Regressors, Term};
use super::remarks::Remarks;
use super::returns::Returns;
use super::series::{Key, date_of};
use super::source::Source;
use super::text::{counted, listed, quoted};
use crate::{Error, Result};

fn column_of<'a>(columns: &'a [Column], term: &Term) -> &'a Column {
    columns.iter().find(|column| column.name == term.column).expect("every term's column has been read")
}

/// Files without dates can only be set side by side, row for row.
fn check_matching(column: &Column, (is_dated, rows): (bool, usize), remarks: &mut Remarks) -> Result<()> {
    let Column { name, file, .. } = column;
    if column.is_dated != is_dated {
        let (with, without) =
            if is_dated { ("the series have", "has none") } else { ("the series have no", "has") };
        return Err(Error::input(format!(
            "{with} dates and {file} {without}, so {} cannot be joined with them. Give both dates, or put them in one file",
            quoted(name)
        )));
    }
    if !is_dated && column.rows.len() != rows {
        return Err(Error::input(format!(
            "{file} has no dates, and {} where the data have {rows}. Add dates, or give the same days in the same rows",
            counted(column.rows.len(), "row")
        )));
    }
    if !is_dated {
        remarks.note(format!("{} has no dates, and is matched with the series row by row", quoted(name)));
    }
    Ok(())
}

/// The returns on the days that have every regressor, with those attached. `keys` are those of the rows
/// that the returns were taken from, and a lag counts these. `rows` is the length of the data's table.
pub(super) fn attach(
    returns: Returns,
    (keys, rows): (&[Key], usize),
    (terms, columns): (&ByEquation<Term>, &[Column]),
    remarks: &mut Remarks,
) -> Result<Returns> {
    if terms.is_empty() {
        return Ok(returns);
    }
    columns
        .iter()
        .try_for_each(|column| check_matching(column, (returns.dates().is_some(), rows), remarks))?;
    let first_row = keys.len() - returns.days();
    let entering = |term: &Term, row: usize| match row.checked_sub(term.lag) {
        Some(earlier) => column_of(columns, term).at(keys[earlier]),
        None => Some(0.0),
    };
    let kept: Vec<usize> = (first_row..keys.len())
        .filter(|&row| terms.iter().all(|term| entering(term, row).is_some()))
        .collect();
    let unknown_days = kept.partition_point(|&row| terms.iter().any(|term| term.lag > row));
    let losses = listed(terms.iter().filter_map(|term| {
        let lacking = (first_row..keys.len()).filter(|&row| entering(term, row).is_none()).count();
        (lacking > 0).then(|| format!("{lacking} for {}", quoted(&term.to_string())))
    }));
    let (Some(&first), Some(&last)) = (kept.get(unknown_days), kept.last()) else {
        return Err(Error::input(format!(
            "no day of the returns has a value of every regressor ({}). Check their dates and their lags",
            terms.flags()
        )));
    };
    let label = |row: usize| returns.day_label(row - first_row);
    if !losses.is_empty() {
        let dropped = format!(
            "dropped the days on which a regressor has no value: {losses}. That leaves {}, {} to {}",
            counted(kept.len(), "day"),
            label(kept[0]),
            label(last)
        );
        if 20 * (kept.len() - unknown_days) < 19 * (last + 1 - first) || 2 * kept.len() < returns.days() {
            remarks.warn(format!(
                "{dropped}. A regressor needs a value on every day, as a dummy needs its zeros"
            ));
        } else {
            remarks.note(dropped);
        }
    }
    let all = terms.map(|term| {
        let known_ahead = (last + 1..=last + term.lag).map_while(|row| entering(term, row));
        let values = kept.iter().filter_map(|&row| entering(term, row)).chain(known_ahead).collect();
        Regressor { term: term.clone(), values }
    });
    let days: Vec<usize> = kept.iter().map(|row| row - first_row).collect();
    Ok(returns.on_days(&days).with_regressors(Regressors { all, unknown_days }))
}

/// A file of regressors by itself, whose rows are consecutive days.
pub(crate) struct RegressorFile {
    columns: Vec<Column>,
    rows: Vec<Key>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

impl RegressorFile {
    /// `source` has the file and the terms. With `after`, a file with dates gives only the later days.
    pub fn read(source: &Source, after: Option<Date>) -> Result<Self> {
        let mut remarks = Remarks::default();
        let columns = regressor_columns::read_all(&[], source, &mut remarks)?.0;
        let mut rows: Vec<Key> = columns.iter().flat_map(|column| column.rows.clone()).collect();
        rows.sort_unstable();
        rows.dedup();
        let mut file = Self { columns, rows, notes: remarks.notes, warnings: remarks.warnings };
        if let Some(last) = after.filter(|_| file.is_dated()) {
            file.rows.retain(|&key| date_of(key) > last);
        }
        Ok(file)
    }

    fn is_dated(&self) -> bool {
        self.columns.iter().any(|column| column.is_dated)
    }

    pub fn days(&self) -> usize {
        self.rows.len()
    }

    pub fn date(&self, day: usize) -> Option<Date> {
        self.rows.get(day).filter(|_| self.is_dated()).map(|&key| date_of(key))
    }

    /// The first `count` values of a term's column.
    pub fn first(&self, term: &Term, count: usize) -> Result<Vec<f64>> {
        let column = column_of(&self.columns, term);
        let (file, name) = (&column.file, quoted(&column.name));
        if self.days() < count {
            return Err(Error::input(format!(
                "{file} gives {name} on {}, and {count} are needed. Add rows",
                counted(self.days(), "usable day")
            )));
        }
        let value = |day: usize| {
            let place = self
                .date(day)
                .map_or(format!("in row {} of its values", day + 1), |date| format!("on {date}"));
            column
                .at(self.rows[day])
                .ok_or_else(|| Error::input(format!("{file} has no value of {name} {place}. Fill it in")))
        };
        (0..count).map(value).collect()
    }
}
