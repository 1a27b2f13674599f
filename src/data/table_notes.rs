//! Telling the user which parts of a table were used, and which were not.

use std::collections::BTreeMap;

use super::content::Content;
use super::date_column::DateColumn;
use super::layout::Table;
use super::remarks::Remarks;
use super::selection::Pick;
use super::source::Source;
use super::text::{count_digits, counted, listed, quoted};
use super::vocabulary::Role;

pub(super) fn describe(
    table: &Table,
    picks: &[&Pick],
    date_columns: &BTreeMap<usize, DateColumn>,
    source: &Source,
    remarks: &mut Remarks,
) {
    let Table { header, grid, body, contents, second_table } = table;
    let origin = |pick: &&Pick| match header.name(pick.offer.column) {
        name if name == pick.name => quoted(name),
        _ => format!("{} from column {}", quoted(&pick.name), header.label(pick.offer.column)),
    };
    let dates =
        date_columns.iter().map(|(&column, dates)| format!("{} ({})", header.label(column), dates.spelling));
    let dates = match listed(dates) {
        none if none.is_empty() => "no dates, so the first row is taken for the oldest".into(),
        columns => format!("dates from column {columns}"),
    };
    remarks.note(format!("{}; {}; {dates}", counted(body.len(), "row"), listed(picks.iter().map(origin))));
    date_columns.values().filter_map(|dates| dates.warning.clone()).for_each(|warning| remarks.warn(warning));

    let is_unused = |&column: &usize| {
        contents[column] != Content::Dates
            && (contents[column] != Content::Empty || !header.name(column).is_empty())
            && picks.iter().all(|pick| pick.offer.column != column && pick.offer.tickers != Some(column))
    };
    let unused = listed((0..contents.len()).filter(is_unused).map(|column| header.label(column)));
    if source.columns.is_empty() && !unused.is_empty() {
        remarks.note(format!("columns not used: {unused}"));
    }
    let below = body.last().map_or(0, |last| last + 1);
    if let Some(second) = *second_table {
        remarks.warn(format!(
            "a second table begins on {}, with {}, and only the first is read. To read another, save it as a \
                 file of its own",
            grid.place(second),
            quoted(grid.row(second).find(|cell| !cell.is_empty()).unwrap_or(""))
        ));
    } else if below < grid.rows() {
        let footer = counted(grid.rows() - below, "row");
        remarks.note(format!("skipped {footer} under the table, from {}", grid.place(below)));
    }
    warn_of_spare_names(table, remarks);
    warn_of_lost_rows(table, picks, date_columns.is_empty(), remarks);
    let has_digits = |&column: &usize| table.sample().all(|row| count_digits(grid.cell(row, column)) >= 4);
    if let Some(column) = table.columns_of(Content::Text).find(has_digits)
        && date_columns.is_empty()
        && source.date_column.is_none()
    {
        remarks.warn(format!(
                "column {}, with {}, is not read as dates, so the rows must run from oldest to newest. Write dates \
                 as YYYY-MM-DD, or pass --date-column none",
                header.label(column),
                quoted(grid.cell(body[0], column))
            ));
    }
}

/// Rows that were passed over, and may have mattered.
fn warn_of_lost_rows(table: &Table, picks: &[&Pick], is_undated: bool, remarks: &mut Remarks) {
    let Table { header, grid, body, .. } = table;
    let Some(names) = header.row else { return };
    let has_fraction = |row: usize, pick: &Pick| {
        grid.any_number(row, pick.offer.column).is_some_and(|value| value.fract() != 0.0)
    };
    if let Some(row) = (names + 1..body[0]).find(|&row| picks.iter().all(|pick| has_fraction(row, pick))) {
        remarks.warn(format!(
            "{} has numbers but no date, and is skipped. If it is data, correct its date",
            grid.place(row)
        ));
    }
    let mut skipped = body.windows(2).flat_map(|pair| pair[0] + 1..pair[1]);
    if let Some(row) = skipped.find(|&row| is_undated && grid.row(row).eq(grid.row(names))) {
        remarks.warn(format!(
            "the header stands again on {}, and the rows under it are taken for later days. If they are another \
             table, delete them",
            grid.place(row)
        ));
    }
}

/// A separator within a name, without quotes, moves all later names to the right of their columns.
fn warn_of_spare_names(table: &Table, remarks: &mut Remarks) {
    let Table { header, grid, body, contents, .. } = table;
    let widest = body.iter().map(|&row| grid.row_width(row)).max().unwrap_or(0);
    let is_spare = |&column: &usize| !header.name(column).is_empty() && header.role(column) != Role::Side;
    if let Some(column) = (widest..contents.len()).find(is_spare).filter(|_| grid.separator.is_some()) {
        remarks.warn(format!(
            "no row reaches the header {}, so names may stand over the wrong columns. Put quotes around names that \
             hold the separator",
            header.label(column)
        ));
    }
}
