//! The sheets of an OpenDocument spreadsheet, read as a stream: the format repeats cells by a count,
//! so a few bytes can stand for more than the memory holds.

use std::collections::HashSet;
use std::fmt::Display;

use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::grid::Grid;
use super::limits::{self, MOST_COLUMNS};
use crate::{Error, Result};

/// Of cells that stand in the file only as a count. A long text counts as several.
const MOST_REPEATS: usize = 10_000_000;

pub(super) struct Sheet {
    pub name: String,
    pub is_visible: bool,
    pub grid: Grid,
}

/// A cell, and how often it stands in its row.
#[derive(Default)]
struct Run {
    number: Option<f64>,
    text: String,
    count: usize,
}

fn unreadable(cause: impl Display) -> Error {
    Error::input(format!("the spreadsheet cannot be read ({cause}). Save it again, without a password"))
}

fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    let found = tag.try_get_attribute(name).ok()??;
    Some(found.normalized_value(XmlVersion::Implicit1_0).ok()?.into_owned())
}

fn repeats(tag: &BytesStart, name: &str) -> Result<usize> {
    attribute(tag, name)
        .map_or(Ok(1), |count| count.parse::<u32>().map(|count| count as usize).map_err(unreadable))
}

fn skip(reader: &mut Reader<&[u8]>, tag: &BytesStart) -> Result<()> {
    reader.read_to_end(tag.name()).map(drop).map_err(unreadable)
}

/// `content` is the file `content.xml`.
pub(super) fn sheets(content: &[u8]) -> Result<Vec<Sheet>> {
    let mut reader = Reader::from_str(str::from_utf8(content).map_err(unreadable)?);
    reader.config_mut().expand_empty_elements = true;
    let mut sheets = Vec::new();
    let (mut style, mut hidden_styles) = (None, HashSet::new());
    let (mut counts_from_1904, mut room) = (false, MOST_REPEATS);
    loop {
        let tag = match reader.read_event().map_err(unreadable)? {
            Event::Start(tag) => tag,
            Event::Eof => return Ok(sheets),
            _ => continue,
        };
        let has = |name, start| attribute(&tag, name).is_some_and(|value| value.starts_with(start));
        match tag.name().0 {
            "style:style" => style = attribute(&tag, "style:name"),
            "style:table-properties" if has("table:display", "false") => hidden_styles.extend(style.take()),
            "table:null-date" => counts_from_1904 = has("table:date-value", "1904"),
            "table:table" => {
                let mut grid = rows(&mut reader, &mut room)?;
                grid.counts_from_1904 = counts_from_1904;
                let is_hidden =
                    attribute(&tag, "table:style-name").is_some_and(|own| hidden_styles.contains(&own));
                let name = attribute(&tag, "table:name").unwrap_or_default();
                sheets.push(Sheet { name, is_visible: !is_hidden, grid });
            }
            _ => {}
        }
    }
}

fn rows(reader: &mut Reader<&[u8]>, room: &mut usize) -> Result<Grid> {
    let mut grid = Grid::default();
    let (mut line, mut copies, mut runs) = (0_usize, 1, Vec::new());
    loop {
        match reader.read_event().map_err(unreadable)? {
            Event::Start(tag) => match tag.name().0 {
                "table:table-row" => copies = repeats(&tag, "table:number-rows-repeated")?,
                "table:table-cell" | "table:covered-table-cell" => runs.push(cell(reader, &tag)?),
                // A chart keeps a table of its own.
                "table:shapes" => skip(reader, &tag)?,
                _ => {}
            },
            Event::End(tag) if tag.name().0 == "table:table-row" => {
                let used = runs.iter().rposition(|run| run.number.is_some() || !run.text.is_empty());
                if let Some(last) = used {
                    push_rows(&mut grid, &runs[..=last], line + 1..=line + copies, room)?;
                }
                line += copies;
                runs.clear();
            }
            Event::End(tag) if tag.name().0 == "table:table" => return Ok(grid),
            Event::Eof => return Err(unreadable("it ends within a sheet")),
            _ => {}
        }
    }
}

fn push_rows(
    grid: &mut Grid,
    runs: &[Run],
    lines: std::ops::RangeInclusive<usize>,
    room: &mut usize,
) -> Result<()> {
    if runs.iter().map(|run| run.count).sum::<usize>() > MOST_COLUMNS {
        return Err(limits::exceeded(&format!("{MOST_COLUMNS} columns")));
    }
    let copies = lines.end() + 1 - lines.start();
    for run in runs {
        let cost = (copies * run.count).saturating_sub(1).saturating_mul(1 + run.text.len() / 16);
        *room = room
            .checked_sub(cost)
            .ok_or_else(|| limits::exceeded(&format!("{MOST_REPEATS} repeated cells")))?;
    }
    for line in lines {
        for run in runs.iter().flat_map(|run| std::iter::repeat_n(run, run.count)) {
            match run.number {
                Some(number) => grid.push_number(number)?,
                None => grid.push_text(&run.text)?,
            }
        }
        grid.end_row(line)?;
    }
    Ok(())
}

/// Reads to the end of the cell that `tag` opens.
fn cell(reader: &mut Reader<&[u8]>, tag: &BytesStart) -> Result<Run> {
    let mut run = Run { count: repeats(tag, "table:number-columns-repeated")?.max(1), ..Run::default() };
    loop {
        match reader.read_event().map_err(unreadable)? {
            Event::Text(text) => run.text.push_str(&text.xml10_content()),
            Event::GeneralRef(entity) => match entity.resolve_char_ref().map_err(unreadable)? {
                Some(letter) => run.text.push(letter),
                None => run.text.push_str(resolve_predefined_entity(&entity.xml10_content()).unwrap_or("?")),
            },
            Event::Start(inner) => match inner.name().0 {
                "text:p" | "text:s" | "text:tab" | "text:line-break" => run.text.push(' '),
                name if name.starts_with("text:") => {}
                // Comments and drawings.
                _ => skip(reader, &inner)?,
            },
            Event::End(end) if end.name() == tag.name() => break,
            Event::Eof => return Err(unreadable("it ends within a cell")),
            _ => {}
        }
    }
    run.text = run.text.trim().to_owned();
    // A failed formula may keep a value of zero behind the error that it shows.
    let is_error = attribute(tag, "calcext:value-type").is_some_and(|kind| kind == "error")
        || run.text.starts_with("Err:")
        || (run.text.starts_with('#') && !run.text.starts_with("##"));
    if let Some(value) = attribute(tag, "office:value").filter(|_| !is_error) {
        (run.number, run.text) = (Some(value.parse().map_err(unreadable)?), String::new());
    } else if let Some(date) = attribute(tag, "office:date-value").filter(|_| !is_error) {
        run.text = date;
    } else if run.text.is_empty() {
        run.text = attribute(tag, "office:string-value").unwrap_or_default();
    }
    Ok(run)
}
