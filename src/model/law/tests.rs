//! One battery of tests for every law.

use std::f64::consts::FRAC_PI_2;

use super::*;
use crate::math::logs::Probability;
use crate::math::quadrature::integrate;
use crate::math::random::{normal, stream};
use crate::model::buffers::Buffers;
use crate::model::copula::{Copula, Uniforms};

/// A name, its parameters, its variance, and whether it has a vector kernel.
const CASES: &[(&str, &[f64], f64, bool)] = &[
    ("normal", &[], 1.0, true),
    ("t", &[5.0], 5.0 / 3.0, true),
    ("std", &[4.5], 1.0, true),
    ("sstd", &[6.0, 0.6], 1.0, true),
    ("sstd", &[30.0, 2.5], 1.0, true),
    ("evt", &[], 1.0, true),
];

fn law(name: &str, parameters: &[f64]) -> Arc<dyn Density> {
    name.parse::<Law>().unwrap().at(parameters)
}

/// In short pieces, as a density may have a kink. Zero is at the end of one.
fn expectation(law: &dyn Density, of: impl Fn(f64) -> f64, up_to: f64) -> f64 {
    const PIECES: i32 = 400;
    let integrand = |angle: f64| of(angle.tan()) * law.ln_density(angle.tan()).exp() / angle.cos().powi(2);
    let edge = |piece: i32| (FRAC_PI_2 * f64::from(piece) / f64::from(PIECES)).min(up_to.atan());
    (-PIECES..PIECES).map(|piece| integrate(edge(piece), edge(piece + 1), integrand)).sum()
}

/// A law with nothing but what it must supply.
struct Plain(Arc<dyn Density>);

impl Density for Plain {
    fn ln_density(&self, innovation: f64) -> f64 {
        self.0.ln_density(innovation)
    }

    fn cdf(&self, innovation: f64) -> Probability {
        self.0.cdf(innovation)
    }

    fn quantiles_in_place(&self, values: &mut [f64]) {
        self.0.quantiles_in_place(values);
    }

    fn tail_indices(&self) -> [f64; 2] {
        self.0.tail_indices()
    }
}

#[test]
fn every_law_is_in_the_battery() {
    for family in FAMILIES {
        assert!(CASES.iter().any(|(name, ..)| *name == family.name()), "{}", family.name());
    }
    assert_eq!([Law::NORMAL, Law::T].map(|law| law.to_string()), ["normal", "t"]);
}

#[test]
fn each_law_has_its_stated_moments_and_a_matching_cdf_and_quantile() {
    for &(name, parameters, variance, _) in CASES {
        let law = law(name, parameters);
        assert!((law.variance() - variance).abs() < 1e-12, "{name}");
        for (power, expected) in [(0, 1.0), (1, 0.0), (2, variance)] {
            let found = expectation(law.as_ref(), |e| e.powi(power), f64::INFINITY);
            assert!((found - expected).abs() < 1e-7, "{name} {power}: {found}");
        }
        let mean_absolute = expectation(law.as_ref(), f64::abs, f64::INFINITY);
        assert!((law.mean_absolute() - mean_absolute).abs() < 1e-7, "{name}");
        assert!((Plain(law.clone()).mean_absolute() - mean_absolute).abs() < 1e-6, "{name}");
        let semivariance = expectation(law.as_ref(), |e| e * e, 0.0);
        assert!((law.lower_semivariance() - semivariance).abs() < 1e-7, "{name}");
        assert!((Plain(law.clone()).lower_semivariance() - semivariance).abs() < 1e-4, "{name}");
        for point in [-2.5, -0.4, 0.1, 0.7, 3.0] {
            let mass = expectation(law.as_ref(), |_| 1.0, point);
            assert!((law.cdf(point).value() - mass).abs() < 1e-8, "{name} {point}");
            let mut values = [law.cdf(point).signed_tail()];
            law.quantiles_in_place(&mut values);
            assert!((values[0] - point).abs() < 1e-9, "{name} {point}");
        }
    }
}

#[test]
fn the_unit_variance_t_is_standardised_at_every_nu() {
    assert!((law("std", &[1e15]).ln_density(1.0) + 1.418_938_533_205).abs() < 1e-11);
    let mut level = [0.05];
    law("std", &[4.68]).quantiles_in_place(&mut level);
    assert!((0.1262 + 1.059 * level[0] + 1.513_340).abs() < 1e-6);
}

/// The log likelihood, and each day's transform as a copula sees it. One day lies far out.
fn on_the_vector_path(law: &dyn Density) -> Vec<f64> {
    const DAYS: usize = 37;
    let (mut buffers, mut uniforms, mut rng) =
        (Buffers::new(DAYS), Uniforms::new(2, DAYS), stream(1, "law", 0));
    for at in buffers.sample() {
        (buffers.residuals[at], buffers.variances[at]) = (normal(&mut rng), normal(&mut rng).exp());
    }
    let first = buffers.sample().start;
    buffers.residuals[first] = -40.0;
    let total = law.fast_log_likelihood(&mut buffers, Some((&mut uniforms, 0))).unwrap();
    uniforms.seal();
    [vec![total], "clayton".parse::<Copula>().unwrap().daily(&[1.0], &uniforms)].concat()
}

#[test]
fn each_kernel_runs_and_agrees_with_the_plain_density_and_cdf() {
    for &(name, parameters, _, has_kernel) in CASES {
        let law = law(name, parameters);
        let (fast, plain) = (on_the_vector_path(law.as_ref()), on_the_vector_path(&Plain(law)));
        assert!(fast.iter().zip(&plain).all(|(a, b)| (a - b).abs() < 1e-9 * (1.0 + b.abs())), "{name}");
        // A kernel rounds differently, so the same bits would mean that none has run.
        assert_eq!(fast != plain, has_kernel, "{name}");
    }
}

#[test]
fn each_special_case_has_the_same_density_inside_its_wider_law() {
    for wider in (0..FAMILIES.len()).map(Law) {
        assert_eq!(wider.nested().len(), wider.family().nested().len(), "{wider}");
        for Nested { model, embed } in wider.nested() {
            let (inner, outer) = (model.at(&model.guess()), wider.at(&embed(&model.guess())));
            for point in [-4.0, -0.3, 2.0] {
                assert!(
                    (inner.ln_density(point) - outer.ln_density(point)).abs() < 1e-7,
                    "{model} in {wider}"
                );
            }
        }
    }
}
