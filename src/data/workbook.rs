//! From a workbook to the cells of the sheet that holds the prices.

use std::fmt::Display;
use std::io::{self, Cursor, Read};

use calamine::{Data, Reader, SheetType, SheetVisible, Sheets};

use super::grid::Grid;
use super::layout::Table;
use super::limits::{self, MOST_BYTES};
use super::text::{listed, quoted, same_name};
use super::{FEWEST_RETURNS, Remarks, Source};
use crate::error::suggestion;
use crate::{Error, Result};

const ZIP: &[u8] = b"PK\x03\x04";
const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0";

type Workbook<'a> = Sheets<Cursor<&'a [u8]>>;

pub(super) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP) || bytes.starts_with(COMPOUND_FILE)
}

fn unreadable(cause: impl Display) -> Error {
    Error::input(format!(
        "the workbook cannot be read ({cause}). Save it again as xlsx or CSV, without a password"
    ))
}

pub(super) fn read(bytes: &[u8], source: &Source, remarks: &mut Remarks) -> Result<Grid> {
    let mut workbook = if bytes.starts_with(ZIP) {
        check_archive(bytes)?;
        Sheets::Xlsx(Reader::new(Cursor::new(bytes)).map_err(unreadable)?)
    } else {
        Sheets::Xls(Reader::new(Cursor::new(bytes)).map_err(unreadable)?)
    };
    let sheets = workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let sheets = sheets.filter(|sheet| sheet.visible == SheetVisible::Visible || source.sheet.is_some());
    let names: Vec<String> = sheets.map(|sheet| sheet.name.clone()).collect();
    let (name, grid) = match (&source.sheet, &names[..]) {
        (Some(wanted), _) => {
            let numbered = || names.get(wanted.parse::<usize>().ok()?.checked_sub(1)?);
            let name =
                names.iter().find(|name| same_name(name, wanted)).or_else(numbered).ok_or_else(|| {
                    Error::input(format!(
                        "--sheet `{wanted}` is not in the workbook. {}",
                        suggestion(wanted, &names)
                    ))
                })?;
            (name, cells(&mut workbook, name)?)
        }
        (None, [only]) => return cells(&mut workbook, only),
        (None, _) => sheet_with_prices(&mut workbook, &names, source)?,
    };
    remarks.note(format!("read the sheet {}", quoted(name)));
    Ok(grid)
}

/// Refuses an archive that is no workbook, or that would fill the memory once unpacked.
fn check_archive(bytes: &[u8]) -> Result<()> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
    if !archive.file_names_raw().any(|name| name.to_ascii_lowercase().ends_with(b"workbook.xml")) {
        return Err(Error::input(
            "it is an archive, but no xlsx workbook. Unpack it, or save the sheet as xlsx or CSV",
        ));
    }
    let too_large = || limits::too_many_bytes(" when unpacked");
    if archive.decompressed_size().is_some_and(|declared| declared > u128::from(MOST_BYTES)) {
        return Err(too_large());
    }
    // The declared sizes may be wrong.
    let mut room = MOST_BYTES;
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(unreadable)?;
        let size = io::copy(&mut entry.take(room + 1), &mut io::sink()).map_err(unreadable)?;
        room = room.checked_sub(size).ok_or_else(too_large)?;
    }
    Ok(())
}

/// The one sheet with a table, beside sheets of notes.
fn sheet_with_prices<'a>(
    workbook: &mut Workbook,
    names: &'a [String],
    source: &Source,
) -> Result<(&'a String, Grid)> {
    let mut tables = Vec::new();
    let mut last = None;
    for name in names {
        let grid = cells(workbook, name)?;
        let is_table = match Table::find(&grid, source) {
            Ok(table) => table.body.len() >= FEWEST_RETURNS,
            // A table with a fault is still the user's table, and must not yield to another sheet.
            Err(_) => {
                (0..grid.rows()).filter(|&row| grid.row(row).any(super::number::is_number)).count() > 10
            }
        };
        if is_table {
            tables.push(quoted(name));
            last = Some((name, grid));
        }
    }
    match last {
        Some(only) if tables.len() == 1 => Ok(only),
        Some(_) => Err(Error::input(format!(
            "the sheets {} all hold tables. Choose one with --sheet",
            listed(tables)
        ))),
        None => Err(Error::input(format!(
            "none of the sheets {} holds a table of prices. Name one with --sheet to see why",
            listed(names.iter().map(|name| quoted(name)))
        ))),
    }
}

fn cells(workbook: &mut Workbook, sheet: &str) -> Result<Grid> {
    let mut builder = Builder { grid: Grid::new(None), row: 0 };
    if let Sheets::Xlsx(workbook) = workbook {
        // Cell by cell: a range would take memory for the whole rectangle up to one stray cell.
        let mut reader = workbook.worksheet_cells_reader(sheet).map_err(unreadable)?;
        while let Some(cell) = reader.next_cell().map_err(unreadable)? {
            let (row, column) = cell.get_position();
            builder.put(row as usize, column as usize, &cell.get_value().clone().into())?;
        }
    } else {
        let range = workbook.worksheet_range(sheet).map_err(unreadable)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            builder.put(top as usize + row, left as usize + column, value)?;
        }
    }
    builder.grid.end_row(builder.row + 1)?;
    Ok(builder.grid)
}

struct Builder {
    grid: Grid,
    row: usize,
}

impl Builder {
    fn put(&mut self, row: usize, column: usize, value: &Data) -> Result<()> {
        if *value == Data::Empty {
            return Ok(());
        }
        if (row, column) < (self.row, self.grid.open_width()) {
            return Err(unreadable("its cells are out of order"));
        }
        if row != self.row {
            self.grid.end_row(self.row + 1)?;
            self.row = row;
        }
        while self.grid.open_width() < column {
            self.grid.push_text("")?;
        }
        match value {
            Data::Float(number) => self.grid.push_number(*number),
            Data::Int(number) => self.grid.push_number(*number as f64),
            // Below one it is a time of day, and past the year 9999 no date at all.
            Data::DateTime(moment) if moment.is_datetime() && (1.0..3e6).contains(&moment.as_f64()) => {
                let (year, month, day, ..) = moment.to_ymd_hms_milli();
                self.grid.push_text(&format!("{year:04}-{month:02}-{day:02}"))
            }
            Data::DateTime(time) => self.grid.push_text(&format!("{} days", time.as_f64())),
            other => self.grid.push_text(&other.to_string()),
        }
    }
}
