//! Named columns in memory, which are read as the table in a file would be.

use std::path::Path;

use super::content::Content;
use super::date::unambiguous;
use super::grid::Grid;
use super::join::Joined;
use super::layout::Table;
use super::load::{Loaded, Read, finish};
use super::period::Period;
use super::remarks::Remarks;
use super::selection::{self, Opened};
use super::series::Reader;
use super::source::Source;
use super::text::quoted;
use super::{assets, regressor_columns};
use crate::{Error, Result};

/// Makes returns of prices, levels or returns, as `source` says. NaN is a missing value. `dates`
/// are `YYYY-MM-DD` in any order; without them the first value is the oldest. The settings that
/// concern only files are ignored.
pub(crate) fn load_columns(
    columns: &[(String, Vec<f64>)],
    dates: Option<&[String]>,
    source: &Source,
) -> Result<(Loaded, Joined)> {
    let (units, period) = (source.units()?, Period::of(source)?);
    let grid = grid_of(columns, dates)?;
    let mut contents = vec![Content::Numbers; columns.len()];
    contents.extend(dates.map(|_| Content::Dates));
    let table = Table::given(&grid, 0, (1..grid.rows()).collect(), contents);

    let mut remarks = Remarks::default();
    let mut offers = assets::offers(&table, source, &mut remarks)?;
    for offer in &mut offers {
        offer.name.get_or_insert_with(|| table.header.name(offer.column).to_owned());
    }
    let opened = [Opened { path: Path::new(""), table, offers }];
    let (regressors, in_data) = regressor_columns::read_all(&opened, source, &mut remarks)?;
    let picks = selection::pick(&opened, &source.columns, &in_data)?;
    let series = Reader::new(&opened[0].table, source, period)
        .read_all(&picks.iter().collect::<Vec<_>>(), &mut remarks)?;
    finish(
        Read { series, regressors, is_dated: dates.is_some(), rows: grid.rows() - 1 },
        source,
        units,
        remarks,
    )
}

/// The dates come last, so that columns have the numbers that the caller gave them.
fn grid_of(columns: &[(String, Vec<f64>)], dates: Option<&[String]>) -> Result<Grid> {
    let Some((first, rows)) =
        columns.first().map(|(name, values)| (name, values.len())).filter(|first| first.1 > 0)
    else {
        return Err(Error::input("there are no data. Give at least one column of values"));
    };
    let lengths = columns.iter().map(|(name, values)| (name.as_str(), values.len()));
    if let Some((name, length)) =
        lengths.chain(dates.map(|dates| ("dates", dates.len()))).find(|entry| entry.1 != rows)
    {
        return Err(Error::input(format!(
            "{} has {length} values and {} has {rows}. Align them, with NaN where a value is missing",
            quoted(name),
            quoted(first)
        )));
    }
    let mut grid = Grid::default();
    for (index, (name, _)) in columns.iter().enumerate() {
        grid.push_text(name)?;
        if super::text::trimmed(name).is_empty() || columns[..index].iter().any(|other| other.0 == *name) {
            return Err(Error::input(format!("column {} has no name of its own. Give it one", index + 1)));
        }
    }
    if dates.is_some() {
        grid.push_text("date")?;
    }
    grid.end_row(0)?;
    for row in 0..rows {
        columns.iter().try_for_each(|(_, values)| grid.push_number(values[row]))?;
        if let Some(text) = dates.map(|dates| &dates[row]) {
            let date = unambiguous(text.trim()).ok_or_else(|| {
                Error::input(format!(
                    "{} on row {} is not a date. Write it as YYYY-MM-DD",
                    quoted(text),
                    row + 1
                ))
            })?;
            grid.push_text(&date.to_string())?;
        }
        grid.end_row(row + 1)?;
    }
    Ok(grid)
}
