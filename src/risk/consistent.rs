//! Rankings by losses that the true forecast minimises, and which of their gaps exceed chance.

use std::collections::HashMap;

use serde::Serialize;

use crate::math::order::Order;
use crate::math::random::stream;
use crate::math::sample::mean;
use crate::stats::{Test, confidence_set, diebold_mariano};

/// A method leaves the confidence set below this p-value.
pub(crate) const EXCLUSION: f64 = 0.05;
/// Of forecasts that do not overlap.
pub(crate) const FEWEST_DAYS: usize = 20;
/// The confidence set's work grows with the cube of their number.
const MOST_METHODS: usize = 1000;

/// A method's place by one strictly consistent loss, among those at its level.
#[derive(Debug, Clone, Copy, Serialize)]
#[non_exhaustive]
pub struct ScoreStanding {
    /// From 1, by the mean loss on the days that all share. A method with under half the days has none.
    pub score_rank: Option<usize>,
    /// Whether it is in the 95% model confidence set. `None` without a rank, or among over 1,000 methods.
    pub in_confidence_set: Option<bool>,
    /// It is in the set at any confidence above one less this. NaN where the days are too few to exclude any.
    pub confidence_set_p_value: f64,
    /// Of the same expected loss as the method that is ranked first.
    pub diebold_mariano: Test,
    /// Those that the ranks rest on.
    #[serde(skip)]
    pub(crate) shared_days: usize,
}

impl ScoreStanding {
    pub(super) const UNRANKED: Self = Self {
        score_rank: None,
        in_confidence_set: None,
        confidence_set_p_value: f64::NAN,
        diebold_mariano: Test::UNDEFINED,
        shared_days: 0,
    };
}

/// `(level - 1[y < VaR]) (y - VaR)`
pub(super) fn pinball(realised: f64, var: f64, level: f64) -> f64 {
    (realised - var) * (level - f64::from(realised < var))
}

/// The loss of Fissler and Ziegel (2016) for VaR and ES together, in the form of Patton, Ziegel and Chen (2019)
/// whose differences have no units. NaN unless ES is a loss.
pub(super) fn fissler_ziegel(realised: f64, var: f64, es: f64, level: f64) -> f64 {
    (var + (realised - var).min(0.0) / level) / es + (-es).ln() - 1.0
}

/// `losses` has each method's days, in order, with its loss on each.
pub(super) fn standings(losses: &[Vec<(usize, f64)>], horizon: usize) -> Vec<ScoreStanding> {
    let mut standings = vec![ScoreStanding::UNRANKED; losses.len()];
    let most = losses.iter().map(Vec::len).max().unwrap_or(0).max(1);
    let ranked = Vec::from_iter((0..losses.len()).filter(|&method| 2 * losses[method].len() >= most));
    let mut sharers: HashMap<usize, usize> = HashMap::new();
    ranked
        .iter()
        .flat_map(|&method| &losses[method])
        .for_each(|(day, _)| *sharers.entry(*day).or_default() += 1);
    let on_shared_days = |&method: &usize| {
        Vec::from_iter(losses[method].iter().filter(|(day, _)| sharers[day] == ranked.len()).map(|day| day.1))
    };
    let shared = Vec::from_iter(ranked.iter().map(on_shared_days));
    let days = shared.first().map_or(0, Vec::len);
    if days == 0 {
        return standings;
    }
    let (mut order, means) =
        (Vec::from_iter(0..ranked.len()), Vec::from_iter(shared.iter().map(|own| mean(own))));
    order.order_by(|&a, &b| means[a].total_cmp(&means[b]));
    let (can_test, has_set) = (days >= FEWEST_DAYS * horizon, ranked.len() <= MOST_METHODS);
    let p_values =
        (can_test && has_set).then(|| confidence_set(&shared, horizon, &mut stream(1, "confidence set", 0)));
    for (rank, &place) in (1..).zip(&order) {
        let differences =
            Vec::from_iter(shared[place].iter().zip(&shared[order[0]]).map(|(own, best)| own - best));
        let p_value = p_values.as_ref().map_or(f64::NAN, |all| all[place]);
        standings[ranked[place]] = ScoreStanding {
            score_rank: Some(rank),
            in_confidence_set: has_set.then_some(p_value.is_nan() || p_value >= EXCLUSION),
            confidence_set_p_value: p_value,
            shared_days: days,
            diebold_mariano: if can_test { diebold_mariano(&differences, horizon) } else { Test::UNDEFINED },
        };
    }
    standings
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::math::quadrature::integrate;
    use crate::math::student::Student;

    proptest! {
        #![proptest_config(ProptestConfig { cases: 30, ..crate::math::random::seeded() })]
        #[test]
        fn the_true_var_and_es_have_the_least_expected_loss(var in -4.0..-0.5f64, beyond in 0.05..2.0f64) {
            let expected = |var: f64, loss: &dyn Fn(f64) -> f64| {
                let weighted = |y: f64| loss(y) * Student::NORMAL.ln_density(y).exp();
                integrate(-9.0, var, weighted) + integrate(var, 9.0, weighted)
            };
            let losses = |var: f64, es: f64| {
                [expected(var, &|y| pinball(y, var, 0.05)), expected(var, &|y| fissler_ziegel(y, var, es, 0.05))]
            };
            let (truth, other) = (losses(-1.644_854, -2.062_713), losses(var, var - beyond));
            prop_assert!((truth[0] - 0.103_136).abs() < 1e-6 && (truth[1] - 2.062_713f64.ln()).abs() < 1e-6);
            prop_assert!(truth[0] <= other[0] && truth[1] <= other[1]);
        }
    }
}
