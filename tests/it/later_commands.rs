//! What a later command may change in a saved run, and what it must keep or announce.

use serde_json::Value;

use crate::common::{Sandbox, assert_near, example_data, model, number, warns};

const STUDY: &str = "compare EXAMPLE --columns PLN,HUF --from 2015-01-01 --variance const --chains 2 --warmup 300 --draws 200";

#[track_caller]
fn assert_priors(ranking: &Value, expected: &[(&str, f64)]) {
    for (copula, prior) in expected {
        assert_near(number(&model(ranking, copula)["prior_probability"]), *prior, 1e-12, copula);
    }
}

#[test]
fn saved_model_priors_outlast_commands_that_give_none() {
    let sandbox = Sandbox::new();
    let first = sandbox.json(&format!("{STUDY} --run r --copula t,frank --model-prior t=1,frank=9"));
    assert!(warns(&sandbox.json(&format!("{STUDY} --run r --copula t,frank")), "keeps frank=9,t=1"));
    sandbox.run(&format!("{} --run r --copula t", STUDY.replace("compare", "sample")));
    assert_eq!(sandbox.json("summary r")["models"], first["models"]);

    // A newcomer gets an equal share, and the others keep their odds.
    assert!(warns(
        &sandbox.json(&format!("{STUDY} --run r --copula gaussian")),
        "--model-prior was frank=9,t=1"
    ));
    assert_priors(&sandbox.json("summary r"), &[("gaussian", 1.0 / 3.0), ("frank", 0.6), ("t", 0.2 / 3.0)]);

    let last = sandbox
        .json(&format!("{STUDY} --run r --copula t,frank --model-prior t=0.5 --estimator chib_jeliazkov"));
    assert!(warns(&last, "is now t=0.5") && warns(&last, "--estimator was bridge"));
    assert_priors(&sandbox.json("summary r"), &[("gaussian", 0.25), ("frank", 0.25), ("t", 0.5)]);
}

#[test]
fn the_same_prices_on_other_dates_are_other_data() {
    let (sandbox, prices) = (Sandbox::new(), std::fs::read_to_string(example_data()).unwrap());
    sandbox.write("old.csv", &prices);
    sandbox.write("new.csv", prices.replace("2015-06-05", "2015-06-06"));
    let backtest = "backtest EXAMPLE --columns PLN --baseline hs --baselines-only --days 20";
    for (run, command) in [("r", &*format!("{STUDY} --copula t")), ("b", backtest)] {
        let on = |file: &str| command.replace("EXAMPLE", file);
        sandbox.run(&format!("{} --run {run}", on("old.csv")));
        sandbox.refuses(
            &format!("{} --run {run}", on("new.csv")),
            &["2015-06-05 there, 2015-06-06 here", "--run"],
        );
        for file in ["old.csv", "new.csv", "new.csv"] {
            sandbox.run(&on(file));
        }
    }
    assert_eq!(sandbox.path("chains").read_dir().unwrap().count(), 4);
}

#[test]
#[cfg(unix)]
fn a_mistyped_number_of_draws_can_be_taken_back() {
    let sandbox = Sandbox::new();
    let first = sandbox.json(&format!("{STUDY} --run r --copula t"));
    let draws = || sandbox.path("r/ar1-const-t-t/chain_1.draws").metadata().unwrap().len();
    let (before, quiet) = (draws(), std::process::Stdio::null);
    let mut child =
        sandbox.command("resume r --draws 1000000000").stdout(quiet()).stderr(quiet()).spawn().unwrap();
    while draws() == before && child.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    child.kill().and_then(|()| child.wait()).unwrap();
    assert_eq!(sandbox.json("summary r")["complete"], false);

    let back = sandbox.json("resume r --draws 200");
    assert!(warns(&back, "now plan 200") && back["models"] == first["models"] && draws() > before);
    assert_eq!(sandbox.json("summary r"), first);
}

#[test]
fn a_precision_is_that_of_the_chosen_estimator() {
    let sandbox = Sandbox::new();
    let command = "sample EXAMPLE --columns PLN --from 2015-01-01 --mean const --variance const --law normal --draws 1000";
    let first = sandbox.json(&format!("{command} --run r"));
    let nse =
        |ranking: &Value, estimator: &str| number(&ranking["models"][0]["estimators"][estimator]["nse"]);
    let precision = 0.6 * nse(&first, "corrected_harmonic_mean");
    assert!(nse(&first, "bridge") < precision && first["warnings"] == serde_json::json!([]));
    let precise =
        sandbox.json(&format!("resume r --precision {precision} --estimator corrected_harmonic_mean"));
    assert!(nse(&precise, "corrected_harmonic_mean") <= precision);
    assert_eq!(sandbox.json("summary r"), precise);
}

#[test]
fn flags_that_cannot_apply_are_refused_or_named() {
    let sandbox = Sandbox::new();
    sandbox.run("backtest EXAMPLE --columns PLN --baseline hs --baselines-only --days 20 --run b");
    for command in ["summary", "resume"] {
        for flag in ["--estimator bridge", "--model-prior t=0.5", "--all-parameters"] {
            sandbox.refuses(&format!("{command} b {flag}"), &[flag.split(' ').next().unwrap(), "backtest"]);
        }
    }
    let bridged = sandbox.json(&format!("{STUDY} --run r --copula t"));
    let asked = sandbox.json("summary r --estimator importance");
    assert!(
        asked["estimator"] == "bridge"
            && asked["models"] == bridged["models"]
            && warns(&asked, "by bridge sampling")
    );
}

/// The manifest is rewritten as a release with another default for `nu` would have written it.
#[test]
fn a_run_goes_on_under_the_priors_that_it_recorded() {
    use sha2::{Digest, Sha256};
    let sandbox = Sandbox::new();
    let command =
        "sample EXAMPLE --columns PLN --from 2015-01-01 --variance const --chains 2 --warmup 300 --draws 300";
    sandbox.write("s.toml", "[priors]\nnu = { distribution = 'exponential', rate = 2, shift = 2 }");
    let expected = sandbox.json(&format!("{command} --study s.toml --run own"));
    assert_ne!(sandbox.json(&format!("{command} --run r"))["models"], expected["models"]);

    let earlier = sandbox.read("r/manifest.json").replace("exponential(rate 0.1)", "exponential(rate 2)");
    let mut manifest: serde_json::Map<String, Value> = serde_json::from_str(&earlier).unwrap();
    manifest.shift_remove("checksum");
    let hash = Sha256::digest(serde_json::to_vec(&manifest).unwrap());
    manifest.insert(
        "checksum".into(),
        hash[..8].iter().map(|byte| format!("{byte:02x}")).collect::<String>().into(),
    );
    sandbox.write("r/manifest.json", format!("{:#}", Value::Object(manifest)));
    for later in ["resume r", &format!("{command} --run r")] {
        std::fs::remove_dir_all(sandbox.path("r/ar1-const-t")).unwrap();
        assert_eq!(sandbox.json(later)["models"], expected["models"]);
    }
}

#[test]
fn one_model_under_two_names_has_one_share_of_the_prior() {
    let ranking = Sandbox::new().json(&format!("{STUDY} --copula frank,frank180,t"));
    assert_priors(&ranking, &[("frank", 0.25), ("frank180", 0.25), ("t", 0.5)]);
    assert!(warns(&ranking, "are one model"));
}
