//! Default priors that follow the scale of the data.

use crate::common::{Sandbox, assert_near, columns_of, number, warns};
use serde_json::{Value, json};

const MONTHLY: &str =
    "PROJECT/tests/fixtures/numbers/monthly_iid.csv --mean const --variance const,garch --law normal";

/// The returns are independent normals with a standard deviation of 8.5. The figures come from outside sklar.
#[test]
fn monthly_returns_show_no_volatility_clustering_that_they_lack() {
    let sandbox = Sandbox::new();
    let result = sandbox.json(&format!("compare {MONTHLY} --run r"));
    assert!(result["models"][0]["id"] == "const-const-normal" && !warns(&result, ""), "{result}");
    assert_near(number(&result["models"][0]["probability"]), 0.68, 0.02, "the constant variance");
    let manifest: Value = serde_json::from_str(&sandbox.read("r/manifest.json")).unwrap();
    assert_near(number(&manifest["prior_scales"]["x"]), 8.5, 0.3, "the recorded scale");
    assert_eq!(manifest["prior_scales"], result["prior_scales"]);
    let risk = sandbox.json("risk r --level 0.01");
    assert_near(number(&risk["mixture"]["forecasts"][0]["var"]["value"]), -20.1, 0.4, "VaR");
}

fn write_scaled(sandbox: &Sandbox, columns: &[(String, Vec<f64>)], factors: [f64; 2]) {
    let row = |(a, b): (&f64, &f64)| format!("{:e},{:e}\n", factors[0] * a, factors[1] * b);
    sandbox.write(
        "y.csv",
        format!("a,b\n{}", String::from_iter(columns[0].1.iter().zip(&columns[1].1).map(row))),
    );
}

/// A series of standard deviation 1 has the papers' priors. In any other unit its evidence can differ
/// only by the Jacobian.
#[test]
fn the_unit_of_a_series_changes_its_evidence_only_by_the_jacobian() {
    const DAYS: f64 = 200.0;
    let sandbox = Sandbox::new();
    let at = json!({"a_omega": 0.1, "a_alpha1": 0.15, "a_beta1": 0.7, "b_omega": 0.2, "b_alpha1": 0.1, "b_beta1": 0.7, "copula_rho": 0.5});
    sandbox.write("at.json", at.to_string());
    let columns = columns_of(
        &sandbox.run("simulate --at at.json --mean zero --law normal --copula gaussian --days 201"),
    );
    let sds = [0, 1].map(|index| {
        let series = &columns[index].1;
        let mean = series.iter().sum::<f64>() / (DAYS + 1.0);
        (series.iter().map(|y| (y - mean).powi(2)).sum::<f64>() / DAYS).sqrt()
    });
    let evidence = |units: [f64; 2]| {
        write_scaled(&sandbox, &columns, [units[0] / sds[0], units[1] / sds[1]]);
        let result =
            sandbox.json("sample y.csv --returns --mean bl1.1 --law normal --copula gaussian --draws 1000");
        assert!(!warns(&result, "priors"), "{}", result["warnings"]);
        let evidence = &result["models"][0]["log_evidence"];
        (number(&evidence["value"]) + DAYS * (units[0] * units[1]).ln(), number(&evidence["nse"]))
    };
    let (plain, scaled) = (evidence([1.0, 1.0]), evidence([1e-4, 300.0]));
    assert_near(scaled.0, plain.0, 4.0 * plain.1.hypot(scaled.1), "the evidence");
}

#[test]
fn priors_of_ones_own_stay_in_the_units_of_the_data() {
    let sandbox = Sandbox::new();
    sandbox.write("s.toml", "format = 1\n[priors]\nomega = { distribution = 'exponential', rate = 0.01 }");
    sandbox.write("at.json", r#"{"x_mu": 0, "x_omega": 70}"#);
    let data = "PROJECT/tests/fixtures/numbers/monthly_iid.csv";
    let sd = number(&sandbox.json(&format!("describe {data}"))["series"][0]["sd"]);
    let found = sandbox.json(&format!(
        "loglik {data} --mean const --variance const --law normal --study s.toml --at at.json"
    ));
    let expected = 0.01f64.ln() - 0.7 - (sd * std::f64::consts::TAU.sqrt()).ln();
    assert_near(number(&found["log_prior"]), expected, 1e-9, "the log prior");
}

#[test]
fn covariance_models_say_that_their_priors_do_not_follow_the_scale() {
    let command = "compare EXAMPLE --columns PLN,HUF --from 2015-09-01 --scale 30 --covariance sbekk --warmup 50 --draws 20 --chains 1";
    assert!(warns(&Sandbox::new().json(command), "the priors assume daily percent returns"));
}
