//! Forecasts against closed forms, and their errors against repetition.

use proptest::prelude::*;
use statrs::distribution::{Continuous, ContinuousCDF, Normal, StudentsT};

use super::contributions::{TailSums, contributions};
use super::covar::given_risks;
use super::score::{Point, Track, score};
use super::*;
use crate::math::logs::Probability;
use crate::math::quadrature::{integrate, unit_rule};
use crate::math::random::{normal, stream, uniform};
use crate::math::sample::{mean, variance};
use crate::math::student::Student;
use crate::model::State;
use crate::model::copula::Copula;
use crate::model::copula_garch::CopulaGarchState;
use crate::model::margin::{ExtremeValueLaw, Filtered, MarginState, Series};

const LEVELS: [f64; 2] = [0.01, 0.05];
const PATHS: usize = 400_000;

/// A margin after three days, the last with a return of 1.
fn margin(name: &str, parameters: &[f64]) -> MarginState {
    Filtered::new(name.parse().unwrap(), parameters, &Series::new(&[0.5, -2.0, 1.0], 1)).state
}

fn joined(margins: Vec<MarginState>, copula: &str, parameters: &[f64]) -> Box<dyn State> {
    let copula = copula.parse::<Copula>().unwrap().start(parameters, margins.len());
    Box::new(CopulaGarchState { margins, copula })
}

fn state(name: &str, margins: &[&[f64]], copula: &str, parameters: &[f64]) -> Box<dyn State> {
    joined(margins.iter().map(|own| margin(name, own)).collect(), copula, parameters)
}

fn portfolio(weights: &[f64]) -> Portfolio {
    Portfolio { weights: weights.to_vec(), levels: LEVELS.to_vec(), revalued: None }
}

fn tomorrow(state: Box<dyn State>, weights: &[f64]) -> Vec<Risk> {
    Predictive::of_estimate(state)
        .risks(&portfolio(weights), 1, PATHS, &mut stream(1, "risk", 0), &())
        .unwrap()
}

/// `expected` gives VaR and ES at a level. The errors must be small enough for the test to have teeth.
#[track_caller]
fn assert_matches(found: &[Risk], expected: impl Fn(f64) -> (f64, f64)) {
    for (risk, (var, es)) in found.iter().zip(LEVELS.map(expected)) {
        assert!((risk.var - var).abs() < 4.0 * risk.var_nse + 1e-6, "{risk:?} {var}");
        assert!((risk.es - es).abs() < 4.0 * risk.es_nse + 1e-6, "{risk:?} {es}");
        assert!(risk.var_nse < 0.01 * var.abs() && risk.es_nse < 0.015 * es.abs(), "{risk:?}");
    }
}

fn of_normal(mean: f64, variance: f64) -> impl Fn(f64) -> (f64, f64) {
    move |level| {
        let z = Normal::standard().inverse_cdf(level);
        (mean + variance.sqrt() * z, mean - variance.sqrt() * Normal::standard().pdf(z) / level)
    }
}

fn of_student(mean: f64, scale: f64, nu: f64) -> impl Fn(f64) -> (f64, f64) {
    move |level| {
        let law = StudentsT::new(0.0, 1.0, nu).unwrap();
        let t = law.inverse_cdf(level);
        (mean + scale * t, mean - scale * law.pdf(t) / level * (nu + t * t) / (nu - 1.0))
    }
}

/// VaR by bisection, and ES as `VaR - ∫ F / level`.
fn of_cdf(cdf: impl Fn(f64) -> f64) -> impl Fn(f64) -> (f64, f64) {
    move |level| {
        let (mut low, mut high) = (-30.0, 10.0);
        for _ in 0..40 {
            let middle = 0.5 * (low + high);
            *(if cdf(middle) < level { &mut low } else { &mut high }) = middle;
        }
        (low, low - integrate(-30.0, low, &cdf) / level)
    }
}

