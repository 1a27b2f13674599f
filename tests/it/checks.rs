//! The checks of the best model: how often they reject a true one, and that each finds its own fault.

use rayon::prelude::*;
use serde_json::{Value, json};

use crate::common::{Sandbox, number, repetitions};

const BRIEF: &str = "--chains 1 --warmup 300 --draws 500 --threads 1";
const PLAIN: &str = "--mean zero --variance const --law normal";

/// `margin` has the parameters that each series has, and `others` the rest.
fn parameters(series: &[&str], margin: Value, mut others: Value) -> Value {
    for (name, value) in margin.as_object().unwrap() {
        series.iter().for_each(|own| others[format!("{own}_{name}")] = value.clone());
    }
    others
}

fn plain_pair(copula: Value) -> Value {
    parameters(&["a", "b"], json!({"omega": 1}), copula)
}

/// Samples one model on the days of another.
fn sampled(truth: &str, at: &Value, days: usize, seed: usize, model: &str) -> (Sandbox, Value) {
    let sandbox = Sandbox::new();
    sandbox.write("at.json", at.to_string());
    sandbox.run(&format!("simulate {truth} --at at.json --days {days} --seed {seed} --out x.csv"));
    let result = sandbox.json(&format!("sample x.csv --returns {model} {BRIEF}"));
    (sandbox, result)
}

fn true_models() -> Vec<(&'static str, &'static str, Value)> {
    let garch = json!({"mu": 0.03, "ar1": 0.1, "omega": 0.03, "alpha1": 0.06, "beta1": 0.87, "nu": 7});
    let pair = |copula: Value| parameters(&["a", "b"], garch.clone(), copula);
    let three = json!({"copula_rho_a_b": 0.5, "copula_rho_a_c": 0.3, "copula_rho_b_c": -0.2});
    let bekk = json!({"a_mu": 0, "b_mu": 0, "a_lag_a": 0.1, "a_lag_b": 0, "b_lag_a": 0, "b_lag_b": 0, "b": 0.05,
        "c": 0.9, "h0": 1, "a_a_a": 1, "a_a_b": 0.5, "a_b_b": 1, "nu": 7});
    vec![
        ("t", "--copula t", pair(json!({"copula_rho": 0.6, "copula_nu": 6}))),
        ("one", "", parameters(&["a"], garch.clone(), json!({}))),
        ("gumbel", "--copula gumbel180", pair(json!({"copula_theta": 1.6}))),
        (
            "dcc",
            "--copula gaussian+dcc",
            pair(json!({"copula_rho": 0.5, "copula_alpha": 0.05, "copula_beta": 0.9})),
        ),
        ("three", "--copula gaussian", parameters(&["a", "b", "c"], garch.clone(), three)),
        ("sbekk", "--covariance t-sbekk", bekk),
    ]
}

/// `SKLAR_CHECK_SETS` data sets of `SKLAR_CHECK_DAYS` days, from each model that `SKLAR_CHECK_MODELS` lists.
#[test]
fn a_true_model_is_rejected_at_the_stated_rate() {
    let (sets, days) = (repetitions("SKLAR_CHECK_SETS", 16), repetitions("SKLAR_CHECK_DAYS", 1000));
    let chosen = std::env::var("SKLAR_CHECK_MODELS").unwrap_or("t".into());
    let mut faults = Vec::new();
    for name in chosen.split(',') {
        let (_, model, at) = true_models().into_iter().find(|own| own.0 == name).expect(name);
        let results: Vec<Value> =
            (1..=sets).into_par_iter().map(|seed| sampled(model, &at, days, seed, model).1).collect();
        let checks = results[0]["checks"].as_object().unwrap();
        assert_eq!(checks.len(), if name == "one" { 3 } else { 6 });
        for check in checks.keys() {
            let p_values = Vec::from_iter(results.iter().map(|own| number(&own["checks"][check]["p_value"])));
            let share_below = |level| p_values.iter().filter(|p| **p < level).count() as f64 / sets as f64;
            let (rejected, lower_half) = (share_below(0.05), share_below(0.5));
            println!("{name} {check}: {rejected:.3} below 0.05, {lower_half:.3} below 0.5");
            let error = |level: f64| (level * (1.0 - level) / sets as f64).sqrt();
            let allowed = if sets >= 200 { 0.02..=0.09 } else { 0.0..=0.05 + 4.0 * error(0.05) };
            // The correction for several series is on the safe side, most of all in the middle.
            if !allowed.contains(&rejected) || (lower_half - 0.5).abs() > 0.05 + 3.5 * error(0.5) {
                faults.push(format!("{name} {check}"));
            }
        }
        let alarms = results.iter().filter(|own| own["verdict"].as_str().unwrap().contains(" fails "));
        println!("{name}: {} of {sets} verdicts name a failure", alarms.count());
    }
    assert!(faults.is_empty(), "{faults:?}");
}

