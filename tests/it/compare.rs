//! `compare`, `sample`, `loglik` and `simulate` on the example data.

use crate::common::{Sandbox, assert_near, columns_of, model, number, warns};
use serde_json::Value;

const PAIR: &str = "EXAMPLE --columns PLN,HUF --from 2012-01-01";
const BRIEF: &str = "--warmup 600 --draws 600 --chains 2";

fn models(document: &Value) -> &[Value] {
    document["models"].as_array().unwrap()
}

#[test]
fn the_default_is_the_papers_eleven_models_with_every_documented_key() {
    let sandbox = Sandbox::new();
    let result = sandbox.json(&format!("compare {PAIR} {BRIEF}"));
    assert_eq!((models(&result).len(), &result["observations"]), (11, &1020.into()));
    assert_eq!(models(&result)[10]["id"], "ar1-garch-t-independence");
    let best = number(&models(&result)[0]["log_evidence"]["value"]);
    let weights: Vec<f64> =
        models(&result).iter().map(|model| (number(&model["log_evidence"]["value"]) - best).exp()).collect();
    assert!(weights.is_sorted_by(|a, b| a >= b));
    let mut averaged_tau = 0.0;
    for (model, weight) in models(&result).iter().zip(&weights) {
        assert_near(
            number(&model["probability"]),
            weight / weights.iter().sum::<f64>(),
            1e-12,
            "probability",
        );
        assert_near(number(&model["log_bayes_factor"]["value"]), weight.ln(), 1e-9, "Bayes factor");
        averaged_tau += number(&model["probability"]) * number(&model["dependence"]["tau"]["mean"]);
        for estimator in ["laplace_metropolis", "chib_jeliazkov", "corrected_harmonic_mean", "bridge"] {
            assert!(
                ["value", "nse", "probability"]
                    .iter()
                    .all(|key| model["estimators"][estimator][key].is_f64())
            );
        }
        assert!(
            ["mean", "sd", "ess_bulk", "ess_tail", "rhat"]
                .iter()
                .all(|key| model["parameters"]["HUF_beta1"][key].is_f64())
        );
        let (count, likelihood) =
            (model["parameters"].as_object().unwrap().len() as f64, number(&model["ifm"]["log_likelihood"]));
        assert_near(number(&model["ifm"]["aic"]), 2.0 * (count - likelihood), 1e-9, "AIC");
        assert_near(number(&model["ifm"]["bic"]), count * 1020f64.ln() - 2.0 * likelihood, 1e-9, "BIC");
    }
    assert_near(number(&result["dependence"]["tau"]["mean"]), averaged_tau, 1e-12, "averaged tau");
    let tables = sandbox.run(&format!("compare {PAIR} {BRIEF}"));
    assert!(tables.lines().last().unwrap().contains(models(&result)[0]["id"].as_str().unwrap()));
}

#[test]
fn the_result_depends_on_the_seed_and_not_on_the_threads_or_the_other_models() {
    let run = |flags: &str| Sandbox::new().json(&format!("compare {PAIR} {BRIEF} {flags}"));
    let result = run("--copula t,sjc --threads 1");
    assert_eq!(result, run("--copula t,sjc --threads 5"));
    let (alone, reseeded) = (run("--copula t"), run("--copula t --seed 2"));
    assert_eq!(model(&result, "t")["parameters"], model(&alone, "t")["parameters"]);
    assert_ne!(model(&alone, "t")["log_evidence"], model(&reseeded, "t")["log_evidence"]);
}

#[test]
fn each_pair_gets_the_result_that_it_would_get_alone() {
    let sandbox = Sandbox::new();
    let common = format!("--from 2014-01-01 --copula gaussian,frank {BRIEF}");
    let result = sandbox.json(&format!("compare EXAMPLE --columns PLN,HUF,SEK --pairs {common}"));
    assert_eq!(result["pairs"].as_array().unwrap().len(), 3);
    assert_eq!(
        result["pairs"][2]["models"],
        sandbox.json(&format!("compare EXAMPLE --columns HUF,SEK {common}"))["models"]
    );
}

