//! `sklar risk`, from a saved run to its forecast.

use crate::common::{Sandbox, assert_near, number, warns};
use serde_json::Value;

const SHORT_CHAINS: &str = "--chains 2 --warmup 500 --draws 1000";

fn figure(forecast: &Value, name: &str) -> (f64, f64) {
    (number(&forecast[name]["value"]), number(&forecast[name]["nse"]))
}

/// Writes 3,000 days of two normal series, and gives the mean and the sd of `1.5 b - 0.5 a` in them.
fn normal_pair(sandbox: &Sandbox) -> (f64, f64) {
    sandbox.write("at.json", r#"{"a_mu": 0.1, "a_omega": 1, "b_mu": -0.1, "b_omega": 2, "copula_rho": 0.6}"#);
    sandbox.run("simulate --mean const --variance const --law normal --copula gaussian --at at.json --days 3000 --out pair.csv");
    let held = |line: &str| {
        let (a, b) = line.split_once(',').unwrap();
        1.5 * b.parse::<f64>().unwrap() - 0.5 * a.parse::<f64>().unwrap()
    };
    let returns: Vec<f64> = sandbox.read("pair.csv").lines().skip(1).map(held).collect();
    let mean = returns.iter().sum::<f64>() / 3000.0;
    (mean, (returns.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / 3000.0).sqrt())
}

#[test]
fn a_normal_posterior_forecasts_the_closed_form_and_rules_the_mixture() {
    let sandbox = Sandbox::new();
    let (mean, sd) = normal_pair(&sandbox);
    sandbox.run(&format!(
        "compare pair.csv --returns --mean const --variance const --law normal --copula gaussian,independence {SHORT_CHAINS} --run run"
    ));
    let command = "risk run --weights -0.5,1.5 --level 0.01 --horizon 20,1 --simulations 100000";
    let risk = sandbox.json(command);
    assert_eq!(risk["models"][0]["id"], "const-const-normal-gaussian");
    for (index, days) in [1.0f64, 20.0].into_iter().enumerate() {
        // The uncertain mean adds to the variance of a long sum.
        let spread = sd * (days + days * days / 3000.0).sqrt();
        let forecast = &risk["mixture"]["forecasts"][index];
        assert_eq!(number(&forecast["horizon"]), days);
        for (name, factor) in [("var", 2.326_348), ("es", 2.665_214)] {
            let (value, nse) = figure(forecast, name);
            assert_near(value, days * mean - factor * spread, 4.0 * nse, name);
            assert!(nse < 0.025 * spread);
        }
    }

    // With no prior probability on the true model, the mixture is the other one, which misses the hedge.
    let other = sandbox.json(&format!("{command} --model-prior gaussian=0 --threads 1"));
    assert_eq!(other["models"][0]["forecasts"], risk["models"][1]["forecasts"]);
    assert_eq!(other["mixture"]["forecasts"], risk["models"][1]["forecasts"]);
    assert!(figure(&other["mixture"]["forecasts"][0], "var").0 < mean - 2.326_348 * sd - 0.5);

    sandbox.refuses("risk run --weights 1", &["--weights", "a, b"]);
    sandbox.refuses("risk run --weights 0,0", &["all zero"]);
    sandbox.refuses("risk run --weights nan,1", &["--weights"]);
    sandbox.refuses("risk run --level 0.99", &["--level", "0.01"]);
    sandbox.refuses("risk run --horizon 0", &["--horizon", "250"]);
    sandbox.refuses("risk run --simulations 100", &["--simulations", "2000"]);
    sandbox.refuses("risk nowhere", &["not a run"]);
}

#[test]
fn multivariate_and_hybrid_models_find_the_risk_of_normal_returns() {
    let sandbox = Sandbox::new();
    normal_pair(&sandbox);
    sandbox.write("short.csv", sandbox.read("pair.csv").lines().take(401).collect::<Vec<_>>().join("\n"));
    sandbox.run("compare short.csv --returns --covariance dcc,msf-sbekk --chains 2 --warmup 300 --draws 300 --run run");
    let risk = sandbox.json("risk run --weights -0.5,1.5 --level 0.05 --horizon 5 --simulations 20000");
    let sd = f64::sqrt(5.0 * (0.25 + 4.5 - 1.5 * 0.6 * 2f64.sqrt()));
    assert_eq!(risk["models"].as_array().unwrap().len(), 2);
    for model in risk["models"].as_array().unwrap() {
        // On 400 days the five-day mean has an error of 0.11 sd, and 1.645 sds one of 0.08.
        assert_near(figure(&model["forecasts"][0], "var").0, -1.0 - 1.644_854 * sd, 4.0 * 0.14 * sd, "VaR");
    }
}

#[test]
fn an_es_that_does_not_exist_is_null_with_the_reason() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!(
        "sample EXAMPLE --columns PLN --from 2013-01-01 --mean bl1.1 {SHORT_CHAINS} --run run"
    ));
    let risk = sandbox.json("risk run --level 0.05 --horizon 1,20 --simulations 5000");
    let forecasts = &risk["mixture"]["forecasts"];
    assert!(figure(&forecasts[0], "es").0 < figure(&forecasts[0], "var").0);
    assert!(forecasts[1]["es"]["value"].is_null() && figure(&forecasts[1], "var").0 < 0.0);
    assert!(risk["warnings"].to_string().contains("ES does not exist"));
}

