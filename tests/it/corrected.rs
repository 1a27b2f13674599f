//! Historical ES and local copulas, and what becomes of backtests that were saved when they were wrong.

use crate::common::{Sandbox, assert_near, files_in, number, project, warns};

#[test]
fn historical_es_is_the_mean_of_the_worst_twelve_and_a_half_days() {
    let sandbox = Sandbox::new();
    sandbox.run(
        "backtest PROJECT/tests/fixtures/corrected/tick_returns.csv --returns --baselines-only --baseline hs \
         --window 250 --level 0.05 --forecasts out.csv",
    );
    let es = sandbox.read("out.csv").trim_end().rsplit(',').next().unwrap().parse().unwrap();
    assert_near(es, -6.48, 1e-9, "ES");
}

#[test]
fn fit_tells_the_two_estimates_of_a_local_copula_apart() {
    let sandbox = Sandbox::new();
    sandbox.write("at.json", r#"{"a_omega": 1, "b_omega": 1, "copula_theta": 4}"#);
    let margins = "--mean zero --variance const --law normal";
    sandbox
        .write("y.csv", sandbox.run(&format!("simulate {margins} --copula frank --at at.json --days 2000")));
    let command = format!("fit y.csv --returns {margins} --copula frank+middle80");
    let fit = &sandbox.json(&command)["models"][0];
    let [reranked, censored] = ["reranked", "censored"].map(|key| &fit["local"][key]["copula_theta"]);
    assert_eq!((reranked, &fit["local"]["days"]), (&fit["parameters"]["copula_theta"], &1600.into()));
    assert!(number(&reranked["estimate"]) < 3.0);
    assert_near(number(&censored["estimate"]), 4.0, 4.0 * number(&censored["se"]), "theta");
    assert!(sandbox.run(&command).contains("forecasts use it"));
}

/// The release saved the first of this backtest's two blocks.
#[test]
fn wrong_forecasts_of_a_release_are_withdrawn_and_made_again() {
    let sandbox = Sandbox::new();
    for (path, bytes) in files_in(project("tests/fixtures/corrected/half_done").as_ref()) {
        let path = sandbox.path("old").join(path);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }
    let before = sandbox.json("summary old");
    let count = |id: &str, key: &str| {
        let mut methods = before["methods"].as_array().unwrap().iter();
        number(&methods.find(|method| method["id"].as_str().unwrap().ends_with(id)).unwrap()[key])
    };
    assert_eq!([count("frank", "forecasts"), count("middle80", "forecasts")], [32.0, 0.0]);
    assert!(count("fhs", "doubtful") == 32.0 && warns(&before, "understates risk"), "{}", before["warnings"]);
    assert!(!warns(&sandbox.json("resume old"), "earlier sklar"));
    sandbox.run(
        "backtest EXAMPLE --columns PLN,HUF --from 2015-01-01 --window 125 --days 40 --refit-every 16 --mean zero \
         --variance const --law normal --copula frank,frank+middle80 --baseline hs,fhs --level 0.1 \
         --simulations 1000 --forecasts new.csv",
    );
    assert_eq!(sandbox.read("old/forecasts.csv"), sandbox.read("new.csv"));
}
