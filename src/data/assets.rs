//! Which series a table offers, and what they are called.

use std::collections::HashSet;
use std::rc::Rc;

use indexmap::IndexMap;

use super::content::Content;
use super::layout::Table;
use super::limits::{self, MOST_COLUMNS};
use super::number::{all_digits, is_missing};
use super::price_columns::{self, which_price};
use super::remarks::Remarks;
use super::source::Source;
use super::text::{listed, quoted};
use super::vocabulary::{Price, Role};
use crate::Result;

/// A series that could be read.
#[derive(Clone)]
pub(super) struct Offer {
    /// `None` where the file has no name for it, so that it takes the file's.
    pub name: Option<String>,
    pub column: usize,
    /// Positions in the body of the table.
    pub rows: Rc<[usize]>,
    /// The column that gave the name, if it is a ticker.
    pub tickers: Option<usize>,
}

/// The series to read when the user names none.
pub(super) fn offers(table: &Table, source: &Source, remarks: &mut Remarks) -> Result<Vec<Offer>> {
    let header = &table.header;
    let tickers = match &source.ticker_column {
        Some(name) => header.lookup("--ticker-column", name)?.first().copied(),
        None => ticker_column(table),
    };
    let is_value = |&column: &usize| {
        let is_code = header.role(column) == Role::Ticker && header.qualifier(column).is_empty();
        Some(column) != tickers && !(is_code && is_whole(table, column))
    };
    let values: Vec<usize> = table.columns_of(Content::Numbers).filter(is_value).collect();
    let columns = match &source.price_column {
        Some(name) => header.lookup("--price-column", name)?,
        None => price_columns::choose(table, &values, source, remarks)?,
    };
    let names = names(table, &columns, columns.len() < values.len());
    let all: Rc<[usize]> = (0..table.body.len()).collect();
    let mut offers: Vec<Offer> = columns
        .iter()
        .zip(names)
        .map(|(&column, name)| Offer { name, column, rows: all.clone(), tickers: None })
        .collect();
    let Some(tickers) = tickers else { return Ok(offers) };

    let mut assets = rows_by_ticker(table, tickers)?;
    match &mut offers[..] {
        [only] if assets.len() == 1 => {
            only.name = assets.pop().map(|(ticker, _)| ticker.to_owned());
            only.tickers = Some(tickers);
        }
        _ if assets.len() <= 1 => {}
        [only] if source.ticker_column.is_some() || dates_repeat(table) => {
            let offer = |(ticker, rows): (&str, Vec<usize>)| Offer {
                name: Some(ticker.to_owned()),
                column: only.column,
                rows: rows.into(),
                tickers: Some(tickers),
            };
            return Ok(assets.into_iter().map(offer).collect());
        }
        _ if source.ticker_column.is_some() || dates_repeat(table) => {
            return Err(which_price(table, &columns, "the rows are of several assets"));
        }
        _ => remarks.warn(format!(
            "column {} names {} on different dates, which are read as one series. If they are different assets, \
             pass --ticker-column",
            header.label(tickers),
            listed(assets.keys().map(|ticker| quoted(ticker)))
        )),
    }
    Ok(offers)
}

fn is_whole(table: &Table, column: usize) -> bool {
    table.sample().all(|row| !code(table.grid.cell(row, column)).contains(['.', ',']))
}

/// pandas writes a column of codes as `7203.0` once it has had a gap.
fn code(cell: &str) -> &str {
    cell.strip_suffix(".0").filter(|digits| digits.len() > 3 && all_digits(digits)).unwrap_or(cell)
}

/// Whether many rows share their date with another, as in a table with a row for each asset and day.
fn dates_repeat(table: &Table) -> bool {
    table.columns_of(Content::Dates).next().is_some_and(|dates| {
        let distinct: HashSet<&str> = table.body.iter().map(|&row| table.grid.cell(row, dates)).collect();
        10 * distinct.len() < 9 * table.body.len()
    })
}

