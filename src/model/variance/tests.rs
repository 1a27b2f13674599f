//! One battery of tests for every variance.

use rand::RngExt;

use super::*;
use crate::math::lanes::at_every_level;
use crate::math::random::{normal, stream};
use crate::math::sample;
use crate::model::law::Law;
use crate::model::prior::{Kind, Overrides};

/// A name, and whether it has a vector kernel that can round otherwise than its plain recursion.
const CASES: &[(&str, bool)] = &[
    ("const", false),
    ("garch", true),
    ("garch3.0", true),
    ("garch2.2", true),
    ("gjr", true),
    ("igarch", true),
    ("egarch", true),
    ("aparch", true),
    ("tgarch", true),
    ("cgarch", false),
    ("figarch", true),
];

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

/// The variances by the kernel, at each level of the vector unit, and by the plain recursion.
fn both_ways(
    variance: Variance,
    parameters: &[f64],
    (residuals, shifts): (&[f64], &[f64]),
) -> (Vec<Option<Vec<f64>>>, Vec<f64>) {
    let (law, mut buffers) = (Law::T.at(&[6.0]), Buffers::new(residuals.len()));
    let sample = buffers.sample();
    if !shifts.is_empty() {
        buffers.shifts = vec![0.0; buffers.residuals.len()];
        buffers.shifts[sample.clone()].copy_from_slice(shifts);
    }
    buffers.residuals[sample.clone()].copy_from_slice(residuals);
    let fast = at_every_level(|| {
        variance.fill(parameters, law.as_ref(), mean_square(residuals).unwrap(), &mut buffers)?;
        Some(buffers.variances[sample.clone()].to_vec())
    });
    let mut recursion = variance.start(parameters, law.as_ref(), residuals);
    let step = |day: usize| {
        recursion.set_shift(shifts.get(day).copied().unwrap_or(0.0));
        let today = recursion.variance();
        recursion.observe(residuals[day]);
        today
    };
    (fast, (0..residuals.len()).map(step).collect())
}

/// On short series and long, calm and wild, with zeros and an outlier, and with regressors or without.
#[test]
fn each_kernel_runs_and_agrees_with_its_plain_recursion() {
    const TRIALS: usize = 120;
    let mut rng = stream(1, "variance", 0);
    for &(name, has_kernel) in CASES {
        let ((variance, prior), mut rounds_otherwise, mut handed_over) = (with_prior(name), false, 0);
        for trial in 0..TRIALS {
            let (days, sd) = ([7, 75, 320, 1111][trial % 4], [1.0, 0.003, 40.0f64][trial % 3]);
            let guesses = variance.guesses(sd * sd);
            let mut point = prior.unconstrain(&guesses[trial / 12 % guesses.len()]);
            point.iter_mut().for_each(|x| *x += if name == "egarch" { 0.1 } else { 1.5 } * normal(&mut rng));
            let parameters = prior.constrain(&point).0;
            let mut residuals: Vec<f64> = (0..days).map(|_| sd * normal(&mut rng)).collect();
            (residuals[3], residuals[days / 2 + 1]) = (0.0, -12.0 * sd);
            let shifts: Vec<f64> =
                (0..if trial % 5 < 2 { days } else { 0 }).map(|_| 0.1 * normal(&mut rng)).collect();
            let (levels, plain) = both_ways(variance, &parameters, (&residuals, &shifts));
            // Where news can lower `ln h`, an EGARCH may spiral down to nothing.
            let is_defined = plain.iter().all(|h| (1e-30..1e30).contains(h));
            handed_over += usize::from(!is_defined);
            for fast in levels.into_iter().filter(|_| is_defined) {
                let fast = fast.unwrap_or_else(|| panic!("{name} hands over at {parameters:?}"));
                let worst = fast.iter().zip(&plain).map(|(a, b)| (a / b - 1.0).abs()).fold(0.0, f64::max);
                assert!(worst < 1e-11, "{name} on {days} days at {parameters:?}: {worst:e}");
                rounds_otherwise |= fast != plain;
            }
        }
        assert!(rounds_otherwise == has_kernel || name == "const", "{name}");
        assert!(handed_over < TRIALS / 4, "{name}: {handed_over}");
    }
}

/// The last outlier is too large for FIGARCH's interpolated weights, and the direct sums must take over.
#[test]
fn figarch_agrees_with_its_plain_recursion_beside_outliers_in_long_series() {
    let (variance, mut rng) = (with_prior("figarch").0, stream(1, "far lags", 0));
    let corners = [[0.2, 0.4, 0.5], [0.0, 1.0, 0.9], [0.0, 0.999, 0.1], [0.49, 0.0, 0.48], [0.0, 1.0, 0.999]];
    for ([phi, d, beta], days) in corners.into_iter().zip([1001, 2500, 1344, 1090, 2063]) {
        for outlier in [1.0, 30.0, 400.0, 1e15] {
            let mut residuals: Vec<f64> = (0..days).map(|_| normal(&mut rng)).collect();
            residuals[rng.random_range(0..days / 2)] = outlier;
            let (levels, plain) = both_ways(variance, &[0.02, phi, d, beta], (&residuals, &[]));
            for fast in levels {
                let errors = fast.unwrap().into_iter().zip(&plain).map(|(a, b)| (a / b - 1.0).abs());
                let worst = errors.fold(0.0, f64::max);
                assert!(worst < 1e-11, "d = {d} and beta1 = {beta} with {outlier}: {worst:e}");
            }
        }
    }
}

