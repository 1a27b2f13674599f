//! CSV in which the user's text stays text.

use super::table::{Cell, Table};

/// Spreadsheets run a cell that begins like a formula, and an apostrophe in front stops them.
pub(crate) fn text_field(text: &str) -> String {
    let guarded =
        if text.starts_with(['=', '+', '-', '@', '\t', '\r']) { format!("'{text}") } else { text.to_owned() };
    if guarded.contains([',', ';', '"', '\n', '\r']) {
        format!("\"{}\"", guarded.replace('"', "\"\""))
    } else {
        guarded
    }
}

/// The shortest digits that read back as the same number.
pub(crate) fn number_field(value: f64) -> String {
    if value == 0.0 || (1e-5..1e16).contains(&value.abs()) { value.to_string() } else { format!("{value:e}") }
}

pub(crate) fn number_or_empty(value: f64) -> String {
    if value.is_finite() { number_field(value) } else { String::new() }
}

/// A row for each day, with its date and its value in each named column.
pub(crate) fn daily_columns(days: &[String], columns: Vec<(String, &[f64])>) -> String {
    let mut text = "date".to_owned();
    text.extend(columns.iter().map(|(name, _)| format!(",{}", text_field(name))));
    for (day, label) in days.iter().enumerate() {
        text.extend(["\n", label]);
        text.extend(columns.iter().map(|(_, values)| format!(",{}", number_field(values[day]))));
    }
    text + "\n"
}

/// The header and the rows, with numbers at full precision and missing ones empty.
pub(crate) fn table(table: &Table) -> String {
    let field = |cell: &Cell| match cell {
        Cell::Text(text) => text_field(text),
        Cell::Number { value, .. } => number_field(*value),
        Cell::Missing => String::new(),
    };
    let header: Vec<String> = table.header.iter().map(|name| text_field(name)).collect();
    let rows = table.rows.iter().map(|row| row.iter().map(field).collect());
    [header].into_iter().chain(rows).map(|fields| fields.join(",") + "\n").collect()
}

/// One table is plain CSV, whatever supplements it has. Of several, each follows an empty line and a line with its title.
pub(crate) fn tables(tables: &[&Table]) -> String {
    let titled = |each: &&Table| format!("{}\n{}", text_field(&each.title), table(each));
    match Vec::from_iter(tables.iter().filter(|each| !each.is_supplement))[..] {
        [only] => table(only),
        _ => tables.iter().map(titled).collect::<Vec<_>>().join("\n"),
    }
}
