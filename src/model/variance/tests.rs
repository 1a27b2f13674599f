//! One battery of tests for every variance.

use rand::RngExt;

use super::*;
use crate::math::random::{normal, stream};
use crate::math::sample;
use crate::model::law::Law;
use crate::model::prior::{Kind, Overrides};

/// A name, and whether it has a vector kernel that can round otherwise than its plain recursion.
const CASES: &[(&str, bool)] =
    &[("const", false), ("garch", true), ("garch3.0", true), ("garch2.2", true), ("gjr", true)];

fn with_prior(name: &str) -> (Variance, Prior) {
    let (variance, mut prior) = (name.parse::<Variance>().unwrap(), Prior::default());
    variance.extend_prior(&Scope::of("a", &Overrides::new()), &mut prior).unwrap();
    (variance, prior)
}

#[test]
fn every_variance_is_in_the_battery() {
    for variance in Variance::all() {
        assert!(CASES.iter().any(|(name, _)| *name == variance.to_string()), "{variance}");
    }
    assert_eq!(Variance::GARCH.to_string(), "garch");
}

#[test]
fn each_variance_has_its_name_one_level_and_guesses_inside_its_prior() {
    for &(name, _) in CASES {
        let (variance, prior) = with_prior(name);
        assert_eq!((variance.to_string().as_str(), variance.dimension()), (name, prior.dimension()));
        assert_eq!(prior.names_of(Kind::Level).len(), 1, "{name}");
        let guesses = variance.guesses(1.5);
        assert!(
            !guesses.is_empty() && guesses.iter().all(|guess| prior.ln_density(guess).is_finite()),
            "{name}"
        );
    }
}

#[test]
fn each_kernel_runs_and_agrees_with_its_plain_recursion() {
    const DAYS: usize = 75;
    let (law, mut rng) = (Law::T.at(&[6.0]), stream(1, "variance", 0));
    for &(name, has_kernel) in CASES {
        let ((variance, prior), mut buffers, mut rounds_otherwise) =
            (with_prior(name), Buffers::new(DAYS), false);
        for _ in 0..100 {
            let point: Vec<f64> = (0..prior.dimension()).map(|_| normal(&mut rng)).collect();
            let (parameters, sample) = (prior.constrain(&point).0, buffers.sample());
            let residuals: Vec<f64> = (0..DAYS).map(|_| normal(&mut rng)).collect();
            buffers.residuals[sample.clone()].copy_from_slice(&residuals);
            let filled =
                variance.fill(&parameters, law.as_ref(), mean_square(&residuals).unwrap(), &mut buffers);
            assert!(filled.is_some(), "{name} hands over at {parameters:?}");
            let mut recursion = variance.start(&parameters, law.as_ref(), &residuals);
            for (fast, residual) in buffers.variances[sample].iter().zip(residuals) {
                assert!((fast / recursion.variance() - 1.0).abs() < 1e-12, "{name} {parameters:?}");
                rounds_otherwise |= *fast != recursion.variance();
                recursion.observe(residual);
            }
        }
        assert_eq!(rounds_otherwise, has_kernel, "{name}");
    }
}

fn path(variance: Variance, parameters: &[f64], residuals: &[f64]) -> Vec<f64> {
    let mut recursion = variance.start(parameters, Law::T.at(&[6.0]).as_ref(), residuals);
    let step = |residual: &f64| {
        recursion.observe(*residual);
        recursion.variance()
    };
    residuals.iter().map(step).collect()
}

#[test]
fn each_special_case_has_the_same_variances_inside_its_wider_family() {
    let mut rng = stream(1, "nested", 0);
    let residuals: Vec<f64> = (0..30).map(|_| normal(&mut rng)).collect();
    for name in CASES.iter().map(|case| case.0).chain(["garch1.0", "garch6.5"]) {
        let (variance, prior) = with_prior(name);
        assert_eq!(variance.nested().len(), variance.family().nested(variance.orders).len(), "{name}");
        assert!(
            variance.corner_guesses(1.5).iter().all(|guess| prior.ln_density(guess).is_finite()),
            "{name}"
        );
        for Nested { model, embed } in variance.nested() {
            let point: Vec<f64> = (0..model.dimension()).map(|_| normal(&mut rng)).collect();
            let own = with_prior(&model.to_string()).1.constrain(&point).0;
            let (inner, outer) = (path(model, &own, &residuals), path(variance, &embed(&own), &residuals));
            assert!(inner.iter().zip(outer).all(|(a, b)| (a / b - 1.0).abs() < 1e-12), "{model} in {name}");
        }
    }
}

/// A simulation's mean of `h` settles at `omega / (1 - persistence)`. Batches give its error.
#[test]
fn the_persistence_gives_the_long_run_level_of_a_simulation() {
    const BATCHES: usize = 40;
    let cases: [(&str, &[f64], &str, &[f64]); 3] = [
        ("garch", &[1.0, 0.1, 0.5], "t", &[8.0]),
        ("garch2.2", &[1.0, 0.05, 0.1, 0.2, 0.3], "t", &[8.0]),
        ("gjr", &[1.0, 0.02, 0.25, 0.5], "sstd", &[12.0, 0.5]),
    ];
    for (name, parameters, law, shape) in cases {
        let (variance, law) = (with_prior(name).0, law.parse::<Law>().unwrap().at(shape));
        let (mut recursion, mut rng) = (variance.start(parameters, law.as_ref(), &[]), stream(1, name, 0));
        let mut batch = || {
            let mut innovations: Vec<f64> = (0..5000).map(|_| rng.random_range(-0.5..0.5)).collect();
            law.quantiles_in_place(&mut innovations);
            let mut step = |innovation: &f64| {
                recursion.observe(innovation * recursion.variance().sqrt());
                recursion.variance()
            };
            innovations.iter().map(&mut step).sum::<f64>() / 5000.0
        };
        let means: Vec<f64> = (0..BATCHES).map(|_| batch()).collect();
        let level = 1.0 / (1.0 - variance.persistence(parameters, law.as_ref()).unwrap());
        let error = (sample::variance(&means) / BATCHES as f64).sqrt();
        assert!((sample::mean(&means) - level).abs() < 4.0 * error && error < 0.01 * level, "{name}");
    }
}
