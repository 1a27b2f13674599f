//! Reads a forecasts file, whichever tool wrote it.

use std::path::Path;

use indexmap::{IndexMap, IndexSet};
use jiff::civil::Date;

use super::score::{Point, Track};
use super::{Portfolio, Risk};
use crate::data::{Columns, Request, Source, read_columns};
use crate::math::order::Order;
use crate::{Error, Result};

/// All but the last must be there.
pub(crate) const COLUMNS: [&str; 6] = ["date", "method", "level", "return", "var", "es"];

pub(crate) struct ForecastsFile {
    /// Oldest first.
    pub days: Vec<String>,
    pub tracks: Vec<Track>,
    /// How the file was read.
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

/// A point, and the line of its row.
type Row = (Point, usize);

/// `-` is standard input. `source` says how the file is written, such as its sheet.
pub(crate) fn read(path: &Path, source: &Source) -> Result<ForecastsFile> {
    let request = Request { texts: &COLUMNS[..3], numbers: &COLUMNS[2..], optional: &COLUMNS[5..] };
    let source = Source { date_column: Some(COLUMNS[0].into()), ..source.clone() };
    tracks(&read_columns(path, &source, &request)?).map_err(|error| error.within(path.display()))
}

fn tracks(table: &Columns) -> Result<ForecastsFile> {
    if table.rows() == 0 {
        return Err(Error::input(
            "it has a header and no forecasts. Add a row for each day, method and level",
        ));
    }
    let labels: IndexSet<&str> = (0..table.rows()).map(|row| table.text(0, row)).collect();
    let mut warnings = table.warnings.clone();
    let (days, position) = in_order(&labels, table, &mut warnings);

    // Methods are listed as the file first names them.
    let mut as_written: Vec<usize> = (0..table.rows()).collect();
    as_written.order_by_key(|&row| table.line(row));
    let mut groups = IndexMap::<(&str, u64), Vec<Row>>::new();
    for row in as_written {
        let line = table.line(row);
        let (level, realised, risk) =
            figures(table, row).map_err(|error| error.within(format_args!("line {line}")))?;
        let day = position[labels.get_index_of(table.text(0, row)).expect("every label is in the set")];
        let method = unguarded(table.text(1, row));
        groups.entry((method, level.to_bits())).or_default().push((Point { day, realised, risk }, line));
    }

    let mut tracks = Vec::new();
    for ((id, level), mut rows) in groups {
        let level = f64::from_bits(level);
        rows.order_by_key(|(point, _)| point.day);
        if let Some([(point, first), (_, second)]) =
            rows.windows(2).find(|pair| pair[0].0.day == pair[1].0.day)
        {
            let day = &days[point.day];
            return Err(Error::input(format!(
                "line {second}: `{id}` already has a forecast for {day} at level {level}, on line {first}. Drop one"
            )));
        }
        let points: Vec<Point> = rows.into_iter().map(|(point, _)| point).collect();
        let failed = points.iter().filter(|point| point.is_violation().is_none()).count();
        tracks.push(Track { id: id.to_owned(), level, points, failed, doubtful: 0 });
    }
    warnings.extend(track_warnings(&tracks, &days));
    Ok(ForecastsFile { days, tracks, notes: table.notes.clone(), warnings })
}

/// The level, the return and the forecast in a row.
fn figures(table: &Columns, row: usize) -> Result<(f64, f64, Risk)> {
    let empty = |column: usize| Error::input(format!("{} is empty or missing. Fill it in", COLUMNS[column]));
    let number = |column: usize| match table.numbers[column - 2][row] {
        Some(value) if value.abs() >= 1e100 => {
            Err(Error::input(format!("{} is {value:e}, which is too large. Correct it", COLUMNS[column])))
        }
        value => Ok(value),
    };
    if let Some(column) = (0..2).find(|&column| table.text(column, row).is_empty()) {
        return Err(empty(column));
    }
    let (level, realised) = (number(2)?.ok_or_else(|| empty(2))?, number(3)?.ok_or_else(|| empty(3))?);
    let (var, es) = (number(4)?.unwrap_or(f64::NAN), number(5)?.unwrap_or(f64::NAN));
    // The reader drops a percent sign, as returns are in percent. A level is a probability.
    let level = if table.text(2, row).contains(['%', '٪', '％']) { level / 100.0 } else { level };
    Portfolio::check_level(level, "level")?;
    if es > var {
        return Err(Error::input(format!(
            "es ({es}) is above var ({var}), and it is the mean below it. Write both as returns, negative for a loss"
        )));
    }
    Ok((level, realised, Risk { var, es, ..Risk::MISSING }))
}

/// Takes off the apostrophe that keeps a spreadsheet from running a cell.
fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| rest.starts_with(['=', '+', '-', '@'])).unwrap_or(cell)
}