/// The samplers know nothing of the conditional distributions, so a wrong one fails on so many days.
#[test]
fn every_family_rotation_and_kind_of_dynamics_passes_on_its_own_days() {
    let both_tails = json!({"copula_kappa": 1.5, "copula_gamma": 2});
    let cases = [
        ("independence", json!({})),
        ("frank", json!({"copula_theta": -7})),
        ("clayton90", json!({"copula_theta": 2})),
        ("gumbel270", json!({"copula_theta": 8})),
        ("bb1", json!({"copula_theta": 0.8, "copula_delta": 1.6})),
        ("bb7180", both_tails.clone()),
        ("sjc", both_tails),
        ("t+dcc", json!({"copula_rho": 0.5, "copula_nu": 4, "copula_alpha": 0.08, "copula_beta": 0.9})),
        ("clayton+gas", json!({"copula_theta": 1.5, "copula_alpha": 0.1, "copula_beta": 0.97})),
        (
            "gaussian+switching",
            json!({"copula_rho_low": 0, "copula_rho_high": 0.85, "copula_stay_low": 0.98, "copula_stay_high": 0.98}),
        ),
    ];
    cases.into_par_iter().for_each(|(copula, at)| {
        let model = format!("{PLAIN} --copula {copula}");
        let checks = &sampled(&model, &plain_pair(at), 3000, 1, &model).1["checks"];
        // One of these thirty is so low by chance once in 300 seeds.
        for check in ["copula_fit", "tail_asymmetry", "constant_dependence"] {
            assert!(number(&checks[check]["p_value"]) > 1e-4, "{copula}: {checks}");
        }
    });
}

#[test]
fn each_fault_fails_its_own_check_and_the_named_command_runs() {
    let one = |margin: Value| parameters(&["a"], margin, json!({}));
    let gaussian = format!("{PLAIN} --copula gaussian");
    let cases = [
        (
            "autocorrelation",
            "--mean ar1 --variance const --law normal".into(),
            one(json!({"mu": 0, "ar1": 0.25, "omega": 1})),
            PLAIN,
        ),
        (
            "arch",
            "--mean zero --law normal".into(),
            one(json!({"omega": 0.1, "alpha1": 0.15, "beta1": 0.75})),
            PLAIN,
        ),
        (
            "margin_fit",
            "--mean zero --variance const --law std".into(),
            one(json!({"omega": 1, "nu": 4})),
            PLAIN,
        ),
        (
            "copula_fit",
            format!("{PLAIN} --copula t"),
            plain_pair(json!({"copula_rho": 0.3, "copula_nu": 2.5})),
            &gaussian,
        ),
        (
            "tail_asymmetry",
            format!("{PLAIN} --copula clayton"),
            plain_pair(json!({"copula_theta": 1.5})),
            &gaussian,
        ),
        (
            "constant_dependence",
            format!("{gaussian}+dcc"),
            plain_pair(json!({"copula_rho": 0.3, "copula_alpha": 0.08, "copula_beta": 0.9})),
            &gaussian,
        ),
    ];
    cases.into_par_iter().for_each(|(check, truth, at, model)| {
        let (sandbox, result) = sampled(&truth, &at, 1500, 1, model);
        let verdict = result["verdict"].as_str().unwrap();
        assert!(result["checks"][check]["fails"] == true, "{check}: {}", result["checks"]);
        assert!(verdict.contains(" fails ") && verdict.contains("`sklar search`"), "{verdict}");
        if let Some((_, flags)) = verdict.split_once("`sklar compare` with `") {
            let copula = if check == "constant_dependence" { "--copula gaussian" } else { "" };
            sandbox.run(&format!("fit x.csv --returns {copula} {}", flags.split('`').next().unwrap()));
        }
    });
}

#[test]
fn constant_dependence_is_rejected_on_the_example_pair() {
    let result = Sandbox::new().json("compare EXAMPLE --columns PLN,HUF --copula t,gaussian");
    assert!(number(&result["checks"]["constant_dependence"]["p_value"]) < 1e-4, "{}", result["checks"]);
    let verdict = result["verdict"].as_str().unwrap();
    assert!(verdict.contains("the dependence of PLN and HUF is not constant"), "{verdict}");
}
