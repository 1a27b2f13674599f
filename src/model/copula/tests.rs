//! One battery of tests for every family.

use super::*;
use crate::math::random::{normal, stream};
use crate::math::student::Student;

fn copula(name: &str) -> Copula {
    name.parse().unwrap()
}

fn at(name: &str, parameters: &[f64], point: &[Probability]) -> [f64; 2] {
    let columns: Vec<[Probability; 1]> = point.iter().map(|&u| [u]).collect();
    let plain = copula(name).log_density(parameters, point.len())(point);
    [plain, copula(name).log_likelihood(parameters, &Uniforms::from_columns(&columns))]
}

#[track_caller]
fn assert_both_paths_give(expected: f64, name: &str, parameters: &[f64], point: &[Probability]) {
    for found in at(name, parameters, point) {
        assert!(
            (found - expected).abs() < 1e-8 * expected.abs().max(1.0),
            "{name} {parameters:?} {point:?}: {found}"
        );
    }
}

#[test]
fn both_paths_match_the_high_precision_table() {
    let numbers = |cell: &str| cell.split(' ').map(|number| number.parse().unwrap()).collect::<Vec<f64>>();
    let rows: Vec<&str> =
        include_str!("../../../tests/fixtures/copula_log_density.csv").lines().skip(1).collect();
    assert!(rows.len() > 200);
    let mut by_kernel = 0;
    for row in &rows {
        let cells: Vec<&str> = row.split(',').collect();
        let point: Vec<Probability> =
            numbers(cells[2]).into_iter().map(Probability::from_signed_tail).collect();
        assert_both_paths_give(numbers(cells[3])[0], cells[0], &numbers(cells[1]), &point);
        let uniforms = Uniforms::from_columns(&point.iter().map(|&u| [u]).collect::<Vec<_>>());
        let fast = copula(cells[0]).fast_log_likelihood(&numbers(cells[1]), &uniforms);
        by_kernel += usize::from(fast.is_some() && !uniforms.has_rare_days());
    }
    assert!(2 * by_kernel > rows.len(), "the kernels gave {by_kernel} of {} rows", rows.len());
}

#[test]
fn the_faults_of_other_tools_are_absent() {
    let (u, normal) = (Probability::from_signed_tail, |x| Student::NORMAL.cdf(x));
    assert_both_paths_give(8.894_364_332_539, "gumbel180", &[63.3], &[u(0.002_115_107), u(0.002_104_631)]);
    assert_both_paths_give(27.143_841_036_23, "gaussian", &[0.5], &[normal(9.0), normal(9.0)]);
    assert_both_paths_give(1.001_862_037_512, "frank", &[-2.5], &[normal(4.0), normal(-17.0)]);
    assert_both_paths_give(1.856_575_213f64.ln(), "clayton90", &[2.0], &[u(0.1), u(0.8)]);
    assert_both_paths_give(2.190_166_111f64.ln(), "clayton270", &[2.0], &[u(0.1), u(0.8)]);
    assert!((copula("frank").dependence(&[1e-5]).tau - 1.111_111_11e-6).abs() < 1e-14);
}

/// The families that have no vector kernel.
const PLAIN_ONLY: &[&str] = &[];

const CASES: &[(&str, usize, &[f64])] = &[
    ("independence", 3, &[]),
    ("gaussian", 2, &[-0.6]),
    ("gaussian", 3, &[0.5, -0.2, 0.3]),
    ("t", 2, &[0.7, 3.0]),
    ("t", 3, &[0.5, 0.4, 0.3, 5.0]),
    ("frank", 2, &[-5.0]),
    ("frank", 2, &[40.0]),
    ("frank", 3, &[3.0]),
    ("frank180", 4, &[2.0]),
    ("clayton", 2, &[6.0]),
    ("clayton90", 2, &[1.0]),
    ("clayton180", 3, &[0.8]),
    ("gumbel", 4, &[1.4]),
    ("gumbel180", 2, &[3.0]),
    ("gumbel270", 2, &[1.6]),
    ("bb1", 2, &[0.5, 1.4]),
    ("bb190", 2, &[2.0, 2.0]),
    ("bb7", 2, &[1.6, 0.8]),
    ("bb7", 2, &[1.0, 0.8]),
    ("bb7180", 2, &[4.0, 3.0]),
    ("sjc", 2, &[1.3, 0.9]),
    ("sjc", 2, &[4.0, 1.5]),
];
const DRAWS: usize = 100_000;

fn draws(name: &str, size: usize, parameters: &[f64]) -> Vec<Vec<f64>> {
    let mut columns = vec![vec![0.0; DRAWS]; size];
    copula(name).start(parameters, size).sample(DRAWS, &mut columns, &mut stream(1, name, 0));
    columns.iter_mut().flatten().for_each(|tail| *tail = Probability::from_signed_tail(*tail).value());
    columns
}

/// Disjoint pairs of draws give independent signs, whose mean has an error below `1/sqrt(pairs)`.
#[test]
fn each_sampler_has_its_familys_tau() {
    for &(name, size, parameters) in CASES {
        let (columns, pairs) = (draws(name, size, parameters), DRAWS / 2);
        let tau = |(a, b): (usize, usize)| {
            let sign = |i: usize| {
                ((columns[a][i] - columns[a][i + pairs]) * (columns[b][i] - columns[b][i + pairs])).signum()
            };
            (0..pairs).map(sign).sum::<f64>() / pairs as f64
        };
        let found = crate::math::sample::mean(&Correlation::pairs(size).map(tau).collect::<Vec<f64>>());
        let expected = copula(name).dependence(parameters).tau;
        assert!(
            (found - expected).abs() < 4.0 / (pairs as f64).sqrt(),
            "{name} {parameters:?}: {found} {expected}"
        );
    }
}