#[test]
fn each_pair_has_its_own_forecast() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!(
        "compare EXAMPLE --columns PLN,HUF,SEK --from 2015-01-01 --pairs --variance const --law normal --copula gaussian {SHORT_CHAINS} --run run"
    ));
    let risk = sandbox.json("risk run --weights 1,0 --simulations 20000");
    assert_eq!(risk["pairs"][2]["series"], serde_json::json!(["HUF", "SEK"]));
    let [first, second, third] =
        [0, 1, 2].map(|pair| figure(&risk["pairs"][pair]["mixture"]["forecasts"][1], "var"));
    assert!(first != second && second != third && first.0 < 0.0);
}

#[test]
fn a_short_position_loses_its_own_return_and_under_t_tails_has_no_es() {
    let sandbox = Sandbox::new();
    let data = "PROJECT/tests/fixtures/numbers/coin_short.csv --mean zero --variance const";
    // The returns have a root mean square of 5.076, and a prior for percent returns pulls that down to 5.
    sandbox.write("percent.toml", "[priors]\nomega = { distribution = \"exponential\", rate = 1 }\n");
    for (run, priors, sd) in [("scaled", "", 5.076), ("percent", "--study percent.toml", 5.0)] {
        sandbox.run(&format!("compare {data} --law normal {priors} {SHORT_CHAINS} --run {run}"));
        let command = format!("risk {run} --weights -1 --level 0.01 --horizon 1,10,60 --simulations 50000");
        let exact = sandbox.json(&format!("{command} --revalue"));
        for forecast in exact["mixture"]["forecasts"].as_array().unwrap() {
            // With 1,000 days the predictive law is Student's, whose quantile this is.
            let loss = 100.0 * (2.3301 * sd * number(&forecast["horizon"]).sqrt() / 100.0).exp_m1();
            let (var, nse) = figure(forecast, "var");
            assert_near(var, -loss, 4.0 * nse, "VaR");
            assert!(figure(forecast, "es").0 < var);
        }
        assert!(warns(&sandbox.json(&command), "Add --revalue") && !warns(&exact, "--revalue"));
    }

    sandbox.run(&format!("compare {data} --law std {SHORT_CHAINS} --run heavy"));
    let [short, long] = [-1, 1]
        .map(|weight| sandbox.json(&format!("risk heavy --weights {weight} --revalue --simulations 10000")));
    assert!(
        short["mixture"]["forecasts"][0]["es"]["value"].is_null()
            && warns(&short, "ES does not exist: a short position")
    );
    assert!((-100.0..-5.0).contains(&figure(&long["mixture"]["forecasts"][0], "es").0));
}

#[test]
fn the_parts_of_es_sum_to_it_and_distress_deepens_it() {
    let sandbox = Sandbox::new();
    normal_pair(&sandbox);
    sandbox.run(&format!("compare pair.csv --returns --mean const --variance const --law normal --copula gaussian,t {SHORT_CHAINS} --run run"));
    for flags in ["--weights 1,1 --given a", "--weights -0.5,1.5 --given b --revalue"] {
        let risk =
            sandbox.json(&format!("risk run --level 0.05,0.1 --horizon 1,3 {flags} --simulations 40000"));
        let all = [&risk["mixture"], &risk["models"][0], &risk["models"][1]];
        for forecast in all
            .iter()
            .flat_map(|own| own["forecasts"].as_array().unwrap())
            .filter(|own| !own["es"]["value"].is_null())
        {
            let parts =
                forecast["es_contributions"].as_array().unwrap().iter().map(|part| number(&part["value"]));
            assert_near(parts.sum(), figure(forecast, "es").0, 1e-9, flags);
            let [var, covar, coes, delta] =
                ["var", "covar", "coes", "delta_covar"].map(|name| figure(forecast, name).0);
            assert!(coes < covar && covar < var && delta < covar - var, "{forecast}");
        }
    }
    sandbox.refuses("risk run --given c", &["--given", "a, b"]);
    sandbox.refuses("risk run --given a --level 0.001", &["--given", "--level"]);
    sandbox.refuses("risk run --given a --simulations 10000", &["--simulations", "200000"]);
}
