//! From a workbook to the cells of the sheet that holds the prices.

use std::fmt::Display;
use std::io::Cursor;

use calamine::{Data, Reader, SheetType, SheetVisible, Sheets, Xls, XlsOptions, Xlsx};

use super::grid::Grid;
use super::layout::Table;
use super::limits::FEWEST_RETURNS;
use super::number::is_number;
use super::remarks::Remarks;
use super::source::Source;
use super::text::{listed, quoted, same_name};
use super::{compound_file, ods};
use crate::error::suggestion;
use crate::{Error, Result};

type Workbook<'a> = Sheets<Cursor<&'a [u8]>>;

fn unreadable(cause: impl Display) -> Error {
    Error::input(format!(
        "the workbook cannot be read ({cause}). Save it again as xlsx or CSV, without a password"
    ))
}

pub(super) fn read_xlsx(bytes: &[u8], source: &Source, remarks: &mut Remarks) -> Result<Grid> {
    let workbook: Xlsx<_> = Reader::new(Cursor::new(bytes)).map_err(unreadable)?;
    read_excel(workbook.has_1904_epoch(), Sheets::Xlsx(workbook), source, remarks)
}

pub(super) fn read_xls(mut bytes: Vec<u8>, source: &Source, remarks: &mut Remarks) -> Result<Grid> {
    // The reader fills the rectangle around a sheet's cells. This leaves room for one whole sheet.
    let most_cells = (1 << 24) + (1 << 20) + 2 * bytes.len();
    compound_file::isolate_workbook(&mut bytes);
    if compound_file::spanned_cells(&bytes).is_some_and(|cells| cells > most_cells) {
        return Err(Error::input(
            "its sheets have stray cells far from their tables. Delete those, or save the table as xlsx or CSV",
        ));
    }
    let mut options = XlsOptions::default();
    // Formulas have a rectangle of their own.
    options.max_cells = options.max_cells.min(2 * most_cells);
    let workbook = Xls::new_with_options(Cursor::new(&bytes[..]), options).map_err(unreadable)?;
    read_excel(workbook.has_1904_epoch(), Sheets::Xls(workbook), source, remarks)
}

fn read_excel(
    counts_from_1904: bool,
    mut workbook: Workbook,
    source: &Source,
    remarks: &mut Remarks,
) -> Result<Grid> {
    let sheets = workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let sheets = sheets.filter(|sheet| sheet.visible == SheetVisible::Visible || source.sheet.is_some());
    let names: Vec<String> = sheets.map(|sheet| sheet.name.clone()).collect();
    let mut grid = choose_sheet(&names, &mut |index| cells(&mut workbook, &names[index]), source, remarks)?;
    grid.counts_from_1904 = counts_from_1904;
    Ok(grid)
}

pub(super) fn read_ods(content: &[u8], source: &Source, remarks: &mut Remarks) -> Result<Grid> {
    let sheets = ods::sheets(content)?.into_iter().filter(|sheet| sheet.is_visible || source.sheet.is_some());
    let (names, mut grids): (Vec<String>, Vec<Grid>) = sheets.map(|sheet| (sheet.name, sheet.grid)).unzip();
    choose_sheet(&names, &mut |index| Ok(std::mem::take(&mut grids[index])), source, remarks)
}

/// Gives the cells of the sheet at a position. It is asked once for each at most.
type SheetReader<'a> = &'a mut dyn FnMut(usize) -> Result<Grid>;

fn choose_sheet(names: &[String], read: SheetReader, source: &Source, remarks: &mut Remarks) -> Result<Grid> {
    let (name, grid) = match (&source.sheet, names) {
        (_, []) => return Err(Error::input("it has no visible sheet. Save the table as xlsx or CSV")),
        (Some(wanted), _) => {
            let numbered =
                || wanted.parse::<usize>().ok()?.checked_sub(1).filter(|&index| index < names.len());
            let index =
                names.iter().position(|name| same_name(name, wanted)).or_else(numbered).ok_or_else(|| {
                    Error::input(format!(
                        "--sheet `{wanted}` is not in the workbook. {}",
                        suggestion(wanted, names)
                    ))
                })?;
            (&names[index], read(index)?)
        }
        (None, [_]) => return read(0),
        (None, _) => sheet_with_prices(names, read, source)?,
    };
    remarks.note(format!("read the sheet {}", quoted(name)));
    Ok(grid)
}

/// Whether the cells are more than notes.
pub(super) fn holds_table(grid: &Grid, source: &Source) -> bool {
    match Table::find(grid, source) {
        Ok(table) => table.body.len() >= FEWEST_RETURNS,
        // A table with a fault is still the user's table, and must not yield to another sheet.
        Err(_) => (0..grid.rows()).filter(|&row| grid.row(row).any(is_number)).count() > 10,
    }
}

/// The one sheet with a table, beside sheets of notes.
fn sheet_with_prices<'a>(
    names: &'a [String],
    read: SheetReader,
    source: &Source,
) -> Result<(&'a String, Grid)> {
    let mut tables = Vec::new();
    let mut last = None;
    for (index, name) in names.iter().enumerate() {
        let grid = read(index)?;
        if holds_table(&grid, source) {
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
    let mut builder = Builder { grid: Grid::default(), row: 0 };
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
