//! Tables as GitHub's and Pandoc's pipe tables.

use super::table::{Section, Table};

pub(crate) fn render(sections: &[Section]) -> String {
    let block = |section: &Section| match section {
        Section::Table(each) => table(each),
        Section::Sentence(sentence) => paragraph(sentence),
    };
    sections.iter().map(block).collect::<Vec<_>>().join("\n")
}

pub(crate) fn table(table: &Table) -> String {
    let header: Vec<String> = table.header.iter().map(|name| escaped(name)).collect();
    let rows: Vec<Vec<String>> =
        table.rows.iter().map(|row| row.iter().map(|cell| escaped(cell.shown())).collect()).collect();
    let layout = |column: usize| {
        let lengths = rows.iter().chain([&header]).map(|row| row[column].chars().count());
        (lengths.fold(3, usize::max), table.is_numeric(column))
    };
    let columns: Vec<(usize, bool)> = (0..header.len()).map(layout).collect();
    let line = |cells: &Vec<String>| {
        let padded = cells.iter().zip(&columns).map(|(cell, &(width, is_numeric))| {
            let gap = " ".repeat(width - cell.chars().count());
            if is_numeric { format!("| {gap}{cell} ") } else { format!("| {cell}{gap} ") }
        });
        padded.collect::<String>() + "|\n"
    };
    let rule =
        columns.iter().map(|&(width, is_numeric)| "-".repeat(width - 1) + if is_numeric { ":" } else { "-" });
    let grid: String = [&header, &rule.collect()].into_iter().chain(&rows).map(line).collect();
    let note = table.note.as_deref().map_or_else(String::new, |note| format!("\n{}", paragraph(note)));
    format!("**{}**\n\n{grid}{note}", escaped(table.title.trim()))
}

/// At the start of a line a dash would begin a list, and so would a number with a dot.
fn paragraph(text: &str) -> String {
    let text = escaped(text.trim());
    let rest = text.trim_start_matches(|letter: char| letter.is_ascii_digit());
    let guard = if rest.starts_with(['-', '+', '=', '.', ')']) { "\\" } else { "" };
    format!("{}{guard}{rest}\n", &text[..text.len() - rest.len()])
}

fn escaped(text: &str) -> String {
    let letters: Vec<char> = text.chars().collect();
    let is_word = |index: usize| letters.get(index).is_some_and(|letter| letter.is_alphanumeric());
    let mut safe = String::new();
    for (index, &letter) in letters.iter().enumerate() {
        // An underscore inside a word means nothing, and every parameter's name has one.
        let is_emphasis = letter == '_' && !(is_word(index.wrapping_sub(1)) && is_word(index + 1));
        if is_emphasis || "\\`*[]<>|&~$#^@".contains(letter) {
            safe.push('\\');
        }
        safe.push(if letter.is_control() { ' ' } else { letter });
    }
    safe
}
