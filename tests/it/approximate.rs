//! Approximate models never compete with exact ones.

use serde_json::Value;

use crate::common::{Sandbox, assert_near, number, warns};

const DATA: &str = "EXAMPLE --columns PLN,HUF --from 2015-06-01";
const BRIEF: &str = "--covariance sbekk,dcc --chains 2 --warmup 200 --draws 200 --proposal mixed";

/// Each kind, run alone with the same seed, gives what must be expected of it in company.
#[test]
fn each_kind_is_ranked_as_if_the_other_were_absent() {
    let sandbox = Sandbox::new();
    let exact = sandbox.json(&format!("compare {DATA} {BRIEF} --run exact"));
    let approximate = sandbox.json(&format!("compare {DATA} {BRIEF} --approximate --run approximate"));
    let both = sandbox.json("summary approximate exact");
    let evidence = |document: &Value| number(&document["models"][0]["log_evidence"]["value"]);
    assert!(evidence(&approximate) > evidence(&exact) + 5.0, "it would have won");
    for place in 0..2 {
        let (alone, together) = (&exact["models"][place], &both["models"][place]);
        assert_eq!(
            (&alone["id"], &alone["log_bayes_factor"]),
            (&together["id"], &together["log_bayes_factor"])
        );
        for key in ["probability", "prior_probability"] {
            assert_near(number(&together[key]), number(&alone[key]), 1e-12, key);
        }
        let (alone, aside) = (&approximate["models"][place], &both["models"][2 + place]);
        assert!(aside["probability"] == 0.0 && aside["log_bayes_factor"]["value"].is_null(), "{aside}");
        let standing = &aside["among_approximate"];
        assert_eq!(standing["log_bayes_factor"], alone["log_bayes_factor"]);
        assert_near(number(&standing["probability"]["value"]), number(&alone["probability"]), 1e-12, "among");
    }
    assert!(approximate["verdict"].as_str().unwrap().contains("-approximate"));

    let text = sandbox.run(&format!("compare {DATA} {BRIEF} --approximate=both --run both"));
    assert!(text.contains("Approximate models, among themselves"), "{text}");
    let report = sandbox.json("report both --out both.html");
    for verdict in [&both["verdict"], &report["verdict"]].map(|verdict| verdict.as_str().unwrap()) {
        assert!(!verdict.contains("-approximate") && verdict.contains("var1-dcc"), "{verdict}");
    }
    let [alone, together] =
        ["exact", "both"].map(|run| sandbox.json(&format!("risk {run} --simulations 4000")));
    let var = |document: &Value| number(&document["mixture"]["forecasts"][0]["var"]["value"]);
    assert_eq!(var(&alone), var(&together));
    assert!(warns(&together, "no weight"), "{}", together["warnings"]);
}

#[test]
fn a_bayesian_backtest_mixes_only_the_exact_models() {
    let sandbox = Sandbox::new();
    let design = "--window 120 --days 3 --level 0.1 --simulations 1000 --bayesian";
    sandbox.run(&format!("backtest {DATA} {BRIEF} --approximate=both {design} --forecasts both.csv"));
    sandbox.run(&format!("backtest {DATA} {BRIEF} {design} --forecasts exact.csv"));
    let [both, exact] = ["both.csv", "exact.csv"].map(|file| {
        let rows = sandbox.read(file);
        let var = |row: &str| row.split(',').nth(4).unwrap().parse::<f64>().unwrap();
        Vec::from_iter(rows.lines().filter(|row| row.contains(",mixture,")).map(var))
    });
    assert!(both.len() == 3 && both == exact, "{both:?} against {exact:?}");
}
