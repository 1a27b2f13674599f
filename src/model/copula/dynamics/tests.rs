//! One battery of tests for every kind of dynamics.

use super::Dynamics;
use crate::math::lanes::at_every_level;
use crate::math::logs::Probability;
use crate::math::random::{normal, stream};
use crate::math::sample::{mean, variance};
use crate::math::student::Student;
use crate::model::copula::uniforms::{Rotated, Uniforms};
use crate::model::copula::{Copula, FAMILIES};
use crate::model::prior::{Overrides, Prior};

const CASES: &[(&str, usize, &[f64])] = &[
    ("gaussian+dcc", 2, &[-0.4, 0.1, 0.8]),
    ("t+dcc", 4, &[0.5, 0.4, 0.3, 0.2, 0.1, 0.3, 5.0, 0.1, 0.8]),
    ("gaussian+adcc", 3, &[0.5, -0.2, 0.3, 0.05, 0.2, 0.7]),
    ("t+adcc", 2, &[0.6, 4.0, 0.05, 0.2, 0.7]),
    ("gaussian+gas", 2, &[0.5, 0.06, 0.9]),
    ("t+gas", 2, &[-0.6, 5.0, 0.15, 0.9]),
    ("clayton90+gas", 2, &[1.5, 0.2, 0.9]),
    ("gumbel180+gas", 2, &[1.8, 0.2, 0.9]),
    ("gaussian+switching", 2, &[-0.3, 0.8, 0.9, 0.8]),
    ("t+switching", 2, &[0.1, 0.8, 5.0, 0.9, 0.8]),
    ("frank+switching", 2, &[-4.0, 9.0, 0.9, 0.8]),
    ("clayton+switching", 2, &[0.3, 4.0, 0.7, 0.9]),
    ("gumbel270+switching", 2, &[1.2, 3.0, 0.7, 0.9]),
];

fn copula(name: &str) -> Copula {
    name.parse().unwrap()
}

fn drawn(name: &str, size: usize, parameters: &[f64], days: usize) -> Vec<Vec<f64>> {
    let mut columns = vec![vec![0.0; days]; size];
    copula(name).start(parameters, size).sample(1, &mut columns, &mut stream(1, name, 0));
    columns
}

fn plain(copula: Copula, parameters: &[f64], uniforms: &Uniforms) -> f64 {
    copula.daily(parameters, uniforms).iter().sum()
}

#[test]
fn every_family_that_can_move_is_in_the_battery() {
    for dynamics in Dynamics::all().skip(1) {
        for family in FAMILIES.iter().filter(|family| copula(family.name()).with_dynamics(dynamics).is_some())
        {
            let is_case = |own: Copula| own.dynamics == dynamics && own.family().name() == family.name();
            assert!(CASES.iter().any(|(name, ..)| is_case(copula(name))), "{}+{dynamics}", family.name());
        }
    }
}

/// So with `alpha = 0`, or with equal regimes, each is its constant copula.
#[test]
fn each_special_case_has_the_same_likelihood_on_both_paths() {
    for &(name, size, parameters) in CASES {
        let (wider, uniforms) =
            (copula(name), Uniforms::from_signed_tails(&drawn(name, size, parameters, 90)));
        let nested = wider.nested(size);
        assert!(nested.iter().any(|own| own.model.dynamics != wider.dynamics), "{name}");
        for nested in nested {
            let own = nested.model.guess(&uniforms);
            let (expected, embedded) = (plain(nested.model, &own, &uniforms), (nested.embed)(&own));
            for found in
                [plain(wider, &embedded, &uniforms), wider.fast_log_likelihood(&embedded, &uniforms).unwrap()]
            {
                assert!((found - expected).abs() < 1e-6, "{name} as {}: {found} {expected}", nested.model);
            }
        }
    }
}

