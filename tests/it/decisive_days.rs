//! Where the evidence comes from: the warning of a few days, and the figure.

use serde_json::json;

use crate::common::{Sandbox, warns};

const COMPARE: &str =
    "compare x.csv --returns --mean const --variance const --law normal,std --condition-on 5 --run r";

/// `x.csv` has 1,000 days of this law, of which `outlier` replaces day 700.
fn days_of(law: &str, at: serde_json::Value, outlier: Option<f64>) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("at.json", at.to_string());
    let drawn =
        sandbox.run(&format!("simulate --mean zero --variance const --law {law} --at at.json --days 1000"));
    let mut lines = Vec::from_iter(drawn.lines().map(|line| line.rsplit(',').next().unwrap().to_owned()));
    outlier.into_iter().for_each(|value| lines[700] = value.to_string());
    sandbox.write("x.csv", lines.join("\n"));
    sandbox
}

#[test]
fn one_outlier_that_decides_the_ranking_is_named_and_drawn() {
    let sandbox = days_of("normal", json!({"x_omega": 1}), Some(8.0));
    let ranking = sandbox.json(COMPARE);
    assert_eq!(ranking["models"][0]["id"], "const-const-std");
    assert!(
        warns(&ranking, "one day decides") && warns(&ranking, "from day 700."),
        "{}",
        ranking["warnings"]
    );
    assert_eq!(sandbox.json("report r --figures f")["warnings"], ranking["warnings"]);
    assert!(sandbox.read("f/running_evidence.svg").contains("over const-const-normal"));
}

#[test]
fn a_lead_from_all_the_days_draws_no_warning() {
    let ranking = days_of("std", json!({"x_omega": 1, "x_nu": 4}), None).json(COMPARE);
    assert_eq!(ranking["models"][0]["id"], "const-const-std");
    assert!(!warns(&ranking, "the ranking"), "{}", ranking["warnings"]);
}
