//! Tables that were aligned by eye, with tabs here and spaces there.

use super::date::is_value;

/// The text with one tab between cells, if its tabs are uneven and that gives every row as many
/// cells as the header. Otherwise two tabs in a row hold an empty cell, and nothing is changed.
pub(super) fn evened(text: &str) -> Option<String> {
    if text.contains('"') || !(text.contains(' ') || text.contains("\t\t")) {
        return None;
    }
    let is_data = |cells: &[&str]| cells.len() > 1 && cells.iter().any(|cell| is_value(cell));
    let is_row = |line: &str| cells(line).iter().filter(|cell| is_value(cell)).count() > 1;
    let lines: Vec<&str> = text.lines().collect();
    let (first, last) =
        (lines.iter().position(|line| is_row(line))?, lines.iter().rposition(|line| is_row(line))?);
    let width = cells(lines[first]).len();
    // How many cells stand between each tab and the next.
    let spacing =
        |line: &str| line.trim_end().split('\t').map(|piece| cells(piece).len()).collect::<Vec<_>>();
    let usual = spacing(lines[first]);

    let mut even: Vec<Option<String>> = vec![None; lines.len()];
    let mut is_uneven = usual.iter().any(|&count| count > 1);
    if let Some(header) = lines[..first].iter().rposition(|line| !line.trim().is_empty()) {
        let line = lines[header];
        let splits = [cells(line), line.split_whitespace().collect()];
        // A header that leaves the corner empty begins with a blank.
        let corner = line.starts_with([' ', '\t']).then(|| [vec![""], cells(line)].concat());
        let names = splits.into_iter().chain(corner).find(|names| names.len() == width)?;
        let own = spacing(line);
        is_uneven |= own.len() != usual.len() || own[1..] != usual[1..];
        even[header] = Some(names.join("\t"));
    }
    for index in first..=last {
        let cells = cells(lines[index]);
        if is_data(&cells) {
            is_uneven |= spacing(lines[index]) != usual;
            even[index] = Some((cells.len() == width).then(|| cells.join("\t"))?);
        }
    }
    let line = |(line, even): (&&str, Option<String>)| even.unwrap_or_else(|| (*line).to_owned()) + "\n";
    is_uneven.then(|| lines.iter().zip(even).map(line).collect())
}

/// A line cut at tabs, at runs of spaces, and at single spaces between values.
fn cells(line: &str) -> Vec<&str> {
    let mut cells = Vec::new();
    for piece in line.split('\t').map(str::trim).filter(|piece| !piece.is_empty()) {
        if !piece.contains(' ') || is_value(piece) {
            cells.push(piece);
        } else if piece.split_whitespace().all(is_value) {
            cells.extend(piece.split_whitespace());
        } else {
            cells.extend(piece.split("  ").map(str::trim).filter(|part| !part.is_empty()));
        }
    }
    cells
}
