//! `sklar backtest --score`: the tests of forecasts from any tool.

use crate::common::{Sandbox, assert_near, columns_of, number, project, python, repetitions, succeed, warns};

const HEADER: &str = "date,method,level,return,var";

#[test]
fn saved_forecasts_score_as_they_did() {
    let sandbox = Sandbox::new();
    let made = sandbox.json(
        "backtest EXAMPLE --columns SEK --baseline hs,ewma --days 300 --refit-every 50 --forecasts out.csv",
    );
    assert!(sandbox.read("out.csv").starts_with("date,method,level,return,var,es\n"));
    let mut scored = sandbox.json("backtest --score out.csv");
    // The file holds neither the Monte Carlo errors, which are zero for a single series, nor the fits.
    for method in scored["methods"].as_array_mut().unwrap() {
        assert!(method["on_bound"].is_null());
        (method["var_nse"], method["on_bound"]) = (0.0.into(), 0.into());
    }
    assert_eq!((&scored["methods"], &scored["last_day"]), (&made["methods"], &"2015-12-31".into()));
}

#[test]
fn another_tools_file_gives_the_published_kupiec_value_in_any_order() {
    let sandbox = Sandbox::new();
    let row = |day: usize| {
        format!("-1;{};0.05;{day};\"'=A1;x\"\r\n", if day.is_multiple_of(12) && day <= 288 { -3 } else { 1 })
    };
    let shuffled: String = (0..300).map(|index| row(1 + index * 7 % 300)).collect();
    sandbox.write("in.csv", format!("\u{feff}VaR;Return;Level;Date;Method\r\n{shuffled}"));
    let method = &sandbox.json("backtest --score in.csv")["methods"][0];
    assert_eq!((&method["id"], &method["violations"]), (&"=A1;x".into(), &24.into()));
    assert_near(number(&method["kupiec"]["statistic"]), 4.847, 5e-4, "Xu et al., table 9");
    // The transitions 00, 01, 10 and 11 occur 251, 24, 24 and 0 times.
    let entropy = |calm: f64, hit: f64| calm * (calm / (calm + hit)).ln() + hit * (hit / (calm + hit)).ln();
    let independence = 2.0 * (entropy(251.0, 24.0) - entropy(275.0, 24.0));
    assert_near(number(&method["independence"]["statistic"]), independence, 1e-9, "independence");
    let joint = &method["conditional_coverage"];
    assert_near(
        number(&joint["p_value"]),
        (-0.5 * (4.847 + independence)).exp(),
        1e-5,
        "conditional coverage",
    );
    assert_eq!(number(&method["loss"]), 96.0);
    assert!(method["rank"].is_null() && method["shortfall"]["p_value"].is_null());
}

#[test]
fn a_file_scores_alike_however_it_is_written() {
    let sandbox = Sandbox::new();
    let expected =
        sandbox.json("backtest --score PROJECT/tests/fixtures/reading/score/newest_first_dmy_reference.csv");
    let text = std::fs::read_to_string(project("tests/fixtures/reading/score/newest_first_dmy.csv")).unwrap();
    let german = format!("\u{feff}Prognosen\n{}", text.replace(',', ";").replace('.', ",").replace('/', "."));
    let utf16: Vec<u8> = german.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for content in [text.replace(",0.05,", ",5%,").into_bytes(), text.into_bytes(), utf16] {
        sandbox.write("in.csv", content);
        assert_eq!(sandbox.json("backtest --score in.csv"), expected);
    }
}

#[test]
fn a_bad_file_is_refused_by_line() {
    let sandbox = Sandbox::new();
    for (text, phrases) in [
        (String::new(), &["line 1", "`date`"][..]),
        ("date,method,level,return\n1,a,0.01,1".into(), &["line 1", "`var`"]),
        (HEADER.into(), &["no forecasts"]),
        (format!("{HEADER}\r\n1,a,0.01,1,-2\r\n\r\n2,a,0.01,x,-2"), &["line 4", "return is `x`"]),
        (format!("{HEADER}\n1,a,0.99,1,-2"), &["line 2", "0.01"]),
        (format!("{HEADER}\n1,a,0.01,1,-inf"), &["line 2", "var"]),
        (format!("{HEADER}\n1,a,0.01,1,-2,5"), &["line 2", "6 cells"]),
        (format!("{HEADER}\n1,,0.01,1,-2"), &["line 2", "method is empty"]),
        (format!("{HEADER}\n1,a,0.01,1,-2\n1,a,0.010,1,-3"), &["line 3", "on line 2"]),
        (format!("{HEADER},es\n1,a,0.01,1,2,3"), &["line 2", "negative for a loss"]),
    ] {
        sandbox.write("in.csv", text);
        sandbox.refuses("backtest --score in.csv", &[phrases, &["in.csv"]].concat());
    }
    sandbox.refuses("backtest --score absent.csv", &["cannot read absent.csv"]);
    sandbox.refuses("backtest --score in.csv --window 100", &["--window"]);
}

