//! Data whose posterior is far from Gaussian: the evidence is right, or a warning names the cause.

use crate::common::{Sandbox, columns_of, number, repetitions, warns};
use rand::{RngExt, SeedableRng};
use rand_distr::{Distribution, StudentT};
use rand_xoshiro::Xoshiro256PlusPlus as Generator;
use rayon::prelude::*;
use sklar::{Model, Returns, Target};

struct Case {
    name: &'static str,
    days: usize,
    /// `omega`, `alpha1`, `beta1` and `nu` of both series, whose innovations have unit variance.
    margin: [f64; 4],
    rho: f64,
    spoil: fn(&mut [f64]),
    /// A warning about the data that must come whatever the sampler does.
    warning: Option<&'static str>,
}

const ORDINARY: Case =
    Case { name: "", days: 600, margin: [0.04, 0.08, 0.89, 7.0], rho: 0.5, spoil: |_| {}, warning: None };

fn keep_share(returns: &mut [f64], share: f64) {
    let mut rng = Generator::seed_from_u64(1);
    returns.iter_mut().filter(|_| rng.random::<f64>() > share).for_each(|value| *value = 0.0);
}

const CASES: [Case; 9] = [
    Case { name: "250 days", days: 250, ..ORDINARY },
    Case { name: "persistence near 1", margin: [0.003, 0.08, 0.9199, 7.0], ..ORDINARY },
    Case { name: "independent series", rho: 0.0, ..ORDINARY },
    Case { name: "correlation 0.99", rho: 0.99, ..ORDINARY },
    Case { name: "negative dependence", rho: -0.6, warning: Some("move against each other"), ..ORDINARY },
    Case { name: "Gaussian tails", margin: [0.04, 0.08, 0.89, 1e9], ..ORDINARY },
    Case { name: "a 25-sigma day", spoil: |returns| returns[300] = -29.0, ..ORDINARY },
    Case {
        name: "30% zero returns",
        spoil: |returns| keep_share(returns, 0.7),
        warning: Some("are equal"),
        ..ORDINARY
    },
    Case {
        name: "a pegged currency",
        spoil: |returns| returns.iter_mut().for_each(|value| *value = 0.01 * value.round()),
        warning: Some("peg"),
        ..ORDINARY
    },
];

