//! Reads a forecasts file, whichever tool wrote it.

use std::io::Read;
use std::path::Path;

use indexmap::{IndexMap, IndexSet};
use jiff::civil::Date;

use super::score::{Point, Track};
use super::{Portfolio, Risk};
use crate::{Error, Result};

/// All but the last must be there.
pub(crate) const COLUMNS: [&str; 6] = ["date", "method", "level", "return", "var", "es"];
const LARGEST: u64 = 1 << 30;

pub(crate) struct ForecastsFile {
    /// Oldest first.
    pub days: Vec<String>,
    pub tracks: Vec<Track>,
    pub warnings: Vec<String>,
}

/// A point, and the byte at which its row begins.
type Row = (Point, usize);

/// `-` is standard input.
pub(crate) fn read(path: &Path) -> Result<ForecastsFile> {
    let mut bytes = Vec::new();
    let mut fill = |source: &mut dyn Read| source.take(LARGEST + 1).read_to_end(&mut bytes);
    let length = match path.to_str() {
        Some("-") => fill(&mut std::io::stdin()),
        _ => std::fs::File::open(path).and_then(|mut file| fill(&mut file)),
    };
    if length.map_err(|cause| Error::reading(path, &cause))? as u64 > LARGEST {
        return Err(Error::input(format!("{} is larger than 1 GiB. Split it by level", path.display())));
    }
    match encoding_rs::UTF_8.decode(&bytes) {
        (text, _, false) => parse(&text).map_err(|error| error.within(path.display())),
        _ => Err(Error::input(format!("{} is not UTF-8 text. Save it as UTF-8 CSV", path.display()))),
    }
}

/// The parser places a row before any line ends that lead up to it.
fn line_at(text: &str, byte: usize) -> usize {
    let (before, after) = text.as_bytes().split_at(byte.min(text.len()));
    let leading = after.iter().take_while(|byte| matches!(byte, b'\r' | b'\n'));
    1 + before.iter().chain(leading).filter(|byte| **byte == b'\n').count()
}

fn parse(text: &str) -> Result<ForecastsFile> {
    let first_line = text.trim_start().lines().next().unwrap_or("");
    let separator = b",;\t".iter().copied().find(|mark| first_line.as_bytes().contains(mark)).unwrap_or(b',');
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .flexible(true)
        .trim(csv::Trim::All)
        .from_reader(text.as_bytes());
    let malformed = |cause: csv::Error| Error::input(format!("it is not CSV: {cause}"));
    let header = reader.headers().map_err(malformed)?.clone();
    let places = find_columns(&header)?;

    let (mut labels, mut groups) = (IndexSet::new(), IndexMap::<(String, u64), Vec<Row>>::new());
    for record in reader.records() {
        let record = record.map_err(malformed)?;
        let byte = record.position().map_or(0, |position| position.byte() as usize);
        let on_line = |error: Error| error.within(format_args!("line {}", line_at(text, byte)));
        if record.iter().all(str::is_empty) {
            continue;
        }
        if record.len() != header.len() {
            let (cells, columns) = (record.len(), header.len());
            let remedy = "Write decimals with a point, and quote names that hold a separator";
            return Err(on_line(Error::input(format!(
                "it has {cells} cells and the header has {columns}. {remedy}"
            ))));
        }
        let cells = places.map(|place| place.map_or("", |place| &record[place]));
        let (level, realised, risk) = read_figures(cells).map_err(on_line)?;
        let day = labels.insert_full(unguarded(cells[0])).0;
        groups
            .entry((unguarded(cells[1]), level.to_bits()))
            .or_default()
            .push((Point { day, realised, risk }, byte));
    }
    if groups.is_empty() {
        return Err(Error::input(
            "it has a header and no forecasts. Add a row for each day, method and level",
        ));
    }

    let mut warnings = Vec::new();
    let (days, position) = in_order(labels, &mut warnings);
    let mut tracks = Vec::new();
    for ((id, level), mut rows) in groups {
        let level = f64::from_bits(level);
        rows.iter_mut().for_each(|(point, _)| point.day = position[point.day]);
        rows.sort_by_key(|(point, _)| point.day);
        if let Some([(point, first), (_, second)]) =
            rows.windows(2).find(|pair| pair[0].0.day == pair[1].0.day)
        {
            let ([first, second], day) = ([first, second].map(|byte| line_at(text, *byte)), &days[point.day]);
            return Err(Error::input(format!(
                "line {second}: `{id}` already has a forecast for {day} at level {level}, on line {first}. Drop one"
            )));
        }
        let points: Vec<Point> = rows.into_iter().map(|(point, _)| point).collect();
        let failed = points.iter().filter(|point| point.is_violation().is_none()).count();
        tracks.push(Track { id, level, points, failed, doubtful: 0 });
    }
    warnings.extend(suspicions(&tracks, &days));
    Ok(ForecastsFile { days, tracks, warnings })
}

