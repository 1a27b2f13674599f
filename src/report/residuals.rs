//! Residuals as CSV.

use super::csv::daily_columns;
use crate::run::residuals::Residuals;

/// A row for each day, and four columns for each series.
pub(crate) fn csv(residuals: &Residuals) -> String {
    let of_series = residuals.series.iter().flat_map(|own| {
        [
            ("mean", &own.mean),
            ("volatility", &own.volatility),
            ("innovation", &own.innovation),
            ("pit", &own.pit),
        ]
        .map(|(part, values)| (format!("{}_{part}", own.prefix), &values[..]))
    });
    let first = ("log_density".to_owned(), &residuals.log_density[..]);
    daily_columns(&residuals.days, [first].into_iter().chain(of_series).collect())
}
