//! Engle and Manganelli's (2004) test: can anything that was known foretell a violation?

use nalgebra::{SMatrix, SVector};

use crate::math::random::{exponential, stream};
use crate::math::sample::{dot, mean};
use crate::stats::Test;

const LAGS: usize = 4;
/// A constant, the day's VaR, and the violations of the days before.
const REGRESSORS: usize = 2 + LAGS;
const FEWEST_DAYS: usize = 20;
/// With fewer violations to expect, the chi-squared law rejects far too often, and the p-value is simulated.
const AMPLE_VIOLATIONS: f64 = 200.0;
const SIMULATIONS: usize = 999;

/// The regression's part that does not depend on the violations.
struct Design {
    level: f64,
    /// Centred on the days that are explained, which follow the first `LAGS`.
    var: Vec<f64>,
    var_squares: f64,
}

impl Design {
    /// From the ascending days of the violations. They are few, so only the rows that follow one are visited.
    fn statistic(&self, violations: &[usize]) -> f64 {
        let (days, mut products) = (self.var.len(), SMatrix::<f64, REGRESSORS, REGRESSORS>::zeros());
        (products[(0, 0)], products[(1, 1)]) = ((days - LAGS) as f64, self.var_squares);
        let mut on_violations = SVector::<f64, REGRESSORS>::zeros();
        for (place, &day) in violations.iter().enumerate() {
            let gaps = || {
                violations[..place].iter().rev().map(|earlier| day - earlier).take_while(|gap| *gap <= LAGS)
            };
            if day >= LAGS {
                on_violations[0] += 1.0;
                on_violations[1] += self.var[day];
                gaps().for_each(|gap| on_violations[1 + gap] += 1.0);
            }
            for lag in (1..=LAGS).filter(|lag| (LAGS..days).contains(&(day + lag))) {
                products[(1 + lag, 0)] += 1.0;
                products[(1 + lag, 1)] += self.var[day + lag];
                products[(1 + lag, 1 + lag)] += 1.0;
                gaps()
                    .filter(|gap| lag + gap <= LAGS)
                    .for_each(|gap| products[(1 + lag + gap, 1 + lag)] += 1.0);
            }
        }
        explained_squares(products, on_violations - products.column(0) * self.level)
            / (self.level * (1.0 - self.level))
    }

    /// Of independent violations at the stated rate. The test's own record counts as one of them (Dufour, 2006).
    fn simulated_p_value(&self, statistic: f64) -> f64 {
        let (mut rng, mut violations, rate) =
            (stream(1, "dynamic quantile", 0), Vec::new(), -(-self.level).ln_1p());
        let mut is_as_large = || {
            violations.clear();
            let mut day = (exponential(&mut rng) / rate) as usize;
            while day < self.var.len() {
                violations.push(day);
                day += 1 + (exponential(&mut rng) / rate) as usize;
            }
            self.statistic(&violations) >= statistic * (1.0 - 1e-9)
        };
        (1 + (0..SIMULATIONS).filter(|_| is_as_large()).count()) as f64 / (1 + SIMULATIONS) as f64
    }
}

/// `y'X (X'X)⁻ X'y` from the lower triangle of `X'X`, passing over regressors that add nothing to those before them.
fn explained_squares(
    mut products: SMatrix<f64, REGRESSORS, REGRESSORS>,
    mut with_explained: SVector<f64, REGRESSORS>,
) -> f64 {
    let (sizes, mut total) = (products.diagonal(), 0.0);
    for at in 0..REGRESSORS {
        let pivot = products[(at, at)];
        if pivot <= 1e-9 * sizes[at] {
            continue;
        }
        total += with_explained[at].powi(2) / pivot;
        for row in at + 1..REGRESSORS {
            let slope = products[(row, at)] / pivot;
            with_explained[row] -= slope * with_explained[at];
            (at + 1..=row).for_each(|column| products[(row, column)] -= slope * products[(column, at)]);
        }
    }
    total
}

/// Each day has its VaR, and whether that was violated.
pub(super) fn test(days: &[(f64, bool)], level: f64) -> Test {
    if days.len() < FEWEST_DAYS {
        return Test::UNDEFINED;
    }
    // Taking off the last first leaves a constant VaR at exactly zero.
    let mut var = Vec::from_iter(days.iter().map(|(var, _)| var - days[days.len() - 1].0));
    let centre = mean(&var[LAGS..]);
    var.iter_mut().for_each(|value| *value -= centre);
    let design = Design { level, var_squares: dot(&var[LAGS..], &var[LAGS..]), var };
    let statistic = design.statistic(&Vec::from_iter((0..days.len()).filter(|&day| days[day].1)));
    if level * (days.len() as f64) < AMPLE_VIOLATIONS {
        return Test { statistic, p_value: design.simulated_p_value(statistic) };
    }
    Test::chi_squared(statistic, REGRESSORS - usize::from(design.var_squares == 0.0))
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};
    use proptest::prelude::*;

    use super::*;
    use crate::math::random::uniform;

    proptest! {
        #![proptest_config(ProptestConfig { cases: 40, ..crate::math::random::seeded() })]
        #[test]
        fn the_statistic_is_that_of_the_whole_regression(
            days in prop::collection::vec((-3.0..-1.0f64, prop::bool::weighted(0.15)), 20..80)
        ) {
            let hit = |day: usize| f64::from(days[day].1) - 0.1;
            let regressors = DMatrix::from_fn(days.len() - LAGS, REGRESSORS, |row, column| match column {
                0 => 1.0,
                1 => days[row + LAGS].0,
                _ => hit(row + LAGS + 1 - column),
            });
            let hits = DVector::from_fn(days.len() - LAGS, |row, _| hit(row + LAGS));
            let eigen = (regressors.transpose() * &regressors).symmetric_eigen();
            let along = eigen.eigenvectors.transpose() * regressors.transpose() * hits;
            let terms = along.iter().zip(&eigen.eigenvalues).filter(|(_, value)| **value > 1e-9);
            let expected = terms.map(|(along, value)| along * along / value).sum::<f64>() / 0.09;
            prop_assert!((test(&days, 0.1).statistic - expected).abs() < 1e-6 * (1.0 + expected));
        }
    }

    #[test]
    fn it_keeps_its_size_with_few_violations_and_finds_a_var_that_foretells_them() {
        const TRIALS: usize = 400;
        let mut rng = stream(2, "violations", 0);
        let mut rejected = |level: f64, tilt: f64| {
            let mut rejects = || {
                let mut day = |var: f64| (var - 2.0, uniform(&mut rng) < level * (1.0 + tilt * var));
                test(&Vec::from_iter((0..500).map(|at| day(f64::from(at).sin()))), level).p_value <= 0.05
            };
            (0..TRIALS).filter(|_| rejects()).count() as f64 / TRIALS as f64
        };
        // The simulated critical value has an error of its own.
        let error = (0.05 * 0.95 * (1.0 / TRIALS as f64 + 1.0 / SIMULATIONS as f64)).sqrt();
        assert!((rejected(0.01, 0.0) - 0.05).abs() < 3.0 * error);
        assert!(rejected(0.1, 1.0) > 0.9);
    }
}
