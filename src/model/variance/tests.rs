//! One battery of tests for every variance.

use super::*;
use crate::math::random::{normal, stream};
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
