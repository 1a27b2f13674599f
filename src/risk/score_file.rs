//! Reads a forecasts file, whichever tool wrote it.

use std::path::Path;

use indexmap::{IndexMap, IndexSet};
use jiff::civil::Date;

use super::score::{Point, Track};
use super::{Portfolio, Risk, check_horizon};
use crate::data::{Columns, Request, Source, read_columns};
use crate::math::order::Order;
use crate::math::sample::mean;
use crate::stats::pearson;
use crate::{Error, Result};

/// All but the last must be there.
pub(crate) const COLUMNS: [&str; 6] = ["date", "method", "level", "return", "var", "es"];
/// Further columns, for forecasts over several days and for several portfolios.
pub(crate) const HORIZON: &str = "horizon_days";
pub(crate) const PAIR: &str = "series_pair";

/// Places among the texts that are read, and among the numbers.
const DATE_TEXT: usize = 0;
const METHOD_TEXT: usize = 1;
const LEVEL_TEXT: usize = 2;
const PAIR_TEXT: usize = 3;
const HORIZON_NUMBER: usize = 4;

/// Those of one portfolio.
pub(crate) struct Forecasts {
    /// Its name, if the file has several.
    pub pair: Option<String>,
    pub horizon: usize,
    /// Oldest first.
    pub days: Vec<String>,
    pub tracks: Vec<Track>,
    pub warnings: Vec<String>,
}

/// A point, and the line of its row.
type Row = (Point, usize);

/// `-` is standard input. `source` says how the file is written, such as its sheet. Also gives notes on how it was read.
pub(crate) fn read(
    path: &Path,
    source: &Source,
    horizon: Option<usize>,
) -> Result<(Vec<Forecasts>, Vec<String>)> {
    let (texts, numbers) = ([&COLUMNS[..3], &[PAIR]].concat(), [&COLUMNS[2..], &[HORIZON]].concat());
    let request = Request { texts: &texts, numbers: &numbers, optional: &[COLUMNS[5], HORIZON, PAIR] };
    let source = Source { date_column: Some(COLUMNS[0].into()), ..source.clone() };
    let table = read_columns(path, &source, &request)?;
    Ok((portfolios(&table, horizon).map_err(|error| error.within(path.display()))?, table.notes))
}

fn portfolios(table: &Columns, horizon: Option<usize>) -> Result<Vec<Forecasts>> {
    if table.rows() == 0 {
        return Err(Error::input(
            "it has a header and no forecasts. Add a row for each day, method and level",
        ));
    }
    // Portfolios and methods are listed as the file first names them.
    let (mut as_written, mut pairs) = (Vec::from_iter(0..table.rows()), IndexMap::<&str, Vec<usize>>::new());
    as_written.order_by_key(|&row| table.line(row));
    let horizon = stated_horizon(table, &as_written, horizon)?;
    as_written
        .into_iter()
        .for_each(|row| pairs.entry(unguarded(table.text(PAIR_TEXT, row))).or_default().push(row));
    let name = |pair: &str| (pairs.len() > 1).then(|| pair.to_owned());
    pairs.iter().map(|(pair, rows)| tracks(table, rows, name(pair), horizon)).collect()
}

/// The file and the flag must agree on one.
fn stated_horizon(table: &Columns, rows: &[usize], mut horizon: Option<usize>) -> Result<usize> {
    for (row, days) in rows.iter().filter_map(|&row| Some((row, table.numbers[HORIZON_NUMBER][row]?))) {
        let expected = *horizon.get_or_insert(days as usize);
        if days != expected as f64 {
            return Err(Error::input(format!(
                "line {}: {HORIZON} is {days}, where {expected} is expected. Give one whole number of days in a file, and no \
                 other in --horizon",
                table.line(row)
            )));
        }
    }
    check_horizon(horizon.unwrap_or(1))
}

