//! Whether violations come at the stated rate, and apart from each other.

use serde::Serialize;
use statrs::distribution::{Binomial, DiscreteCDF};

use crate::stats::Test;

/// The likelihood ratio of counts against what is expected of them, with `0 ln 0 = 0`.
fn likelihood_ratio(cells: impl IntoIterator<Item = (f64, f64)>) -> f64 {
    let terms = cells.into_iter().filter(|(count, _)| *count > 0.0);
    // Rounding can take a ratio that is zero just below it.
    (2.0 * terms.map(|(count, expected)| count * (count / expected).ln()).sum::<f64>()).max(0.0)
}

/// Kupiec's test of unconditional coverage.
pub(crate) fn kupiec(violations: usize, days: usize, level: f64) -> Test {
    if days == 0 {
        return Test::UNDEFINED;
    }
    let (violations, days) = (violations as f64, days as f64);
    Test::chi_squared(
        likelihood_ratio([(violations, days * level), (days - violations, days * (1.0 - level))]),
        1,
    )
}

/// Christoffersen's test against a Markov chain of violations. A day without a forecast is `None`,
/// and the days on either side of it are not neighbours.
pub(crate) fn independence(violated: &[Option<bool>]) -> Test {
    let mut counts = [[0.0; 2]; 2];
    for pair in violated.windows(2) {
        if let [Some(yesterday), Some(today)] = *pair {
            counts[usize::from(yesterday)][usize::from(today)] += 1.0;
        }
    }
    let total: f64 = counts.iter().flatten().sum();
    if total == 0.0 {
        return Test::UNDEFINED;
    }
    let cell = |(from, to): (usize, usize)| {
        (counts[from][to], (counts[from][0] + counts[from][1]) * (counts[0][to] + counts[1][to]) / total)
    };
    Test::chi_squared(likelihood_ratio([(0, 0), (0, 1), (1, 0), (1, 1)].map(cell)), 1)
}

/// The Basel Committee's verdict on the latest forecasts.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TrafficLight {
    /// `green`, `yellow` or `red`.
    pub zone: &'static str,
    /// The forecasts that count: the latest 250.
    pub days: usize,
    /// Among those.
    pub violations: usize,
    /// Of at most this many violations, if the forecasts are right.
    pub cumulative_probability: f64,
}

impl TrafficLight {
    pub(crate) const DAYS: usize = 250;

    /// The Basel Committee's zone on the latest 250 forecasts, or on all if there are fewer.
    pub(crate) fn of(violated: &[Option<bool>], level: f64) -> Option<Self> {
        let latest = || violated.iter().flatten().rev().take(Self::DAYS);
        let (days, violations) = (latest().count(), latest().filter(|violated| **violated).count());
        let cumulative_probability = Binomial::new(level, days as u64).ok()?.cdf(violations as u64);
        // Over very few days even no violation at all has a cumulative probability above 0.95.
        let zone = match cumulative_probability {
            probability if probability < 0.95 || violations == 0 => "green",
            probability if probability < 0.9999 => "yellow",
            _ => "red",
        };
        (days > 0).then_some(Self { zone, days, violations, cumulative_probability })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn kupiec_matches_table_9_of_xu_et_al() {
        let at_five = [(24, 4.847), (25, 5.896), (23, 3.889), (20, 1.596), (16, 0.069), (18, 0.595)];
        let at_one = [(9, 7.897), (10, 10.246), (6, 2.348), (5, 1.122), (7, 3.916)];
        for (level, cases) in [(0.05, &at_five[..]), (0.01, &at_one[..])] {
            for &(violations, expected) in cases {
                let found = kupiec(violations, 300, level).statistic;
                assert!((found - expected).abs() <= 5e-4, "{violations} at {level}: {found}");
            }
        }
    }

    #[test]
    fn kupiec_survives_no_violations_and_long_samples() {
        let none = kupiec(0, 250, 0.01);
        assert!((none.statistic - 5.025_168).abs() < 1e-6 && (none.p_value - 0.024_982).abs() < 1e-6);
        assert_eq!(kupiec(200, 4000, 0.05), Test { statistic: 0.0, p_value: 1.0 });
    }

    #[test]
    fn independence_matches_the_markov_likelihoods_and_skips_gaps() {
        let days =
            |text: &str| -> Vec<_> { text.chars().map(|day| (day != '?').then_some(day == '1')).collect() };
        // The transitions 00, 01, 10 and 11 occur 6, 2, 2 and 3 times.
        let chain = 6.0 * 0.75f64.ln() + 2.0 * 0.25f64.ln() + 2.0 * 0.4f64.ln() + 3.0 * 0.6f64.ln();
        let coin = 8.0 * (8.0f64 / 13.0).ln() + 5.0 * (5.0f64 / 13.0).ln();
        for text in ["00011100011000", "00011100011000?1?1"] {
            assert!((independence(&days(text)).statistic - 2.0 * (chain - coin)).abs() < 1e-12);
        }
        assert_eq!(independence(&days("0000")).statistic, 0.0);
        assert!(independence(&days("0?1")).statistic.is_nan());
    }

    #[test]
    fn the_zones_are_those_of_the_basel_table() {
        for (violations, zone, probability) in
            [(4, "green", 0.8922), (5, "yellow", 0.9588), (9, "yellow", 0.9997), (10, "red", 0.9999)]
        {
            let violated: Vec<_> = (0..300).map(|day| Some(day < 50 + violations)).collect();
            let light = TrafficLight::of(&violated, 0.01).unwrap();
            assert_eq!((light.zone, light.days, light.violations), (zone, 250, violations));
            assert!((light.cumulative_probability - probability).abs() < 6e-5);
        }
    }

    proptest! {
        #![proptest_config(crate::math::random::seeded())]
        #[test]
        fn any_record_has_p_values(record in prop::collection::vec(any::<bool>(), 2..60), level in 1e-5..0.5f64) {
            let violated: Vec<_> = record.iter().copied().map(Some).collect();
            let count = record.iter().filter(|violated| **violated).count();
            for test in [kupiec(count, record.len(), level), independence(&violated)] {
                prop_assert!(test.statistic >= 0.0 && (0.0..=1.0).contains(&test.p_value));
            }
        }
    }
}
