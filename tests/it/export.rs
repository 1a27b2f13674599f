//! Stan CSV, and what R and Python make of it.

use std::process::Command;

use crate::common::{Sandbox, assert_near, columns_of, number, project, python, succeed};
use serde_json::Value;

/// Gives the model's summary. The odd length tests how chains are split.
fn exported(sandbox: &Sandbox, flags: &str) -> Value {
    let result = sandbox
        .json(&format!("sample EXAMPLE --columns PLN,HUF --from 2013-01-01 --copula bb1 --run run {flags}"));
    sandbox.run("export run --out out");
    result["models"][0].clone()
}

const MODEL: &str = "out/ar1-garch-t-bb1";

#[test]
fn the_files_hold_the_draws_at_full_precision_with_what_follows_from_them() {
    let sandbox = Sandbox::new();
    let summary = exported(&sandbox, "--chains 1 --warmup 300 --draws 201 --thin 3");
    let text = sandbox.read(&format!("{MODEL}/chain_1.csv"));
    assert!(text.contains("# num_samples = 603\n") && text.contains("# thin = 3\n"));
    let columns = columns_of(&text);
    let column = |name: &str| &columns.iter().find(|(own, _)| own == name).unwrap().1;
    assert_eq!((columns[0].0.as_str(), column("lp__").len()), ("lp__", 201));
    assert_eq!(
        column("PLN_omega").iter().sum::<f64>() / 201.0,
        number(&summary["parameters"]["PLN_omega"]["mean"])
    );
    assert_near(
        column("tau")[7],
        1.0 - 2.0 / (column("copula_delta")[7] * (column("copula_theta")[7] + 2.0)),
        1e-15,
        "tau",
    );

    let draw =
        summary["parameters"].as_object().unwrap().keys().map(|name| (name.clone(), column(name)[7].into()));
    sandbox.write("at.json", Value::Object(draw.collect()).to_string());
    let again = sandbox.json("loglik EXAMPLE --columns PLN,HUF --from 2013-01-01 --copula bb1 --at at.json");
    assert_eq!(number(&again["log_likelihood"]), column("log_likelihood")[7]);
}

/// Once with chains that mix, and once with chains so slow that every lag counts.
#[test]
#[ignore = "needs R with posterior"]
fn rs_posterior_finds_the_same_diagnostics() {
    for flags in ["--draws 1501", "--draws 2000 --warmup 100 --proposal random-walk"] {
        let sandbox = Sandbox::new();
        let summary = exported(&sandbox, flags);
        let table = succeed(
            Command::new("Rscript").arg(project("tests/tools/read_export.R")).arg(sandbox.path(MODEL)),
        );
        let mut compared = 0;
        for row in table.lines().map(|line| line.split(',').collect::<Vec<&str>>()) {
            let Some(ours) = summary["parameters"].get(row[0]).or(summary["dependence"].get(row[0])) else {
                continue;
            };
            for (key, theirs) in
                ["mean", "sd", "mcse", "ess_bulk", "ess_tail", "rhat"].into_iter().zip(&row[1..])
            {
                assert_near(
                    number(&ours[key]) / theirs.parse::<f64>().unwrap(),
                    1.0,
                    1e-8,
                    &format!("{key} of {}", row[0]),
                );
                compared += 1;
            }
        }
        assert_eq!(compared, 17 * 6);
    }
}

#[test]
#[ignore = "needs R with rstan"]
fn rstan_loads_the_export() {
    for flags in ["--draws 300", "--draws 300 --thin 3"] {
        let sandbox = Sandbox::new();
        let summary = exported(&sandbox, flags);
        let found = succeed(
            Command::new("Rscript").arg(project("tests/tools/read_export_rstan.R")).arg(sandbox.path(MODEL)),
        );
        assert_eq!(found.lines().next(), Some("300,4"));
        for (name, ours) in summary["parameters"].as_object().unwrap() {
            let theirs = found.lines().find_map(|line| line.strip_prefix(&format!("{name},"))).expect(name);
            assert_near(theirs.parse().unwrap(), number(&ours["mean"]), 1e-12, name);
        }
    }
}

#[test]
#[ignore = "needs cmdstanpy and ArviZ"]
fn cmdstanpy_and_arviz_load_the_export() {
    for flags in ["--draws 1000", "--draws 1000 --thin 3"] {
        let sandbox = Sandbox::new();
        let summary = exported(&sandbox, flags);
        let found = succeed(python().arg(project("tests/tools/read_export.py")).arg(sandbox.path(MODEL)));
        let found: Value = serde_json::from_str(&found).unwrap();
        assert_eq!(found["shape"], serde_json::json!([1000, 4]));
        for (name, ours) in summary["parameters"].as_object().unwrap() {
            assert_near(number(&found["mean"][name]), number(&ours["mean"]), 1e-12, name);
            assert_near(number(&found["ess_bulk"][name]) / number(&ours["ess_bulk"]), 1.0, 0.01, name);
        }
    }
}
