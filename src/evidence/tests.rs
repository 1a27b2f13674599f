//! The sampler and the estimators on targets whose evidence is known in closed form.

use super::*;
use crate::math::logs::{LN_2PI, ln_add, softplus};
use crate::mcmc::chain::{Schedule, run_in_memory};
use crate::mcmc::draws::Draws;
use crate::mcmc::metropolis::Metropolis;
use crate::mcmc::mixture::{Explorer, MixtureKernel};
use crate::mcmc::{Proposal, Target};

struct Formulas<L, P> {
    starts: Vec<Vec<f64>>,
    log_likelihood: L,
    log_prior: P,
}

impl<L: Fn(&[f64]) -> f64 + Sync, P: Fn(&[f64]) -> f64 + Sync> Target for Formulas<L, P> {
    type Scratch = ();
    fn dimension(&self) -> usize {
        self.starts[0].len()
    }
    fn scratch(&self) {}
    fn log_likelihood(&self, point: &[f64], _: &mut ()) -> f64 {
        (self.log_likelihood)(point)
    }
    fn log_prior(&self, point: &[f64]) -> f64 {
        (self.log_prior)(point)
    }
    fn starts(&self) -> Vec<Vec<f64>> {
        self.starts.clone()
    }
}

type Formula<'a> = &'a (dyn Fn(&[f64]) -> f64 + Sync);

/// The evidence and the number of invalid proposals, under `mixed` and then under `mixture`.
fn run(
    starts: Vec<Vec<f64>>,
    log_likelihood: Formula,
    log_prior: Formula,
    settings: &EvidenceSettings,
) -> [(Evidence, f64); 2] {
    let target = || Formulas { starts: starts.clone(), log_likelihood, log_prior };
    let (schedule, origin) = (Schedule { warmup: 2000, thin: 1, draws: 10_000 }, (1, "test", 4));
    let context = Context { settings, seed: 1, name: "test", observer: &() };
    let invalid = |draws: &dyn Draws| {
        let mut invalid = 0.0;
        draws.visit_all(&mut |_, draw| invalid += draw.invalid).unwrap();
        invalid
    };
    let (mixed, mixture) =
        (Metropolis::new(target(), Proposal::Mixed), MixtureKernel::new(target(), &Explorer::new(1)));
    let first = run_in_memory(&mixed, schedule, origin, &()).unwrap();
    let second =
        run_in_memory(&mixture, Schedule { warmup: 200, draws: 4000, ..schedule }, origin, &()).unwrap();
    [
        (estimate(&target(), mixed.modes(&()).unwrap(), &first, context).unwrap(), invalid(&first)),
        (
            estimate_in_scores(&target(), mixture.fitted(&()).unwrap(), &second, context).unwrap(),
            invalid(&second),
        ),
    ]
}

fn ln_normal(x: f64, sd: f64) -> f64 {
    -0.5 * (LN_2PI + (x / sd).powi(2)) - sd.ln()
}

fn standard_prior(x: &[f64]) -> f64 {
    x.iter().map(|&x| ln_normal(x, 1.0)).sum()
}

#[track_caller]
fn assert_recovers(results: &[(Evidence, f64)], truth: f64, laplace_bias: f64) {
    for (evidence, _) in results {
        assert_eq!(evidence.estimates.len(), 4);
        assert!(evidence.warnings.is_empty(), "{evidence:?}");
        for (estimator, estimate) in &evidence.estimates {
            let bias = if *estimator == Estimator::LaplaceMetropolis { laplace_bias } else { 0.0 };
            assert!(estimate.nse < 0.1, "{evidence:?}");
            assert!((estimate.value - truth).abs() < 4.0 * estimate.nse + bias, "{truth}: {evidence:?}");
        }
    }
}

