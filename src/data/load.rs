//! The steps from a list of files to returns.

use std::path::Path;

use super::content::Content;
use super::grid::Grid;
use super::join::{Joined, join};
use super::layout::Table;
use super::limits::FEWEST_RETURNS;
use super::period::Period;
use super::regressor_columns::{self, Column};
use super::remarks::Remarks;
use super::returns::Returns;
use super::selection::{self, Opened, Pick};
use super::series::{Reader, Series};
use super::source::Source;
use super::text::{counted, quoted};
use super::units::Units;
use super::{assets, input, plausibility, regressor_days};
use crate::math::order::Order;
use crate::{Error, Result};

/// Returns, with what the user should know about how they were read.
pub(crate) struct Loaded {
    pub returns: Returns,
    /// Which columns and dates were used, and which rows were dropped.
    pub notes: Vec<String>,
    /// What may spoil an analysis.
    pub warnings: Vec<String>,
}

impl Returns {
    /// Reads price files as the command line does, joins them on their common dates and takes
    /// returns. `columns` names the series and sets their order; if it is empty, all are read.
    ///
    /// Beside the returns come warnings of what may spoil an analysis, such as a jump that looks
    /// like a split. Show them to your user.
    ///
    /// ```
    /// let (returns, warnings) = sklar::Returns::read(["models/ecb_rates.csv"], &["HUF", "PLN"])?;
    /// assert_eq!(returns.names(), ["HUF", "PLN"]);
    /// assert_eq!(returns.days(), 2815);
    /// assert!(warnings.is_empty());
    /// # Ok::<(), sklar::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a file cannot be read, has a bad cell, or can be read in more than one way.
    pub fn read(
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
        columns: &[&str],
    ) -> Result<(Self, Vec<String>)> {
        let files = paths.into_iter().map(|path| path.as_ref().to_owned()).collect();
        let columns = columns.iter().map(|&name| name.to_owned()).collect();
        let Loaded { returns, mut warnings, .. } = load(&Source { files, columns, ..Source::default() })?;
        warnings.extend(plausibility::scale_warning(&returns));
        Ok((returns, warnings))
    }
}

pub(super) fn load(source: &Source) -> Result<Loaded> {
    Ok(load_with_values(source)?.0)
}

/// As [`load`], with the values from which the returns were taken.
pub(crate) fn load_with_values(source: &Source) -> Result<(Loaded, Joined)> {
    let units = source.units()?;
    let mut remarks = Remarks::default();
    finish(read_files(source, &mut remarks)?, source, units, remarks)
}

/// The columns of the files, before they are joined.
pub(super) struct Read {
    /// At least one.
    pub series: Vec<Series>,
    pub regressors: Vec<Column>,
    pub is_dated: bool,
    /// Of the first table that gave a series.
    pub rows: usize,
}

/// Joins the series, takes their returns and judges them.
pub(super) fn finish(
    Read { series, regressors, is_dated, rows }: Read,
    source: &Source,
    units: Units,
    mut remarks: Remarks,
) -> Result<(Loaded, Joined)> {
    let joined = join(series, is_dated, &mut remarks)?;
    let returns = take_returns(&joined, source, units)?;
    if !units.is_percent() {
        remarks.note(format!("the series are {}", units.label()));
    } else if let Some(scale) = source.scale.filter(|&scale| scale != 1.0) {
        remarks.note(format!("the returns are multiplied by {scale}, and then taken for percent"));
    }
    remarks.warnings.extend(plausibility::warnings(&joined, &returns, source.returns));
    let returns =
        regressor_days::attach(returns, (&joined.keys, rows), (&source.terms, &regressors), &mut remarks)?;
    let Remarks { notes, warnings } = remarks;
    Ok((Loaded { returns, notes, warnings }, joined))
}