#[test]
fn a_gaussian_portfolio_with_a_short_position_matches_its_closed_form_over_1_and_20_days() {
    let model = state("ar1-const-normal", &[&[0.1, 0.3, 1.0], &[-0.2, 0.3, 4.0]], "gaussian", &[0.6]);
    let (held, mut sums) = (portfolio(&[1.5, -0.5]), [Vec::new(), Vec::new()]);
    let keep = |place: usize, _, own: &[f64]| sums[place].push(held.value(|series| own[series]));
    Predictive::of_estimate(model).visit(&[1, 20], 100_000, &mut stream(1, "risk", 0), &(), keep).unwrap();
    // The portfolio is itself AR(1), from a return of 1.
    let (mu, shock_variance) = (0.15 + 0.1, 2.25 + 0.25 * 4.0 - 2.0 * 0.75 * 0.6 * 2.0);
    for (returns, days) in sums.iter().zip([1, 20]) {
        let reach = |day: i32| (1.0 - 0.3f64.powi(day)) / 0.7;
        let mean = (1..=days).map(|day| mu * reach(day) + 0.3f64.powi(day)).sum::<f64>();
        let variance = shock_variance * (1..=days).map(|day| reach(day).powi(2)).sum::<f64>();
        let found = Risk::of_mixture(&[Component::alone(returns, f64::INFINITY)], &LEVELS);
        for (risk, (var, es)) in found.iter().zip(LEVELS.map(of_normal(mean, variance))) {
            assert!(
                (risk.var - var).abs() < 4.0 * risk.var_nse && (risk.es - es).abs() < 4.0 * risk.es_nse,
                "{risk:?}"
            );
            assert!(risk.var_nse.max(risk.es_nse) < 0.025 * variance.sqrt());
        }
    }
}

#[test]
fn a_multivariate_t_portfolio_matches_its_closed_form() {
    let margins: [&[f64]; 3] = [&[0.1, 1.0, 5.0], &[0.0, 4.0, 5.0], &[-0.3, 9.0, 5.0]];
    let found =
        tomorrow(state("const-const-t", &margins, "t", &[0.5, 0.2, -0.3, 5.0]), &[1.0, 0.5, -1.0 / 3.0]);
    // Each position has unit scale.
    assert_matches(&found, of_student(0.2, f64::sqrt(3.0 + 2.0 * (0.5 - 0.2 + 0.3)), 5.0));
}

#[test]
fn a_clayton_pair_matches_the_double_integral() {
    let (theta, law) = (2.0, Normal::standard());
    let cdf = |total: f64| {
        // The inner integral is `P(V < v | U = u)`.
        let given = |first: f64| {
            let (u, v) = (law.cdf(first), law.cdf((total - 0.6 * first) / (0.4 * 2.0)));
            law.pdf(first) * (1.0 + u.powf(theta) * (v.powf(-theta) - 1.0)).powf(-1.0 - 1.0 / theta)
        };
        (-900..900).map(|step| 0.01 * given(0.01 * f64::from(step))).sum()
    };
    let model = state("zero-const-normal", &[&[1.0], &[4.0]], "clayton", &[theta]);
    assert_matches(&tomorrow(model, &[0.6, 0.4]), of_cdf(cdf));
}

#[test]
fn a_single_position_is_exact_long_and_short() {
    let model = || state("const-const-std", &[&[0.1262, 1.059 * 1.059, 4.68]], "independence", &[]);
    let (long, scale) = (tomorrow(model(), &[1.0]), 1.059 * f64::sqrt(2.68 / 4.68));
    assert!((long[1].var + 1.513_340).abs() < 1e-6 && long[1].var_nse == 0.0);
    assert_matches(&long, of_student(0.1262, scale, 4.68));
    assert_matches(&tomorrow(model(), &[-2.0]), of_student(-0.2524, 2.0 * scale, 4.68));
}

#[test]
fn paths_follow_the_garch_term_structure_of_variance() {
    let parameters: &[f64] = &[0.02, 0.05, 0.9];
    let model = Predictive::of_estimate(state("zero-garch-normal", &[parameters], "independence", &[]));
    let squares: Vec<f64> = model
        .simulate(&portfolio(&[1.0]), 20, 50_000, &mut stream(1, "risk", 0), &())
        .unwrap()
        .iter()
        .map(|sum| sum * sum)
        .collect();
    let first = margin("zero-garch-normal", parameters).ahead().1;
    let expected: f64 = (0..20).map(|day| 0.4 + (first - 0.4) * 0.95f64.powi(day)).sum();
    assert!((mean(&squares) - expected).abs() < 4.0 * (variance(&squares) / 50_000.0).sqrt());
}

