//! Backtests over several days, with latent processes, of pairs and of revalued positions.

use serde_json::Value;

use crate::common::{Sandbox, assert_near, columns_of, number, repetitions, warns};

const MODEL: &str = "--mean zero --variance garch --law std --copula gaussian";
const LATENT: &str = "--covariance msf-sbekk --approximate --chains 2 --warmup 200 --draws 100";

fn simulate_garch(sandbox: &Sandbox, days: usize) {
    let margin = |name: &str| {
        format!(r#""{name}_omega": 0.05, "{name}_alpha1": 0.08, "{name}_beta1": 0.88, "{name}_nu": 7"#)
    };
    sandbox.write("at.json", format!(r#"{{{}, {}, "copula_rho": 0.8}}"#, margin("a"), margin("b")));
    sandbox.run(&format!("simulate {MODEL} --at at.json --days {days} --out y.csv"));
}

/// Nearly all of its volatility is latent, so a forecast that did not filter would not move.
fn simulate_latent(sandbox: &Sandbox, days: usize) {
    let at = r#"{"a_mu": 0, "b_mu": 0, "a_lag_a": 0, "a_lag_b": 0, "b_lag_a": 0, "b_lag_b": 0, "b": 0.001, "c": 0.5, "h0": 1,
        "a_a_a": 1, "a_a_b": 0.5, "a_b_b": 1, "latent1_phi": 0.95, "latent1_tau": 12}"#;
    sandbox.write("at.json", at);
    sandbox.run(&format!("simulate --covariance msf-sbekk --at at.json --days {days} --out y.csv"));
}

#[test]
fn the_true_model_covers_over_ten_days_and_a_wrong_one_does_not() {
    let sandbox = Sandbox::new();
    simulate_garch(&sandbox, 5009);
    let design = "--horizon 10 --window 1000 --refit-every 200 --level 0.05 --simulations 600";
    let backtest =
        sandbox.json(&format!("backtest y.csv --returns {MODEL},independence {design} --forecasts out.csv"));
    let [right, wrong] = [0, 1].map(|method| &backtest["methods"][method]);
    assert_eq!((&right["forecasts"], &backtest["last_day"]), (&4000.into(), &"5000".into()));
    // Overlap can raise the variance of the count by as much as the horizon.
    assert_near(number(&right["violations"]), 200.0, 3.0 * f64::sqrt(10.0 * 200.0 * 0.95), "violations");
    for test in ["kupiec", "independence", "conditional_coverage", "dynamic_quantile", "shortfall"] {
        assert!(number(&right[test]["p_value"]) > 0.01, "{test}");
    }
    assert!(
        number(&wrong["kupiec"]["p_value"]) < 0.01
            && right["score_rank"] == 1
            && right["traffic_light"].is_null()
    );

    assert_eq!(sandbox.json("backtest --score out.csv")["methods"][0]["kupiec"], right["kupiec"]);
    sandbox.refuses("backtest --score out.csv --horizon 5", &["line 2", "horizon_days"]);
    sandbox.write("bare.csv", sandbox.read("out.csv").replace(",horizon_days", "").replace(",10\n", "\n"));
    let unaware = sandbox.json("backtest --score bare.csv");
    assert!(warns(&unaware, "--horizon") && number(&unaware["methods"][0]["independence"]["p_value"]) < 1e-6);
    assert_eq!(
        sandbox.json("backtest --score bare.csv --horizon 10")["methods"][0]["kupiec"],
        right["kupiec"]
    );
}

#[test]
fn a_latent_process_is_filtered_between_refits_and_covers() {
    let (sandbox, days) = (Sandbox::new(), repetitions("SKLAR_BACKTEST_DAYS", 1500));
    simulate_latent(&sandbox, 600 + days);
    let design = "--window 600 --refit-every 750 --level 0.05 --simulations 1000 --baseline hs";
    let backtest = sandbox.json(&format!("backtest y.csv --returns {LATENT} {design}"));
    let [model, history] = [0, 2].map(|method| &backtest["methods"][method]);
    let expected = 0.05 * days as f64;
    assert_near(number(&model["violations"]), expected, 3.0 * (0.95 * expected).sqrt(), "violations");
    assert!(number(&model["dynamic_quantile"]["p_value"]) > 0.003 && backtest["design"]["bayesian"] == true);
    assert!(model["in_confidence_set"] == true && history["in_confidence_set"] == false, "{backtest}");
}

#[test]
fn no_forecast_sees_any_of_the_days_that_it_covers() {
    let sandbox = Sandbox::new();
    simulate_latent(&sandbox, 240);
    let mut rows = Vec::from_iter(sandbox.read("y.csv").lines().map(String::from));
    rows[218] = "-19,-18".into();
    sandbox.write("changed.csv", rows.join("\n"));
    let classical = format!("{MODEL} --baseline hs,fhs,ewma,dcc --refit-every 7 --horizon 5");
    for design in [
        classical.clone(),
        format!("{classical} --revalue"),
        format!("{LATENT} --refit-every 30 --horizon 2"),
    ] {
        let [before, after] = ["y.csv", "changed.csv"].map(|file| {
            sandbox.run(&format!("backtest {file} --returns --window 200 --level 0.05 --simulations 400 {design} --forecasts out.csv"));
            let cells = |row: &str| Vec::from_iter(row.split(',').map(String::from));
            Vec::from_iter(sandbox.read("out.csv").lines().skip(1).map(cells))
        });
        for (before, after) in before.iter().zip(&after) {
            let day: usize = before[0].parse().unwrap();
            assert!(
                day > 219 || (before[4..] == after[4..]) == (day <= 218),
                "{design}: {before:?} {after:?}"
            );
        }
    }
}

#[test]
fn revalued_positions_are_tested_on_their_own_returns() {
    let sandbox = Sandbox::new();
    let command = "backtest PROJECT/tests/fixtures/numbers/coin_short.csv --mean zero --variance const --law normal,std \
                   --weights -1 --level 0.01 --days 3 --baseline hs";
    assert!(warns(&sandbox.json(command), "--revalue"));
    sandbox.run(&format!("{command} --forecasts summed.csv"));
    let exact = sandbox.json(&format!("{command} --revalue --forecasts exact.csv"));
    assert!(
        warns(&exact, "const-std: no ES") && warns(&exact, "a short position") && !warns(&exact, "--revalue")
    );
    let figures = |file: &str| {
        let row = |row: &str| [3, 4].map(|cell| row.split(',').nth(cell).unwrap().parse::<f64>().unwrap());
        Vec::from_iter(sandbox.read(file).lines().skip(1).take(3).flat_map(row))
    };
    for (summed, exact) in figures("summed.csv").into_iter().zip(figures("exact.csv")) {
        assert_near(exact, -100.0 * (-summed / 100.0).exp_m1(), 1e-9, "the short position");
    }
    sandbox.refuses(&format!("{command} --revalue --changes"), &["--revalue", "changes"]);
}

#[test]
fn each_pair_is_tested_as_it_is_alone_in_shards_and_from_its_file() {
    let sandbox = Sandbox::new();
    let design =
        "--variance const --law normal --copula gaussian --baseline ewma --days 40 --simulations 2000";
    let pairs = format!("backtest EXAMPLE --columns PLN,HUF,SEK --pairs {design}");
    sandbox.run(&format!("{pairs} --run run --shard 1/4"));
    assert!(warns(&sandbox.json("summary run"), "unfinished"));
    let whole = sandbox.json("resume run");
    assert_eq!(whole["pairs"], sandbox.json(&pairs)["pairs"]);
    let alone = sandbox.json(&format!("backtest EXAMPLE --columns HUF,SEK {design}"));
    assert_eq!(
        (&whole["pairs"][2]["methods"], &whole["pairs"][2]["pair"]),
        (&alone["methods"], &"HUF and SEK".into())
    );
    let scored = sandbox.json("backtest --score run/forecasts.csv");
    let verdicts =
        |all: &Value| [0, 1, 2].map(|pair| ["pair", "verdict"].map(|key| all["pairs"][pair][key].clone()));
    assert_eq!(verdicts(&scored), verdicts(&whole));
    sandbox.run("report run --out page.html");
    assert!(sandbox.read("page.html").contains("PLN and SEK: Scores at 1%"));
    sandbox.refuses(&format!("{pairs} --run run --horizon 2"), &["--horizon"]);
    sandbox
        .refuses(&format!("backtest EXAMPLE --columns PLN,HUF {design} --run run"), &["backtest of pairs"]);
}

#[test]
fn history_over_several_days_takes_the_sums_that_have_ended() {
    let sandbox = Sandbox::new();
    simulate_garch(&sandbox, 106);
    sandbox.run("backtest y.csv --returns --baseline hs --baselines-only --window 103 --horizon 3 --level 0.05 --forecasts out.csv");
    let columns = columns_of(&sandbox.read("y.csv"));
    let mut sums = Vec::from_iter(
        (0..104).map(|day| columns.iter().flat_map(|own| &own.1[day..day + 3]).sum::<f64>() / 2.0),
    );
    let found = columns_of(&sandbox.read("out.csv").replace(",hs,", ",0,"));
    assert_near(found[3].1[0], sums[103], 1e-12, "the return");
    sums[..101].sort_by(f64::total_cmp);
    assert_near(found[4].1[0], sums[5], 1e-12, "VaR");
}
