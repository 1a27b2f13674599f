//! Fits that reach the highest peak, the bounds that they meet, and what follows from the estimates.
//!
//! In `tests/fixtures/numbers`, `arma_two_peaks` is simulated and the others are returns of the ECB's rates.

use std::f64::consts::PI;

use serde_json::Value;

use crate::common::{Sandbox, assert_near, columns_of, model, number, project, shared, warns};

fn with_returns(path: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    std::fs::copy(path, sandbox.path("x.csv")).unwrap();
    sandbox
}

fn with_fixture(name: &str) -> Sandbox {
    with_returns(&project(&format!("tests/fixtures/numbers/{name}.csv")))
}

fn height(result: &Value, id: &str) -> f64 {
    number(&model(result, id)["log_likelihood"])
}

#[test]
fn an_arma_fit_reaches_the_peak_at_the_end_of_its_ridge() {
    let result = with_fixture("arma_two_peaks").json("fit x.csv --returns --mean arma1.1");
    assert_near(height(&result, "garch-t"), -1123.75, 0.01, "ln L");
    assert_near(number(&result["models"][0]["parameters"]["x_ar1"]["estimate"]), 0.922, 0.001, "ar1");
}

#[test]
fn a_higher_order_fitted_alone_is_not_below_the_garch_that_it_contains() {
    let result =
        with_fixture("jump_nested").json("fit x.csv --returns --mean const --variance garch2.1 --law normal");
    assert!(height(&result, "garch2.1-normal") > 16.295);
}

#[test]
#[ignore = "needs ../shared"]
fn a_flat_gjr_likelihood_is_climbed_to_its_top() {
    let sandbox = with_returns(&shared("field/numbers/gjr_flat_peak.csv"));
    assert!(height(&sandbox.json("fit x.csv --returns --variance gjr --law sstd"), "gjr-sstd") > -437.605);
}

#[test]
fn the_constraint_that_binds_is_named_and_the_errors_are_along_it() {
    let result = with_fixture("bound_label").json("fit x.csv --returns --law sstd");
    let fit = &result["models"][0];
    let expected =
        serde_json::json!([{"equation": "alpha1 + beta1 = 1", "parameters": ["x_alpha1", "x_beta1"]}]);
    assert!(fit["constraints"] == expected && warns(&result, "the bound alpha1 + beta1 = 1"), "{result}");
    for name in ["x_alpha1", "x_beta1"] {
        assert_near(number(&fit["parameters"][name]["se"]), 0.022, 0.001, name);
    }
    assert_near(number(&fit["persistence"]["x"]["estimate"]), 1.0, 1e-6, "persistence");
    assert!(fit["persistence"]["x"]["se"].is_null() && fit["persistence"]["x"]["half_life"].is_null());
}

/// Returns of one size have no tails, so every window's `nu` is infinite. The normal law has no bound to meet.
#[test]
fn a_backtest_counts_its_fits_on_a_bound_and_does_not_guess_at_older_blocks() {
    let sandbox = Sandbox::new();
    let returns = (0..110).map(|day: i32| format!("{}\n", f64::from(day * day).sin()));
    sandbox.write("x.csv", format!("x\n{}", returns.collect::<String>()));
    let result = sandbox.json("backtest x.csv --returns --mean zero --variance const --law normal,std --window 100 --level 0.1 --run b");
    let count = |result: &Value, method: usize| result["methods"][method]["on_bound"].as_u64();
    assert_eq!([count(&result, 0), count(&result, 1)], [Some(0), Some(10)]);
    assert!(sandbox.run("summary b").contains("10 for zero-const-std"));
    std::fs::remove_file(sandbox.path("b/blocks/bounds_1.bin")).unwrap();
    assert_eq!(count(&sandbox.json("summary b"), 1), None);
}

#[test]
fn dependence_and_the_copulas_likelihood_follow_their_closed_forms() {
    let (sandbox, data) =
        (Sandbox::new(), "EXAMPLE --columns PLN,HUF --from 2014-01-01 --mean zero --variance const");
    for method in ["ifm", "mle"] {
        let result = sandbox.json(&format!(
            "fit {data} --law normal --copula independence,gaussian,gumbel180 --method {method}"
        ));
        let pair = |value: &Value| (number(&value["estimate"]), number(&value["se"]));
        let (gaussian, gumbel) = (model(&result, "gaussian"), model(&result, "gumbel180"));
        let ((rho, rho_se), (theta, theta_se)) =
            (pair(&gaussian["parameters"]["copula_rho"]), pair(&gumbel["parameters"]["copula_theta"]));
        let root = 2f64.powf(1.0 / theta);
        for (found, expected) in [
            (
                &gaussian["dependence"]["tau"],
                (2.0 * rho.asin() / PI, 2.0 * rho_se / (PI * (1.0 - rho * rho).sqrt())),
            ),
            (
                &gumbel["dependence"]["lambda_lower"],
                (2.0 - root, theta_se * root * 2f64.ln() / (theta * theta)),
            ),
            (&gumbel["dependence"]["lambda_upper"], (0.0, 0.0)),
        ] {
            assert_near(pair(found).0, expected.0, 1e-9, "estimate");
            assert_near(pair(found).1, expected.1, 1e-6, "se");
        }
        // That of a bivariate normal law, whose margins are the same with and without the copula.
        let own = -0.5 * number(&result["observations"]) * (1.0 - rho * rho).ln();
        assert_near(number(&gaussian["copula_log_likelihood"]), own, 1e-3, "the copula's ln L");
        assert_eq!(gaussian["persistence"], serde_json::json!({}));
    }
}