fn returns_of(case: &Case, sandbox: &Sandbox) -> Returns {
    let [omega, alpha, beta, nu] = case.margin;
    let margin = |name| {
        format!(
            r#""{name}_omega": {omega}, "{name}_alpha1": {alpha}, "{name}_beta1": {beta}, "{name}_nu": {nu}"#
        )
    };
    sandbox.write("at.json", format!(r#"{{{}, {}, "copula_rho": {}}}"#, margin("a"), margin("b"), case.rho));
    let mut columns =
        columns_of(&sandbox.run(&format!(
            "simulate --at at.json --mean zero --law std --copula gaussian --days {}",
            case.days
        )));
    (case.spoil)(&mut columns[0].1);
    let rows: String =
        columns[0].1.iter().zip(&columns[1].1).map(|(a, b)| format!("{a:e},{b:e}\n")).collect();
    sandbox.write("y.csv", format!("a,b\n{rows}"));
    Returns::new(columns).unwrap()
}

/// A temperature of sequential Monte Carlo, and particles whose differences are its moves.
type Rung = (f64, Vec<Vec<f64>>);

/// The log evidence by sequential Monte Carlo, which shares only the posterior's density with the
/// product: no fitted proposal and no bridge. It tempers from a Student t that is wide enough to cover
/// every plausible GARCH. An empty ladder is built on the way, which biases that run upwards, so only
/// runs on a finished ladder count.
fn tempered_evidence(model: &Model, ladder: &mut Vec<Rung>, seed: u64) -> f64 {
    const PARTICLES: usize = 1200;
    const MOVES: usize = 20;
    let (mut rng, mut scratch, law) =
        (Generator::seed_from_u64(seed), model.scratch(), StudentT::new(2.0).unwrap());
    let centre = model.starts().remove(0);
    let ln_start = |x: &[f64]| {
        x.iter()
            .zip(&centre)
            .map(|(x, c)| -1.5 * (2.0 + ((x - c) / 0.15).powi(2)).ln() - 0.15f64.ln())
            .sum::<f64>()
    };
    let mut ln_ratio = |x: &[f64]| match model.log_prior(x) {
        ln_prior if ln_prior.is_finite() => ln_prior + model.log_likelihood(x, &mut scratch) - ln_start(x),
        _ => f64::NEG_INFINITY,
    };
    let points =
        (0..PARTICLES).map(|_| centre.iter().map(|c| c + 0.15 * law.sample(&mut rng)).collect::<Vec<f64>>());
    let mut swarm: Vec<(f64, Vec<f64>)> = points.map(|x| (ln_ratio(&x), x)).collect();
    let (mut heat, mut ln_evidence, mut rung) = (0.0, 0.0, 0);
    while heat < 1.0 {
        let top = swarm.iter().map(|(ratio, _)| *ratio).fold(f64::NEG_INFINITY, f64::max);
        let alive = swarm.iter().filter(|(ratio, _)| ratio.is_finite()).count() as f64;
        let weights = |next: f64| {
            swarm.iter().map(|(ratio, _)| ((next - heat) * (ratio - top)).exp()).collect::<Vec<f64>>()
        };
        let is_even = |weights: Vec<f64>| {
            weights.iter().sum::<f64>().powi(2) > 0.7 * alive * weights.iter().map(|w| w * w).sum::<f64>()
        };
        let mut candidates = (1..).map(|shrinks| heat + (1.0 - heat) * 0.8f64.powi(shrinks));
        let next = match ladder.get(rung) {
            Some((next, _)) => *next,
            None if is_even(weights(1.0)) => 1.0,
            None => candidates.find(|next| is_even(weights(*next))).unwrap(),
        };
        let weights = weights(next);
        ln_evidence += (next - heat) * top + (weights.iter().sum::<f64>() / PARTICLES as f64).ln();
        let pick = rand::distr::weighted::WeightedIndex::new(weights).unwrap();
        swarm = (0..PARTICLES).map(|_| swarm[pick.sample(&mut rng)].clone()).collect();
        if rung == ladder.len() {
            ladder.push((next, swarm.iter().map(|(_, x)| x.clone()).collect()));
        }
        heat = next;
        for (ratio, x) in &mut swarm {
            for _ in 0..MOVES {
                let ([a, b], size) = (
                    [(); 2].map(|()| &ladder[rung].1[rng.random_range(0..PARTICLES)]),
                    0.6 * rng.random::<f64>(),
                );
                let moved: Vec<f64> = (0..x.len()).map(|i| x[i] + size * (a[i] - b[i])).collect();
                let moved_ratio = ln_ratio(&moved);
                if rng.random::<f64>().ln() < heat * (moved_ratio - *ratio) + ln_start(&moved) - ln_start(x) {
                    (*ratio, *x) = (moved_ratio, moved);
                }
            }
        }
        rung += 1;
    }
    ln_evidence
}

/// A longer run is the sharp check. With `SKLAR_TEMPERED_RUNS` set to 4 or more it has twenty times the
/// steps, and sequential Monte Carlo also checks that both runs have not missed the same mass.
#[test]
fn each_case_is_right_or_names_its_cause() {
    let tempered_runs = repetitions("SKLAR_TEMPERED_RUNS", 0) as u64;
    let (draws, mut failures) = (if tempered_runs > 0 { 50_000 } else { 10_000 }, Vec::new());
    for (case, copula) in CASES.iter().zip(["t", "gumbel180", "clayton"].into_iter().cycle()) {
        let sandbox = Sandbox::new();
        let returns = returns_of(case, &sandbox);
        let command = format!("sample y.csv --returns --copula {copula}");
        let (result, long) = (
            sandbox.json(&command),
            sandbox.json(&format!("{command} --seed 2 --warmup 10000 --draws {draws} --thin 2")),
        );
        let [(found, nse), (truth, truth_nse)] = [&result, &long]
            .map(|run| &run["models"][0]["log_evidence"])
            .map(|of| (number(&of["value"]), number(&of["nse"])));
        let mut is_right = (found - truth).abs() < 4.0 * nse.hypot(truth_nse);
        print!("{}, {copula}: {found:.3} ± {nse:.3}, long run {truth:.3} ± {truth_nse:.3}", case.name);
        if tempered_runs > 1 {
            let model = Model::new(&returns, &format!("ar1-garch-t-{copula}")).unwrap();
            let mut ladder = Vec::new();
            tempered_evidence(&model, &mut ladder, 0);
            let values: Vec<f64> = (1..=tempered_runs)
                .into_par_iter()
                .map(|seed| tempered_evidence(&model, &mut ladder.clone(), seed))
                .collect();
            let (count, mean) = (values.len() as f64, values.iter().sum::<f64>() / values.len() as f64);
            let error = (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>()
                / (count * (count - 1.0)))
                .sqrt();
            print!(", tempered {mean:.2} ± {error:.2}");
            is_right &= (found - mean).abs() < 5.0 * error.hypot(nse);
        }
        println!("; warnings: {}", result["warnings"]);
        let is_flagged = warns(&result["models"][0], "") && warns(&result, "hard to sample because");
        let lacks_warning = case.warning.is_some_and(|phrase| !warns(&result, phrase));
        failures.extend((!(is_right || is_flagged) || lacks_warning).then_some(case.name));
    }
    assert!(failures.is_empty(), "{failures:?}");
}

#[test]
fn a_peg_so_hard_that_the_evidence_is_infinite_is_refused() {
    let sandbox = Sandbox::new();
    returns_of(&Case { spoil: |returns| keep_share(returns, 0.15), ..ORDINARY }, &sandbox);
    sandbox.refuses("compare y.csv --returns", &["`a` are equal", "peg", "infinite evidence"]);
}
