//! The numbers of independent implementations and of published benchmarks, on their real data.

use crate::common::{Sandbox, assert_near, model, number, shared, warns};
use serde_json::Value;

fn reference(name: &str) -> Value {
    serde_json::from_str(&std::fs::read_to_string(shared(&format!("reference/{name}"))).unwrap()).unwrap()
}

fn entries(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().unwrap().iter()
}

#[test]
#[ignore = "needs ../shared"]
fn log_likelihoods_match_to_five_decimals() {
    let sandbox = Sandbox::new();
    let check = |data: &str, arguments: &str, at: &Value, expected: &Value| {
        sandbox.write("at.json", at.to_string());
        let found = number(
            &sandbox.json(&format!("loglik SHARED/data/{data} {arguments} --at at.json"))["log_likelihood"],
        );
        println!("{arguments}: off by {:.1e}", found - number(expected));
        assert_near(found, number(expected), 1e-5, arguments);
    };
    for (pair, copulas) in entries(&reference("posteriors.json")) {
        for (copula, case) in entries(copulas) {
            check(
                "wig_subindices.csv",
                &format!("--columns {pair} --copula {copula}"),
                &case["mean"],
                &case["log_likelihood_at_mean"],
            );
        }
    }
    for case in reference("likelihoods.json")
        .as_array()
        .unwrap()
        .iter()
        .filter(|case| case["data"] == "wig_subindices.csv")
    {
        check(
            "wig_subindices.csv",
            case["arguments"].as_str().unwrap(),
            &case["at"],
            &case["log_likelihood"],
        );
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_default_comparison_matches_the_reference_posteriors() {
    for (pair, copulas) in entries(&reference("posteriors.json")) {
        let result = Sandbox::new().json(&format!("compare SHARED/data/wig_subindices.csv --columns {pair}"));
        assert_eq!(
            result["models"][0]["copula"],
            if pair == "banki,budownictwo" { "t" } else { "gumbel180" }
        );
        assert!(!warns(&result, ""), "{}", result["warnings"]);
        let mut worst = std::collections::BTreeMap::new();
        let mut hold = |what: &'static str, size: f64, limit: f64| {
            assert!(size <= limit, "{pair}: {what} is {size}");
            let held = worst.entry(what).or_insert(size);
            *held = size.max(*held);
        };
        for (copula, expected) in entries(copulas) {
            let found = model(&result, copula);
            let limits = [
                ("bridge", 0.06),
                ("chib_jeliazkov", 0.15),
                ("corrected_harmonic_mean", 0.3),
                ("laplace_metropolis", 0.75),
            ];
            for (estimator, limit) in limits {
                hold(
                    estimator,
                    (number(&found["estimators"][estimator]["value"]) - number(&expected["log_evidence"]))
                        .abs(),
                    limit,
                );
            }
            hold("bridge NSE", number(&found["log_evidence"]["nse"]), 0.02);
            for (name, mean) in entries(&expected["mean"]) {
                let parameter = &found["parameters"][name];
                hold(
                    "mean in sds",
                    (number(&parameter["mean"]) - number(mean)).abs() / number(&expected["sd"][name]),
                    0.15,
                );
                hold("R-hat", number(&parameter["rhat"]), 1.01);
                hold("negated bulk ESS", -number(&parameter["ess_bulk"]), -400.0);
            }
        }
        println!("{pair}, at worst: {worst:.4?}");
    }
}

/// The cases of a wider table whose dependence moves, each with its data and flags.
fn moving_cases(table: &str) -> Vec<(String, Value)> {
    let with_words = |case: &Value| {
        let (data, flags) = (case["data"].as_str().unwrap(), case["arguments"].as_str().unwrap());
        let data = if data == "ecb_rates.csv" { "EXAMPLE".into() } else { format!("SHARED/data/{data}") };
        let moves = ["dcc", "gas", "switching", "sbekk"].iter().any(|kind| flags.ends_with(kind));
        (moves && !flags.contains("--variance")).then(|| (format!("{data} {flags}"), case.clone()))
    };
    reference(table).as_array().unwrap().iter().filter_map(with_words).collect()
}

#[test]
#[ignore = "needs ../shared"]
fn moving_dependence_matches_the_reference_likelihoods_and_posteriors() {
    let (sandbox, [likelihoods, posteriors]) =
        (Sandbox::new(), ["wider_likelihoods.json", "wider_posteriors.json"].map(moving_cases));
    assert!(likelihoods.len() >= 12 && posteriors.len() >= 7);
    for (words, case) in likelihoods {
        sandbox.write("at.json", case["at"].to_string());
        let found = sandbox.json(&format!("loglik {words} --at at.json"));
        assert_near(number(&found["log_likelihood"]), number(&case["log_likelihood"]), 1e-5, &words);
    }
    for (words, case) in posteriors {
        let result = Sandbox::new().json(&format!("compare {words}"));
        let found = &result["models"][0];
        assert!(!warns(&result, ""), "{words}: {}", result["warnings"]);
        assert_near(number(&found["log_evidence"]["value"]), number(&case["log_evidence"]), 0.05, &words);
        for (name, mean) in entries(&case["mean"]) {
            assert_near(
                number(&found["parameters"][name]["mean"]),
                number(mean),
                0.15 * number(&case["sd"][name]),
                name,
            );
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn four_series_under_the_t_copula_mix_with_the_defaults() {
    let found = &Sandbox::new().json("sample SHARED/data/wig_subindices.csv --copula t")["models"][0];
    let rhats: Vec<f64> =
        entries(&found["parameters"]).map(|(_, parameter)| number(&parameter["rhat"])).collect();
    println!("R-hat {}, evidence {}", rhats.iter().copied().fold(0.0, f64::max), found["log_evidence"]);
    assert!(
        rhats.len() == 31
            && rhats.iter().all(|rhat| *rhat <= 1.01)
            && number(&found["log_evidence"]["nse"]) <= 0.05
    );
}

/// Fiorentini, Calzolari and Panattoni's benchmark.
#[test]
#[ignore = "needs ../shared"]
fn the_published_garch_benchmark_holds_at_any_scale() {
    let published = [
        ("mu", 1, [-0.006_190_41, 0.008_462_12, 0.009_189_35]),
        ("omega", 2, [0.010_761_4, 0.002_852_71, 0.006_493_19]),
        ("alpha1", 0, [0.153_134, 0.026_522_8, 0.053_531_7]),
        ("beta1", 0, [0.805_974, 0.033_552_7, 0.072_461_4]),
    ];
    let (sandbox, data) =
        (Sandbox::new(), std::fs::read_to_string(shared("data/dem2gbp_returns.csv")).unwrap());
    for scale in [1.0, 0.01, 1e4f64] {
        let rows: String = data
            .lines()
            .skip(1)
            .map(|line| format!("{:e}\n", scale * line.parse::<f64>().unwrap()))
            .collect();
        sandbox.write("y.csv", format!("y\n{rows}"));
        let fit = &sandbox.json("fit y.csv --returns --mean const --law normal --method mle")["models"][0];
        println!("{fit}");
        assert_eq!(fit["converged"], true);
        assert_near(
            number(&fit["log_likelihood"]) + 1974.0 * scale.ln(),
            -1_106.607_881,
            1e-6,
            "log likelihood",
        );
        for (name, power, values) in published {
            for ((key, tolerance), expected) in
                [("estimate", 5e-6), ("se", 1e-4), ("robust_se", 1e-4)].into_iter().zip(values)
            {
                let found = number(&fit["parameters"][format!("y_{name}")][key]) / scale.powi(power);
                assert_near(found / expected, 1.0, tolerance, &format!("{key} of {name} at scale {scale}"));
            }
        }
    }
}
