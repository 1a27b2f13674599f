//! `sklar backtest --score`: the tests of forecasts from any tool.

use crate::common::{Sandbox, assert_near, number, project};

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