fn normals(count: usize, sd: f64, index: u64) -> Vec<f64> {
    let mut rng = stream(1, "normals", index);
    (0..count).map(|_| sd * normal(&mut rng)).collect()
}

fn part(returns: &[f64], probability: f64, evidence_nse: f64) -> Component<'_> {
    Component { probability, evidence_nse, ..Component::alone(returns, f64::INFINITY) }
}

#[test]
fn a_mixture_has_the_quantile_of_its_law_and_not_the_mean_of_quantiles() {
    let (calm, wild, law) = (normals(PATHS, 1.0, 0), normals(PATHS / 2, 4.0, 1), Normal::standard());
    let found = Risk::of_mixture(&[part(&calm, 0.9, 0.0), part(&wild, 0.1, 0.0)], &LEVELS);
    assert_matches(&found, of_cdf(|x| 0.9 * law.cdf(x) + 0.1 * law.cdf(x / 4.0)));
    assert!(found[0].var < 1.3 * law.inverse_cdf(0.01) - 2.0);
}

/// Paths that share a draw, and probabilities that are noisy, must each show in the error.
#[test]
fn the_errors_match_the_spread_over_repetitions() {
    const REPEATS: u64 = 300;
    for (spread_of_draws, evidence_nse) in [(0.0, 0.0), (0.2, 0.0), (0.0, 0.15)] {
        let repeat = |index: u64| {
            let (mut calm, wild) = (normals(8000, 1.0, 2 * index), normals(8000, 1.5, 2 * index + 1));
            let mut rng = stream(1, "draws", index);
            for paths in calm.chunks_mut(100) {
                let scale = (spread_of_draws * normal(&mut rng)).exp();
                paths.iter_mut().for_each(|value| *value *= scale);
            }
            let [first, second] = [0.8, 0.2].map(|weight| weight * (evidence_nse * normal(&mut rng)).exp());
            Risk::of_mixture(&[part(&calm, first, evidence_nse), part(&wild, second, evidence_nse)], &[0.02])
                [0]
        };
        let risks: Vec<Risk> = (0..REPEATS).map(repeat).collect();
        for index in 0..2 {
            let figure = |risk: &Risk| [(risk.var, risk.var_nse), (risk.es, risk.es_nse)][index];
            let (values, errors): (Vec<f64>, Vec<f64>) = risks.iter().map(figure).unzip();
            let ratio = mean(&errors) / variance(&values).sqrt();
            assert!(
                (ratio - 1.0).abs() < 4.0 / (2.0 * REPEATS as f64).sqrt(),
                "{spread_of_draws} {evidence_nse}: {ratio}"
            );
        }
    }
}

#[test]
fn an_es_that_does_not_exist_or_has_no_finite_error_is_missing() {
    let with_lower_shape = |shape: f64, weight: f64| {
        let mut rng = stream(1, "pareto", 0);
        let mut draw = |index: usize| match index % 2 {
            0 => (1.0 - uniform(&mut rng).powf(-shape)) / shape,
            _ => normal(&mut rng).abs(),
        };
        let law = ExtremeValueLaw::fit(&(0..20_000).map(&mut draw).collect::<Vec<f64>>(), 0.1).unwrap();
        let mut margin = margin("zero-const-evt", &[1.0]);
        margin.law = std::sync::Arc::new(law);
        let risk = tomorrow(joined(vec![margin], "independence", &[]), &[weight])[0];
        [risk.var, risk.es, risk.es_nse].map(f64::is_finite)
    };
    assert_eq!(with_lower_shape(1.3, 1.0), [true, false, false]);
    assert_eq!(with_lower_shape(0.7, 1.0), [true, true, false]);
    assert_eq!(with_lower_shape(1.3, -1.0), [true, true, true]);

    let bilinear = state("bl1.1-garch-t", &[&[0.0, 0.1, 0.1, 0.1, 0.8, 6.0]], "independence", &[]);
    assert_eq!([1, 3, 6].map(|horizon| bilinear.tail_index(&[1.0], horizon)), [6.0, 2.0, 1.0]);
}