/// The share of the draws in a box against the density's integral over it, by the midpoint rule.
#[test]
fn each_sampler_has_its_familys_distribution() {
    for &(name, size, parameters) in CASES {
        let (columns, density) = (draws(name, size, parameters), copula(name).log_density(parameters, size));
        let steps = [200usize, 36, 16][size - 2];
        for boxes in [[(0.03, 0.4), (0.03, 0.45)], [(0.55, 0.97), (0.5, 0.97)], [(0.05, 0.5), (0.4, 0.95)]] {
            let side = |series: usize| boxes[series % 2];
            let cell = |index: usize| {
                let middle =
                    |series: usize| ((index / steps.pow(series as u32) % steps) as f64 + 0.5) / steps as f64;
                let place =
                    |series: usize| side(series).0 + (side(series).1 - side(series).0) * middle(series);
                density(&(0..size).map(place).map(Probability::from_signed_tail).collect::<Vec<_>>()).exp()
            };
            let volume: f64 =
                (0..size).map(|series| (side(series).1 - side(series).0) / steps as f64).product();
            let mass = volume * (0..steps.pow(size as u32)).map(cell).sum::<f64>();
            let is_inside = |draw: &usize| {
                (0..size).all(|series| (side(series).0..side(series).1).contains(&columns[series][*draw]))
            };
            let share = (0..DRAWS).filter(is_inside).count() as f64 / DRAWS as f64;
            let tolerance = 4.0 * (mass / DRAWS as f64).sqrt() + 0.004 * mass;
            assert!((share - mass).abs() < tolerance, "{name} {parameters:?} {boxes:?}: {share} {mass}");
        }
    }
}

#[test]
fn tau_by_quadrature_matches_closed_forms() {
    // With κ = 1 the BB7 copula is Clayton's; with γ = 0 and κ = 2 it is Joe's, with tau 2 - π²/6.
    assert!((copula("bb7").dependence(&[1.0 + 1e-9, 1.7]).tau - 1.7 / 3.7).abs() < 2e-5);
    assert!(
        (copula("bb7").dependence(&[2.0, 1e-9]).tau - (2.0 - std::f64::consts::PI.powi(2) / 6.0)).abs()
            < 2e-5
    );
    // Frank's tau is a half at θ = 5.7362827.
    assert!((copula("frank").dependence(&[-5.736_282_7]).tau + 0.5).abs() < 1e-8);
}

/// Far beyond the prior, and with tails from ordinary to underflowing.
#[test]
fn the_vector_path_agrees_with_its_plain_twin_everywhere() {
    let mut rng = stream(2, "twins", 0);
    for &(name, size, _) in CASES {
        let (copula, mut prior) = (copula(name), Prior::default());
        let series: Vec<String> = (0..size).map(|series| series.to_string()).collect();
        copula.extend_prior(&Overrides::new(), &series, &mut prior).unwrap();
        let mut by_kernel = 0;
        for trial in 0..300 {
            let (reach, spread) = ([1.0, 2.0, 4.0][trial % 3], [1.0, 1.0, 3.0, 20.0][trial % 4]);
            let parameters = prior
                .constrain(&(0..prior.dimension()).map(|_| reach * normal(&mut rng)).collect::<Vec<f64>>())
                .0;
            let mut column =
                || (0..37).map(|_| Student::NORMAL.cdf(spread * normal(&mut rng))).collect::<Vec<_>>();
            let uniforms = Uniforms::from_columns(&(0..size).map(|_| column()).collect::<Vec<_>>());
            let daily = copula.daily(&parameters, &uniforms);
            let (fast, size_of_terms) = (
                copula.log_likelihood(&parameters, &uniforms),
                daily.iter().map(|term| term.abs()).sum::<f64>(),
            );
            let plain: f64 = daily.iter().sum();
            assert!(
                (fast - plain).abs() < 1e-9 * (10.0 + size_of_terms),
                "{name} {parameters:?}: {fast} {plain}"
            );
            if reach == 1.0 && spread == 1.0 {
                by_kernel += usize::from(copula.fast_log_likelihood(&parameters, &uniforms) == Some(fast));
            }
        }
        assert!(
            by_kernel >= 45 || PLAIN_ONLY.contains(&copula.family().name()),
            "{name}: the kernel gave {by_kernel} of 50 ordinary points"
        );
    }
}

#[test]
fn every_family_is_in_the_battery_and_knows_the_sign_of_its_dependence() {
    for family in Copula::family_names() {
        assert!(CASES.iter().any(|(name, ..)| copula(name).family().name() == family), "{family}");
    }
    for (name, _, _) in CASES.iter().filter(|(name, ..)| !copula(name).is_independence()) {
        let (copula, mut prior) = (copula(name), Prior::default());
        copula.extend_prior(&Overrides::new(), &["a".into(), "b".into()], &mut prior).unwrap();
        let taus =
            [-2.0, 2.0].map(|x| copula.dependence(&prior.constrain(&vec![x; prior.dimension()]).0).tau);
        assert_eq!(copula.is_always_positive(), taus.iter().all(|tau| *tau > 0.0), "{name}");
        assert_eq!(copula.is_always_negative(), taus.iter().all(|tau| *tau < 0.0), "{name}");
    }
}
