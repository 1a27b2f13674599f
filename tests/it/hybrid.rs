//! Multivariate volatility models, with and without latent processes, from the command line.

use crate::common::{Sandbox, assert_near, number, project, shared};
use serde_json::{Value, json};

const SMALL: &str = "PROJECT/tests/fixtures/hybrid/returns.csv --returns";
const BRIEF: &str = "--chains 2 --warmup 300 --draws 200";

fn read_json(path: &str) -> Value {
    serde_json::from_str(&std::fs::read_to_string(path).unwrap()).unwrap()
}

/// Made by `reference.py` beside it.
fn brute_force(id: &str) -> Value {
    read_json(&project("tests/fixtures/hybrid/reference.json"))[id].take()
}

fn model<'a>(document: &'a Value, id: &str) -> &'a Value {
    document["models"].as_array().unwrap().iter().find(|model| model["id"] == id).expect(id)
}

fn numbers(values: &Value) -> Vec<f64> {
    values.as_array().unwrap().iter().map(number).collect()
}

/// The brute force's prior on `tau`.
fn sandbox_with_study() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("tau.toml", "[priors]\ntau = { distribution = \"exponential\", rate = 0.2 }\n");
    sandbox
}

#[track_caller]
fn assert_agrees_with_brute_force(found: &Value) {
    let expected = brute_force(found["id"].as_str().unwrap());
    let agree = |value: &Value, error: &Value, expected: &Value, what: &str| {
        let tolerance = 4.0 * number(error).hypot(number(&expected["nse"]));
        assert_near(number(value), number(&expected["value"]), tolerance, what);
    };
    let evidence = &found["log_evidence"];
    agree(&evidence["value"], &evidence["nse"], &expected["log_evidence"], "log evidence");
    assert!(number(&evidence["nse"]) < 0.05, "{evidence}");
    for (name, mean) in expected["means"].as_object().unwrap() {
        agree(&found["parameters"][name]["mean"], &found["parameters"][name]["mcse"], mean, name);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn likelihoods_match_the_reference() {
    let (sandbox, cases) = (Sandbox::new(), read_json(&shared("reference/likelihoods.json")));
    let cases: Vec<&Value> =
        cases.as_array().unwrap().iter().filter(|case| case["data"] == "six_markets.csv").collect();
    assert_eq!(cases.len(), 3);
    for case in cases {
        sandbox.write("at.json", case["at"].to_string());
        let arguments = case["arguments"].as_str().unwrap();
        let found = sandbox.json(&format!("loglik SHARED/data/six_markets.csv {arguments} --at at.json"));
        println!("{arguments}: {} ± {}", found["log_likelihood"], found["nse"]);
        let tolerance = found["nse"].as_f64().map_or(1e-5, |nse| (4.0 * nse).min(0.3));
        assert_near(number(&found["log_likelihood"]), number(&case["log_likelihood"]), tolerance, arguments);
    }
}

#[test]
fn dcc_matches_a_plain_implementation() {
    let (sandbox, expected) = (Sandbox::new(), brute_force("var1-dcc"));
    sandbox.write("at.json", expected["at"].to_string());
    let found = sandbox.json(&format!("loglik {SMALL} --covariance dcc --at at.json"));
    assert_near(number(&found["log_likelihood"]), number(&expected["log_likelihood"]), 1e-9, "likelihood");
    // The reference simulates the VAR's cut, with an error of 3e-4.
    assert_near(number(&found["log_prior"]), number(&expected["log_prior"]), 1.2e-3, "prior");
}

#[test]
fn the_evidence_and_the_posterior_agree_with_brute_force_beside_a_copula_model() {
    let ranking = sandbox_with_study().json(&format!(
        "compare {SMALL} --study tau.toml --copula t --covariance sbekk,msf-sbekk --groups x/y"
    ));
    assert_eq!(ranking["observations"], 100);
    let ids = ["var1-sbekk", "var1-msf-sbekk-ab", "ar1-garch-t-t"];
    assert_near(ids.iter().map(|id| number(&model(&ranking, id)["probability"])).sum(), 1.0, 1e-12, "total");
    ids[..2].iter().for_each(|id| assert_agrees_with_brute_force(model(&ranking, id)));
}

#[test]
fn the_one_day_sampler_agrees_with_brute_force() {
    let sandbox = sandbox_with_study();
    let effort = "--proposal random-walk --warmup 5000 --draws 4000 --thin 10";
    assert_agrees_with_brute_force(
        &sandbox.json(&format!("sample {SMALL} --study tau.toml --groups x/y {effort}"))["models"][0],
    );
}

#[test]
fn separate_models_multiply_their_evidence() {
    let (sandbox, effort) = (Sandbox::new(), "--chains 2 --warmup 1000 --draws 2000");
    for covariance in ["msf-sbekk", "dcc"] {
        let evidence = |flags: &str| {
            let found = sandbox.json(&format!("sample {SMALL} --covariance {covariance} {flags} {effort}"));
            ["value", "nse"].map(|key| number(&found["models"][0]["log_evidence"][key]))
        };
        let [both, x, y] = ["--groups y/x --separate", "--columns x", "--columns y"].map(evidence);
        assert_near(both[0], x[0] + y[0], 4.0 * both[1].hypot(x[1]).hypot(y[1]), covariance);
    }
}

#[test]
fn parameters_are_recovered_from_simulated_returns() {
    let truth = json!({
        "x_mu": 0.1, "y_mu": -0.05, "x_lag_x": 0.2, "x_lag_y": 0.1, "y_lag_x": -0.15, "y_lag_y": 0.0,
        "b": 0.04, "c": 0.9, "h0": 1.0, "a_x_x": 1.0, "a_x_y": 0.6, "a_y_y": 2.0,
        "latent1_phi": 0.9, "latent1_tau": 12.0, "latent2_phi": 0.4, "latent2_tau": 2.0,
    });
    let sandbox = Sandbox::new();
    sandbox.write("truth.json", truth.to_string());
    sandbox.run("simulate --groups x/y --at truth.json --days 1500 --out simulated.csv");
    let found =
        sandbox.json("sample simulated.csv --returns --groups x/y --chains 2 --warmup 500 --draws 600");
    let posterior = &found["models"][0]["parameters"];
    for (name, value) in truth.as_object().unwrap() {
        assert_near(
            number(&posterior[name]["mean"]),
            number(value),
            4.0 * number(&posterior[name]["sd"]),
            name,
        );
    }
    assert!(number(&posterior["latent1_phi"]["sd"]) < 0.1 && number(&posterior["x_lag_y"]["sd"]) < 0.03);
}

#[test]
fn shards_and_extensions_give_the_draws_and_the_evidence_of_one_run() {
    let sandbox = Sandbox::new();
    let start = format!("sample {SMALL} --covariance msf-dcc --groups each --chains 2 --warmup 300");
    let whole = sandbox.json(&format!("{start} --draws 200 --run whole --threads 2"));
    for shard in [1, 2] {
        sandbox.run(&format!("{start} --draws 70 --run parts --shard {shard}/2"));
    }
    assert_eq!(sandbox.json("resume parts --draws 200 --threads 1")["models"], whole["models"]);
    let [whole, parts] = ["whole", "parts"].map(|run| {
        sandbox.run(&format!("export {run} --out {run}_draws"));
        let text = sandbox.read(&format!("{run}_draws/var1-msf-dcc-ab/chain_2.csv"));
        text.lines().filter(|line| !line.starts_with('#')).map(String::from).collect::<Vec<_>>()
    });
    assert!(whole == parts && whole.len() == 201 && whole[0].contains("latent2_tau"));
}

#[test]
fn paths_follow_a_burst_in_one_group() {
    let sandbox = Sandbox::new();
    let burst = 140..160;
    let row = |day: i32| {
        let [x, y] = [1.0, 2.3].map(|phase| 2f64.sqrt() * (phase * f64::from(day * day)).sin());
        format!("{x},{}\n", if burst.contains(&day) { 6.0 * y } else { y })
    };
    sandbox.write("burst.csv", (0..300).map(row).fold("x,y\n".to_owned(), |text, row| text + &row));
    // This prior leaves the burst to the latent process.
    sandbox.write("still.toml", "[priors]\nb = { distribution = \"uniform\", lower = 0, upper = 0.001 }\n");
    sandbox.run(&format!(
        "compare burst.csv --returns --study still.toml --copula gaussian --groups x/y {BRIEF} --run run"
    ));
    let found = sandbox.json("paths run --model var1-msf-sbekk-ab");
    let paths = found["paths"].as_array().unwrap();
    let names: Vec<&str> = paths.iter().map(|path| path["name"].as_str().unwrap()).collect();
    assert_eq!(names, ["x_volatility", "y_volatility", "x_y_correlation", "latent1_g", "latent2_g"]);
    for (path, [calm, stormy]) in paths.iter().zip([[1.0, 1.0], [1.0, 6.0], [0.0, 0.0]]) {
        let [lower, upper] = ["lower", "upper"].map(|part| numbers(&path[part]));
        assert_eq!(lower.len(), 299);
        for (day, truth) in [(60, calm), (149, stormy)] {
            assert!(
                lower[day] < truth && truth < upper[day] && upper[day] < 2.0 * truth + 0.3,
                "{}",
                path["name"]
            );
        }
    }
    let factors = numbers(&paths[4]["mean"]);
    assert!((12.0..108.0).contains(&(factors[149] / factors[60])));
    let csv = sandbox.run("paths run --model var1-msf-sbekk-ab --kind latent");
    assert!(csv.starts_with("date,latent1_g_mean,latent1_g_lower,latent1_g_upper,latent2_g_mean,"));
    assert_eq!(
        csv.lines().nth(150).unwrap().split(',').nth(4).unwrap().parse::<f64>().unwrap(),
        factors[149]
    );
    let garch = sandbox.json("paths run --model ar1-garch-t-gaussian");
    assert_near(numbers(&garch["paths"][0]["mean"])[60], 1.0, 0.2, "the volatility of x");
    sandbox.refuses("paths run --model ar1-garch-t-gaussian --kind latent", &["--kind"]);
    sandbox.refuses("paths run --model var1-msf-sbek", &["--model", "var1-msf-sbekk-ab"]);
}

#[test]
fn the_study_file_holds_the_papers_models_and_labels_the_approximate_ones() {
    let found = Sandbox::new()
        .json(&format!("compare --study PROJECT/models/osiewalski_osiewalski.toml --to 2005-06-30 {BRIEF}"));
    for suffix in ["", "-aabb", "-aabb-separate"] {
        // Each process adds its variance to `phi` and `tau`.
        let count = |id: &str| model(&found, id)["parameters"].as_object().unwrap().len();
        let expected = match suffix {
            "" => [33 + 3, 3 + 3],
            "-aabb" => [33 + 6, 3 + 6],
            _ => [2 * (12 + 3), 2 * (3 + 3)],
        };
        assert_eq!(
            ["", "-approximate"].map(|kind| count(&format!("var1-msf-sbekk{suffix}{kind}"))),
            expected
        );
    }
    assert!(found["warnings"].to_string().contains("uses the data twice"));
}

#[test]
fn the_exact_fit_is_at_least_as_likely_as_the_approximate_one() {
    let fits = Sandbox::new()
        .json("fit EXAMPLE --columns PLN,HUF --to 2007-12-31 --covariance sbekk,dcc --approximate=both");
    for id in ["var1-sbekk", "var1-dcc"] {
        let [exact, approximate] = [model(&fits, id), model(&fits, &format!("{id}-approximate"))];
        assert!(exact["converged"] == true && approximate["converged"] == true);
        assert!(number(&exact["log_likelihood"]) >= number(&approximate["log_likelihood"]));
        assert!(number(&exact["parameters"]["b"]["robust_se"]) > 0.0);
    }
}

#[test]
fn bad_requests_name_the_flag_and_the_remedy() {
    let sandbox = Sandbox::new();
    let row = |day: i32| {
        (1..=11).map(|series| f64::from(series * day * day).sin().to_string()).collect::<Vec<_>>().join(",")
    };
    sandbox.write(
        "wide.csv",
        (0..80).fold("a,b,c,d,e,f,g,h,i,j,k\n".to_owned(), |text, day| text + &row(day) + "\n"),
    );
    sandbox.write("lag.toml", "[priors]\nPLN_lag_HUF = { distribution = \"normal\", mean = 0, sd = 0.1 }\n");
    let refusals: [(&str, &[&str]); 11] = [
        ("compare EXAMPLE --covariance bekk", &["--covariance", "sbekk"]),
        ("compare EXAMPLE --groups PLN,HUF/CZK", &["--groups", "leaves out `SEK`"]),
        ("compare EXAMPLE --groups PLN,HUF/CZK,SEK,PLN", &["--groups", "`PLN` twice"]),
        ("compare EXAMPLE --groups PLN,HUF/CZK,SEKK", &["--groups", "Did you mean `SEK`"]),
        ("compare EXAMPLE --covariance dcc --groups each", &["--groups", "--separate"]),
        ("compare EXAMPLE --covariance dcc --separate", &["--separate", "--groups"]),
        ("compare EXAMPLE --approximate", &["--approximate", "--covariance"]),
        ("compare EXAMPLE --groups PLN,HUF/CZK,SEK --pairs", &["--groups each"]),
        ("compare wide.csv --returns --covariance sbekk", &["at most 10 series", "--approximate"]),
        ("compare EXAMPLE --covariance sbekk --study lag.toml", &["PLN_lag_HUF"]),
        ("fit EXAMPLE --covariance msf-sbekk", &["no classical fit", "sample"]),
    ];
    refusals.into_iter().for_each(|(words, phrases)| sandbox.refuses(words, phrases));
}
