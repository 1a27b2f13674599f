//! One battery of tests for every law.

use std::f64::consts::FRAC_PI_2;

use rand::RngExt;

use super::*;
use crate::math::logs::Probability;
use crate::math::quadrature::integrate;
use crate::math::random::{normal, stream};
use crate::math::sample::sorted;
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
    ("ged", &[1.4], 1.0, true),
    ("ged", &[0.7], 1.0, true),
    ("ged", &[20.0], 1.0, false),
    ("sged", &[0.9, 1.3], 1.0, true),
    ("sged", &[3.0, 0.5], 1.0, true),
    ("snorm", &[0.7], 1.0, true),
    ("jsu", &[-0.6, 1.3], 1.0, true),
    ("jsu", &[0.4, 3.0], 1.0, true),
    ("jsu", &[20.0, 150.0], 1.0, true),
];

fn law(name: &str, parameters: &[f64]) -> Arc<dyn Density> {
    name.parse::<Law>().unwrap().at(parameters)
}

/// By ternary search. A density may have a cusp there.
fn mode(law: &dyn Density) -> f64 {
    let narrow = |(low, high): (f64, f64), _| {
        let [left, right] = [1.0, 2.0].map(|thirds| low + (high - low) * thirds / 3.0);
        if law.ln_density(left) < law.ln_density(right) { (left, high) } else { (low, right) }
    };
    (0..100).fold((-3.0, 3.0), narrow).0
}

/// In short pieces, which end at zero and at the mode.
fn expectation(law: &dyn Density, of: impl Fn(f64) -> f64, up_to: f64) -> f64 {
    const PIECES: i32 = 100;
    let integrand = |angle: f64| of(angle.tan()) * law.ln_density(angle.tan()).exp() / angle.cos().powi(2);
    let even = (-PIECES..=PIECES).map(|piece| FRAC_PI_2 * f64::from(piece) / f64::from(PIECES));
    let edges: Vec<f64> = even.chain([mode(law).atan()]).map(|edge| edge.min(up_to.atan())).collect();
    sorted(&edges).windows(2).map(|piece| integrate(piece[0], piece[1], integrand)).sum()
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
            assert!(
                (values[0] - point).abs() < 1e-9 || law.cdf(point).signed_tail() == 0.0,
                "{name} {point}"
            );
        }
    }
}

/// The slope of the log of a tail is the density over that tail, which ties the CDF to the density
/// where no quadrature reaches.
#[test]
fn each_law_is_right_in_its_far_tails() {
    for &(name, parameters, ..) in CASES {
        let law = law(name, parameters);
        for tail in [1e-8, 1e-14, 1e-20, 1e-100, 1e-290f64].into_iter().flat_map(|tail| [tail, -tail]) {
            let mut point = [tail];
            law.quantiles_in_place(&mut point);
            let ln_tail = |at: f64| if tail > 0.0 { law.cdf(at).ln } else { law.cdf(at).ln_complement };
            let ([point], step) = (point, 1e-6 * point[0].abs());
            assert!((ln_tail(point) / tail.abs().ln() - 1.0).abs() < 1e-9, "{name} {parameters:?} {tail}");
            let slope = (ln_tail(point + step) - ln_tail(point - step)).abs() / (2.0 * step);
            assert!((slope.ln() + ln_tail(point) - law.ln_density(point)).abs() < 1e-6, "{name} {tail}");
        }
    }
}

/// Each share is within four binomial errors of the density's mass.
#[test]
fn each_sampler_draws_from_its_density() {
    const DRAWS: usize = 50_000;
    for &(name, parameters, ..) in CASES {
        let (law, mut rng) = (law(name, parameters), stream(1, name, 0));
        let mut draws: Vec<f64> = (0..DRAWS).map(|_| rng.random_range(-0.5..0.5)).collect();
        law.quantiles_in_place(&mut draws);
        assert!(draws.iter().all(|draw| draw.is_finite()), "{name}");
        for point in [-1.2, -0.3, 0.4, 1.5] {
            let mass = expectation(law.as_ref(), |_| 1.0, point);
            let share = draws.iter().filter(|draw| **draw < point).count() as f64 / DRAWS as f64;
            assert!(
                (share - mass).abs() < 4.0 * (mass * (1.0 - mass) / DRAWS as f64).sqrt(),
                "{name} {point}"
            );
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

/// The log likelihood, and each day's transform as a copula sees it. One day lies far out, and one at zero.
fn on_the_vector_path(law: &dyn Density) -> Vec<f64> {
    const DAYS: usize = 37;
    let (mut buffers, mut uniforms, mut rng) =
        (Buffers::new(DAYS), Uniforms::new(2, DAYS), stream(1, "law", 0));
    for at in buffers.sample() {
        (buffers.residuals[at], buffers.variances[at]) = (normal(&mut rng), normal(&mut rng).exp());
    }
    let first = buffers.sample().start;
    buffers.residuals[first] = -40.0;
    buffers.residuals[first + 1] = 0.0;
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
