//! Which series a table offers, and what they are called.

use std::collections::HashSet;
use std::rc::Rc;

use indexmap::IndexMap;

use super::Remarks;
use super::layout::{Content, Table};
use super::limits::{self, MOST_COLUMNS};
use super::number::is_missing;
use super::source::{Decimal, Source};
use super::text::{listed, quoted};
use super::vocabulary::{Price, Role};
use crate::{Error, Result};

/// A series that could be read.
#[derive(Clone)]
pub(super) struct Offer {
    /// `None` where the file has no name for it, so that it takes the file's.
    pub name: Option<String>,
    pub column: usize,
    /// Positions in the body of the table.
    pub rows: Rc<[usize]>,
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
        None => price_columns(table, &values, source, remarks)?,
    };
    let names = names(table, &columns, columns.len() < values.len());
    let all: Rc<[usize]> = (0..table.body.len()).collect();
    let mut offers: Vec<Offer> =
        columns.iter().zip(names).map(|(&column, name)| Offer { name, column, rows: all.clone() }).collect();
    let Some(tickers) = tickers else { return Ok(offers) };

    let mut assets = rows_by_ticker(table, tickers)?;
    match &mut offers[..] {
        [only] if assets.len() == 1 => only.name = assets.pop().map(|(ticker, _)| ticker.to_owned()),
        _ if assets.len() <= 1 => {}
        [only] if source.ticker_column.is_some() || dates_repeat(table) => {
            let offer = |(ticker, rows): (&str, Vec<usize>)| Offer { name: Some(ticker.to_owned()), column: only.column, rows: rows.into() };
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
    table.sample().all(|row| !table.grid.cell(row, column).contains(['.', ',']))
}

fn which_price(table: &Table, columns: &[usize], reason: &str) -> Error {
    let choices = listed(columns.iter().map(|&column| table.header.label(column)));
    Error::input(format!(
        "{reason}, but no header says which column is the closing price. Pass --price-column with one of {choices}"
    ))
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
        table.columns_of(Content::Text).find(holds_few_words).filter(|_| dates_repeat(table))
    })
}

fn rows_by_ticker<'a>(table: &Table<'a>, tickers: usize) -> Result<IndexMap<&'a str, Vec<usize>>> {
    let mut assets: IndexMap<&str, Vec<usize>> = IndexMap::new();
    // Merged cells and pivot tables name an asset only in its first row.
    let mut ticker = "";
    for (index, &row) in table.body.iter().enumerate() {
        ticker = Some(table.grid.cell(row, tickers)).filter(|cell| !cell.is_empty()).unwrap_or(ticker);
        assets.entry(ticker).or_default().push(index);
        if assets.len() > MOST_COLUMNS {
            return Err(limits::exceeded(&format!("{MOST_COLUMNS} tickers")));
        }
    }
    Ok(assets)
}

/// In a table of quotes, the best price of each asset. In any other, every column of numbers.
fn price_columns(
    table: &Table,
    values: &[usize],
    source: &Source,
    remarks: &mut Remarks,
) -> Result<Vec<usize>> {
    let header = &table.header;
    let having = |test: &dyn Fn(Role) -> bool| -> Vec<usize> {
        values.iter().copied().filter(|&column| test(header.role(column))).collect()
    };
    let prices = having(&|role| matches!(role, Role::Price(_)));
    let returns = having(&|role| role == Role::Return);
    let sides = having(&|role| role == Role::Side);
    let is_bare = |&column: &usize| header.qualifier(column).is_empty();
    let known = prices.len() + sides.len() + returns.len();
    let has_bare_close =
        prices.iter().any(|column| is_bare(column) && header.role(*column) != Role::Price(Price::Plain));
    let has_bare_sides = sides.iter().filter(|column| is_bare(column)).count() >= 2;
    let is_quotes = has_bare_close || has_bare_sides || 2 * known > values.len() + 1 || known == values.len();

    if source.returns && !returns.is_empty() && !prices.is_empty() && is_quotes {
        return Ok(returns);
    }
    if !prices.is_empty() && is_quotes {
        return Ok(best_prices(table, &prices, has_bare_close));
    }
    if source.returns || !source.columns.is_empty() {
        return Ok(values.to_vec());
    }
    if has_bare_sides && 2 * sides.len() >= values.len() {
        return Err(which_price(table, values, "the columns are quotes of one asset"));
    }
    match candles(table, values) {
        Some([_, high, low, close]) if header.row.is_none() && (high, low) == (values[1], values[2]) => {
            remarks.warn(format!(
                "with no header, the numbers are taken for open, high, low and close, and column {} is read. \
                 If that is wrong, pass --price-column",
                close + 1
            ));
            Ok(vec![close])
        }
        Some(_) => {
            Err(which_price(table, values, "the numbers look like one asset's open, high, low and close"))
        }
        None => Ok(values.to_vec()),
    }
}