/// The days oldest first, and the place of each label among them. `labels` are in the table's order.
fn in_order(
    labels: &IndexSet<&str>,
    table: &Columns,
    warnings: &mut Vec<String>,
) -> (Vec<String>, Vec<usize>) {
    let mut days: Vec<String> = labels.iter().map(|label| unguarded(label).to_owned()).collect();
    let moments: Option<Vec<Date>> = days.iter().map(|label| label.parse().ok()).collect();
    let numbers: Option<Vec<i64>> = days.iter().map(|label| label.parse().ok()).collect();
    let mut order: Vec<usize> = (0..labels.len()).collect();
    match (numbers, moments, &table.dates) {
        (Some(numbers), ..) => order.order_by_key(|&index| numbers[index]),
        (_, Some(dates), _) => order.order_by_key(|&index| (dates[index], &days[index])),
        (.., Ok(dates)) => {
            let mut dates = dates.clone().unwrap_or_default();
            dates.dedup();
            // With times of day there are more labels than dates, and the labels stay.
            if dates.len() == days.len() {
                days = dates.iter().map(Date::to_string).collect();
            }
        }
        (.., Err(_)) => warnings.push(
            "the dates cannot be read in just one way, so the days are taken in the file's order, oldest first. \
             Write them as YYYY-MM-DD or as whole numbers"
                .into(),
        ),
    }
    let mut position = vec![0; order.len()];
    order.iter().enumerate().for_each(|(place, &index)| position[index] = place);
    (order.into_iter().map(|index| days[index].clone()).collect(), position)
}

/// What would make the tests answer another question than the user's.
fn track_warnings(tracks: &[Track], days: &[String]) -> Vec<String> {
    let mut warnings = Vec::new();
    for track @ Track { id, level, failed, .. } in tracks {
        if *failed > 0 {
            warnings
                .push(format!("{id} has no var on {failed} days at level {level}. Its tests leave them out"));
        }
        if *level < 0.25
            && 2 * track.made().filter(|point| point.risk.var > 0.0).count() > track.made().count()
        {
            warnings.push(format!(
                "{id} has a positive var on most days at level {level}. VaR is read as a quantile of the return, negative \
                 for a loss: change its sign if it is the size of a loss"
            ));
        }
    }
    let mut first_seen = vec![None; days.len()];
    let differs = |point: &&Point| {
        let first: f64 = *first_seen[point.day].get_or_insert(point.realised);
        (first - point.realised).abs() > 1e-3 * (first.abs() + point.risk.var.abs())
    };
    warnings.extend(tracks.iter().flat_map(|track| &track.points).find(differs).map(|point| {
        format!(
            "the rows of {} differ in their return, so the ranks may compare different portfolios. Score each in its own file",
            days[point.day]
        )
    }));
    warnings
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::math::random::seeded())]
        #[test]
        fn any_rows_are_scored_or_refused_by_line(
            rows in "([1-9],[ab],0\\.0[15],-?[0-3],(-[0-3]|NA|-1e9)\r?\n){1,6}[0-9,\"é\n-]{0,4}"
        ) {
            let file = tempfile::NamedTempFile::new().unwrap();
            std::fs::write(&file, format!("date,method,level,return,var\n{rows}")).unwrap();
            match read(file.path(), &Source::default()) {
                Ok(file) => {
                    let scored = crate::risk::score::score(file.tracks, &mut Vec::new());
                    prop_assert!(scored.iter().all(|method| method.violations <= method.forecasts));
                }
                Err(error) => prop_assert!(error.to_string().contains(": line "), "{}", error),
            }
        }
    }
}
