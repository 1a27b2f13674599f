//! Data whose posterior is far from Gaussian: the chains mix, and the evidence is right.

use crate::common::{Sandbox, columns_of, number, repetitions, warns};
use rand::{RngExt, SeedableRng};
use rand_distr::{Distribution, StudentT};
use rand_xoshiro::Xoshiro256PlusPlus as Generator;
use rayon::prelude::*;
use serde_json::Value;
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

/// Two other values of a case's log evidence, each with its error.
struct Reference {
    /// From a very long run of the `mixed` kernel. It is the sharp check.
    long: [f64; 2],
    /// From sequential Monte Carlo. It would show mass that both runs have missed.
    tempered: [f64; 2],
}

/// In the order of the cases, as `SKLAR_TEMPERED_RUNS=6` finds them in a quarter of an hour.
const RECORDED: [Reference; CASES.len()] = [
    Reference { long: [-769.933, 0.004], tempered: [-769.97, 0.08] },
    Reference { long: [-923.231, 0.02], tempered: [-923.30, 0.06] },
    Reference { long: [-1653.375, 0.004], tempered: [-1653.37, 0.02] },
    Reference { long: [-502.110, 0.004], tempered: [-502.19, 0.07] },
    Reference { long: [-1700.070, 0.004], tempered: [-1700.12, 0.04] },
    Reference { long: [-1660.169, 0.004], tempered: [-1660.06, 0.06] },
    Reference { long: [-1573.861, 0.004], tempered: [-1573.82, 0.05] },
    Reference { long: [-1397.884, 0.004], tempered: [-1397.79, 0.11] },
    Reference { long: [1169.344, 0.003], tempered: [1169.35, 0.09] },
];

fn evidence_of(result: &Value) -> [f64; 2] {
    ["value", "nse"].map(|key| number(&result["models"][0]["log_evidence"][key]))
}

fn reference(sandbox: &Sandbox, command: &str, model: &Model, runs: u64) -> Reference {
    let long =
        sandbox.json(&format!("{command} --seed 2 --proposal mixed --warmup 10000 --draws 50000 --thin 2"));
    let mut ladder = Vec::new();
    tempered_evidence(model, &mut ladder, 0);
    let values: Vec<f64> =
        (1..=runs).into_par_iter().map(|seed| tempered_evidence(model, &mut ladder.clone(), seed)).collect();
    let (count, mean) = (runs as f64, values.iter().sum::<f64>() / runs as f64);
    let variance = values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0);
    Reference { long: evidence_of(&long), tempered: [mean, (variance / count).sqrt()] }
}

/// With `SKLAR_TEMPERED_RUNS` set to 4 or more, the references are
/// computed afresh. `SKLAR_HARD_CASE` picks cases by a part of their name.
#[test]
fn each_case_mixes_and_is_right() {
    let (tempered_runs, mut failures) = (repetitions("SKLAR_TEMPERED_RUNS", 0) as u64, Vec::new());
    let copulas = ["t", "gumbel180", "clayton"].into_iter().cycle();
    let only = std::env::var("SKLAR_HARD_CASE").unwrap_or_default();
    for ((case, recorded), copula) in
        CASES.iter().zip(RECORDED).zip(copulas).filter(|((case, _), _)| case.name.contains(&only))
    {
        let sandbox = Sandbox::new();
        let model = Model::new(&returns_of(case, &sandbox), &format!("ar1-garch-t-{copula}")).unwrap();
        let command = format!("sample y.csv --returns --copula {copula}");
        let result = sandbox.json(&command);
        let Reference { long, tempered } =
            if tempered_runs > 1 { reference(&sandbox, &command, &model, tempered_runs) } else { recorded };
        let [found, nse] = evidence_of(&result);
        println!(
            "{}, {copula}: {found:.3} ± {nse:.3}, long run {long:.3?}, tempered {tempered:.2?}; warnings: {}",
            case.name, result["warnings"]
        );
        let errors_from = |[value, error]: [f64; 2]| (found - value).abs() / error.hypot(nse);
        let is_mixed = nse <= 0.02 && !warns(&result["models"][0], "");
        // The tempered error is itself estimated from a few runs, so its limit is the wider.
        let is_right = is_mixed && errors_from(tempered) < 5.0 && errors_from(long) < 4.0;
        let lacks_warning = case.warning.is_some_and(|phrase| !warns(&result, phrase));
        failures.extend((!is_right || lacks_warning).then_some(case.name));
    }
    assert!(failures.is_empty(), "{failures:?}");
}

#[test]
fn a_peg_so_hard_that_the_evidence_is_infinite_is_refused() {
    let sandbox = Sandbox::new();
    returns_of(&Case { spoil: |returns| keep_share(returns, 0.15), ..ORDINARY }, &sandbox);
    sandbox.refuses("compare y.csv --returns", &["`a` are equal", "peg", "infinite evidence"]);
}