fn best_prices(table: &Table, prices: &[usize], has_bare_close: bool) -> Vec<usize> {
    let header = &table.header;
    let rank = |column: usize| match header.role(column) {
        Role::Price(kind) => kind,
        _ => Price::Plain,
    };
    let mut by_asset: IndexMap<&str, Vec<usize>> = IndexMap::new();
    for &column in prices {
        // Beside a plain `Close`, `Split Adjusted Close` is another price of the same asset.
        let asset = if has_bare_close { "" } else { header.qualifier(column) };
        by_asset.entry(asset).or_default().push(column);
    }
    // Equals stay, since under a row of tickers each asset has its own `Close`.
    let best_of = |columns: Vec<usize>| {
        let merit = |column: usize| (rank(column), !header.qualifier(column).is_empty());
        let best = columns.iter().map(|&column| merit(column)).min();
        columns.into_iter().filter(move |&column| Some(merit(column)) == best)
    };
    by_asset.into_values().flat_map(best_of).collect()
}

/// The first four columns as one, high, low and another, if two of them always enclose the other two
/// within about a day's move.
fn candles(table: &Table, values: &[usize]) -> Option<[usize; 4]> {
    const FEWEST_ROWS: usize = 8;
    let columns: [usize; 4] = *values.first_chunk()?;
    let read = |&row: &usize| {
        let number = |column| {
            table
                .grid
                .number(row, column, Decimal::Point)
                .or_else(|| table.grid.number(row, column, Decimal::Comma))
        };
        Some([number(columns[0])?, number(columns[1])?, number(columns[2])?, number(columns[3])?])
    };
    let rows: Vec<[f64; 4]> = table.body.iter().take(200).filter_map(read).collect();
    let bounds = |place: usize, sign: f64| {
        rows.iter().all(|row| row.iter().all(|value| sign * (row[place] - value) >= 0.0))
    };
    let (high, low) = ((0..4).find(|&place| bounds(place, 1.0))?, (0..4).find(|&place| bounds(place, -1.0))?);
    let range: f64 = rows.iter().map(|row| row[high] - row[low]).sum();
    let moves: f64 = rows.windows(2).map(|pair| (pair[1][low] - pair[0][low]).abs()).sum();
    let mut inner = (0..4).filter(|&place| place != high && place != low).map(|place| columns[place]);
    (rows.len() >= FEWEST_ROWS && high != low && range < 5.0 * moves).then_some([
        inner.next()?,
        columns[high],
        columns[low],
        inner.next()?,
    ])
}

/// A name for each column: its header, or where that says only "close", the asset named with it.
fn names(table: &Table, columns: &[usize], some_left_out: bool) -> Vec<Option<String>> {
    let header = &table.header;
    let is_generic = |column: usize| {
        matches!(header.role(column), Role::Price(_) | Role::Side | Role::Return)
            && header.qualifier(column).is_empty()
    };
    let headers: HashSet<&str> = columns.iter().map(|&column| header.name(column)).collect();
    if headers.len() == 1 && columns.iter().all(|&column| is_generic(column)) {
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
    // A merged cell has its text at its left end.
    let over = |&column: &usize| {
        (0..=column).rev().map(|column| grid.cell(row, column)).find(|cell| !cell.is_empty())
    };
    let tickers: Vec<&str> = columns.iter().map(over).collect::<Option<_>>()?;
    let distinct: HashSet<&&str> = tickers.iter().filter(|ticker| !is_missing(ticker)).collect();
    (distinct.len() == tickers.len()).then_some(tickers)
}
