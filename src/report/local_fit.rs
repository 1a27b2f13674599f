//! A local copula's two estimates, side by side.

use super::table::{Cell, Table};
use crate::fit::Fit;

pub(super) fn local_estimates(fit: &Fit) -> Option<Table> {
    let local = fit.local.as_ref().filter(|local| !local.censored.is_empty())?;
    let header = ["parameter", "ranked afresh", "censored", "SE", "robust SE"];
    let mut table = Table::new(format!("Its copula, from a share of {} days", local.days), header);
    for ((name, censored), reranked) in local.censored.iter().zip(local.reranked.values()) {
        let figures = [reranked.estimate, censored.estimate, censored.se, censored.robust_se];
        table.push([Cell::text(name)].into_iter().chain(figures.map(Cell::significant)).collect());
    }
    Some(table.with_note(
        "Ranked afresh, the days describe only their share: do not simulate that estimate. The censored likelihood \
         estimates the copula of all days, and forecasts use it. The errors are its own.",
    ))
}
