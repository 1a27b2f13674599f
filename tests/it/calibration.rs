//! Do the posteriors and the errors mean what they say? `docs/measurements.md` has the long versions.

use crate::common::{Sandbox, columns_of, example_data, repetitions};
use rand::{RngExt, SeedableRng};
use rand_distr::{Exp1, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus as Generator;
use rayon::prelude::*;
use sklar::{Estimator, Model, Returns, Sampling, Target};

/// A draw from the documented priors, made without the code under test: each parameter from a box
/// or its own law, and the whole again until it meets the constraints.
fn from_prior(id: &str, names: &[String], rng: &mut Generator) -> Vec<f64> {
    loop {
        let mut draw = |name: &String| {
            let (uniform, exponential, normal): (f64, f64, f64) =
                (rng.random(), rng.sample(Exp1), rng.sample(StandardNormal));
            match name.split('_').nth(1).unwrap() {
                "mu" => normal,
                "bl1" => 0.1 * normal,
                "ar1" | "rho" => 2.0 * uniform - 1.0,
                "alpha1" => 2.0 * uniform,
                "gamma1" => 4.0 * uniform - 2.0,
                "beta1" => uniform,
                "nu" => 2.0 + 10.0 * exponential,
                "xi" => (0.5 * normal).exp(),
                "theta" if id.contains("frank") => 10.0 * normal,
                "theta" if id.contains("gumbel") => 1.0 + exponential,
                "delta" | "kappa" => 1.0 + exponential,
                _ => exponential,
            }
        };
        let values: Vec<f64> = names.iter().map(&mut draw).collect();
        let get = |name: String| names.iter().position(|own| *own == name).map_or(0.0, |index| values[index]);
        let is_stationary = |series: &str| {
            let [alpha, gamma, beta] =
                ["alpha1", "gamma1", "beta1"].map(|name| get(format!("{series}_{name}")));
            alpha + gamma >= 0.0 && alpha + 0.5 * gamma + beta < 1.0
        };
        let correlation =
            |i: usize, j: usize| f64::from(i == j) + get(format!("copula_rho_{}_{}", SERIES[j], SERIES[i]));
        if SERIES.into_iter().all(is_stationary)
            && nalgebra::DMatrix::from_fn(4, 4, correlation).cholesky().is_some()
        {
            return values;
        }
    }
}

const SERIES: [&str; 4] = ["a", "b", "c", "d"];

/// The share of the posterior below each true parameter, which is uniform if all is well.
///
/// The prior allows explosive series, for which no start-up rule for the variance is right. They are
/// left out by a rule that looks at the data alone, and that leaves the ranks uniform.
fn ranks(id: &str, size: usize, seed: u64) -> Vec<f64> {
    let (sandbox, mut rng, parts) =
        (Sandbox::new(), Generator::seed_from_u64(seed), id.split('-').collect::<Vec<&str>>());
    let waves = (0..size)
        .map(|index| (SERIES[index], (0..40).map(|day| ((day * day * (index + 1)) as f64).sin()).collect()));
    let shape = Model::new(&Returns::new(waves).unwrap(), id).unwrap();
    let names = &shape.parameter_names()[..shape.dimension()];
    let flags = ["mean", "variance", "law", "copula"]
        .iter()
        .zip(parts)
        .map(|(flag, part)| format!("--{flag} {part}"))
        .collect::<Vec<_>>();
    loop {
        let truth = from_prior(id, names, &mut rng);
        sandbox.write(
            "at.json",
            serde_json::Value::from_iter(names.iter().zip(truth.iter().copied())).to_string(),
        );
        let output = sandbox
            .command(&format!(
                "simulate --at at.json --days 300 --seed {} {}",
                rng.random::<u32>(),
                flags.join(" ")
            ))
            .output()
            .unwrap();
        let columns = if output.status.success() {
            columns_of(&String::from_utf8_lossy(&output.stdout))
        } else {
            continue;
        };
        let is_tame = |(_, y): &(String, Vec<f64>)| {
            let spread = |days: &[f64]| {
                days.windows(2).map(|pair| (pair[1] - pair[0]).powi(2)).sum::<f64>() / days.len() as f64
            };
            let largest = if id.contains("bl") { 8.0 } else { 200.0 };
            (spread(&y[..30]) / spread(y)).ln().abs() < 1.0 && y.iter().all(|y| y.abs() < largest)
        };
        if columns.iter().all(is_tame) {
            let mut sampling = Sampling::default();
            (sampling.chains, sampling.draws, sampling.seed) = (1, Some(2000), seed);
            let posterior =
                sklar::sample(&Model::new(&Returns::new(columns).unwrap(), id).unwrap(), &sampling).unwrap();
            let rank = |(name, truth): (&String, f64)| {
                posterior.draws(name).unwrap().iter().filter(|draw| **draw < truth).count() as f64 / 2000.0
            };
            return names.iter().zip(truth).map(rank).collect();
        }
    }
}

/// A bound on the chance of ranks this far from uniform (Dvoretzky, Kiefer and Wolfowitz).
fn uniformity(mut ranks: Vec<f64>) -> f64 {
    ranks.sort_by(f64::total_cmp);
    let count = ranks.len() as f64;
    let gap = ranks
        .iter()
        .zip(0..)
        .map(|(rank, below)| (rank - f64::from(below) / count).max(f64::from(below + 1) / count - rank));
    (2.0 * (-2.0 * count * gap.fold(0.0, f64::max).powi(2)).exp()).min(1.0)
}

#[test]
fn simulation_based_calibration_gives_uniform_ranks() {
    let runs = repetitions("SKLAR_CALIBRATION_RUNS", 20);
    let copulas = "independence gaussian t frank clayton clayton180 gumbel gumbel180 bb1 bb7 sjc".split(' ');
    let wider = [("ar1-gjr-sstd", 1), ("ar1+bl1.1-const-normal", 1), ("const-const-t-t", 4)]
        .map(|(id, size)| (id.to_owned(), size));
    let cases: Vec<(String, usize)> =
        copulas.map(|copula| (format!("ar1-garch-t-{copula}"), 2)).chain(wider).collect();
    let mut failures = Vec::new();
    for (case, (id, size)) in cases.iter().enumerate() {
        let all: Vec<Vec<f64>> =
            (0..runs).into_par_iter().map(|run| ranks(id, *size, (case * 1_000_000 + run) as u64)).collect();
        let count = all[0].len();
        let least = (0..count)
            .map(|index| uniformity(all.iter().map(|ranks| ranks[index]).collect()))
            .fold(1.0, f64::min);
        // Too narrow or too wide a posterior shows in the tails, where that test is weak. The runs are
        // independent and a run's parameters are not, so the error comes from the spread over runs.
        let outside: Vec<f64> = all
            .iter()
            .map(|ranks| {
                ranks.iter().filter(|rank| !(0.05..0.95).contains(*rank)).count() as f64 / count as f64
            })
            .collect();
        let share = outside.iter().sum::<f64>() / runs as f64;
        let spread = (outside.iter().map(|own| (own - share).powi(2)).sum::<f64>() / runs as f64)
            .max(0.09 / count as f64);
        println!(
            "{id}: least p of {count} parameters {least:.4}; 90% intervals cover {:.1}%",
            100.0 * (1.0 - share)
        );
        if least < 0.01 / (count * cases.len()) as f64
            || (share - 0.1).abs() > 4.0 * (spread / runs as f64).sqrt()
        {
            failures.push(id);
        }
    }
    assert!(failures.is_empty(), "{failures:?}");
}

/// The truth is a run with a fifth of all the others' draws. Errors that are right cover it 95 times in 100,
/// and fewer than 90 in a hundred seeds, or 15 in twenty, has a chance of 1% or less.
#[test]
fn two_errors_either_side_cover_the_evidence() {
    let seeds = repetitions("SKLAR_COVERAGE_SEEDS", 20) as u64;
    let (all, _) = Returns::read([example_data()], &["PLN", "HUF"]).unwrap();
    let days = repetitions("SKLAR_COVERAGE_DAYS", if seeds < 100 { 1000 } else { all.days() });
    let returns =
        Returns::new((0..2).map(|index| (all.names()[index].clone(), all.series(index)[..days].to_vec())))
            .unwrap();
    let model = Model::new(&returns, "ar1-garch-t-gumbel").unwrap();
    let run = |seed: u64, draws: Option<u64>| {
        let mut sampling = Sampling::default();
        (sampling.seed, sampling.draws) = (seed, draws);
        sklar::sample(&model, &sampling).unwrap()
    };
    let truth = run(0, Some(1000 * seeds)).log_evidence().value;
    let estimators = [Estimator::Bridge, Estimator::ChibJeliazkov, Estimator::CorrectedHarmonicMean];
    let score = |seed: u64| {
        let posterior = run(seed, None);
        estimators.map(|estimator| {
            posterior.log_evidence_by(estimator).map(|found| (found.value - truth) / found.nse).unwrap()
        })
    };
    let scores: Vec<[f64; 3]> = (1..=seeds).into_par_iter().map(score).collect();
    let covered = |index: usize| {
        let count = scores.iter().filter(|score| score[index].abs() <= 2.0).count() as u64;
        let root_mean_square =
            (scores.iter().map(|score| score[index].powi(2)).sum::<f64>() / seeds as f64).sqrt();
        println!("{:?}: covers {count} of {seeds}; errors are {root_mean_square:.2} NSE", estimators[index]);
        count
    };
    assert!(
        [0, 1, 2]
            .map(covered)
            .iter()
            .all(|count| *count >= if seeds < 100 { seeds * 3 / 4 } else { seeds * 9 / 10 })
    );
}