/// Over the prior, and with tails from ordinary to underflowing. A score-driven path can be chaotic, and then no
/// two orders of rounding agree: the twin's own answer to a tiny nudge sets the tolerance.
#[test]
fn the_vector_path_agrees_with_its_plain_twin() {
    let mut rng = stream(2, "moving twins", 0);
    for &(name, size, _) in CASES {
        let (copula, mut prior, mut sharp) = (copula(name), Prior::default(), 0);
        copula
            .extend_prior(&Overrides::new(), &Vec::from_iter((0..size).map(|at| at.to_string())), &mut prior)
            .unwrap();
        for trial in 0..120 {
            let (days, spread) = ([5, 37, 130][trial % 3], [1.0, 1.0, 3.0, 20.0][trial % 4]);
            let point = Vec::from_iter((0..prior.dimension()).map(|_| 1.5 * normal(&mut rng) - 1.0));
            // If all series lay far out at once, DCC's matrix would be singular to working precision.
            let column = |series: usize| {
                let spread = if series == trial / 4 % size { spread } else { 1.0 };
                Vec::from_iter((0..days).map(|_| Student::NORMAL.cdf(spread * normal(&mut rng))))
            };
            let uniforms = Uniforms::from_columns(&Vec::from_iter((0..size).map(column)));
            let [parameters, nudged] =
                [0.0, 1e-9].map(|by| prior.constrain(&Vec::from_iter(point.iter().map(|x| x + by))).0);
            let daily = copula.daily(&parameters, &uniforms);
            let (expected, terms) =
                (daily.iter().sum::<f64>(), daily.iter().map(|term| term.abs()).sum::<f64>());
            let sensitivity = (plain(copula, &nudged, &uniforms) - expected).abs();
            for found in
                at_every_level(|| copula.fast_log_likelihood(&parameters, &uniforms)).into_iter().flatten()
            {
                let agree = (found - expected).abs() < 1e-9 * (10.0 + terms) + 10.0 * sensitivity;
                let are_hopeless = [found, expected].iter().all(|sum| sum.is_nan() || *sum < -1e6);
                assert!(agree || are_hopeless, "{name} {parameters:?}: {found} {expected}");
                sharp += usize::from(sensitivity < 1e-5 && agree);
            }
        }
        assert!(sharp >= 30 * at_every_level(|| ()).len(), "{name}: the kernel was held to {sharp} points");
    }
}

#[test]
fn the_quick_daily_densities_are_the_plain_ones() {
    for &(name, size, parameters) in CASES {
        let mut columns = drawn(name, size, parameters, 60);
        columns[0][20] = 1e-18;
        let (copula, uniforms) = (copula(name), Uniforms::from_signed_tails(&columns));
        let (quick, plain) = (copula.quick_daily(parameters, &uniforms), copula.daily(parameters, &uniforms));
        assert!(quick.len() == 60 && quick.iter().zip(plain).all(|(a, b)| (a - b).abs() < 1e-7), "{name}");
    }
}

#[test]
fn a_score_is_the_slope_of_the_familys_own_density() {
    const STEP: f64 = 1e-5;
    let cases: [(&str, &[f64]); 4] =
        [("gaussian", &[0.0]), ("t", &[0.0, 3.5]), ("clayton", &[0.0]), ("gumbel", &[0.0])];
    for (name, constant) in cases {
        let (copula, kernel) = (copula(name), copula(name).family().score_driven(constant).unwrap());
        for (level, x, y) in
            [(0.4, 0.3, -1.0), (-2.0, 2.0, 2.5), (2.0, -3.0, -3.1), (-0.5, -9.0, 1.0), (0.7, -60.0, 45.0)]
        {
            let day = [x, y].map(|score| Student::NORMAL.cdf(score));
            let at = |level: f64| {
                copula.log_density(&[&[kernel.parameter(level)], &constant[1..]].concat(), 2)(&day)
            };
            let [first, second, rest] = kernel.plain_terms(day[0], day[1]);
            let ((ln_density, score), size) = (kernel.plain(level, first, second), 1.0 + at(level).abs());
            assert!((ln_density + rest - at(level)).abs() < 1e-10 * size, "{name} at {level}");
            assert!(
                (score - (at(level + STEP) - at(level - STEP)) / (2.0 * STEP)).abs() < 1e-6 * size,
                "{name} at {level}"
            );
        }
    }
}

