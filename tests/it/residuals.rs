//! `sklar residuals` and `fit --residuals`.

use serde_json::Value;

use crate::common::{Sandbox, assert_near, columns_of, number, project, python, succeed};

const INPUTS: &str = "PROJECT/tests/fixtures/released/inputs";

/// Kolmogorov's distance from the uniform law, times the root of the count. It exceeds 1.95 one time in 1,000.
fn distance_from_uniform(values: &[f64]) -> f64 {
    let (mut sorted, count) = (values.to_vec(), values.len() as f64);
    sorted.sort_by(f64::total_cmp);
    let gaps = sorted.iter().enumerate().map(|(rank, value)| (value - (rank as f64 + 0.5) / count).abs());
    gaps.fold(0.0, f64::max) * count.sqrt()
}

#[test]
fn the_true_models_transforms_are_uniform_and_its_days_add_up_to_its_likelihood() {
    let margin = |name: &str| {
        format!(r#""{name}_omega": 0.1, "{name}_alpha1": 0.1, "{name}_beta1": 0.8, "{name}_nu": 6"#)
    };
    for (model, at) in [
        ("--mean zero --copula t+dcc", "at.json".to_owned()),
        ("--covariance sbekk", format!("{INPUTS}/sbekk.json")),
        ("--covariance msf-sbekk", format!("{INPUTS}/latent.json")),
    ] {
        let sandbox = Sandbox::new();
        let copula = r#""copula_rho": 0.5, "copula_nu": 8, "copula_alpha": 0.05, "copula_beta": 0.9"#;
        sandbox.write("at.json", format!("{{{}, {}, {copula}}}", margin("PLN"), margin("HUF")));
        sandbox.run(&format!("simulate {model} --at {at} --days 1000 --out y.csv"));
        let sampled = sandbox
            .json(&format!("sample y.csv --returns {model} --chains 2 --warmup 200 --draws 100 --run run"));
        sandbox.run("residuals run --draws 20 --out r.csv");
        let (found, returns) = (columns_of(&sandbox.read("r.csv")), columns_of(&sandbox.read("y.csv")));
        let names = Vec::from_iter(found.iter().map(|column| column.0.as_str()));
        assert_eq!(
            names[..6],
            ["date", "log_density", "PLN_mean", "PLN_volatility", "PLN_innovation", "PLN_pit"]
        );
        for (own, (_, returns)) in found[2..].chunks(4).zip(&returns) {
            let [mean, volatility, innovation, pit] = [0, 1, 2, 3].map(|part| &own[part].1);
            for (day, number) in found[0].1.iter().enumerate() {
                assert_near(
                    mean[day] + volatility[day] * innovation[day],
                    returns[*number as usize - 1],
                    1e-9,
                    model,
                );
            }
            assert!(distance_from_uniform(pit) < 1.95, "{model}");
            // A square of these innovations has a variance of at most 5.
            assert_near(innovation.iter().map(|e| e * e).sum::<f64>() / 1000.0, 1.0, 4.0 * 0.071, model);
        }
        // A posterior's densities lie within about half its dimension of the likelihood at its mean.
        let parameters = sampled["models"][0]["parameters"].as_object().unwrap();
        let free = parameters.iter().filter(|(name, _)| *name != "latent1_variance");
        let means = Value::from_iter(free.map(|(name, own)| (name.clone(), own["mean"].clone())));
        sandbox.write("means.json", means.to_string());
        let likelihood = number(
            &sandbox.json(&format!("loglik y.csv --returns {model} --at means.json"))["log_likelihood"],
        );
        assert_near(found[1].1.iter().sum(), likelihood, 0.5 * parameters.len() as f64, model);
    }
}

#[test]
fn a_fits_log_densities_sum_to_its_likelihood_by_every_method() {
    let sandbox = Sandbox::new();
    for model in [
        "--copula gumbel,t+gas",
        "--law sged --copula t --method mle",
        "--mean ar1+bl1.1 --law normal --copula gaussian --method kalman",
        "--law evt --copula frank --figures figures",
        "--covariance t-dcc",
    ] {
        let fits = sandbox
            .json(&format!("fit EXAMPLE --columns PLN,HUF --from 2014-07-01 {model} --residuals r.csv"));
        let rows = Vec::from_iter(sandbox.read("r.csv").lines().skip(1).map(String::from));
        let total = rows.iter().map(|row| row.split(',').nth(1).unwrap().parse::<f64>().unwrap()).sum();
        assert_near(total, number(&fits["models"][0]["log_likelihood"]), 1e-6, model);
        assert!(rows.len() == fits["observations"] && rows[rows.len() - 1].starts_with("2015-12-31,"));
        assert!(number(&fits["models"][0]["residual_tests"]["HUF"]["jarque_bera"]["statistic"]) > 0.0);
    }
    assert!(sandbox.read("figures/pareto_tails.svg").contains("HUF, upper tail"));
    sandbox.refuses("fit EXAMPLE --pairs --residuals r.csv", &["--residuals", "--columns"]);
    sandbox.refuses("fit EXAMPLE --residuals EXAMPLE", &["--residuals", "an input"]);
    sandbox.refuses("fit EXAMPLE --lags 5,0", &["--lags", "1 to 500"]);
}

#[test]
#[ignore = "needs Python with arch, scipy and statsmodels"]
fn residuals_and_their_tests_match_arch_at_the_same_parameters() {
    let sandbox = Sandbox::new();
    let at = r#"{"y_mu": 0.1, "y_ar1": 0.2, "y_omega": 0.1, "y_alpha1": 0.05, "y_gamma1": 0.1, "y_beta1": 0.8, "y_nu": 5}"#;
    sandbox.write("at.json", at);
    sandbox.run("simulate --variance gjr --law std --at at.json --days 1500 --out y.csv");
    let fit = sandbox.json("fit y.csv --returns --variance gjr --law std --lags 5,20 --residuals r.csv");
    sandbox.write("fit.json", fit.to_string());
    let files = ["y.csv", "fit.json"].map(|name| sandbox.path(name));
    let expected = succeed(python().arg(project("tests/tools/arch_residuals.py")).args(files));
    let expected: Value = serde_json::from_str(&expected).unwrap();
    for (name, values) in &columns_of(&sandbox.read("r.csv"))[1..] {
        assert_eq!(values.len(), expected[name].as_array().unwrap().len());
        values
            .iter()
            .enumerate()
            .for_each(|(day, value)| assert_near(*value, number(&expected[name][day]), 1e-9, name));
    }
    let (tests, described) =
        (&fit["models"][0]["residual_tests"]["y"], sandbox.json("describe y.csv --returns --adf-lags 3"));
    for (name, found) in [
        ("jarque_bera", &tests["jarque_bera"]["statistic"]),
        ("shapiro_wilk", &tests["shapiro_wilk"]["statistic"]),
        ("ljung_box_20", &tests["by_lag"][1]["ljung_box"]["p_value"]),
        ("adf_3", &described["series"][0]["tests"]["adf"]["statistic"]),
    ] {
        assert_near(number(found), number(&expected[name]), 1e-6, name);
    }
}