#[test]
fn a_doubtful_file_is_scored_with_warnings() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "in.csv",
        format!("{HEADER}\nMon,a,0.01,1,2\nTue,a,0.01,1,2\nMon,b,0.01,5,-2\nTue,b,0.01,1,NA\n"),
    );
    let warnings = sandbox.json("backtest --score in.csv")["warnings"].to_string();
    for phrase in ["file's order", "a has a positive var", "b has no var on 1", "differ in their return"] {
        assert!(warnings.contains(phrase), "{warnings}");
    }
}

#[test]
fn an_absurd_var_wins_by_the_papers_rule_and_loses_by_its_score() {
    let scored = Sandbox::new().json("backtest --score PROJECT/tests/fixtures/numbers/rank_absurd.csv");
    let [truth, absurd] = [0, 1].map(|method| &scored["methods"][method]);
    assert_eq!([&absurd["rank"], &absurd["score_rank"], &truth["score_rank"]], [1, 2, 1]);
    assert_eq!([&truth["in_confidence_set"], &absurd["in_confidence_set"]], [true, false]);
    assert_near(number(&truth["pinball"]), 0.027, 5e-4, "the true quantile");
    assert_near(number(&absurd["pinball"]), 0.500, 5e-4, "the absurd one");
    assert!(scored["verdict"].as_str().unwrap().starts_with("At 1%, true has the least pinball loss"));
    assert!(
        warns(&scored, "absurd has a var about 2")
            && warns(&scored, "other units")
            && !warns(&scored, "true has")
    );
}

/// GARCH returns, their true VaR and ES at 5%, and rivals that are wrong in several ways.
fn rivals(sandbox: &Sandbox, days: usize, seed: usize) {
    sandbox.write("at.json", r#"{"y_omega": 0.05, "y_alpha1": 0.1, "y_beta1": 0.85}"#);
    let returns = sandbox
        .run(&format!("simulate --mean zero --law normal --at at.json --days {} --seed {seed}", days + 100));
    let (mut variance, mut smoothed, mut csv) = (1.0f64, 1.0f64, format!("{HEADER},es\n"));
    for (day, y) in columns_of(&returns)[0].1.iter().enumerate() {
        let sd = variance.sqrt();
        for (id, sd) in
            [("true", sd), ("bold", 0.9 * sd), ("timid", 1.1 * sd), ("ewma", smoothed.sqrt()), ("flat", 1.0)]
        {
            csv.extend(
                (day >= 100)
                    .then(|| format!("{day},{id},0.05,{y},{},{}\n", -1.644_854 * sd, -2.062_713 * sd)),
            );
        }
        (variance, smoothed) = (0.05 + 0.1 * y * y + 0.85 * variance, 0.06 * y * y + 0.94 * smoothed);
    }
    sandbox.write("in.csv", csv);
}

#[test]
fn the_confidence_set_holds_the_true_forecast_at_its_rate() {
    let (sandbox, trials) = (Sandbox::new(), repetitions("SKLAR_SETS", 40));
    let mut held = [0.0; 3];
    for seed in 0..trials {
        rivals(&sandbox, 1000, seed);
        let methods = sandbox.json("backtest --score in.csv")["methods"].take();
        let standings = [&methods[0], &methods[0]["fissler_ziegel"], &methods[4]];
        held.iter_mut()
            .zip(standings)
            .for_each(|(rate, own)| *rate += f64::from(own["in_confidence_set"] == true) / trials as f64);
    }
    println!("the true forecast by each loss, and the flat one: {held:?}");
    let least = 0.95 - 3.0 * (0.05 * 0.95 / trials as f64).sqrt();
    assert!(held[0] > least && held[1] > least && held[2] < least, "{held:?}");
}

#[test]
#[ignore = "needs Python with arch, pandas and statsmodels"]
fn the_confidence_set_agrees_with_archs_on_the_same_losses() {
    let sandbox = Sandbox::new();
    rivals(&sandbox, 1500, 1);
    let expected =
        succeed(python().arg(project("tests/tools/confidence_set.py")).arg(sandbox.path("in.csv")));
    let expected: serde_json::Value = serde_json::from_str(&expected).unwrap();
    for method in sandbox.json("backtest --score in.csv")["methods"].as_array().unwrap() {
        let (id, joint) = (method["id"].as_str().unwrap(), &method["fissler_ziegel"]);
        for (name, loss, found) in
            [("pinball", &method["pinball"], method), ("fissler_ziegel", &joint["loss"], joint)]
        {
            let (expected, p_value) = (&expected[name][id], number(&expected[name][id]["p_value"]));
            println!("{id} by {name}: {} and arch's {p_value}", found["confidence_set_p_value"]);
            assert_near(number(loss), number(&expected["loss"]), 1e-12, id);
            // Ours has 2,000 resamples and arch's 10,000. Each also estimates the spreads from them.
            let error = (p_value.max(1e-3) * (1.0 - p_value) * (1.0 / 2000.0 + 1.0 / 10_000.0)).sqrt();
            assert_near(number(&found["confidence_set_p_value"]), p_value, 4.0 * error, id);
            let [found, expected] =
                [&found["diebold_mariano"], expected].map(|test| test["statistic"].as_f64().unwrap_or(0.0));
            assert_near(found, expected, 1e-9, id);
        }
    }
}
