//! What other priors do to a ranking.

use super::table::{Cell, Table};
use crate::run::findings::{PriorChange, Width};
use crate::run::ranking::Ranking;

/// Empty unless the ranking is under other priors than were sampled.
pub(super) fn reweighting_table(ranking: &Ranking) -> Table {
    let header = ["model", "change in ln evidence", "NSE", "effective draws", "Pareto shape"];
    let mut table = Table::new("Reweighting to the new priors", header);
    for (id, own) in &ranking.findings.reweighted {
        table.push(vec![
            Cell::text(id),
            Cell::fixed(own.log_evidence_change.value, 3),
            Cell::fixed(own.log_evidence_change.nse, 3),
            Cell::fixed(own.effective_draws, 0),
            Cell::fixed(own.pareto_shape, 2),
        ]);
    }
    table.with_note("The evidence, the probabilities and the posteriors in the other tables are all under the new priors.")
}

/// `None` unless a change of one prior would change the winner.
pub(super) fn on_sensitivity(ranking: &Ranking) -> Option<String> {
    const MOST_NAMED: usize = 3;
    let changes = &ranking.findings.prior_sensitivity.as_ref()?.changes;
    let clause = |change: &PriorChange| {
        let width = if change.width == Width::Wider { "wide" } else { "narrow" };
        Some(format!(
            "{} would win if that of `{}` were three times as {width}",
            change.winner.as_ref()?,
            change.prior
        ))
    };
    let mut clauses = Vec::from_iter(changes.iter().take(MOST_NAMED).filter_map(clause));
    if changes.len() > MOST_NAMED {
        clauses.push(format!("there are {} such changes in all", changes.len()));
    }
    (!clauses.is_empty()).then(|| {
        format!(
            "The winner depends on the priors: {}. Try your own with `sklar summary --priors`.",
            clauses.join("; ")
        )
    })
}