#[test]
fn the_ranking_sets_aside_the_rejected_and_gives_no_reward_for_a_missed_day() {
    // Every twentieth day loses 2, but for one that loses 9.
    let realised = |day: usize| if day == 40 { -9.0 } else { -2.0 * f64::from(day.is_multiple_of(20)) };
    let track = |id: &str, var: f64, missed: usize| {
        let risk = |day: usize| if day == missed { Risk::MISSING } else { Risk::exact(var, var - 1.0) };
        let points = (0..400).map(|day| Point { day, realised: realised(day), risk: risk(day) }).collect();
        Track { id: id.into(), level: 0.05, points, failed: usize::from(missed < 400), doubtful: 0 }
    };
    let mut warnings = Vec::new();
    let scored = score(
        vec![track("timid", -10.0, 400), track("absent", -1.0, 40), track("close", -1.5, 400)],
        1,
        &mut warnings,
    );
    assert_eq!(scored.iter().map(|method| method.rank).collect::<Vec<_>>(), [None, Some(2), Some(1)]);
    assert_eq!(scored.iter().map(|method| method.loss).collect::<Vec<_>>(), [0.0, 19.0, 19.0 * 0.25 + 56.25]);
    assert!((scored[2].pinball - (0.95 * (19.0 * 0.5 + 7.5) + 0.05 * 380.0 * 1.5) / 400.0).abs() < 1e-12);
    assert!(warnings[0].contains("399"), "{warnings:?}");
}

proptest! {
    #![proptest_config(crate::math::random::seeded())]
    /// ES is the greatest value of `q - E max(q - y, 0) / level` (Rockafellar and Uryasev, 2002).
    #[test]
    fn historical_es_is_right_with_ties_and_fractions_of_a_day(
        ticks in prop::collection::vec(-6..6i32, 30..300), level in 0.001..=0.5f64
    ) {
        let returns: Vec<f64> = ticks.into_iter().map(f64::from).collect();
        let bound = |q: f64| q - mean(&Vec::from_iter(returns.iter().map(|y| (q - y).max(0.0)))) / level;
        let expected = (-6..6).map(|q| bound(f64::from(q))).fold(f64::NEG_INFINITY, f64::max);
        prop_assert!((Risk::of_history(&returns, &[level])[0].es - expected).abs() < 1e-9);
    }

    #[test]
    fn var_is_an_order_statistic_and_es_the_mean_up_to_it(
        returns in prop::collection::vec(-50..50i32, 200), rank in 1..=100usize, weight in 0.01..0.99f64
    ) {
        let returns: Vec<f64> = returns.into_iter().map(f64::from).collect();
        let ascending = crate::math::sample::sorted(&returns);
        let twice = [part(&returns, weight, 0.0), part(&ascending, 1.0 - weight, 0.0)];
        let risk = Risk::of_mixture(&twice, &[rank as f64 / 200.0])[0];
        prop_assert_eq!(risk.var, ascending[rank - 1]);
        prop_assert!((risk.es - mean(&ascending[..rank])).abs() < 1e-9);
    }
}

/// A pair with unit scales and a correlation of 0.6, as its first series' return and its second's.
fn elliptical_paths(name: &str, copula: &str, shape: &[f64], paths: usize) -> [Vec<f64>; 2] {
    let margin = [&[1.0], shape].concat();
    let model = state(name, &[&margin, &margin], copula, &[&[0.6], shape].concat());
    model.simulate_paths(paths, 1, &mut stream(1, "pair", 0)).try_into().unwrap()
}

