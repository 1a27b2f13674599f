//! `--changes` and `--scale`: every command and saved run knows what it models.

use serde_json::json;

use crate::common::{Sandbox, assert_near, columns_of, number};

const BASIS_POINTS: &str = "EXAMPLE --columns PLN --from 2015-01-01 --changes --scale 100";

#[test]
fn results_labels_and_saved_runs_say_that_they_are_of_changes() {
    let (sandbox, units) = (Sandbox::new(), json!({ "quantity": "changes", "scale": 100.0 }));
    let sample = format!("sample {BASIS_POINTS} --chains 1 --warmup 200 --draws 200 --run r");
    let backtest = format!("backtest {BASIS_POINTS} --window 200 --baseline hs --baselines-only --run b");
    for command in
        [&format!("describe {BASIS_POINTS}"), &format!("fit {BASIS_POINTS}"), &sample, "summary r", "risk r"]
    {
        assert_eq!(sandbox.json(command)["units"], units, "{command}");
        assert!(sandbox.run(command).to_lowercase().contains("changes x 100"), "{command}");
    }
    assert_eq!(sandbox.json("paths r")["units"], units);
    for command in [&backtest, "summary b"] {
        assert!(
            sandbox.json(command)["design"]["units"] == units
                && sandbox.run(command).contains("changes x 100")
        );
    }
    for run in ["r", "b"] {
        sandbox.run(&format!("report {run}"));
        let page = sandbox.read(&format!("{run}/report.html"));
        assert!(
            page.contains("changes x 100")
                && !page.contains("portfolio return")
                && !page.contains("of the return")
        );
    }
    sandbox.refuses(&sample.replace("--changes --scale 100", ""), &["--changes and --scale"]);
}

#[test]
fn simulated_levels_read_back_as_the_simulated_changes() {
    let sandbox = Sandbox::new();
    sandbox.write("at.json", r#"{"a_omega": 4}"#);
    let simulate =
        "simulate --at at.json --mean zero --variance const --law normal --days 50 --changes --scale 10";
    let changes = columns_of(&sandbox.run(simulate)).remove(0).1;
    sandbox.run(&format!("{simulate} --prices --out levels.csv"));
    let read = sandbox.json("describe levels.csv --changes --scale 10");
    assert_near(number(&read["series"][0]["mean"]), changes.iter().sum::<f64>() / 50.0, 1e-10, "the mean");
}

#[test]
#[ignore = "needs ../shared"]
fn a_yield_and_a_negative_price_are_modelled_in_differences() {
    let sandbox = Sandbox::new();
    let fits = sandbox.json(
        "fit SHARED/field/numbers/yield.csv --changes --mean const --variance const,garch --law normal",
    );
    let likelihood = |id: &str| {
        number(
            &fits["models"].as_array().unwrap().iter().find(|fit| fit["id"] == id).unwrap()["log_likelihood"],
        )
    };
    assert_near(
        likelihood("const-garch-normal") - likelihood("const-const-normal"),
        1.8,
        0.05,
        "GARCH's gain",
    );
    sandbox.refuses("fit SHARED/field/numbers/oil_negative.csv", &["--changes"]);
    assert_eq!(
        sandbox.json("fit SHARED/field/numbers/oil_negative.csv --changes")["models"][0]["converged"],
        true
    );
}
