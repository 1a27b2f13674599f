//! The wider margins against independent implementations and a published benchmark, on their real data.

use serde_json::Value;

use crate::common::{Sandbox, assert_near, number, project, python, shared, succeed, warns};

/// The cases of a reference file whose flags pass `is_wanted`, each with its data and those flags.
fn cases(name: &str, is_wanted: fn(&str) -> bool) -> Vec<(String, Value)> {
    let text = std::fs::read_to_string(shared(&format!("reference/{name}"))).unwrap();
    let with_words = |case: Value| {
        let (data, flags) = (case["data"].as_str().unwrap(), case["arguments"].as_str().unwrap());
        let data = if data == "ecb_rates.csv" { "EXAMPLE".into() } else { format!("SHARED/data/{data}") };
        is_wanted(flags).then(|| format!("{data} {flags}")).map(|words| (words, case))
    };
    serde_json::from_str::<Vec<Value>>(&text).unwrap().into_iter().filter_map(with_words).collect()
}

#[test]
#[ignore = "needs ../shared"]
fn log_likelihoods_match_to_five_decimals() {
    let (sandbox, cases) =
        (Sandbox::new(), cases("wider_likelihoods.json", |flags| flags.contains("--variance")));
    assert!(cases.len() >= 13);
    for (words, case) in cases {
        sandbox.write("at.json", case["at"].to_string());
        let found = number(&sandbox.json(&format!("loglik {words} --at at.json"))["log_likelihood"]);
        println!("{words}: off by {:.1e}", found - number(&case["log_likelihood"]));
        assert_near(found, number(&case["log_likelihood"]), 1e-5, &words);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn evidence_and_posterior_means_match_without_a_warning() {
    let cases = cases("wider_posteriors.json", |flags| flags.contains("--variance"));
    assert!(cases.len() >= 6);
    for (words, case) in cases {
        let result = Sandbox::new().json(&format!("sample {words}"));
        let model = &result["models"][0];
        let evidence = number(&model["estimators"]["bridge"]["value"]);
        let gap = |(name, mean): (&String, &Value)| {
            (number(&model["parameters"][name]["mean"]) - number(mean)).abs() / number(&case["sd"][name])
        };
        let worst = case["mean"].as_object().unwrap().iter().map(gap).fold(0.0, f64::max);
        println!(
            "{words}: off by {:.3}, and a mean by {worst:.3} sd",
            evidence - number(&case["log_evidence"])
        );
        assert_near(evidence, number(&case["log_evidence"]), 0.05, &words);
        assert!(worst < 0.15 && !warns(&result, ""), "{words}: {}", result["warnings"]);
    }
}

/// Laurent's (2004) estimates and Hessian errors.
#[test]
#[ignore = "needs ../shared"]
fn the_published_aparch_benchmark_holds_at_any_scale() {
    let published = [
        ("mu", 0.04016, 0.01408),
        ("omega", 0.04028, 0.00558),
        ("alpha1", 0.15189, 0.01188),
        ("gamma1", 0.46892, 0.04969),
        ("beta1", 0.84713, 0.01096),
        ("delta", 1.33403, 0.13814),
    ];
    let sandbox = Sandbox::new();
    for scale in [1.0, 0.01, 1e3f64] {
        let result = sandbox.json(&format!(
            "fit SHARED/data/nikkei_returns.csv --returns --scale {scale} --mean const --variance aparch --law normal"
        ));
        let (fit, series) = (&result["models"][0], result["series"][0].as_str().unwrap());
        let own = |name: &str, key: &str| number(&fit["parameters"][format!("{series}_{name}")][key]);
        assert_near(number(&fit["log_likelihood"]) + 4246.0 * scale.ln(), -6549.4575, 1e-4, "log likelihood");
        for (name, estimate, se) in published {
            let unit = scale.powf(match name {
                "mu" => 1.0,
                "omega" => own("delta", "estimate"),
                _ => 0.0,
            });
            let ratios = [own(name, "estimate") / unit / estimate, own(name, "se") / unit / se];
            println!(
                "{name} at scale {scale}: off by {:.1e}, its error by {:.1e}",
                ratios[0] - 1.0,
                ratios[1] - 1.0
            );
            assert_near(ratios[0], 1.0, 2e-4, name);
            // In other units the error of omega takes in that of delta.
            assert!(
                (ratios[1] - 1.0).abs() < 0.03 || (name == "omega" && scale != 1.0),
                "the error of {name}"
            );
        }
    }
}

#[test]
#[ignore = "needs Python with arch"]
fn no_fit_is_below_the_estimates_of_arch() {
    let (script, data) = (project("benches/peers/arch_margins.py"), project("models/ecb_rates.csv"));
    let report =
        succeed(python().args([&script, &data, "--windows", "3", "--sklar", env!("CARGO_BIN_EXE_sklar")]));
    assert!(report.contains("egarch-std") && report.ends_with("0 fits fall short\n"), "{report}");
}
