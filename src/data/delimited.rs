//! From text to cells: finding the separator and splitting at it.

use super::date::is_value;
use super::grid::Grid;
use super::limits::{self, MOST_COLUMNS, Purpose};
use super::tabs;
use super::text::{count_digits, same_name, trimmed};
use crate::{Error, Result};

/// Commas and spaces come last because they also stand inside numbers and dates.
const SEPARATORS: [u8; 5] = *b"\t;|, ";

/// `headers` are names that the table is known to have.
pub(super) fn read(
    mut text: String,
    named: Option<&str>,
    headers: &[&str],
    purpose: Purpose,
) -> Result<Grid> {
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    let declared = take_declaration(&mut text);
    let separator = match named.map(by_name).transpose()?.or(declared).or_else(|| by_headers(&text, headers))
    {
        Some(separator) => separator,
        None => {
            if is_quoted_by_line(&text) {
                text = text.lines().map(|line| unquoted(line) + "\n").collect();
            }
            let separator = detect(&sample(&text))?;
            if let Some(even) = (separator == b'\t').then(|| tabs::evened(&text)).flatten() {
                text = even;
            }
            separator
        }
    };
    split(&text, separator, purpose)
}

/// The separator that parts two or more known headers.
fn by_headers(text: &str, headers: &[&str]) -> Option<u8> {
    let lines = sample(text);
    let has_all = |line: &str, separator: u8| {
        let cells = line.split(char::from(separator)).map(|cell| cell.trim().trim_matches('"'));
        headers.len() > 1 && headers.iter().all(|name| cells.clone().any(|cell| same_name(cell, name)))
    };
    let parts = |&separator: &u8| lines.iter().any(|line| !is_wrapped(line) && has_all(line, separator));
    SEPARATORS.into_iter().find(parts)
}

fn by_name(name: &str) -> Result<u8> {
    match name.as_bytes() {
        b"tab" | b"\\t" => Ok(b'\t'),
        b"space" => Ok(b' '),
        b"comma" => Ok(b','),
        b"semicolon" => Ok(b';'),
        &[mark] if !mark.is_ascii_alphanumeric() && !b"\"\n\r".contains(&mark) => Ok(mark),
        _ => Err(Error::input(format!(
            "--separator `{name}` is not known. Give comma, semicolon, tab, space or one punctuation mark"
        ))),
    }
}

/// Removes the `sep=;` with which a first line tells Excel the separator.
fn take_declaration(text: &mut String) -> Option<u8> {
    let line = text.lines().next()?;
    let &[separator] = line.trim_matches('"').strip_prefix("sep=")?.as_bytes() else { return None };
    text.drain(..line.len());
    Some(separator)
}

/// The first lines: enough to reach the data under a long preamble.
fn sample(text: &str) -> Vec<&str> {
    const SAMPLE_BYTES: usize = 1 << 17;
    let mut bytes = 0;
    let lines = text.lines().take(2000).filter(|line| !line.trim().is_empty());
    let start = lines.map(|line| &line[..line.floor_char_boundary(SAMPLE_BYTES / 4)]).take_while(|line| {
        bytes += line.len();
        bytes <= SAMPLE_BYTES
    });
    start.collect()
}

/// A spreadsheet that took each line for one cell saves the whole line in quotes.
fn is_quoted_by_line(text: &str) -> bool {
    let lines = sample(text);
    2 * lines.iter().filter(|line| is_wrapped(line)).count() > lines.len()
}

fn is_wrapped(line: &str) -> bool {
    let inner = line.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    inner.is_some_and(|inner| !inner.replace("\"\"", "").contains('"') && !is_value(inner))
}

fn unquoted(line: &str) -> String {
    let inner = line.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    inner.map_or_else(|| line.to_owned(), |inner| inner.replace("\"\"", "\""))
}