fn find_columns(header: &csv::StringRecord) -> Result<[Option<usize>; 6]> {
    let places_of =
        |name: &'static str| (0..header.len()).filter(move |&place| header[place].eq_ignore_ascii_case(name));
    for name in COLUMNS {
        let fault = match places_of(name).count() {
            0 if name != "es" => "no column",
            2.. => "more than one column",
            _ => continue,
        };
        return Err(Error::input(format!(
            "line 1: the header has {fault} `{name}`. Name the columns {}; es may be absent",
            COLUMNS.join(",")
        )));
    }
    Ok(COLUMNS.map(|name| places_of(name).next()))
}

/// The level, the return and the forecast in a row, whose cells are in the order of [`COLUMNS`].
fn read_figures(cells: [&str; 6]) -> Result<(f64, f64, Risk)> {
    let number = |column: usize| match cells[column].parse::<f64>() {
        Ok(value) if value.abs() < 1e100 => Ok(value),
        _ => Err(Error::input(format!(
            "{} is `{}`, which is no finite number. Write it as in -1.25",
            COLUMNS[column], cells[column]
        ))),
    };
    let optional = |column: usize| {
        let is_missing =
            ["", "na", "nan", "null"].iter().any(|mark| cells[column].eq_ignore_ascii_case(mark));
        if is_missing { Ok(f64::NAN) } else { number(column) }
    };
    if let Some(column) = (0..2).find(|&column| cells[column].is_empty()) {
        return Err(Error::input(format!("{} is empty. Fill it in", COLUMNS[column])));
    }
    let (level, realised, var, es) = (number(2)?, number(3)?, optional(4)?, optional(5)?);
    Portfolio::check_level(level, "level")?;
    if es > var {
        return Err(Error::input(format!(
            "es ({es}) is above var ({var}), and it is the mean below it. Write both as returns, negative for a loss"
        )));
    }
    Ok((level, realised, Risk { var, es, ..Risk::MISSING }))
}

/// Takes off the apostrophe that keeps a spreadsheet from running a cell.
fn unguarded(cell: &str) -> String {
    cell.strip_prefix('\'').filter(|rest| rest.starts_with(['=', '+', '-', '@'])).unwrap_or(cell).into()
}

/// The labels oldest first, and the new place of each.
fn in_order(labels: IndexSet<String>, warnings: &mut Vec<String>) -> (Vec<String>, Vec<usize>) {
    let dates: Option<Vec<Date>> = labels.iter().map(|label| label.parse().ok()).collect();
    let numbers: Option<Vec<i64>> = labels.iter().map(|label| label.parse().ok()).collect();
    let mut order: Vec<usize> = (0..labels.len()).collect();
    match (numbers, dates) {
        (Some(numbers), _) => order.sort_by_key(|&index| numbers[index]),
        (_, Some(dates)) => order.sort_by_key(|&index| (dates[index], &labels[index])),
        _ => warnings.push(
            "the dates are not all YYYY-MM-DD or whole numbers, so the days are taken in the file's order, oldest first"
                .into(),
        ),
    }
    let mut position = vec![0; order.len()];
    order.iter().enumerate().for_each(|(place, &index)| position[index] = place);
    (order.into_iter().map(|index| labels[index].clone()).collect(), position)
}

/// What would make the tests answer another question than the user's.
fn suspicions(tracks: &[Track], days: &[String]) -> Vec<String> {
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
            match parse(&format!("date,method,level,return,var\n{rows}")) {
                Ok(file) => {
                    let scored = crate::risk::score::score(file.tracks, &mut Vec::new());
                    prop_assert!(scored.iter().all(|method| method.violations <= method.forecasts));
                }
                Err(error) => prop_assert!(error.to_string().starts_with("line "), "{}", error),
            }
        }
    }
}