fn tracks(table: &Columns, as_written: &[usize], pair: Option<String>, horizon: usize) -> Result<Forecasts> {
    let mut in_table = as_written.to_vec();
    in_table.sort_unstable();
    let labels: IndexSet<&str> = in_table.iter().map(|&row| table.text(DATE_TEXT, row)).collect();
    let mut warnings = table.warnings.clone();
    let (days, position) = in_order(&labels, table, &mut warnings);

    let mut groups = IndexMap::<(&str, u64), Vec<Row>>::new();
    for &row in as_written {
        let line = table.line(row);
        let (level, realised, risk) =
            figures(table, row).map_err(|error| error.within(format_args!("line {line}")))?;
        let day =
            position[labels.get_index_of(table.text(DATE_TEXT, row)).expect("every label is in the set")];
        let method = unguarded(table.text(METHOD_TEXT, row));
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
                "line {second}: `{id}` already has a forecast for {day} at level {level}, on line {first}. Drop one, \
                 or name their portfolios in a column `{PAIR}`"
            )));
        }
        let points: Vec<Point> = rows.into_iter().map(|(point, _)| point).collect();
        let failed = points.iter().filter(|point| point.is_violation().is_none()).count();
        tracks.push(Track { id: id.to_owned(), level, points, failed, doubtful: 0 });
    }
    warnings.extend(track_warnings(&tracks, &days));
    warnings.extend(tracks.iter().filter_map(other_units));
    warnings.extend(overlap(&tracks[0]).filter(|_| horizon == 1));
    Ok(Forecasts { pair, horizon, days, tracks, warnings })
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
    if let Some(column) =
        [DATE_TEXT, METHOD_TEXT].into_iter().find(|&column| table.text(column, row).is_empty())
    {
        return Err(empty(column));
    }
    let (level, realised) = (number(2)?.ok_or_else(|| empty(2))?, number(3)?.ok_or_else(|| empty(3))?);
    let (var, es) = (number(4)?.unwrap_or(f64::NAN), number(5)?.unwrap_or(f64::NAN));
    // The reader drops a percent sign, as returns are in percent. A level is a probability.
    let level = if table.text(LEVEL_TEXT, row).contains(['%', '٪', '％']) { level / 100.0 } else { level };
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

/// With fewer days, neither the size nor the autocorrelation of the returns is known well enough to warn.
const FEWEST_DAYS: usize = 30;

/// Fractions beside percent, money beside returns, or a year's risk beside a day's returns.
fn other_units(track: &Track) -> Option<String> {
    const WIDEST_RATIO: f64 = 8.0;
    let sizes = |of: fn(&Point) -> f64| mean(&Vec::from_iter(track.made().map(|point| of(point).abs())));
    // A normal law's sd is 1.25 times its mean size, which heavy tails move less than they do a sample's sd.
    let typical = -Risk::of_normal(0.0, 1.25 * sizes(|point| point.realised), &[track.level])[0].var;
    let ratio = sizes(|point| point.risk.var) / typical;
    let can_tell = track.level <= 0.25 && track.made().count() >= FEWEST_DAYS && ratio.is_normal();
    (can_tell && !(1.0 / WIDEST_RATIO..=WIDEST_RATIO).contains(&ratio)).then(|| {
        format!(
            "{} has a var about {:.0} times as {} as the returns call for at level {}, so it looks to be in other units. \
             Write both alike, for instance in percent",
            track.id,
            ratio.max(1.0 / ratio),
            if ratio > 1.0 { "large" } else { "small" },
            track.level
        )
    })
}

fn overlap(track: &Track) -> Option<String> {
    let returns = Vec::from_iter(track.points.iter().map(|point| point.realised));
    let correlation =
        (returns.len() >= FEWEST_DAYS).then(|| pearson(&returns[1..], &returns[..returns.len() - 1]))?;
    (correlation > 0.35 + 2.0 / (returns.len() as f64).sqrt()).then(|| {
        format!(
            "the returns have an autocorrelation of {correlation:.2}, as if each were over several days. If so, give those \
             with --horizon, or the tests reject too often"
        )
    })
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
            match read(file.path(), &Source::default(), None) {
                Ok((mut all, _)) => {
                    let scored = crate::risk::score::score(all.remove(0).tracks, 1, &mut Vec::new());
                    prop_assert!(scored.iter().all(|method| method.violations <= method.forecasts));
                }
                Err(error) => prop_assert!(error.to_string().contains(": line "), "{}", error),
            }
        }
    }
}
