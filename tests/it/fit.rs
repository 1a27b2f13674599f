//! `fit` from the command line. The recovery of parameters is tested beside the models.

use crate::common::{Sandbox, assert_near, columns_of, model, number, project, python, succeed, warns};

#[test]
fn a_normal_sample_has_its_closed_form_estimates_and_errors_in_any_units() {
    let sandbox = Sandbox::new();
    let flags = "--mean const --variance const --law normal";
    for omega in [1e-10, 2.0, 1e8] {
        sandbox.write("at.json", format!(r#"{{"y_mu": 0, "y_omega": {omega}}}"#));
        sandbox.run(&format!("simulate --at at.json {flags} --days 400 --out y.csv"));
        let y = columns_of(&sandbox.read("y.csv")).remove(0).1;
        let mean = y.iter().sum::<f64>() / 400.0;
        let moment = |power: i32| y.iter().map(|y| (y - mean).powi(power)).sum::<f64>() / 400.0;
        let found = &sandbox.json(&format!("fit y.csv --returns {flags}"))["models"][0]["parameters"];
        let expected = [
            ("y_mu", "estimate", mean),
            ("y_mu", "se", (moment(2) / 400.0).sqrt()),
            ("y_omega", "estimate", moment(2)),
            ("y_omega", "se", moment(2) * (2.0f64 / 400.0).sqrt()),
            ("y_omega", "robust_se", ((moment(4) - moment(2).powi(2)) / 400.0).sqrt()),
        ];
        for (name, key, value) in expected {
            assert_near(number(&found[name][key]) / value, 1.0, 1e-5, &format!("{key} of {name}"));
        }
    }
}

#[test]
fn the_full_maximum_is_above_the_two_step_one_and_is_what_loglik_gives() {
    let (sandbox, data) = (Sandbox::new(), "EXAMPLE --columns PLN,HUF --variance gjr --law sstd --copula t");
    let [ifm, mle] = ["ifm", "mle"]
        .map(|method| sandbox.json(&format!("fit {data} --method {method}"))["models"][0].clone());
    assert!(number(&mle["log_likelihood"]) > number(&ifm["log_likelihood"]) && mle["converged"] == true);
    for fit in [ifm, mle] {
        let estimates = fit["parameters"]
            .as_object()
            .unwrap()
            .iter()
            .map(|(name, found)| (name.clone(), found["estimate"].clone()));
        sandbox.write("at.json", serde_json::Value::Object(estimates.collect()).to_string());
        let at_estimates = sandbox.json(&format!("loglik {data} --at at.json"));
        assert_near(
            number(&at_estimates["log_likelihood"]),
            number(&fit["log_likelihood"]),
            1e-7,
            "log likelihood",
        );
    }
}

#[test]
fn the_residual_tests_reject_a_model_without_garch_or_fat_tails() {
    let result = Sandbox::new().json("fit EXAMPLE --columns PLN --variance const,garch --law normal,sstd");
    let p_value =
        |id: &str, test: &str| number(&model(&result, id)["residual_tests"]["PLN"][test]["p_value"]);
    for test in ["ljung_box_squares", "arch", "uniformity"] {
        assert!(p_value("const-normal", test) < 1e-6 && p_value("garch-sstd", test) > 0.01, "{test}");
    }
}

#[test]
fn an_estimate_on_a_bound_is_named_and_has_no_error() {
    let result = Sandbox::new().json("fit EXAMPLE --columns PLN,HUF --copula clayton90");
    let theta = &result["models"][0]["parameters"]["copula_theta"];
    assert!(
        number(&theta["estimate"]) < 1e-6
            && theta["se"].is_null()
            && warns(&result, "bound, or not identified: copula_theta")
    );
    assert!(result["models"][0]["parameters"]["PLN_beta1"]["se"].is_f64());
}

/// Gumbel's dependence lies in the upper tail, so its upper half is the more dependent.
#[test]
fn local_fits_see_their_own_part_of_the_days() {
    let sandbox = Sandbox::new();
    sandbox.write("at.json", r#"{"a_omega": 1, "b_omega": 1, "copula_theta": 3}"#);
    let margins = "--mean zero --variance const";
    sandbox.run(&format!("simulate --at at.json {margins} --law normal --copula gumbel --out y.csv"));
    let result = sandbox.json(&format!("fit y.csv --returns {margins} --law evt --copula gaussian,gaussian+lower50,gaussian+middle50,gaussian+upper50"));
    let rho = |part: &str| {
        number(&model(&result, &format!("gaussian{part}"))["parameters"]["copula_rho"]["estimate"])
    };
    assert!(
        rho("+middle50") < rho("+lower50")
            && rho("+lower50") + 0.1 < rho("+upper50")
            && rho("+upper50") < rho("")
    );
    assert!(
        model(&result, "gaussian+lower50")["aic"].is_null() && model(&result, "gaussian")["aic"].is_f64()
    );
    sandbox.refuses("fit y.csv --returns --law evt --method mle", &["--method ifm"]);
    sandbox.refuses("fit y.csv --returns --law evt --tail-share 0.001", &["--tail-share"]);
}

#[test]
#[ignore = "needs SciPy"]
fn the_pareto_tails_match_scipy() {
    let sandbox = Sandbox::new();
    sandbox.write("at.json", r#"{"y_omega": 1, "y_nu": 4, "y_xi": 0.8}"#);
    sandbox.run("simulate --at at.json --mean zero --variance const --law sstd --out y.csv");
    let fit = sandbox.json("fit y.csv --returns --mean zero --variance const --law evt");
    let expected = succeed(python().arg(project("tests/tools/pareto_tails.py")).arg(sandbox.path("y.csv")));
    let expected: serde_json::Map<String, serde_json::Value> = serde_json::from_str(&expected).unwrap();
    assert_eq!(expected.len(), 6);
    for (name, value) in expected {
        assert_near(number(&fit["models"][0]["parameters"][&name]["estimate"]), number(&value), 1e-5, &name);
    }
}
