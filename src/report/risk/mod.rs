//! Forecasts of risk and backtests, as tables and CSV.

pub(crate) mod ahead;
mod backtest_tables;
mod forecasts_file;
mod score_tables;

pub(crate) use backtest_tables::{design, sections, tables, verdict};
pub(crate) use forecasts_file::forecasts_csv;
pub(crate) use score_tables::by_score;

use crate::risk::Portfolio;

/// `0.01` as `1%`, without the noise of the multiplication.
pub(crate) fn percent(level: f64) -> String {
    format!("{}%", (level * 1e12).round() / 1e10)
}

/// `0.5 PLN - 0.5 HUF`
pub(crate) fn holdings(portfolio: &Portfolio, series: &[String]) -> String {
    let term = |(index, (weight, name)): (usize, (&f64, &String))| {
        let sign = [["", "-"], [" + ", " - "]][usize::from(index > 0)][usize::from(*weight < 0.0)];
        let size = format!("{:.3e}", weight.abs()).parse().unwrap_or(weight.abs());
        format!("{sign}{size} {name}")
    };
    let terms = portfolio.weights.iter().zip(series).enumerate().map(term);
    terms.chain(portfolio.revalued.map(|_| " (revalued)".into())).collect()
}
