//! Exact and approximate models never compete.
//!
//! An approximate model's evidence pays nothing for its plug-ins, so it would win by construction. Beside
//! an exact model it is set aside: it has no prior probability, and so no weight in any average.

use crate::evidence::Estimate;

/// What a model brings to a contest.
#[derive(Clone, Copy)]
pub(crate) struct Entrant {
    pub is_approximate: bool,
    pub prior_probability: f64,
    pub log_evidence: Estimate,
}

/// Whether the approximate ones are set aside. They are not where no exact model could take their place.
pub(crate) fn sets_approximate_aside(entrants: &[Entrant]) -> bool {
    let can_win = |own: &Entrant| own.log_evidence.value.is_finite() && own.prior_probability > 0.0;
    entrants.iter().any(|own| own.is_approximate)
        && entrants.iter().any(|own| !own.is_approximate && can_win(own))
}