/// Dividing a series by its unit must leave the prior mass of each model as it is. The parameters for
/// that series are worked out here by hand.
#[test]
fn a_scaled_prior_is_that_of_the_series_divided_by_its_unit() {
    const UNIT: f64 = 30.0;
    let overrides = Overrides::new();
    for &(name, _) in CASES {
        let ((variance, plain), mut scaled) = (with_prior(name), Prior::default());
        variance.extend_prior(&Scope { unit: UNIT, ..Scope::of("a", &overrides) }, &mut scaled).unwrap();
        let small = variance.guesses(1.5).remove(0);
        let (mut large, slope) = match name {
            "egarch" => (small.clone(), 1.0),
            "aparch" => (small.clone(), UNIT.powf(small[4])),
            "tgarch" => (small.clone(), UNIT),
            _ => (small.clone(), UNIT * UNIT),
        };
        large[0] =
            slope * small[0] + if name == "egarch" { (1.0 - small[3]) * (UNIT * UNIT).ln() } else { 0.0 };
        assert!((scaled.ln_density(&large) + slope.ln() - plain.ln_density(&small)).abs() < 1e-12, "{name}");
        let [calm, wild] = [1.0, UNIT].map(|unit| [0.3 * unit, -2.0 * unit, unit]);
        let mut days = path(variance, &small, &calm).into_iter().zip(path(variance, &large, &wild));
        assert!(days.all(|(calm, wild)| (wild / calm / (UNIT * UNIT) - 1.0).abs() < 1e-12), "{name}");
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

/// In a simulation, the mean of the power or the log of `h` that the recursion is written in settles where
/// the long-run volatility says. Batches give its error.
#[test]
fn the_long_run_volatility_is_that_of_a_simulation() {
    const BATCHES: usize = 40;
    type Case = (&'static str, &'static [f64], &'static str, &'static [f64], fn(f64) -> f64);
    let cases: [Case; 8] = [
        ("garch", &[1.0, 0.1, 0.5], "t", &[8.0], |h| h),
        ("garch2.2", &[1.0, 0.05, 0.1, 0.2, 0.3], "t", &[8.0], |h| h),
        ("gjr", &[1.0, 0.02, 0.25, 0.5], "sstd", &[12.0, 0.5], |h| h),
        ("gjr", &[1.0, 0.02, 0.25, 0.5], "sged", &[1.2, 1.6], |h| h),
        ("egarch", &[1.0, 0.3, -0.2, 0.6], "jsu", &[-0.5, 1.5], f64::ln),
        ("tgarch", &[1.0, 0.2, 0.5, 0.6], "t", &[5.0], f64::sqrt),
        ("aparch", &[1.0, 0.15, -0.4, 0.6, 1.5], "snorm", &[0.6], |h| h.powf(0.75)),
        ("cgarch", &[1.0, 0.1, 0.3, 0.7, 0.1], "t", &[8.0], |h| h),
    ];
    for (name, parameters, law, shape, linear) in cases {
        let (variance, law) = (with_prior(name).0, law.parse::<Law>().unwrap().at(shape));
        let (mut recursion, mut rng) = (variance.start(parameters, law.as_ref(), &[]), stream(1, name, 0));
        let mut batch = || {
            let mut innovations: Vec<f64> = (0..5000).map(|_| rng.random_range(-0.5..0.5)).collect();
            law.quantiles_in_place(&mut innovations);
            let mut step = |innovation: &f64| {
                recursion.observe(innovation * recursion.variance().sqrt());
                linear(recursion.variance())
            };
            innovations.iter().map(&mut step).sum::<f64>() / 5000.0
        };
        let means: Vec<f64> = (0..BATCHES).map(|_| batch()).collect();
        let level =
            linear(variance.long_run(parameters, law.as_ref()).unwrap().volatility.powi(2) / law.variance());
        let error = (sample::variance(&means) / BATCHES as f64).sqrt();
        assert!((sample::mean(&means) - level).abs() < 4.0 * error && error < 0.01 * level, "{name}");
    }
}

/// At a power of 2, APARCH is a GJR with `alpha1 (1 - gamma1)²` after a rise, whose moments have closed
/// forms. With `nu` near 2, much of them lies beyond any quadrature's last node.
#[test]
fn persistence_and_growth_match_their_closed_forms() {
    let long_run = |name: &str, parameters: &[f64], law: &str, shape: &[f64]| {
        with_prior(name).0.long_run(parameters, law.parse::<Law>().unwrap().at(shape).as_ref()).unwrap()
    };
    for (law, shape) in
        [("t", &[2.2][..]), ("sstd", &[2.5, 0.7]), ("sged", &[0.8, 1.4]), ("jsu", &[1.0, 1.2])]
    {
        let (aparch, gjr) = (
            long_run("aparch", &[1.0, 0.1, 0.5, 0.7, 2.0], law, shape),
            long_run("gjr", &[1.0, 0.025, 0.2, 0.7], law, shape),
        );
        assert!((aparch.persistence - gjr.persistence).abs() < 1e-5, "{law}: {aparch:?} {gjr:?}");
    }
    let (mean_absolute, tgarch) =
        ((2.0 / std::f64::consts::PI).sqrt(), long_run("tgarch", &[1.0, 0.3, 0.5, 0.75], "normal", &[]));
    assert!((tgarch.persistence - (0.75 + 0.3 * mean_absolute)).abs() < 1e-9 && tgarch.persistence < 1.0);
    assert!((tgarch.growth - (0.5625 + 0.45 * mean_absolute + 0.1125)).abs() < 1e-9 && tgarch.growth > 1.0);
    assert_eq!(long_run("aparch", &[1.0, 0.1, 0.0, 0.5, 3.5], "std", &[3.0]).persistence, f64::INFINITY);
    assert_eq!(long_run("igarch", &[1.0, 0.07], "std", &[5.0]).persistence, 1.0);
    assert!((long_run("cgarch", &[1.0, 0.1, 0.3, 0.7, 0.1], "std", &[5.0]).persistence - 0.7).abs() < 1e-15);
}