/// Observation `i` is the sum of the first `i + 1` coordinates plus noise, so the data are normal
/// with covariance `min(i, j) + 1 + noise²`.
fn conjugate_gaussian(dimension: usize, settings: &EvidenceSettings) {
    const NOISE: f64 = 0.3;
    let data = nalgebra::DVector::from_fn(dimension, |i, _| (i as f64).sin() + 0.5);
    let likelihood =
        |x: &[f64]| (0..dimension).map(|i| ln_normal(data[i] - x[..=i].iter().sum::<f64>(), NOISE)).sum();
    let covariance = |i: usize, j: usize| (i.min(j) + 1) as f64 + f64::from(i == j) * NOISE * NOISE;
    let factor = nalgebra::DMatrix::from_fn(dimension, dimension, covariance).cholesky().unwrap();
    let truth = -0.5 * (dimension as f64 * LN_2PI + factor.ln_determinant() + data.dot(&factor.solve(&data)));
    assert_recovers(&run(vec![vec![0.0; dimension]], &likelihood, &standard_prior, settings), truth, 0.01);
}

#[test]
fn conjugate_gaussians_in_2_and_15_dimensions() {
    conjugate_gaussian(2, &EvidenceSettings::default());
    conjugate_gaussian(15, &EvidenceSettings::default());
}

#[test]
fn the_papers_own_variants_are_consistent_too() {
    conjugate_gaussian(
        2,
        &EvidenceSettings { chib_jeliazkov: Ordinate::RandomWalk, ..EvidenceSettings::default() },
    );
    conjugate_gaussian(1, &EvidenceSettings { harmonic_quantile: 0.02, ..EvidenceSettings::default() });
}

#[test]
fn beta_binomial() {
    let ln_beta = statrs::function::beta::ln_beta;
    let powers = |x: f64, heads: f64, tails: f64| -heads * softplus(-x) - tails * softplus(x);
    let (likelihood, prior) =
        (|x: &[f64]| powers(x[0], 13.0, 37.0), |x: &[f64]| powers(x[0], 2.0, 3.0) - ln_beta(2.0, 3.0));
    let results = run(vec![vec![0.0]], &likelihood, &prior, &EvidenceSettings::default());
    assert_recovers(&results, ln_beta(15.0, 40.0) - ln_beta(2.0, 3.0), 0.02);
}

#[test]
fn a_likelihood_of_one_on_scales_of_one_and_ten_million() {
    let prior = |x: &[f64]| ln_normal(x[0] - 3.0, 1.0) + ln_normal(x[1] - 4e7, 1e7);
    assert_recovers(&run(vec![vec![0.0; 2]], &|_| 0.0, &prior, &EvidenceSettings::default()), 0.0, 0.0);
}

#[test]
fn a_nan_region_is_rejected_and_counted() {
    let likelihood = |x: &[f64]| if x[0] > 1.0 { f64::NAN } else { 0.0 };
    let results = run(vec![vec![0.0; 2]], &likelihood, &standard_prior, &EvidenceSettings::default());
    assert_recovers(&results, 0.841_344_746f64.ln(), 0.1);
    assert!(results.iter().all(|(_, invalid)| *invalid > 300.0));
}

#[test]
fn distant_modes_give_the_right_evidence_or_a_warning() {
    let mixture = |x: &[f64]| {
        ln_add(standard_prior(x), ln_normal(x[0] - 400.0, 1.0) + ln_normal(x[1], 1.0)) - 2f64.ln()
    };
    let [(evidence, _), (by_mixture, _)] =
        run(vec![vec![0.0, 0.0], vec![390.0, 0.0]], &|_| 0.0, &mixture, &EvidenceSettings::default());
    let bridge = evidence.preferring(Estimator::Bridge);
    assert!(!evidence.warnings.is_empty() || bridge.value.abs() < 4.0 * bridge.nse, "{evidence:?}");
    let bridge = by_mixture.preferring(Estimator::Bridge);
    assert!(bridge.nse < 0.02 && bridge.value.abs() < 4.0 * bridge.nse, "{by_mixture:?}");
}