/// With a zero mean, a constant variance and normal errors, the evidence is a Bessel integral,
/// which is summed here on a fine grid.
#[test]
fn a_single_series_has_the_evidence_that_quadrature_gives() {
    let sandbox = Sandbox::new();
    sandbox.write("at.json", r#"{"y_omega": 1.7}"#);
    let flags = "--mean zero --variance const --law normal";
    sandbox.run(&format!("simulate --at at.json {flags} --days 60 --out y.csv"));
    let squares: f64 = columns_of(&sandbox.read("y.csv"))[0].1.iter().map(|y| y * y).sum();
    let joint =
        |omega: f64| (-30.0 * (std::f64::consts::TAU * omega).ln() - 0.5 * squares / omega - omega).exp();
    let truth = (1..20_000).map(|step| joint(f64::from(step) * 1e-3) * 1e-3).sum::<f64>().ln();
    let evidence = &sandbox.json(&format!("sample y.csv --returns {flags}"))["models"][0]["log_evidence"];
    assert_near(number(&evidence["value"]), truth, 4.0 * number(&evidence["nse"]), "evidence");
}

#[test]
fn a_grid_finds_the_model_that_made_the_data_and_sums_over_each_choice() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "at.json",
        r#"{"y_mu": 0, "y_ar1": 0.1, "y_bl1_1": 0.12, "y_omega": 0.05, "y_alpha1": 0.1, "y_beta1": 0.85, "y_nu": 6, "y_xi": 0.7}"#,
    );
    sandbox.run("simulate --at at.json --mean ar1+bl1.1 --law sstd --days 2000 --prices --out y.csv");
    let result = sandbox.json(&format!("compare y.csv --mean const,ar1+bl1.1,ar2 --law std,sstd {BRIEF}"));
    assert_eq!(
        (&result["models"][0]["id"], &result["observations"]),
        (&"ar1+bl1.1-garch-sstd".into(), &1998.into())
    );
    assert!(result["models"][0]["copula"].is_null());
    let skewed = models(&result).iter().filter(|model| model["id"].as_str().unwrap().ends_with("sstd"));
    assert_near(
        number(&result["choices"]["law"]["sstd"]),
        skewed.map(|model| number(&model["probability"])).sum(),
        1e-12,
        "sstd",
    );
}

#[test]
fn three_series_get_the_families_that_exist_there_and_margins_may_differ() {
    let flags = "--columns PLN,HUF,SEK --from 2015-01-01 --mean zero --variance const --margin SEK=const-const-normal";
    let result = Sandbox::new().json(&format!("compare EXAMPLE {flags} {BRIEF}"));
    assert_eq!(models(&result).len(), 8);
    assert_eq!(model(&result, "t")["id"], "zero-const-t_zero-const-t_const-const-normal-t");
    assert!(model(&result, "t")["parameters"]["copula_rho_HUF_SEK"].is_object());
    assert_near(number(&result["choices"]["SEK_law"]["normal"]), 1.0, 1e-12, "the only law of SEK");
}

#[test]
fn prior_model_probabilities_and_the_estimator_change_without_sampling_again() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("compare {PAIR} {BRIEF} --copula t,gaussian,bb1 --run run"));
    let result = sandbox.json("summary run --estimator chib-jeliazkov --model-prior gaussian=0.9");
    let [gaussian, t] = ["gaussian", "t"].map(|copula| model(&result, copula));
    assert_eq!(t["log_evidence"]["value"], t["estimators"]["chib_jeliazkov"]["value"]);
    let factor = (number(&gaussian["log_evidence"]["value"]) - number(&t["log_evidence"]["value"])).exp();
    assert_near(
        number(&gaussian["probability"]) / number(&t["probability"]) / factor,
        0.9 / 0.05,
        1e-8,
        "odds",
    );
    assert!(warns(&sandbox.json("summary run --estimator laplace_metropolis"), "bias"));
    sandbox.refuses("summary run --model-prior gausian=0.5", &["gausian", "Did you mean `gaussian`"]);
    sandbox.refuses("summary run --model-prior t=2", &["sum to 2"]);
}

#[test]
fn chains_that_have_not_mixed_are_flagged_beside_the_number() {
    let (sandbox, command) =
        (Sandbox::new(), format!("sample {PAIR} --copula t --proposal random-walk --warmup 50 --draws 100"));
    assert!(warns(&sandbox.json(&command)["models"][0], "not mixed"));
    let tables = sandbox.run(&command);
    assert!(tables.contains("ar1-garch-t-t !") && tables.contains("Do not rely"));
    assert!(!sandbox.json(&format!("sample {PAIR} --copula t --warmup 0 --draws 10 --chains 1"))["models"][0]["warnings"][0].is_null());
}