#[test]
fn a_fits_persistence_allows_for_the_variance_of_its_law() {
    let result =
        Sandbox::new().json("fit EXAMPLE --columns PLN --mean zero --variance garch,garch1.0 --law t,std");
    assert!(warns(&result, "`t` and `std` are one model"));
    let fit = model(&result, "garch-t");
    let [alpha, beta, nu] =
        ["alpha1", "beta1", "nu"].map(|name| number(&fit["parameters"][format!("PLN_{name}")]["estimate"]));
    assert_near(
        number(&fit["persistence"]["PLN"]["estimate"]),
        alpha * nu / (nu - 2.0) + beta,
        1e-12,
        "persistence",
    );
    let arch = model(&result, "garch1.0-std");
    let ([alpha, se], own) = (
        ["estimate", "se"].map(|key| number(&arch["parameters"]["PLN_alpha1"][key])),
        &arch["persistence"]["PLN"],
    );
    assert_near(number(&own["se"]), se, 1e-9, "se");
    let days = |persistence: f64| 0.5f64.ln() / persistence.ln();
    assert_near(number(&own["half_life"]["estimate"]), days(alpha), 1e-9, "half-life");
    assert_near(
        number(&own["half_life"]["se"]),
        se * (days(alpha + 1e-6) - days(alpha - 1e-6)) / 2e-6,
        1e-6,
        "its se",
    );
}

#[test]
fn the_posterior_persistence_is_that_of_the_exported_draws() {
    let sandbox = with_fixture("bound_label");
    let result = sandbox
        .json("compare x.csv --returns --mean zero --law t,std --chains 1 --warmup 300 --draws 1000 --run r");
    assert!(warns(&result, "`t` and `std` are one model"));
    sandbox.run("export r --out draws");
    let columns = columns_of(&sandbox.read("draws/zero-garch-t/chain_1.csv"));
    let [alpha, beta, nu] = ["x_alpha1", "x_beta1", "x_nu"]
        .map(|name| &columns.iter().find(|column| column.0 == name).unwrap().1);
    let draws: Vec<f64> = (0..nu.len()).map(|at| alpha[at] * nu[at] / (nu[at] - 2.0) + beta[at]).collect();
    let share = |limit: f64| draws.iter().filter(|draw| **draw >= limit).count() as f64 / draws.len() as f64;
    let own = &model(&result, "garch-t")["persistence"]["x"];
    assert_near(number(&own["mean"]), draws.iter().sum::<f64>() / draws.len() as f64, 1e-6, "mean");
    assert_near(number(&own["infinite_variance_probability"]), share(1.0), 0.006, "share");
    assert!(share(1.0) > 0.05 && own["half_life"]["upper"].is_null());
    assert_near(share(0.5f64.powf(1.0 / number(&own["half_life"]["lower"]))), 0.975, 0.01, "half-life");
    assert_eq!(model(&result, "garch-std")["persistence"]["x"]["infinite_variance_probability"], 0.0);
    assert!(sandbox.run("summary r --all-parameters").contains("no finite variance"));
}

/// Its squared returns grow in a straight line, which `h[t] = omega + h[t-1]` follows best.
#[test]
fn a_variance_that_only_drifts_is_on_the_bound_of_beta() {
    let sandbox = Sandbox::new();
    let returns =
        (0..200).map(|day: i32| format!("{}\n", f64::from(day * day).sin() * f64::from(400 + day).sqrt()));
    sandbox.write("x.csv", format!("x\n{}", returns.collect::<String>()));
    let fit = &sandbox.json("fit x.csv --returns --mean zero --law normal")["models"][0];
    assert!(fit["constraints"].to_string().contains("\"beta1 = 1\""), "{fit}");
    assert!(fit["parameters"]["x_beta1"]["se"].is_null() && fit["persistence"]["x"]["half_life"].is_null());
}

#[test]
fn the_two_fits_that_the_release_got_wrong_are_right() {
    let (sandbox, data) = (Sandbox::new(), "fit EXAMPLE --from 2014-01-01");
    let result = sandbox.json(&format!("{data} --columns SEK --mean arma1.1 --variance garch2.1 --law std"));
    assert!(height(&result, "std") > -244.08 + 1.0);
    let result = sandbox.json(&format!("{data} --columns HUF --mean const --variance gjr --law sstd"));
    let fit = &result["models"][0];
    assert_eq!(fit["constraints"][0]["equation"], "alpha1 + gamma1 = 0");
    let [alpha, gamma] = ["HUF_alpha1", "HUF_gamma1"].map(|name| number(&fit["parameters"][name]["se"]));
    assert_near(gamma, alpha, 1e-6, "the errors along the bound");
}
