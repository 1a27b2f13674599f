//! Asks of each ranking whether its winner can be trusted.

use super::checks::checks_of;
use super::daily_lead::decisive_days;
use super::persistence::add_persistence;
use super::ranking::Ranking;
use super::sensitivity::sensitivity_of;
use crate::Result;
use crate::control::Observer;

/// Fills in each model's `persistence` and the `findings`, and warns of decisive days. That reads draws, so it is done only on request.
pub(crate) fn scrutinise(rankings: &mut [Ranking], observer: &dyn Observer) -> Result<()> {
    add_persistence(rankings, observer)?;
    for ranking in rankings {
        let Some(best) = ranking.leaders().first() else { continue };
        ranking.findings.checks = checks_of(best, ranking, observer)?;
        let warning = decisive_days(ranking, observer)?;
        ranking.warnings.extend(warning);
        // Weights upon weights would leave too little to judge by.
        if ranking.findings.reweighted.is_empty() {
            ranking.findings.prior_sensitivity = sensitivity_of(ranking, observer)?;
        }
    }
    Ok(())
}