#[test]
fn precision_samples_on_to_the_same_result_as_that_many_draws() {
    let (sandbox, model) = (Sandbox::new(), "sample EXAMPLE --columns PLN --from 2012-01-01 --warmup 1000");
    let result = sandbox.json(&format!("{model} --draws 250 --precision 0.004 --run precise"));
    let (found, draws) = (&result["models"][0], &result["models"][0]["draws"]);
    assert!(
        number(&found["log_evidence"]["nse"]) <= 0.004 && number(draws) > 250.0 && !warns(&result, "mixed")
    );
    assert_eq!(result, sandbox.json(&format!("{model} --draws {draws} --run plain")));
    assert_eq!(result, sandbox.json("summary precise"));
    sandbox.run(&format!("{model} --draws 250 --run later"));
    assert_eq!(result, sandbox.json("resume later --precision 0.004"));
    assert!(warns(
        &sandbox.json(&format!("{model} --draws 20 --precision 1e-6 --run capped")),
        "cap of 1280 draws"
    ));
}

/// By hand: the presample variance is 14/3. The returns' variance is 19/3, so the prior is a normal with that
/// variance, times an exponential with that mean, times 2.
#[test]
fn loglik_follows_the_documented_rule_before_the_sample() {
    let sandbox = Sandbox::new();
    sandbox.write("y.csv", "y\n2\n-1\n4\n");
    let at = |beta: f64| {
        sandbox.write(
            "at.json",
            format!(r#"{{"y_mu": 1, "y_omega": 0.5, "y_alpha1": 0.25, "y_beta1": {beta}}}"#),
        )
    };
    let command = "loglik y.csv --returns --mean const --law normal --at at.json";
    at(0.5);
    let (result, ln_tau) = (sandbox.json(command), std::f64::consts::TAU.ln());
    let expected =
        [(1.0, 4.0), (4.0, 2.75), (9.0, 2.875f64)].map(|(square, h)| -0.5 * (ln_tau + h.ln() + square / h));
    assert_near(number(&result["log_likelihood"]), expected.iter().sum(), 1e-12, "likelihood");
    let variance = 19.0 / 3.0f64;
    let prior = -0.5 * (ln_tau + variance.ln() + 1.0 / variance) - variance.ln() - 0.5 / variance + 2f64.ln();
    assert_near(number(&result["log_prior"]), prior, 1e-12, "prior");
    at(0.9);
    assert!(sandbox.json(command)["log_prior"].is_null());
    at(-0.1);
    sandbox.refuses(command, &["y_beta1", "from 0 to 1"]);
}

#[test]
fn bad_input_is_refused_with_its_remedy_before_anything_is_saved() {
    let sandbox = Sandbox::new();
    let wave = |day: i32| f64::from(day * day).sin();
    let rows: String = (1..80)
        .map(|day| {
            format!(
                "{},{},{},{}\n",
                wave(day),
                -2.0 * wave(day),
                wave(day + 100) / 100.0,
                wave(day + 200) * 100.0
            )
        })
        .collect();
    sandbox.write("made.csv", format!("a,twin,small,large\n{rows}"));
    sandbox.write("at.json", r#"{"PLN_mu": 0, "PLN_omgea": 1}"#);
    let cases: [(&str, &[&str]); 15] = [
        ("compare made.csv --returns", &["`a` and `twin` are the same series"]),
        ("compare EXAMPLE --from 2015-12-01", &["too few rows"]),
        ("compare EXAMPLE --copula gumbell", &["--copula", "Did you mean `gumbel`"]),
        ("compare EXAMPLE --copula bb1", &["two series only", "--pairs"]),
        ("compare EXAMPLE --columns PLN --copula t", &["single series"]),
        ("compare EXAMPLE --law evt", &["no evidence", "sklar fit"]),
        ("compare EXAMPLE --copula clayton+lower", &["no evidence"]),
        ("compare EXAMPLE --mean ar99", &["--mean", "up to 12"]),
        ("fit EXAMPLE --from 2015-09-01 --mean ar12+bl6.6", &["too few rows", "53 parameters"]),
        ("compare EXAMPLE --chains 0", &["--chains"]),
        ("compare EXAMPLE --shard 3/2", &["--shard", "from 1 to N"]),
        ("compare EXAMPLE --margin USD=ar1-garch-t", &["`USD`", "PLN"]),
        ("sample EXAMPLE", &["one model", "--copula"]),
        ("loglik EXAMPLE --columns PLN --at at.json", &["PLN_omgea", "Did you mean `PLN_omega`"]),
        ("resume nowhere", &["not a run"]),
    ];
    cases.iter().for_each(|(command, phrases)| sandbox.refuses(command, phrases));
    assert!(!sandbox.path("chains").exists());
    for column in ["small", "large"] {
        let result = sandbox.json(&format!("sample made.csv --returns --columns {column} {BRIEF}"));
        assert!(result["prior_scales"][column].is_f64() && !warns(&result, "priors"), "{result}");
    }
}
