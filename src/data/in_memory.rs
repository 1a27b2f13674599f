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
    columns: Vec<(String, Vec<f64>)>,
    dates: Option<&[String]>,
    source: &Source,
) -> Result<(Loaded, Joined)> {
    let (units, period) = (source.units()?, Period::of(source)?);
    let mut remarks = Remarks::default();
    let read = read(&grid_of(columns, dates)?, source, period, &mut remarks)?;
    finish(read, source, units, remarks)
}

fn read(grid: &Grid, source: &Source, period: Period, remarks: &mut Remarks) -> Result<Read> {
    let content = |column: usize| if grid.is_given(column) { Content::Numbers } else { Content::Dates };
    let contents = Vec::from_iter((0..grid.width()).map(content));
    let is_dated = contents.contains(&Content::Dates);
    let table = Table::given(grid, 0, (1..grid.rows()).collect(), contents);
    let mut offers = assets::offers(&table, source, remarks)?;
    for offer in &mut offers {
        offer.name.get_or_insert_with(|| table.header.name(offer.column).to_owned());
    }
    let opened = [Opened { path: Path::new(""), table, offers }];
    let (regressors, in_data) = regressor_columns::read_all(&opened, source, remarks)?;
    let picks = selection::pick(&opened, &source.columns, &in_data)?;
    let series =
        Reader::new(&opened[0].table, source, period).read_all(&picks.iter().collect::<Vec<_>>(), remarks)?;
    Ok(Read { series, regressors, is_dated, rows: grid.rows() - 1 })
}

/// The dates come last, so that columns have the numbers that the caller gave them.
fn grid_of(columns: Vec<(String, Vec<f64>)>, dates: Option<&[String]>) -> Result<Grid> {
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
    let date_of = dates.map(|dates| {
        |row: usize| {
            unambiguous(dates[row].trim()).map(|date| date.to_string()).ok_or_else(|| {
                let (text, row) = (quoted(&dates[row]), row + 1);
                Error::input(format!("{text} on row {row} is not a date. Write it as YYYY-MM-DD"))
            })
        }
    });
    grid.put_under_header(columns.into_iter().map(|(_, values)| values).collect(), date_of)?;
    Ok(grid)
}
