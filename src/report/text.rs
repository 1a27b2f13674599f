//! Tables for the terminal.

use comfy_table::CellAlignment;

use super::table::{Section, Table};

const LINE_WIDTH: usize = 100;

/// Replaces control characters, which a series' name could otherwise send to the terminal.
pub(crate) fn printable(text: &str) -> String {
    text.chars().map(|letter| if letter.is_control() && letter != '\n' { ' ' } else { letter }).collect()
}

/// One argument as it must be typed into a POSIX shell.
pub(crate) fn shell_word(word: &str) -> String {
    let is_plain = !word.is_empty()
        && word.chars().all(|letter| letter.is_alphanumeric() || "-_./+=,:@".contains(letter));
    if is_plain { word.to_owned() } else { format!("'{}'", word.replace('\'', "'\\''")) }
}

/// A path as it must be typed, where it could also be taken for a flag.
pub(crate) fn shell_path(path: &std::path::Path) -> String {
    let text = path.display().to_string();
    shell_word(&if text.starts_with('-') { format!("./{text}") } else { text })
}

pub(crate) fn render(sections: &[Section]) -> String {
    let blocks: Vec<String> = sections
        .iter()
        .map(|section| match section {
            Section::Table(table) => render_table(table),
            Section::Sentence(sentence) => format!("{}\n", printable(sentence)),
        })
        .collect();
    blocks.join("\n")
}

fn render_table(table: &Table) -> String {
    let mut grid = comfy_table::Table::new();
    grid.load_style(comfy_table::presets::NOTHING);
    grid.set_header(table.header.iter().map(|name| printable(name)));
    for row in &table.rows {
        grid.add_row(row.iter().map(|cell| printable(cell.shown())));
    }
    for (index, column) in grid.column_iter_mut().enumerate() {
        column.set_padding((2, 0));
        if table.is_numeric(index) {
            column.set_cell_alignment(CellAlignment::Right);
        }
    }
    let note = table.note.as_deref().map_or_else(String::new, |note| wrapped(&printable(note)));
    format!("{}\n{}\n{note}", printable(&table.title), grid.trim_fmt())
}

fn wrapped(note: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in note.split_whitespace() {
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < LINE_WIDTH => *line = format!("{line} {word}"),
            _ => lines.push(format!("  {word}")),
        }
    }
    lines.join("\n") + "\n"
}
