//! `sklar describe` against SciPy and statsmodels.

use crate::common::{self, Sandbox, assert_near, number, project};
use serde_json::{Value, json};

/// Checks every number of `expected` against the one at the same place in `actual`.
fn assert_agrees(actual: &Value, expected: &Value, place: &str) {
    match expected {
        Value::Object(entries) => {
            entries
                .iter()
                .for_each(|(key, entry)| assert_agrees(&actual[key], entry, &format!("{place}.{key}")));
        }
        Value::Array(entries) => {
            for (index, entry) in entries.iter().enumerate() {
                assert_agrees(&actual[index], entry, &format!("{place}.{index}"));
            }
        }
        _ => {
            // SciPy's Shapiro-Wilk weights rest on a normal quantile of seven digits.
            let relative = if place.contains("shapiro_wilk") { 1e-5 } else { 1e-8 };
            let expected = number(expected);
            assert_near(number(actual), expected, relative * expected.abs() + 1e-300, place);
        }
    }
}

#[test]
fn the_example_data_give_the_recorded_figures_of_scipy_and_statsmodels() {
    let expected = serde_json::from_str(include_str!("../fixtures/data/describe_reference.json")).unwrap();
    assert_agrees(&Sandbox::new().json("describe EXAMPLE"), &expected, "");
}

fn assert_agrees_with_python(path: &str, rows: usize) {
    let sandbox = Sandbox::new();
    let text = std::fs::read_to_string(path).unwrap();
    sandbox.write("x.csv", text.split_inclusive('\n').take(rows + 1).collect::<String>());
    let script = project("tests/fixtures/data/describe_reference.py");
    let expected = common::succeed(common::python().arg(script).arg(sandbox.path("x.csv")));
    assert_agrees(
        &sandbox.json("describe x.csv"),
        &serde_json::from_str(&expected).unwrap(),
        &format!("{rows} rows"),
    );
}

#[test]
#[ignore = "needs Python with pandas, SciPy and statsmodels"]
fn short_samples_agree_with_scipy_and_statsmodels() {
    // Each size takes another branch of Shapiro-Wilk or of the choice of lags.
    for rows in [4, 6, 11, 40, 250] {
        assert_agrees_with_python(&common::example_data(), rows);
    }
}

#[test]
#[ignore = "needs ../shared/data, and Python with pandas, SciPy and statsmodels"]
fn the_papers_data_agree_with_scipy_and_statsmodels() {
    for name in ["wig_subindices", "six_markets"] {
        assert_agrees_with_python(&common::shared(&format!("data/{name}.csv")), 3000);
    }
    let groups = &Sandbox::new().json("describe SHARED/data/six_markets.csv")["clustering"]["groups"];
    assert_eq!(*groups, json!([["wig", "sp500"], ["gold", "silver"], ["oil", "gas"]]));
}

#[test]
fn series_that_share_a_factor_are_grouped() {
    // Sines of different frequencies are uncorrelated.
    let row = |day: i32| {
        let [first, second, a, b, c, d] =
            [0.7, 1.1, 1.5, 1.9, 2.3, 2.7].map(|frequency| (frequency * f64::from(day)).sin());
        format!("{},{},{},{}\n", first + a, second + b, first + c, second + d)
    };
    let sandbox = Sandbox::new();
    sandbox.write("x.csv", format!("a,b,c,d\n{}", (1..300).map(row).collect::<String>()));
    let text = sandbox.run("describe x.csv --returns");
    assert!(text.ends_with("--groups a,c/b,d\n"), "{text}");
}

#[test]
fn a_test_that_needs_more_rows_is_null() {
    let sandbox = Sandbox::new();
    let tests = &sandbox.json("describe EXAMPLE --to 2005-01-07")["series"][0]["tests"];
    for name in ["ljung_box", "arch_lm", "gph"] {
        assert_eq!([&tests[name]["statistic"], &tests[name]["p_value"]], [&Value::Null; 2], "{name}");
    }
    let tests = &sandbox.json("describe EXAMPLE --to 2005-01-07 --lags 2")["series"][0]["tests"];
    // With two degrees of freedom the chi-squared tail is an exponential.
    let expected = (-number(&tests["ljung_box"]["statistic"]) / 2.0).exp();
    assert_near(number(&tests["ljung_box"]["p_value"]), expected, 1e-12, "p");
}

#[test]
fn a_list_of_lags_gives_each_ones_tests_and_the_figures_name_the_series() {
    let sandbox = Sandbox::new();
    let tests = |flags: &str| sandbox.json(&format!("describe EXAMPLE {flags}"))["series"][1]["tests"].take();
    let (listed, alone) = (tests("--lags 20,5 --adf-lags 0 --figures figures"), tests("--lags 5"));
    assert_eq!(
        [&listed["ljung_box"]["lags"], &listed["by_lag"][1]["lags"], &listed["adf"]["lags"]],
        [20, 5, 0]
    );
    assert_eq!(listed["by_lag"][1]["arch_lm"]["statistic"], alone["arch_lm"]["statistic"]);
    assert!(
        ["returns", "clustering"]
            .iter()
            .all(|name| sandbox.read(&format!("figures/{name}.svg")).contains("CZK"))
    );
    sandbox.refuses("describe EXAMPLE --adf-lags 501", &["--adf-lags"]);
}