fn read_files(source: &Source, remarks: &mut Remarks) -> Result<Read> {
    if source.files.is_empty() {
        return Err(Error::input(
            "there are no data. Name one or more price files, or `-` for standard input",
        ));
    }
    if source.files.iter().chain(&source.regressors).filter(|path| input::is_standard_input(path)).count() > 1
    {
        return Err(Error::input("standard input can be read only once. Give `-` once"));
    }
    let period = Period::of(source)?;
    let mut by_file: Vec<Remarks> = source.files.iter().map(|_| Remarks::default()).collect();
    let grids =
        source.files.iter().zip(&mut by_file).map(|(path, remarks)| input::read(path, source, &[], remarks));
    let grids: Vec<Grid> = grids.collect::<Result<_>>()?;
    let files = source.files.iter().zip(&grids).zip(&mut by_file).map(|((path, grid), remarks)| {
        open(path, grid, source, remarks).map_err(|error| error.within(input::label(path)))
    });
    let files: Vec<Opened> = files.collect::<Result<_>>()?;
    let (regressors, in_data) = regressor_columns::read_all(&files, source, remarks)?;
    let picks = selection::pick(&files, &source.columns, &in_data)?;

    let mut series = Vec::new();
    let mut used = Vec::new();
    for (index, (file, mut on_file)) in files.iter().zip(by_file).enumerate() {
        let label = input::label(file.path);
        let (places, own): (Vec<usize>, Vec<&Pick>) =
            picks.iter().enumerate().filter(|(_, pick)| pick.file == index).unzip();
        if own.is_empty() && !in_data.iter().any(|regressor| regressor.file == index) {
            on_file.note("not used, since --columns names none of its series".into());
        } else if !own.is_empty() {
            let read = Reader::new(&file.table, source, period).read_all(&own, &mut on_file);
            series.extend(places.into_iter().zip(read.map_err(|error| error.within(&label))?));
            used.push(file);
        }
        remarks.add(&label, on_file);
    }
    series.order_by_key(|(place, _)| *place);
    let series = series.into_iter().map(|(_, one)| one).collect();
    Ok(Read { series, regressors, is_dated: are_dated(&used, remarks)?, rows: used[0].table.body.len() })
}

fn open<'a>(path: &'a Path, grid: &'a Grid, source: &Source, remarks: &mut Remarks) -> Result<Opened<'a>> {
    let table = Table::find(grid, source)?;
    let offers = assets::offers(&table, source, remarks)?;
    if offers.is_empty() {
        return Err(Error::input(
            "it has no column of prices. Name one with --price-column to see why it is not read",
        ));
    }
    Ok(Opened { path, table, offers })
}

/// Files without dates can only be set side by side, row for row.
fn are_dated(files: &[&Opened], remarks: &mut Remarks) -> Result<bool> {
    let is_dated = |file: &Opened| file.table.contents.contains(&Content::Dates);
    let Some(undated) = files.iter().find(|file| !is_dated(file)) else { return Ok(true) };
    if let Some(other) =
        files.iter().find(|file| is_dated(file) || file.table.body.len() != undated.table.body.len())
    {
        return Err(Error::input(format!(
            "{} has no dates, so it cannot be joined with {}. Add dates, or give files with the same days in \
             the same rows and pass --date-column none",
            input::label(undated.path),
            input::label(other.path)
        )));
    }
    if files.len() > 1 {
        remarks.warn(
            "the files have no dates and are matched row by row. Check that they cover the same days".into(),
        );
    }
    Ok(false)
}

fn take_returns(joined: &Joined, source: &Source, units: Units) -> Result<Returns> {
    let lost = usize::from(!source.returns);
    let (scale, noun) = (source.scale.unwrap_or(1.0), units.noun());
    if joined.rows() < FEWEST_RETURNS + lost {
        return Err(Error::input(format!(
            "too few rows: {} with a value for every series, where at least {} are needed. Give a longer history, \
             or widen --from and --to",
            counted(joined.rows(), "row"),
            FEWEST_RETURNS + lost
        )));
    }
    let mut series = Vec::new();
    for (name, values) in joined.names.iter().zip(&joined.values) {
        let returns: Vec<f64> = if source.returns {
            values.iter().map(|value| scale * value).collect()
        } else if source.changes {
            values.windows(2).map(|pair| scale * (pair[1] - pair[0])).collect()
        } else {
            values.windows(2).map(|pair| scale * (100.0 * (pair[1] / pair[0]).ln())).collect()
        };
        // Beyond this the fourth powers that the statistics need are no longer finite.
        if let Some(value) = returns.iter().find(|value| value.abs() > 1e50) {
            return Err(Error::input(format!(
                "{} has a {noun} of {value:e}. Correct that row{}",
                quoted(name),
                if source.scale.is_some() { ", or --scale" } else { "" }
            )));
        }
        // Steady growth gives returns that differ only by rounding.
        if returns.iter().all(|value| (value - returns[0]).abs() <= 1e-10 * returns[0].abs()) {
            return Err(Error::input(format!(
                "{} is constant: every {noun} is {}, so it has no variance. Leave it out with --columns",
                quoted(name),
                returns[0] as f32
            )));
        }
        if returns.iter().all(|value| value.abs() < 1e-50) {
            return Err(Error::input(format!(
                "the {noun}s of {} are all below 1e-50, too small to compute with. Pass a larger --scale",
                quoted(name)
            )));
        }
        series.push((name.clone(), returns));
    }
    let dates = joined.dates.as_ref().map(|dates| dates[lost..].to_vec());
    Ok(Returns::new(series)?.with_dates(dates).with_units(units))
}
