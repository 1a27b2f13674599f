//! Blocks that were saved before the rules of some forecasts were corrected.
//!
//! Those had a historical ES that was wrong with ties and fractions of a day, local copulas that were
//! too weak, and a mixture that weighed approximate models against exact ones.

use std::ops::Range;

use super::attempt::{Attempt, Block};
use super::plan::Plan;
use crate::model::spec::ModelSpec;
use crate::risk::Risk;
use crate::risk::baseline::Baseline;

#[derive(Clone, Copy, PartialEq)]
enum Fault {
    /// The returns alone put it right.
    HistoricalShortfall,
    FilteredShortfall,
    LocalCopula,
    MixtureOfKinds,
}

/// What an earlier version got wrong in each of a plan's methods.
pub(super) struct Superseded(Vec<Option<Fault>>);

impl Superseded {
    pub fn of(plan: &Plan) -> Self {
        let is_local = |spec: &ModelSpec| spec.copula().is_some_and(|copula| copula.locality.is_some());
        let models = plan.models.iter().map(|spec| is_local(spec).then_some(Fault::LocalCopula));
        let approximate = plan.models.iter().filter(|spec| spec.is_approximate()).count();
        let has_both_kinds = (1..plan.models.len()).contains(&approximate);
        let mixture = plan.bayesian.iter().map(|_| has_both_kinds.then_some(Fault::MixtureOfKinds));
        let baselines = plan.baselines.iter().map(|baseline| match baseline {
            Baseline::Historical => Some(Fault::HistoricalShortfall),
            Baseline::FilteredHistorical => Some(Fault::FilteredShortfall),
            _ => None,
        });
        Self(models.chain(mixture).chain(baselines).collect())
    }

    pub fn has_faults(&self) -> bool {
        self.0.iter().any(Option::is_some)
    }

    /// Whether an old block must be computed again.
    pub fn needs_refits(&self) -> bool {
        self.0.iter().flatten().any(|fault| *fault != Fault::HistoricalShortfall)
    }

    /// Corrects what needs no fit, and withdraws or flags the rest. `realised` holds the portfolio's returns.
    pub fn amend(&self, block: &mut Block, days: Range<usize>, plan: &Plan, realised: &[f64]) {
        let cause =
            |fault: &str| format!("an earlier sklar {fault}. `sklar resume` forecasts these days again");
        for (attempts, day) in block.iter_mut().zip(days) {
            for (attempt, fault) in attempts.iter_mut().zip(&self.0) {
                match fault.filter(|_| !attempt.risks.is_empty()) {
                    None => {}
                    Some(Fault::HistoricalShortfall) => {
                        attempt.risks =
                            Risk::of_history(&realised[plan.window_before(day)], &plan.portfolio.levels);
                    }
                    Some(Fault::FilteredShortfall) => {
                        attempt.trouble = Some(cause("saved an ES that may be too mild, though VaR stands"));
                    }
                    Some(Fault::LocalCopula) => {
                        *attempt = Attempt::failed(cause("simulated a local fit that understates risk"));
                    }
                    Some(Fault::MixtureOfKinds) => {
                        *attempt = Attempt::failed(cause("weighed approximate models against exact ones"));
                    }
                }
            }
        }
    }
}