#[test]
fn covar_is_that_of_a_bivariate_normal_and_of_a_bivariate_t() {
    for (name, copula, shape, nu) in
        [("zero-const-normal", "gaussian", &[][..], 1e7), ("zero-const-t", "t", &[8.0], 8.0)]
    {
        let (law, given_first) = (Student::new(nu), Student::new(nu + 1.0));
        let [first, second] = elliptical_paths(name, copula, shape, 1_500_000);
        let found = given_risks(&[(Component::alone(&second, nu), &first)], &LEVELS);
        // Of the second, given that the first lies between two of its quantiles.
        let between = |[from, to]: [f64; 2]| {
            let (masses, mut points): (Vec<f64>, Vec<f64>) = unit_rule(40)
                .into_iter()
                .map(|(node, mass)| (mass, from + (to - from) * node.value()))
                .unzip();
            points.iter_mut().for_each(|u| *u = law.quantile(Probability::from_signed_tail(*u)));
            of_cdf(move |y| {
                let at = |x: &f64| {
                    given_first.cdf((y - 0.6 * x) / (0.64 * (nu + x * x) / (nu + 1.0)).sqrt()).value()
                };
                points.iter().map(at).zip(&masses).map(|(value, mass)| value * mass).sum()
            })
        };
        for (found, level) in found.iter().zip(LEVELS) {
            for (risk, range) in
                [(found.in_distress, [0.0, level]), (found.in_normal_times, [0.158_655, 0.841_345])]
            {
                let (var, es) = between(range)(level);
                assert!(
                    (risk.var - var).abs() < 4.0 * risk.var_nse && (risk.es - es).abs() < 4.0 * risk.es_nse,
                    "{risk:?} {var} {es}"
                );
                assert!(risk.var_nse < 0.03 * var.abs(), "{risk:?}");
            }
        }
    }
}

#[test]
fn a_positions_part_in_an_elliptical_es_is_its_part_in_the_variance() {
    let [first, second] = elliptical_paths("zero-const-t", "t", &[6.0], PATHS);
    let totals = Vec::from_iter(first.iter().zip(&second).map(|(a, b)| 2.0 * a - b));
    let risk = Risk::of_mixture(&[Component::alone(&totals, 6.0)], &[0.02])[0];
    let mut sums = TailSums::new(risk.var, 2);
    (0..PATHS).for_each(|path| {
        sums.add((path, PATHS), totals[path], [2.0 * first[path], -second[path]].into_iter())
    });
    let parts = contributions(&[(Weight { probability: 0.3, evidence_nse: 0.0 }, &sums)], &risk, 0.02);
    let es = of_student(0.0, 2.6f64.sqrt(), 6.0)(0.02).1;
    for (part, share) in parts.iter().zip([2.8 / 2.6, -0.2 / 2.6]) {
        assert!((part.value - share * es).abs() < 4.0 * part.nse && part.nse < 0.05, "{part:?}");
    }
    assert!((parts[0].value + parts[1].value - risk.es).abs() < 1e-12);
}

#[test]
fn every_exact_expected_variance_is_the_mean_of_the_simulated_ones() {
    const RUNS: usize = 20_000;
    for (name, parameters) in [
        ("zero-garch2.2-t", &[0.1, 0.05, 0.04, 0.5, 0.2, 12.0][..]),
        ("zero-gjr-sstd", &[0.1, 0.02, 0.25, 0.75, 12.0, 0.6]),
        ("zero-cgarch-t", &[0.02, 0.1, 0.6, 0.95, 0.05, 12.0]),
        ("zero-figarch-normal", &[0.1, 0.2, 0.4, 0.5]),
    ] {
        let (model, mut rng) = (state(name, &[parameters], "independence", &[]), stream(1, "variances", 0));
        let mut on_day_five = || {
            let mut path = model.clone();
            (0..4).for_each(|_| path.simulate_day(&mut rng, &mut [0.0]));
            path.moments().covariance[(0, 0)]
        };
        let simulated = Vec::from_iter((0..RUNS).map(|_| on_day_five()));
        let gap = model.expected_variances(0, 5).unwrap()[4] - mean(&simulated);
        assert!(gap.abs() < 4.0 * (variance(&simulated) / RUNS as f64).sqrt(), "{name}: {gap}");
    }
}