/// The column that says which asset a row is about.
fn ticker_column(table: &Table) -> Option<usize> {
    let headed = |role: Role| {
        let holds_names = |&column: &usize| match table.contents[column] {
            Content::Text => true,
            Content::Numbers => role == Role::Ticker && is_whole(table, column),
            _ => false,
        };
        (0..table.contents.len()).filter(|&column| table.header.role(column) == role).find(holds_names)
    };
    headed(Role::Ticker).or_else(|| headed(Role::Name)).or_else(|| {
        let holds_few_words = |&column: &usize| {
            let words: HashSet<&str> = table.body.iter().map(|&row| table.grid.cell(row, column)).collect();
            let is_word = |word: &&str| word.contains(char::is_alphabetic) && !word.contains(':');
            (2..=table.body.len() / 2).contains(&words.len()) && words.iter().all(is_word)
        };
        let words = table.columns_of(Content::Text).find(holds_few_words);
        let codes = || table.columns_of(Content::Numbers).find(|&column| holds_codes(table, column));
        dates_repeat(table).then(|| words.or_else(codes))?
    })
}

/// Whether a few whole numbers, each once a day, tell the rows of one date apart.
fn holds_codes(table: &Table, column: usize) -> bool {
    let Some(dates) = table.date_column_of(column) else { return false };
    let cell = |row: usize| table.grid.cell(row, column);
    if table.header.role(column) != Role::Unknown || !table.sample().all(|row| all_digits(cell(row))) {
        return false;
    }
    let codes: HashSet<&str> = table.body.iter().map(|&row| cell(row)).collect();
    let mut seen = HashSet::new();
    table.columns_of(Content::Numbers).count() > 1
        && (2..=table.body.len() / 4).contains(&codes.len())
        && table.body.iter().all(|&row| seen.insert((cell(row), table.grid.cell(row, dates))))
}

fn rows_by_ticker<'a>(table: &Table<'a>, tickers: usize) -> Result<IndexMap<&'a str, Vec<usize>>> {
    let mut assets: IndexMap<&str, Vec<usize>> = IndexMap::new();
    // Merged cells and pivot tables name an asset only in its first row.
    let mut ticker = "";
    for (index, &row) in table.body.iter().enumerate() {
        ticker = Some(code(table.grid.cell(row, tickers))).filter(|cell| !cell.is_empty()).unwrap_or(ticker);
        assets.entry(ticker).or_default().push(index);
        if assets.len() > MOST_COLUMNS {
            return Err(limits::exceeded(&format!("{MOST_COLUMNS} tickers")));
        }
    }
    Ok(assets)
}

/// A name for each column: its header, or where that says only "close", the asset named with it.
fn names(table: &Table, columns: &[usize], some_left_out: bool) -> Vec<Option<String>> {
    let header = &table.header;
    let is_generic = |column: usize| {
        matches!(header.role(column), Role::Price(_) | Role::Side | Role::Return)
            && header.qualifier(column).is_empty()
    };
    let headers: HashSet<&str> = columns.iter().map(|&column| header.name(column)).collect();
    // Saved runs know a lone `rate` by its file's name, but none was made from split dates.
    let keeps_header = table.grid.had_split_dates
        && matches!(columns, &[only] if header.role(only) == Role::Price(Price::Plain));
    if headers.len() == 1 && !keeps_header && columns.iter().all(|&column| is_generic(column)) {
        return match header.other_rows.iter().find_map(|&row| tickers_in_row(table, row, columns)) {
            Some(tickers) => tickers.into_iter().map(|ticker| Some(ticker.to_owned())).collect(),
            None => vec![None; columns.len()],
        };
    }
    let name = |&column: &usize| {
        let qualifier = header.qualifier(column);
        let is_shared =
            || (0..table.contents.len()).any(|other| other != column && header.qualifier(other) == qualifier);
        match header.name(column) {
            "" if columns.len() == 1 => None,
            "" => Some(format!("column{}", column + 1)),
            _ if some_left_out && !qualifier.is_empty() && is_shared() => Some(qualifier.to_owned()),
            name => Some(name.to_owned()),
        }
    };
    columns.iter().map(name).collect()
}

/// The distinct names that another row of the header gives these columns.
fn tickers_in_row<'a>(table: &Table<'a>, row: usize, columns: &[usize]) -> Option<Vec<&'a str>> {
    let grid = table.grid;
    // Over a single asset, a row is as likely a title or units, unless it says that it holds tickers.
    if columns.len() == 1 && super::vocabulary::role(grid.cell(row, 0)) != Role::Ticker {
        return None;
    }
    let over = |&column: &usize| Some(grid.spanning(row, column)).filter(|cell| !cell.is_empty());
    let tickers: Vec<&str> = columns.iter().map(over).collect::<Option<_>>()?;
    let distinct: HashSet<&&str> = tickers.iter().filter(|ticker| !is_missing(ticker)).collect();
    (distinct.len() == tickers.len()).then_some(tickers)
}
