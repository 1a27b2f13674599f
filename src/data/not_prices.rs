//! What the numbers themselves say of a column, where its header says nothing or misleads.

use super::layout::Table;
use super::vocabulary::{self, Price, Role};
use crate::stats::{median, pearson};

/// The first rows of a column, with NaN where there is no number.
fn opening(table: &Table, column: usize) -> Vec<f64> {
    const ROWS: usize = 120;
    table.body.iter().take(ROWS).map(|&row| table.grid.any_number(row, column).unwrap_or(f64::NAN)).collect()
}

fn finite_median(values: impl Iterator<Item = f64>) -> f64 {
    median(&Vec::from_iter(values.filter(|value| value.is_finite())))
}

/// Whether a column is positive and moves by small shares of its level.
pub(super) fn moves_like_price(table: &Table, column: usize) -> bool {
    usual_step(table, column) < 0.1
}

/// As [`moves_like_price`], but not for a riskless return, which is positive too and either stands
/// still or jumps.
pub(super) fn is_surely_price(table: &Table, column: usize) -> bool {
    (f64::MIN_POSITIVE..0.05).contains(&usual_step(table, column))
}

/// The median size of the log returns, or NaN if a value is not positive.
fn usual_step(table: &Table, column: usize) -> f64 {
    let values = opening(table, column);
    if values.iter().any(|&value| value <= 0.0) {
        return f64::NAN;
    }
    finite_median(values.windows(2).map(|pair| (pair[1] / pair[0]).ln().abs()))
}

/// The columns without the volumes and market values, unless there is nothing else.
pub(super) fn without_sizes(table: &Table, values: &[usize]) -> Vec<usize> {
    let header = &table.header;
    let has_price =
        values.iter().any(|&column| matches!(header.role(column), Role::Price(kind) if kind < Price::Value));
    // `Vol` may be a volatility or a ticker, but neither is a large whole number that jumps about.
    let is_count = |column: usize| {
        let values = opening(table, column);
        !values.iter().any(|value| value.fract().abs() > 0.0 || *value < 0.0)
            && finite_median(values.into_iter()) >= 1000.0
            && !moves_like_price(table, column)
    };
    let is_size = |column: usize| {
        vocabulary::is_size(header.name(column))
            || (has_price && vocabulary::is_market_value(header.name(column)))
            || (header.role(column) == Role::Side && is_count(column))
    };
    let others: Vec<usize> = values.iter().copied().filter(|&column| !is_size(column)).collect();
    if others.is_empty() { values.to_vec() } else { others }
}

/// Pairs of a column of levels and a column of its returns or changes, in either order of rows.
pub(super) fn levels_and_returns(table: &Table, values: &[usize]) -> Vec<(usize, usize)> {
    const MOST_COLUMNS: usize = 400;
    if values.len() > MOST_COLUMNS {
        return Vec::new();
    }
    let columns: Vec<(usize, Vec<f64>)> =
        values.iter().map(|&column| (column, opening(table, column))).collect();
    let is_signed = |values: &[f64]| values.iter().any(|&value| value < 0.0);
    let may_be_ratios = |values: &[f64]| (finite_median(values.iter().copied()) - 1.0).abs() < 0.05;
    let signed: Vec<_> =
        columns.iter().filter(|(_, values)| is_signed(values) || may_be_ratios(values)).collect();
    let positive = columns.iter().filter(|(_, values)| !is_signed(values));
    let mut pairs = Vec::new();
    for (level, levels) in positive.filter(|_| !signed.is_empty()) {
        let steps: Vec<f64> = levels.windows(2).map(|pair| (pair[1] / pair[0]).ln()).collect();
        let follows = |returns: &[f64], sign: f64| {
            let both =
                steps.iter().zip(returns).filter(|(step, value)| step.is_finite() && value.is_finite());
            let (steps, returns): (Vec<f64>, Vec<f64>) = both.unzip();
            // Rounding blurs the returns, but a few rows may agree by chance.
            let least = if steps.len() < 30 { 0.995 } else { 0.95 };
            steps.len() >= 5 && sign * pearson(&steps, &returns) > least
        };
        let own = signed.iter().filter(|(column, returns)| {
            column != level && (follows(&returns[1..], 1.0) || follows(returns, -1.0))
        });
        pairs.extend(own.map(|(column, _)| (*level, *column)));
    }
    pairs
}

/// Whether headers such as `LOW`, `OPEN` and `PX` are tickers. One asset's quotes stay close to each
/// other, and its volumes and changes do not move as prices do.
pub(super) fn are_tickers(table: &Table, values: &[usize]) -> bool {
    const MOST_COLUMNS: usize = 100;
    let header = &table.header;
    let may_be_ticker = |&column: &usize| {
        let name = header.name(column);
        match header.role(column) {
            Role::Unknown => !name.is_empty() && !name.contains(' '),
            Role::Price(Price::Last | Price::Plain) => name.len() <= 4 && name == name.to_uppercase(),
            Role::Price(_) => false,
            _ => !name.contains(' ') && (name == name.to_uppercase() || name == name.to_lowercase()),
        }
    };
    let words: Vec<usize> =
        values.iter().copied().filter(|&column| header.role(column) != Role::Unknown).collect();
    let stands_apart = |&column: &usize| {
        let own = opening(table, column);
        values.iter().filter(|&&other| other != column).all(|&other| {
            let gap = finite_median(own.iter().zip(opening(table, other)).map(|(a, b)| (a / b).ln().abs()));
            let step = usual_step(table, column);
            gap > 0.1_f64.max(5.0 * step)
        })
    };
    let has = |word: &str| words.iter().any(|&column| header.name(column).eq_ignore_ascii_case(word));
    (2..=MOST_COLUMNS).contains(&values.len())
        && words.len() > 1
        && !(has("bid") && has("ask"))
        && !(has("high") && has("low"))
        && words.iter().all(|&column| header.qualifier(column).is_empty())
        && values.iter().all(may_be_ticker)
        && words.iter().all(|column| moves_like_price(table, *column) && stands_apart(column))
}
