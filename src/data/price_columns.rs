//! Which columns of a table are its prices.

use indexmap::IndexMap;

use super::content::Content;
use super::layout::Table;
use super::not_prices::{are_tickers, levels_and_returns, moves_like_price, without_sizes};
use super::remarks::Remarks;
use super::source::Source;
use super::text::{count_digits, listed, quoted};
use super::vocabulary::{Price, Role, is_size};
use crate::{Error, Result};

/// The series among the columns of numbers, `values`.
pub(super) fn choose(
    table: &Table,
    values: &[usize],
    source: &Source,
    remarks: &mut Remarks,
) -> Result<Vec<usize>> {
    let header = &table.header;
    let mut columns = without_sizes(table, &by_headers(table, values, source, remarks)?);
    let pairs = levels_and_returns(table, &columns);
    let has_prices = columns.iter().any(|&column| moves_like_price(table, column));
    let is_headed_as_returns = |column: usize| {
        let mut cells = table.sample().filter_map(|row| table.grid.any_number(row, column));
        header.role(column) == Role::Return && has_prices && cells.any(|value| value < 0.0)
    };
    let is_other_kind = |column: usize| match source.returns {
        true => pairs.iter().any(|&(level, _)| level == column),
        false => pairs.iter().any(|&(_, returns)| returns == column) || is_headed_as_returns(column),
    };
    let left_out =
        listed(columns.iter().filter(|&&column| is_other_kind(column)).map(|&column| header.label(column)));
    if !left_out.is_empty() && source.columns.is_empty() {
        let kind =
            if source.returns { "the prices beside the returns" } else { "the returns beside the prices" };
        remarks.note(format!("left out {kind}: {left_out}"));
    }
    columns.retain(|&column| !is_other_kind(column));
    Ok(columns)
}

/// In a table of quotes, the best price of each asset; in any other, all.
fn by_headers(table: &Table, values: &[usize], source: &Source, remarks: &mut Remarks) -> Result<Vec<usize>> {
    let header = &table.header;
    let having = |test: fn(Role) -> bool| -> Vec<usize> {
        values.iter().copied().filter(|&column| test(header.role(column))).collect()
    };
    let prices = having(|role| matches!(role, Role::Price(_)));
    let returns = having(|role| role == Role::Return);
    let sides = having(|role| role == Role::Side);
    let is_bare = |column: usize| header.qualifier(column).is_empty();
    let is_bare_close = |column: usize| {
        is_bare(column) && matches!(header.role(column), Role::Price(kind) if kind < Price::Plain)
    };
    let has_bare_close = prices.iter().any(|&column| is_bare_close(column));
    let bare_sides = sides.iter().filter(|&&column| is_bare(column)).count();
    let known = prices.len() + sides.len() + returns.len();
    let unknown = values.len() - known;
    // Among hundreds of tickers, some are spelled LOW, OPEN or LAST.
    let is_crowd = unknown > 12.max(6 * known);
    let is_quotes = !is_crowd && (has_bare_close || bare_sides >= 2 || unknown == 0 || known > unknown + 1);

    if are_tickers(table, values) {
        return Ok(values.to_vec());
    }
    if is_quotes && !prices.is_empty() {
        return Ok(if source.returns && !returns.is_empty() {
            returns
        } else if has_bare_close {
            best(table, prices.into_iter().filter(|&column| is_bare(column)).collect())
        } else {
            best_of_each_asset(table, values, &prices, bare_sides == 0)
        });
    }
    if source.returns || !source.columns.is_empty() {
        return Ok(values.to_vec());
    }
    // A close that holds no numbers is read all the same, to be refused with its first bad cell.
    let mut unreadable = table.columns_of(Content::Text).chain(table.columns_of(Content::Empty));
    if let Some(close) = unreadable.find(|&column| is_bare_close(column)).filter(|_| !is_crowd) {
        return Ok(vec![close]);
    }
    let is_quote =
        |column: usize| is_bare(column) && moves_like_price(table, column) && !is_size(header.name(column));
    if bare_sides >= 2 && 2 * sides.len() >= values.len() {
        // Beside nothing but volumes and changes, the one other column is the price.
        if unknown == 1 && !sides.iter().any(|&column| is_quote(column)) {
            return Ok(having(|role| role != Role::Side));
        }
        let error = which_price(table, values, "the columns are quotes of one asset");
        return Err(Error::input(format!("{error}. If they are different assets, name them with --columns")));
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
        None => {
            warn_of_unread_numbers(table, remarks);
            Ok(values.to_vec())
        }
    }
}

