//! A page as HTML. Every text passes through `escaped` here.

use super::{Extent, Item, Page};
use crate::report::figures::Figure;
use crate::report::figures::svg::{FULL_WIDTH, draw};
use crate::report::markup::escaped;
use crate::report::table::{Cell, Section, Table};

const PHONE_WIDTH: f64 = 340.0;
const MOST_ROWS: usize = 120;

pub(crate) fn render(page: &Page, extent: Extent) -> String {
    let link = |item: &Item| match item {
        Item::Heading(text) => format!("<a href=\"#{}\">{}</a>", anchor(text), escaped(text)),
        _ => String::new(),
    };
    // The policy makes a browser refuse any script or request, should one ever slip in.
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'; img-src data:\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<link rel=\"icon\" href=\"data:,\">\n\
         <title>{title}</title>\n<style>\n{style}</style>\n</head>\n<body>\n<header>\n<h1>{title}</h1>\n\
         <p class=\"quiet\">{subtitle}</p>\n<p class=\"answer\">{answer}</p>\n{warnings}<nav>{links}</nav>\n</header>\n\
         <main>\n{items}</main>\n</body>\n</html>\n",
        title = escaped(&page.title),
        style = include_str!("style.css"),
        subtitle = escaped(&page.subtitle),
        answer = prose(&page.answer),
        warnings = warnings(&page.warnings, extent),
        links = page.items.iter().map(link).collect::<String>(),
        items = items(&page.items, extent, false),
    )
}

/// Tables and sentences without a page or styles, for a notebook.
pub(crate) fn fragment(sections: &[Section]) -> String {
    let html = |section: &Section| match section {
        Section::Table(each) => table(each, Extent::Everything),
        Section::Sentence(text) => format!("<p>{}</p>\n", prose(text)),
    };
    sections.iter().map(html).collect()
}

fn anchor(heading: &str) -> String {
    heading
        .chars()
        .map(|letter| if letter.is_ascii_alphanumeric() { letter.to_ascii_lowercase() } else { '-' })
        .collect()
}

/// Escaped, and with flags that a line cannot break after their dashes.
fn with_whole_flags(text: &str) -> String {
    let word = |word: &str| {
        if word.starts_with("--") && word.len() < 30 {
            format!("<span class=\"flag\">{}</span>", escaped(word))
        } else {
            escaped(word)
        }
    };
    text.split(' ').map(word).collect::<Vec<String>>().join(" ")
}

/// Messages put what is to be typed between backticks.
fn prose(text: &str) -> String {
    if text.matches('`').count() % 2 == 1 {
        return with_whole_flags(text);
    }
    let part = |(index, part): (usize, &str)| {
        if index % 2 == 1 {
            format!("<code>{}</code>", with_whole_flags(part))
        } else {
            with_whole_flags(part)
        }
    };
    text.split('`').enumerate().map(part).collect()
}

fn warnings(all: &[String], extent: Extent) -> String {
    const IN_SIGHT: usize = 8;
    let list = |part: &[String]| {
        let shown = part.iter().take(extent.limit(300));
        let entries: String = shown.map(|warning| format!("<li>{}</li>\n", prose(warning))).collect();
        let cut = if part.len() > extent.limit(300) {
            "<li>… <code>sklar summary</code> prints the rest.</li>"
        } else {
            ""
        };
        format!("<ul>\n{entries}{cut}</ul>")
    };
    let (first, rest) = all.split_at(all.len().min(IN_SIGHT));
    let more = match rest.len() {
        _ if all.is_empty() => return String::new(),
        0 => String::new(),
        count => format!("<details><summary>{count} more</summary>{}</details>", list(rest)),
    };
    format!("<aside class=\"warnings\"><strong>Warnings</strong>{}{more}</aside>\n", list(first))
}

/// The bytes that the items take on a page.
pub(super) fn size(all: &[Item], extent: Extent) -> usize {
    items(all, extent, false).len()
}