/// Takes the first separator that leaves most digits inside numbers and dates.
fn detect(lines: &[&str]) -> Result<u8> {
    let text = lines.join("\n");
    let digits_in_values = |separator: u8| {
        let text = prepared(&text, separator);
        let records = reader(&text, separator).into_records().flatten();
        let digits = |cell: &str| if is_value(trimmed(cell)) { count_digits(cell) } else { 0 };
        records.map(|record| record.iter().map(digits).sum::<usize>()).sum::<usize>()
    };
    let scores = SEPARATORS.map(digits_in_values);
    let best = scores.into_iter().max().unwrap_or(0);
    let occurs = |separator: u8| {
        2 * lines.iter().filter(|line| line.as_bytes().contains(&separator)).count() > lines.len()
    };
    let good =
        SEPARATORS.into_iter().zip(scores).filter(|(_, score)| 5 * score >= 3 * best).map(|entry| entry.0);
    let good: Vec<u8> = good.collect();
    let Some(separator) = good.iter().copied().find(|&separator| occurs(separator)) else {
        return Ok(good.first().copied().unwrap_or(b'\t'));
    };
    // `0,25` and `1 234` are one number or two. The header tells which.
    let one_column = good.iter().copied().find(|&other| !occurs(other) && !b", ".contains(&other));
    let (Some(one_column), b',' | b' ', 1..) = (one_column, separator, best) else { return Ok(separator) };
    match lines.iter().position(|line| is_value(trimmed(line.trim_matches('"')))) {
        Some(0) if lines[0].starts_with('"') => Ok(one_column),
        Some(0) => Err(Error::input(format!(
            "`{}` may be one number or two columns. Pass --separator {} for columns, or --separator tab for one number",
            lines[0],
            if separator == b',' { "comma" } else { "space" }
        ))),
        Some(first) if !lines[first - 1].as_bytes().contains(&separator) || lines[first].starts_with('"') => {
            Ok(one_column)
        }
        _ => Ok(separator),
    }
}

/// The text as the CSV reader needs it: one space between aligned columns, none before a quote.
fn prepared(text: &str, separator: u8) -> std::borrow::Cow<'_, str> {
    if separator == b' ' {
        // A no-break space sets off thousands in a number, and in a header it is a space.
        let words = |line: &str| match line.contains(|letter: char| letter == ' ' || letter.is_ascii_digit())
        {
            true => line.split_ascii_whitespace().collect::<Vec<_>>().join(" "),
            false => line.split_whitespace().collect::<Vec<_>>().join(" "),
        };
        return text.lines().map(|line| words(line) + "\n").collect();
    }
    let separator = char::from(separator);
    if !text.contains(&format!("{separator} \"")) {
        return text.into();
    }
    text.split_inclusive('\n').map(|line| without_spaces_before_quotes(line, separator)).collect()
}

/// Within a quoted cell, a separator and a space are the user's text and stay.
fn without_spaces_before_quotes(line: &str, separator: char) -> String {
    let (mut tight, mut is_within) = (String::with_capacity(line.len()), false);
    // Where in `tight` a quote would open a cell, or double the quote that seemed to close one.
    let mut opening = 0;
    for letter in line.chars() {
        if letter == '"' && !is_within && tight[opening..] == *" " && tight[..opening].ends_with(separator) {
            tight.pop();
        }
        let is_mark = letter == '"' && (is_within || tight.len() == opening);
        is_within ^= is_mark;
        tight.push(letter);
        if !is_within && (is_mark || letter == separator) {
            opening = tight.len();
        }
    }
    tight
}

fn reader(text: &str, separator: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes())
}

fn split(text: &str, separator: u8, purpose: Purpose) -> Result<Grid> {
    // The reader holds a whole record at once, so an endless line is refused before it is read.
    let is_too_wide = |line: &str| {
        line.len() > MOST_COLUMNS
            && line
                .split(char::from(separator))
                .filter(|cell| separator != b' ' || !cell.is_empty())
                .nth(4 * MOST_COLUMNS)
                .is_some()
    };
    if text.lines().any(is_too_wide) {
        return Err(limits::exceeded(&format!("{MOST_COLUMNS} columns")));
    }
    let text = prepared(text, separator);
    let mut reader = reader(&text, separator);
    let mut grid = Grid::of_text(separator, purpose);
    let mut record = csv::StringRecord::new();
    loop {
        // The reader's position lies before the blank lines that it is about to skip.
        let position = reader.position();
        let blank =
            text.as_bytes()[position.byte() as usize..].iter().take_while(|&&byte| byte == b'\n').count();
        let line = position.line() as usize + blank;
        if !reader.read_record(&mut record).map_err(|cause| Error::input(format!("line {line}: {cause}")))? {
            return Ok(grid);
        }
        if record.as_slice().contains('\n') && record.iter().any(|cell| swallows_rows(cell, separator)) {
            return Err(Error::input(format!(
                "line {line}: a quotation mark is not closed. Close or remove it"
            )));
        }
        record.iter().try_for_each(|cell| grid.push_text(cell))?;
        grid.end_row(line)?;
    }
}

/// A header may span lines, but a cell that holds lines of data began with a stray quote.
fn swallows_rows(cell: &str, separator: u8) -> bool {
    cell.lines().skip(1).any(|line| line.split(char::from(separator)).any(is_value))
}