pub(super) fn which_price(table: &Table, columns: &[usize], reason: &str) -> Error {
    let choices = listed(columns.iter().map(|&column| table.header.label(column)));
    Error::input(format!(
        "{reason}, but no header says which column is the closing price. Pass --price-column with one of {choices}"
    ))
}

/// The columns with the best kind of price. Equals stay, since under a row of tickers each asset has
/// its own `Close`.
fn best(table: &Table, mut prices: Vec<usize>) -> Vec<usize> {
    let kind = |column: usize| match table.header.role(column) {
        Role::Price(kind) => kind,
        _ => Price::Plain,
    };
    let best = prices.iter().map(|&column| kind(column)).min();
    prices.retain(|&column| Some(kind(column)) == best);
    prices
}

/// For headers that name their asset, as `KO.Close` and `gold price` do. With `keeps_strangers`, the
/// columns about none of these assets, such as `high yield`, are series of their own.
fn best_of_each_asset(
    table: &Table,
    values: &[usize],
    prices: &[usize],
    keeps_strangers: bool,
) -> Vec<usize> {
    let asset = |column: usize| table.header.qualifier(column);
    let mut by_asset: IndexMap<&str, Vec<usize>> = IndexMap::new();
    prices.iter().for_each(|&column| by_asset.entry(asset(column)).or_default().push(column));
    // Datastream writes `ALPHA - PRICE INDEX` and `ALPHA - DIVIDEND YIELD`.
    let subject = |column: usize| table.header.name(column).rsplit_once(" - ").map(|parts| parts.0);
    let is_stranger = |&column: &usize| {
        let is_about_a_priced_asset = table.header.role(column) == Role::Side
            && subject(column).is_some_and(|own| prices.iter().any(|&price| subject(price) == Some(own)));
        keeps_strangers
            && !asset(column).is_empty()
            && !by_asset.contains_key(asset(column))
            && !is_about_a_priced_asset
    };
    let mut columns: Vec<usize> = values.iter().copied().filter(is_stranger).collect();
    columns.extend(by_asset.into_values().flat_map(|prices| best(table, prices)));
    columns.sort_unstable();
    columns
}

/// A column like `12.5p` is text to the reader, but was surely meant as a series.
fn warn_of_unread_numbers(table: &Table, remarks: &mut Remarks) {
    let is_figure =
        |cell: &str| 2 * count_digits(cell) >= cell.chars().count().max(1) && !cell.contains([':', '/']);
    for column in table.columns_of(Content::Text).filter(|&column| table.header.role(column) == Role::Unknown)
    {
        let cells = table.sample().map(|row| table.grid.cell(row, column));
        let figures: Vec<&str> = cells.filter(|cell| is_figure(cell)).collect();
        if 2 * figures.len() > table.sample().count() {
            remarks.warn(format!(
                "column {} is left out, as cells like {} are not numbers. Correct them if it is a series",
                table.header.label(column),
                quoted(figures[0])
            ));
        }
    }
}

/// The first four columns as one, high, low and another, if two of them always enclose the other two
/// within about a day's move.
fn candles(table: &Table, values: &[usize]) -> Option<[usize; 4]> {
    const FEWEST_ROWS: usize = 8;
    let columns: [usize; 4] = *values.first_chunk()?;
    let read = |&row: &usize| {
        let [a, b, c, d] = columns.map(|column| table.grid.any_number(row, column));
        Some([a?, b?, c?, d?])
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
