//! One to five years of prices, whose posteriors have more than one region.

use crate::common::{Sandbox, assert_near, number, repetitions, shared, warns};
use serde_json::Value;

/// The right values were computed outside sklar. The peak that a start at zero misses has 54% of the mass.
#[test]
fn both_peaks_of_an_arma_posterior_count() {
    for seed in 1..=repetitions("SKLAR_ARMA_SEEDS", 1) {
        let data = "PROJECT/tests/fixtures/numbers/arma_two_peaks.csv --returns";
        let result = Sandbox::new().json(&format!("compare {data} --mean arma1.1 --seed {seed}"));
        let model = &result["models"][0];
        println!("seed {seed}: {}", model["log_evidence"]);
        assert_near(number(&model["log_evidence"]["value"]), -1146.771, 0.05, "the evidence");
        assert!(number(&model["parameters"]["x_ar1"]["median"]) > 0.8 && !warns(&result, ""), "{model}");
    }
}

fn assert_mixed(result: &Value, what: &str) {
    for model in result["models"].as_array().unwrap() {
        let parameters = model["parameters"].as_object().unwrap().values();
        let is_mixed = |of: &Value| number(&of["rhat"]) <= 1.01 && number(&of["ess_bulk"]) >= 400.0;
        assert!(
            parameters.clone().all(is_mixed) && number(&model["log_evidence"]["nse"]) <= 0.02,
            "{what}: {model}"
        );
        assert_eq!(model["warnings"], Value::Array(Vec::new()), "{what}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn real_windows_mix_at_the_first_try() {
    let mut windows = csv::Reader::from_path(shared("field/windows.csv")).unwrap();
    for window in windows.deserialize::<[String; 4]>() {
        let [file, columns, from, to] = window.unwrap();
        let command = format!(
            "compare SHARED/data/{file} --columns {columns} --from {from} --to {to} --copula t,gumbel180,bb1"
        );
        assert_mixed(&Sandbox::new().json(&command), &command);
    }
}