#[test]
fn hamiltons_filter_and_the_smoother_sum_over_every_sequence_of_regimes() {
    const DAYS: usize = 9;
    let (name, parameters, moves) = ("clayton+switching", [0.3, 4.0, 0.7, 0.9], [[0.7, 0.3], [0.1, 0.9]]);
    let uniforms = Uniforms::from_signed_tails(&drawn(name, 2, &parameters, DAYS));
    let densities = [0.3, 4.0].map(|theta| copula("clayton").daily(&[theta], &uniforms));
    let weight = |sequence: usize| {
        let regime = |day: usize| sequence >> day & 1;
        let chain: f64 = (1..DAYS).map(|day| moves[regime(day - 1)][regime(day)]).product();
        [0.25, 0.75][regime(0)] * chain * (0..DAYS).map(|day| densities[regime(day)][day]).sum::<f64>().exp()
    };
    let total: f64 = (0..1 << DAYS).map(weight).sum();
    assert!((copula(name).log_likelihood(&parameters, &uniforms) - total.ln()).abs() < 1e-10);
    let rows = copula(name).filter(&parameters, 2).unwrap().run(&Rotated::new(&uniforms, |_| false));
    for (day, smoothed) in rows[1].iter().enumerate() {
        let high: f64 = (0..1 << DAYS).filter(|sequence| sequence >> day & 1 == 1).map(weight).sum();
        assert!((smoothed - high / total).abs() < 1e-10, "day {day}");
    }
}

/// The slope of a log likelihood has mean zero under its own model. The paths set out from the end of a history,
/// so a state that is lost on the way, or that does not go forward, shows.
#[test]
fn simulated_days_follow_the_likelihood_from_where_the_history_ends() {
    const PATHS: usize = 1500;
    const STEP: f64 = 1e-4;
    for (&(name, size, parameters), days) in CASES.iter().flat_map(|case| [(case, 1), (case, 4)]) {
        let (copula, history) =
            (copula(name), Uniforms::from_signed_tails(&drawn(name, size, parameters, 30)));
        let (mut state, mut columns) = (copula.start(parameters, size), vec![vec![0.0; PATHS * days]; size]);
        state.observe_all(|| history.clone());
        state.sample(PATHS, &mut columns, &mut stream(2, name, days as u64));
        let ln_densities = |place: usize, by: f64| {
            let mut moved = parameters.to_vec();
            moved[place] += by;
            let mut start = copula.filter(&moved, size).unwrap();
            history.daily(|day| start.observe(&copula.rotation.of_day(day)));
            let (start, columns) = (start, &columns);
            (0..PATHS).map(move |path| {
                let mut filter = start.clone();
                let on_day = |at: usize| {
                    Vec::from_iter(columns.iter().map(|own| Probability::from_signed_tail(own[at])))
                };
                (0..days)
                    .map(|day| filter.observe(&copula.rotation.of_day(&on_day(day * PATHS + path))))
                    .sum::<f64>()
            })
        };
        for place in [0, parameters.len() - 2, parameters.len() - 1] {
            let slopes = Vec::from_iter(
                ln_densities(place, STEP).zip(ln_densities(place, -STEP)).map(|(up, down)| up - down),
            );
            let errors = mean(&slopes) / (variance(&slopes) / PATHS as f64).sqrt();
            assert!(errors.abs() < 4.0, "{name}, {days} days, parameter {place}: {errors:.1} errors");
        }
    }
}

#[test]
fn the_long_run_of_two_regimes_weighs_them_by_their_shares() {
    let found = copula("clayton180+switching").dependence(&[1.0, 2.0, 0.7, 0.9]);
    assert!((found.tau - (0.25 / 3.0 + 0.75 / 2.0)).abs() < 1e-12);
    assert!((found.upper - (0.25 * 0.5 + 0.75 * 0.5f64.sqrt())).abs() < 1e-12 && found.lower == 0.0);
}
