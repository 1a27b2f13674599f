//! Do the posteriors and the errors mean what they say? `docs/measurements.md` has the long versions.

use std::collections::BTreeMap;

use crate::common::{Sandbox, columns_of, example_data, repetitions};
use rand::{RngExt, SeedableRng};
use rand_distr::{Exp1, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus as Generator;
use rayon::prelude::*;
use sklar::{Estimator, Model, Proposal, Returns, Sampling, Target};

/// A draw from the documented priors, made without the code under test: each parameter from a box
/// or its own law, and the whole again until it meets the constraints.
fn from_prior(id: &str, names: &[String], rng: &mut Generator) -> Vec<f64> {
    let has = |part: &str| id.split('-').any(|own| own == part);
    let is_unconstrained = ["igarch", "egarch", "aparch", "tgarch"].into_iter().any(has);
    loop {
        let mut draw = |name: &String| {
            let (uniform, exponential, normal): (f64, f64, f64) =
                (rng.random(), rng.sample(Exp1), rng.sample(StandardNormal));
            match name.split('_').nth(1).unwrap() {
                "mu" | "skew" => normal,
                "m" => 0.5 * normal,
                "omega" if has("egarch") => normal,
                "gamma1" if has("egarch") => 0.25 * normal,
                "gamma1" if !has("gjr") => 2.0 * uniform - 1.0,
                "alpha1" if is_unconstrained => uniform,
                "delta" if has("aparch") => 0.25 + 3.75 * uniform,
                "rho1" | "phi1" | "d" => uniform,
                "shape" => (0.5 * normal).exp() * if has("jsu") { 2.0 } else { 1.5 },
                "bl1" => 0.1 * normal,
                "ar1" | "rho" => 2.0 * uniform - 1.0,
                "alpha1" => 2.0 * uniform,
                "gamma1" => 4.0 * uniform - 2.0,
                "beta1" | "beta" => uniform,
                "alpha" if id.contains("gas") => 0.1 * exponential,
                "alpha" => uniform,
                "gamma" if id.contains("adcc") => 2.0 * uniform,
                "stay" => uniform.powf(1.0 / 20.0),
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
            let [alpha, gamma, beta, rho, phi, d] = ["alpha1", "gamma1", "beta1", "rho1", "phi1", "d"]
                .map(|name| get(format!("{series}_{name}")));
            match (has("cgarch"), has("figarch")) {
                (true, _) => phi <= beta && alpha + beta <= rho,
                (_, true) => phi <= 0.5 * (1.0 - d) && beta <= d + phi,
                _ => is_unconstrained || (alpha + gamma >= 0.0 && alpha + 0.5 * gamma + beta < 1.0),
            }
        };
        let correlation =
            |i: usize, j: usize| f64::from(i == j) + get(format!("copula_rho_{}_{}", SERIES[j], SERIES[i]));
        let of_copula = |name: &str| get(format!("copula_{name}"));
        let is_in_order = ["rho", "theta"]
            .map(|name| [of_copula(&format!("{name}_low")), of_copula(&format!("{name}_high"))].is_sorted());
        if SERIES.into_iter().all(is_stationary)
            && is_in_order == [true; 2]
            && (!id.contains("dcc")
                || of_copula("alpha") + 0.5 * of_copula("gamma") + of_copula("beta") < 1.0)
            && nalgebra::DMatrix::from_fn(4, 4, correlation).cholesky().is_some()
        {
            return values;
        }
    }
}

const SERIES: [&str; 4] = ["a", "b", "c", "d"];

/// The size of a calibration, and the biases, in posterior standard deviations, that it must detect.
struct Design {
    proposal: Proposal,
    runs: usize,
    days: usize,
    /// Of the warm-up and then of the draws, for each series and at least two. `None` is the default
    /// warm-up and 1,000 draws.
    steps: Option<u64>,
    /// What the intervals may lose in coverage, as the quantiles of `n` effective draws lose about `2/n`.
    shortfall: f64,
    /// In one parameter of one model.
    bias: f64,
    /// In a parameter of the margin that the copulas share.
    shared_bias: f64,
}

impl Design {
    /// With the default kernel. A bias of `reach` over the root of the runs must show, and less where so many
    /// `models` share a margin.
    fn of_full_runs(runs: usize, days: usize, reach: f64, models: f64) -> Self {
        let runs = repetitions("SKLAR_CALIBRATION_RUNS", runs);
        let bias = reach / (runs as f64).sqrt();
        Self {
            proposal: Proposal::default(),
            runs,
            days,
            steps: None,
            shortfall: 0.0,
            bias,
            shared_bias: bias / models.sqrt(),
        }
    }
}

/// A posterior's draws of one parameter, less the true value, in posterior standard deviations.
type Errors = Vec<f32>;

/// The share of a posterior below the truth, were it moved by `bias`. It is uniform if all is well.
fn rank(errors: &Errors, bias: f64) -> f64 {
    errors.iter().filter(|error| f64::from(**error) + bias < 0.0).count() as f64 / errors.len() as f64
}

/// One run, from the prior to the posterior, by parameter.
///
/// The prior allows explosive series, for which no start-up rule for the variance is right, and series
/// so calm or wild that they would get other priors. Both are left out by rules that look at the data
/// alone, and that leaves the ranks uniform.
fn errors(design: &Design, id: &str, size: usize, seed: u64) -> Vec<(String, Errors)> {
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
                "simulate --at at.json --days {} --seed {} {}",
                design.days,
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
            let mean = y.iter().sum::<f64>() / y.len() as f64;
            let sd = (y.iter().map(|y| (y - mean).powi(2)).sum::<f64>() / (y.len() - 1) as f64).sqrt();
            (spread(&y[..30]) / spread(y)).ln().abs() < 1.0
                && y.iter().all(|y| y.abs() < largest)
                && (0.25..=2.0).contains(&sd)
        };
        if columns.iter().all(is_tame) {
            let mut sampling = Sampling::default();
            (sampling.chains, sampling.seed, sampling.proposal) = (1, seed, design.proposal);
            let steps = design.steps.map(|steps| steps * size.max(2) as u64);
            (sampling.warmup, sampling.draws) = (steps, steps.or(Some(1000)));
            let posterior =
                sklar::sample(&Model::new(&Returns::new(columns).unwrap(), id).unwrap(), &sampling).unwrap();
            let errors = |(name, truth): (&String, f64)| {
                let (draws, sd) = (posterior.draws(name).unwrap(), posterior.summary(name).unwrap().sd);
                (name.clone(), draws.iter().map(|draw| ((draw - truth) / sd) as f32).collect())
            };
            return names.iter().zip(truth).map(errors).collect();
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

/// How far the mean rank lies from a half, in standard errors. Of the tests of ranks this is the one
/// that best sees a bias.
fn shift(runs: &[Errors], bias: f64) -> f64 {
    let count = runs.len() as f64;
    (runs.iter().map(|errors| rank(errors, bias)).sum::<f64>() / count - 0.5) * (12.0 * count).sqrt()
}

/// Among 200 normal scores, one beyond this has a chance of 1%.
const LARGEST_SHIFT: f64 = 4.05;

/// Tests each parameter's runs for a bias, and then that the test would have seen one of this size.
fn check_centres(parameters: &BTreeMap<String, Vec<Errors>>, bias: f64) -> Vec<String> {
    let shifts = |bias: f64| parameters.iter().map(move |(name, runs)| (name, shift(runs, bias)));
    let is_seen = |(_, shift): &(&String, f64)| shift.abs() > LARGEST_SHIFT;
    let mut failures: Vec<String> = shifts(0.0)
        .filter(is_seen)
        .map(|(name, shift)| format!("{name} is off by {shift:.1} errors"))
        .collect();
    let power =
        shifts(bias).chain(shifts(-bias)).filter(is_seen).count() as f64 / (2 * parameters.len()) as f64;
    let largest = shifts(0.0).map(|(_, shift)| shift.abs()).fold(0.0, f64::max);
    println!(
        "largest of {} shifts {largest:.2}; a bias of {bias:.2} sd is seen in {:.0}%",
        parameters.len(),
        100.0 * power
    );
    failures.extend((power < 0.9).then(|| format!("a bias of {bias} sd would too often pass")));
    failures
}

/// Too narrow or too wide a posterior shows in the tails. The runs are independent and a run's
/// parameters are not, so the error comes from the spread over runs.
fn check_coverage(id: &str, ranks: &[Vec<f64>], shortfall: f64) -> Option<String> {
    let (runs, count) = (ranks.len() as f64, ranks[0].len() as f64);
    let outside: Vec<f64> = ranks
        .iter()
        .map(|ranks| ranks.iter().filter(|rank| !(0.05..0.95).contains(*rank)).count() as f64 / count)
        .collect();
    let share = outside.iter().sum::<f64>() / runs;
    let spread = (outside.iter().map(|own| (own - share).powi(2)).sum::<f64>() / runs).max(0.09 / count);
    let finding = format!("{id}: 90% intervals cover {:.1}%", 100.0 * (1.0 - share));
    println!("{finding}");
    let tolerance = 4.0 * (spread / runs).sqrt();
    (!(-tolerance..=tolerance + shortfall).contains(&(share - 0.1))).then_some(finding)
}

fn calibrate(design: &Design) {
    let copulas = "independence gaussian t frank clayton clayton180 gumbel gumbel180 bb1 bb7 sjc".split(' ');
    let wider = [("ar1-gjr-sstd", 1), ("ar1+bl1.1-const-normal", 1), ("const-const-t-t", 4)]
        .map(|(id, size)| (id.to_owned(), size));
    calibrate_models(design, copulas.map(|copula| (format!("ar1-garch-t-{copula}"), 2)).chain(wider));
}

/// Each case is an id and a number of series.
fn calibrate_models(design: &Design, cases: impl Iterator<Item = (String, usize)>) {
    let [mut own, mut shared] = [(); 2].map(|()| BTreeMap::<String, Vec<Errors>>::new());
    let mut failures = Vec::new();
    for (case, (id, size)) in cases.enumerate() {
        let run = |run: usize| errors(design, &id, size, (case * 1_000_000 + run) as u64);
        let runs: Vec<_> = (0..design.runs).into_par_iter().map(run).collect();
        let ranks: Vec<Vec<f64>> =
            runs.iter().map(|run| run.iter().map(|(_, errors)| rank(errors, 0.0)).collect()).collect();
        failures.extend(check_coverage(&id, &ranks, design.shortfall));
        for (name, errors) in runs.into_iter().flatten() {
            if size == 2 && !name.starts_with("copula") {
                shared.entry(format!("{name} of all copulas")).or_default().push(errors.clone());
            }
            own.entry(format!("{name} of {id}")).or_default().push(errors);
        }
    }
    let chances =
        own.iter().map(|(name, runs)| (uniformity(runs.iter().map(|run| rank(run, 0.0)).collect()), name));
    let (least, name) = chances.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
    println!("least of {} p-values {least:.4}", own.len());
    failures
        .extend((least < 0.01 / own.len() as f64).then(|| format!("the ranks of {name} are not uniform")));
    failures.extend(check_centres(&own, design.bias));
    failures.extend(check_centres(&shared, design.shared_bias));
    assert!(failures.is_empty(), "{failures:#?}");
}

/// The power comes from the number of runs, so each is short, and by the kernel that starts quickest.
#[test]
#[ignore = "takes a CPU minute"]
fn many_short_runs_give_uniform_ranks() {
    calibrate(&Design {
        proposal: Proposal::Mixed,
        runs: 60,
        days: 100,
        steps: Some(300),
        shortfall: 0.04,
        bias: 0.8,
        shared_bias: 0.25,
    });
}

#[test]
#[ignore = "takes two CPU minutes"]
fn full_runs_give_uniform_ranks() {
    calibrate(&Design::of_full_runs(12, 300, 6.4, 11.0));
}

/// So many days give the chains the moves of a close law.
#[test]
#[ignore = "takes half a CPU minute"]
fn long_series_give_uniform_ranks() {
    let cases = [("ar1-garch-t-gumbel180", 2), ("ar1-garch-t-t", 2), ("ar1-gjr-sstd", 1)];
    let cases = cases.into_iter().map(|(id, size)| (id.to_owned(), size));
    calibrate_models(&Design::of_full_runs(14, 1600, 7.5, 2.0), cases);
}

/// The margins have no memory, so the simulated days are exactly those of the model.
#[test]
#[ignore = "takes a CPU minute"]
fn moving_copulas_give_uniform_ranks() {
    let design = Design::of_full_runs(16, 200, 6.4, 7.0);
    let copulas =
        "t+dcc gaussian+adcc t+gas clayton+gas gumbel180+gas t+switching frank+switching".split(' ');
    calibrate_models(&design, copulas.map(|copula| (format!("zero-const-std-{copula}"), 2)));
}

#[test]
#[ignore = "takes half a CPU minute"]
fn the_wider_margins_give_uniform_ranks() {
    // Ranks see a shift less well in posteriors as skewed as these.
    let design = Design::of_full_runs(14, 300, 7.5, 1.0);
    let margins = "zero-igarch-normal const-egarch-jsu zero-aparch-std zero-tgarch-sged zero-cgarch-snorm zero-figarch-normal \
                   const+m-garch-ged";
    calibrate_models(&design, margins.split(' ').map(|id| (id.to_owned(), 1)));
}

/// The truth is a run of the other kernel, with half of all the others' draws. Errors that are right cover it 95 times in 100,
/// and fewer than 90 in a hundred seeds, or 15 in twenty, has a chance of 1% or less.
fn check_that_two_errors_cover_the_evidence(days: usize) {
    let seeds = repetitions("SKLAR_COVERAGE_SEEDS", 20) as u64;
    let (all, _) = Returns::read([example_data()], &["PLN", "HUF"]).unwrap();
    let returns =
        Returns::new((0..2).map(|index| (all.names()[index].clone(), all.series(index)[..days].to_vec())))
            .unwrap();
    let model = Model::new(&returns, "ar1-garch-t-gumbel").unwrap();
    let run = |seed: u64, draws: Option<u64>, proposal: Proposal| {
        let mut sampling = Sampling::default();
        (sampling.seed, sampling.draws, sampling.proposal) = (seed, draws, proposal);
        sklar::sample(&model, &sampling).unwrap()
    };
    let truth = run(0, Some(1000 * seeds), Proposal::Mixed).log_evidence().value;
    let estimators = [Estimator::Bridge, Estimator::ChibJeliazkov, Estimator::CorrectedHarmonicMean];
    let score = |seed: u64| {
        let posterior = run(seed, None, Proposal::default());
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

#[test]
fn two_errors_either_side_cover_the_evidence() {
    check_that_two_errors_cover_the_evidence(500);
}

#[test]
#[ignore = "takes a quarter of a CPU minute"]
fn two_errors_either_side_cover_the_evidence_of_a_long_series() {
    check_that_two_errors_cover_the_evidence(2000);
}