fn items(all: &[Item], extent: Extent, is_folded: bool) -> String {
    let html = |item: &Item| match item {
        Item::Heading(text) if is_folded => format!("<h3>{}</h3>\n", escaped(text)),
        Item::Heading(text) => format!("<h2 id=\"{}\">{}</h2>\n", anchor(text), escaped(text)),
        Item::Paragraph(text) => format!("<p>{}</p>\n", prose(text)),
        Item::Command(text) => format!("<pre>{}</pre>\n", with_whole_flags(text)),
        Item::Table(each) => table(each, extent),
        Item::Unshown(_) => String::new(),
        Item::Figure(each) => figure(each),
        Item::Fold { title, remark, is_open, items: inner } => format!(
            "<details class=\"fold\"{}><summary><strong>{}</strong> <span class=\"quiet\">{}</span></summary>\n{}</details>\n",
            if *is_open { " open" } else { "" },
            escaped(title),
            escaped(remark),
            items(inner, extent, true)
        ),
    };
    all.iter().map(html).collect()
}

fn table(table: &Table, extent: Extent) -> String {
    let alignment: Vec<&str> = (0..table.header.len())
        .map(|column| if table.is_numeric(column) { "" } else { " class=\"t\"" })
        .collect();
    let header: String = table
        .header
        .iter()
        .zip(&alignment)
        .map(|(name, class)| format!("<th{class}>{}</th>", escaped(name)))
        .collect();
    let row = |cells: &Vec<Cell>| {
        let cell = |(cell, class): (&Cell, &&str)| match cell {
            Cell::Text(text) if text.contains(' ') && text.len() > 40 => {
                format!("<td class=\"t long\">{}</td>", escaped(text))
            }
            Cell::Text(text) => format!("<td{class}>{}</td>", escaped(text)),
            _ => format!("<td{class}>{}</td>", escaped(cell.shown()).replace('-', "−")),
        };
        format!("<tr>{}</tr>\n", cells.iter().zip(&alignment).map(cell).collect::<String>())
    };
    let body: String = match table.rows.split_last() {
        // The last row stays, because it may sum up the others.
        Some((last, others)) if others.len() > extent.limit(MOST_ROWS) => format!(
            "{}<tr><td class=\"t quiet\" colspan=\"{}\">… {} more rows, which --tables and --all give</td></tr>\n{}",
            others[..MOST_ROWS].iter().map(row).collect::<String>(),
            table.header.len(),
            others.len() - MOST_ROWS,
            row(last)
        ),
        _ => table.rows.iter().map(row).collect(),
    };
    let note = table
        .note
        .as_deref()
        .map_or_else(String::new, |note| format!("<p class=\"note\">{}</p>", prose(note)));
    format!(
        "<figure class=\"table\"><figcaption>{}</figcaption><div class=\"scroll\" tabindex=\"0\"><table>\n\
         <thead><tr>{header}</tr></thead>\n<tbody>\n{body}</tbody></table></div>{note}</figure>\n",
        escaped(&table.title)
    )
}

fn figure(figure: &Figure) -> String {
    let key = |(colour, label): &(&str, String)| {
        format!("<span><i style=\"background:{colour}\"></i>{}</span>", escaped(label))
    };
    let legend: String = figure.legend.iter().map(key).collect();
    // Shrunk to a phone, a wide panel's text could not be read, so it is drawn a second time.
    let panel = |panel| match figure.columns {
        1 => draw(panel, FULL_WIDTH).inline("wide") + &draw(panel, PHONE_WIDTH).inline("narrow") + "\n",
        columns => draw(panel, (FULL_WIDTH / columns as f64).floor()).inline("any") + "\n",
    };
    format!(
        "<figure class=\"plot\"><figcaption>{title}</figcaption><div class=\"legend\">{legend}</div>\n\
         <div class=\"panels of{columns}\" role=\"img\" aria-label=\"{title}\">\n{panels}</div><p class=\"note\">{caption}</p></figure>\n",
        title = escaped(&figure.title),
        columns = figure.columns,
        panels = figure.panels.iter().map(panel).collect::<String>(),
        caption = prose(&figure.caption),
    )
}
