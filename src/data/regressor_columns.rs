//! Reading the columns that regressors name, with their values as they stand.

use std::path::Path;

use super::calendar::{self, UNIX_EPOCH};
use super::content::Content;
use super::layout::Table;
use super::period::Period;
use super::remarks::Remarks;
use super::selection::{self, Opened, Pick};
use super::series::{Key, Reader};
use super::source::Source;
use super::text::quoted;
use super::{assets, date_column, input, missing_codes};
use crate::error::suggestion;
use crate::{Error, Result};

pub(super) struct Column {
    /// As the regressor names it.
    pub name: String,
    /// What messages call its file.
    pub file: String,
    pub is_dated: bool,
    /// Those of all its rows, with a value or without, in order.
    pub rows: Vec<Key>,
    values: Vec<(Key, f64)>,
}

impl Column {
    pub fn at(&self, key: Key) -> Option<f64> {
        self.values.binary_search_by_key(&key, |entry| entry.0).ok().map(|place| self.values[place].1)
    }
}

/// The settings of the data, less those that take the values for prices.
fn as_they_stand(source: &Source, names: &[&str]) -> Source {
    let columns = names.iter().map(|&name| name.into()).collect();
    Source {
        columns,
        returns: true,
        changes: false,
        price_column: None,
        ticker_column: None,
        ..source.clone()
    }
}

fn one_named(files: &[Opened], name: &str) -> Result<Option<Pick>> {
    let mut found = selection::all_named(files, name);
    if found.len() > 1 {
        return Err(Error::input(format!(
            "several columns are named {}, so that regressor could be any of them. Rename all but one",
            quoted(name)
        )));
    }
    Ok(found.pop())
}

fn read(file: &Opened, pick: Pick, name: &str, source: &Source, remarks: &mut Remarks) -> Result<Column> {
    let (table, source, mut own) = (&file.table, as_they_stand(source, &[name]), Remarks::default());
    if table.contents[pick.offer.column] == Content::Empty {
        return Err(Error::input(
            "its column is empty. Fill it in, or drop it from --in-mean or --in-variance",
        ));
    }
    let series = Reader::new(table, &source, Period::of(&source)?).read_all(&[&pick], &mut own)?;
    let values = series.into_iter().flat_map(|series| series.values).collect::<Vec<(Key, f64)>>();
    let bare: Vec<f64> = values.iter().map(|entry| entry.1).collect();
    if let Some(value) = bare.iter().find(|value| value.abs() > 1e50) {
        return Err(Error::input(format!("it holds {value:e}, too large to compute with. Correct that row")));
    }
    // Nothing later judges a regressor's outliers, as it does those of returns.
    for code in missing_codes::find(&bare, true).iter().filter(|code| code.is_customary && code.count == 1) {
        let (name, value) = (quoted(name), code.value);
        own.warn(format!(
            "{name} is {value} in one row. If that is a code for no value, pass --missing={value}"
        ));
    }
    let dates = table.date_column_of(pick.offer.column);
    let dates = dates.map(|column| date_column::read(table, column, source.date_order)).transpose()?;
    let key = |&index: &usize| match &dates {
        Some(dates) => dates.dates[index].map(|date| calendar::days_between(UNIX_EPOCH, date) as Key),
        None => Some(index as Key),
    };
    let mut rows: Vec<Key> = pick.offer.rows.iter().filter_map(key).collect();
    rows.sort_unstable();
    rows.dedup();
    let label = if file.path == Path::new("") { "the table".into() } else { input::label(file.path) };
    // Its notes would speak of prices.
    own.notes = vec![format!(
        "the regressor {} is column {}, as it stands",
        quoted(name),
        table.header.label(pick.offer.column)
    )];
    remarks.add(&label, own);
    Ok(Column { name: name.into(), file: label, is_dated: dates.is_some(), rows, values })
}

/// Finds the columns of the source's regressors: in their own file, and else in those of the `data`.
/// Beside them come the places of those in the data, which are no series unless they are named.
pub(super) fn read_all(
    data: &[Opened],
    source: &Source,
    remarks: &mut Remarks,
) -> Result<(Vec<Column>, Vec<Pick>)> {
    let names = source.terms.columns();
    let (plain, mut on_file) = (as_they_stand(source, &names), Remarks::default());
    let path = source.regressors.as_deref().filter(|_| !names.is_empty());
    let grid = path.map(|path| input::read(path, &plain, &[], &mut on_file)).transpose()?;
    let mut own_file = Vec::new();
    if let Some((path, grid)) = path.zip(grid.as_ref()) {
        let table = Table::find(grid, &plain).map_err(|error| error.within(input::label(path)))?;
        // What it offers as series only adds names, such as a ticker's, to those of its columns.
        let offers = assets::offers(&table, &plain, &mut Remarks::default()).unwrap_or_default();
        own_file.push(Opened { path, table, offers });
        remarks.add(&input::label(path), on_file);
    }
    let (mut columns, mut in_data) = (Vec::new(), Vec::new());
    for name in names {
        let (files, pick) = match one_named(&own_file, name)? {
            Some(pick) => (&own_file[..], pick),
            None => {
                let pick = one_named(data, name)?.ok_or_else(|| not_found(name, &own_file, data))?;
                in_data.push(pick.clone());
                (data, pick)
            }
        };
        let file = &files[pick.file];
        let place = format!("{}: the regressor {}", input::label(file.path), quoted(name));
        columns.push(
            read(file, pick, name, source, remarks)
                .map_err(|error| error.within(place.trim_start_matches(": ")))?,
        );
    }
    Ok((columns, in_data))
}

fn not_found(name: &str, own_file: &[Opened], data: &[Opened]) -> Error {
    let headers = own_file.iter().chain(data).flat_map(|Opened { table, .. }| {
        (0..table.contents.len())
            .filter(|&column| table.contents[column] != Content::Dates)
            .map(|column| table.header.name(column))
            .filter(|name| !name.is_empty())
    });
    let (place, advice) = match (own_file.first(), data) {
        (None, _) => ("the data".into(), ". If it is in another file, give that with --regressors"),
        (Some(file), []) => (input::label(file.path), ""),
        (Some(file), _) => (format!("{} or the data", input::label(file.path)), ""),
    };
    Error::input(format!(
        "the regressor {} is no column of {place}{advice}. {}",
        quoted(name),
        suggestion(name, &headers.collect::<Vec<&str>>())
    ))
}
