//! `sklar backtest`: what it forecasts, and what it may not see.

use crate::common::{Sandbox, assert_near, number, project, python, shared, succeed};
use serde_json::Value;

const BASELINES: &str = "--baseline hs,fhs,ewma,sbekk,dcc";
const MODEL: &str = "--mean const --variance garch --law std";

/// Writes `pair.csv` from GARCH margins with a strong survival Gumbel copula, and gives its rows.
fn simulate(sandbox: &Sandbox, days: usize) -> Vec<[f64; 2]> {
    let margin = |name: &str| {
        format!(
            r#""{name}_mu": 0.05, "{name}_omega": 0.05, "{name}_alpha1": 0.08, "{name}_beta1": 0.88, "{name}_nu": 7"#
        )
    };
    sandbox.write("at.json", format!(r#"{{{}, {}, "copula_theta": 3}}"#, margin("a"), margin("b")));
    sandbox.run(&format!("simulate {MODEL} --copula gumbel180 --at at.json --days {days} --out pair.csv"));
    let row = |line: &str| <[&str; 2]>::from(line.split_once(',').unwrap()).map(|cell| cell.parse().unwrap());
    sandbox.read("pair.csv").lines().skip(1).map(row).collect()
}

fn write_rows(sandbox: &Sandbox, name: &str, rows: &[[f64; 2]]) {
    let lines: Vec<String> = rows.iter().map(|[a, b]| format!("{a},{b}")).collect();
    sandbox.write(name, format!("a,b\n{}\n", lines.join("\n")));
}

#[derive(Debug, PartialEq)]
struct Forecast {
    day: usize,
    method: String,
    /// VaR and ES as they are written, so that equal means the same bits.
    figures: [String; 2],
}

impl Forecast {
    fn figure(&self, index: usize) -> f64 {
        self.figures[index].parse().unwrap()
    }
}

fn forecasts(sandbox: &Sandbox, command: &str) -> Vec<Forecast> {
    sandbox.run(&format!("backtest {command} --returns --forecasts out.csv"));
    let row = |line: &str| {
        let cells: Vec<&str> = line.split(',').collect();
        Forecast {
            day: cells[0].parse().unwrap(),
            method: cells[1].into(),
            figures: [cells[4].into(), cells[5].into()],
        }
    };
    sandbox.read("out.csv").lines().skip(1).map(row).collect()
}

fn method<'a>(backtest: &'a Value, id: &str, level: f64) -> &'a Value {
    let methods = backtest["methods"].as_array().unwrap();
    methods.iter().find(|method| method["id"] == id && method["level"] == level).expect(id)
}

#[test]
fn a_changed_return_leaves_the_forecasts_up_to_its_day_alone_and_moves_the_next() {
    let sandbox = Sandbox::new();
    let mut rows = simulate(&sandbox, 240);
    // This is day 218, which no design below refits after but the daily one.
    rows[217] = [-9.0, -8.0];
    write_rows(&sandbox, "changed.csv", &rows);
    let grid = format!("--law sstd,evt --copula t,clayton+lower --covariance sbekk {BASELINES}");
    let bayesian = "--bayesian --copula gaussian,gumbel180 --chains 2 --warmup 200 --draws 200".to_owned();
    for design in [grid.clone(), format!("{grid} --expanding --refit-every 7"), bayesian] {
        let [before, after] = ["pair.csv", "changed.csv"].map(|file| {
            forecasts(&sandbox, &format!("{file} --window 200 --level 0.05 --simulations 1000 {design}"))
        });
        assert!(before.len() >= 3 * 40);
        for (before, after) in before.iter().zip(&after).filter(|(before, _)| before.day <= 219) {
            assert!(before.figure(0) < 0.0);
            assert_eq!(before == after, before.day <= 218, "{design}: {before:?} {after:?}");
        }
    }
}

#[test]
fn the_true_model_violates_at_the_nominal_rate_and_independence_is_rejected() {
    const DAYS: f64 = 4000.0;
    let sandbox = Sandbox::new();
    simulate(&sandbox, 5000);
    let backtest = sandbox.json(&format!(
        "backtest pair.csv --returns {MODEL} --copula gumbel180,independence --window 1000 --refit-every 20 --simulations 4000"
    ));
    for level in [0.01, 0.05] {
        let [right, wrong] = ["gumbel180", "independence"]
            .map(|copula| method(&backtest, &format!("const-garch-std-{copula}"), level));
        assert_eq!(number(&right["forecasts"]), DAYS);
        assert_near(
            number(&right["violations"]),
            DAYS * level,
            3.0 * (DAYS * level * (1.0 - level)).sqrt(),
            "violations",
        );
        assert!(
            number(&right["shortfall"]["p_value"]) > 0.003
                && number(&right["independence"]["p_value"]) > 0.003
        );
        assert!(number(&wrong["kupiec"]["p_value"]) < 1e-6 && number(&wrong["shortfall"]["p_value"]) < 0.01);
        assert!(wrong["rank"].is_null() && number(&wrong["pinball"]) > number(&right["pinball"]));
    }
}

#[test]
fn historical_simulation_and_ewma_follow_their_definitions() {
    let sandbox = Sandbox::new();
    let rows = simulate(&sandbox, 420);
    let found = forecasts(
        &sandbox,
        "pair.csv --baseline hs,ewma --baselines-only --window 400 --weights -0.5,1.5 --level 0.05",
    );
    assert_eq!(found.len(), 40);
    for forecast in found {
        let window = &rows[forecast.day - 401..forecast.day - 1];
        let expected = if forecast.method == "hs" {
            let mut returns: Vec<f64> = window.iter().map(|[a, b]| 1.5 * b - 0.5 * a).collect();
            returns.sort_by(f64::total_cmp);
            [0.05 * returns[19] + 0.95 * returns[20], returns[..20].iter().sum::<f64>() / 20.0]
        } else {
            let moment =
                |i: usize, j: usize| window.iter().fold(0.0, |sum, row| 0.94 * sum + 0.06 * row[i] * row[j]);
            let sd = f64::sqrt(0.25 * moment(0, 0) - 1.5 * moment(0, 1) + 2.25 * moment(1, 1));
            [-1.644_853_627 * sd, -2.062_712_808 * sd]
        };
        (0..2).for_each(|index| assert_near(forecast.figure(index), expected[index], 1e-7, &forecast.method));
    }
}

#[test]
fn the_fitted_baselines_keep_their_level_on_normal_garch_returns() {
    let sandbox = Sandbox::new();
    let margin = |name: &str| format!(r#""{name}_omega": 0.05, "{name}_alpha1": 0.08, "{name}_beta1": 0.88"#);
    sandbox.write("at.json", format!(r#"{{{}, {}, "copula_rho": 0.7}}"#, margin("a"), margin("b")));
    sandbox
        .run("simulate --mean zero --law normal --copula gaussian --at at.json --days 4000 --out pair.csv");
    let backtest = sandbox.json(
        "backtest pair.csv --returns --baseline fhs,sbekk,dcc --baselines-only --window 1000 --refit-every 50 --weights 2,-1 --level 0.05",
    );
    for id in ["fhs", "sbekk", "dcc"] {
        assert_near(
            number(&method(&backtest, id, 0.05)["violations"]),
            150.0,
            3.0 * f64::sqrt(150.0 * 0.95),
            id,
        );
    }
}

#[test]
fn a_window_that_fails_is_counted_and_named() {
    let sandbox = Sandbox::new();
    let mut rows = simulate(&sandbox, 200);
    rows[100..160].iter_mut().for_each(|row| row[0] = 0.0);
    write_rows(&sandbox, "pegged.csv", &rows);
    let backtest = sandbox.json(
        "backtest pegged.csv --returns --mean const --variance const --law normal --copula gaussian --baseline hs --window 50 \
         --level 0.05 --simulations 500 --forecasts out.csv",
    );
    // Over two thirds of a window, 34 of its 50 days, lie in the peg before days 135 to 177.
    let model = method(&backtest, "const-const-normal-gaussian", 0.05);
    assert_eq!(
        [&model["failed"], &model["forecasts"], &method(&backtest, "hs", 0.05)["forecasts"]],
        [43, 107, 150]
    );
    assert!(
        backtest["warnings"]
            .to_string()
            .contains("no forecast on 43 of 150 days, first on 135: 68% of the returns of `a` are equal")
    );
    assert_eq!(sandbox.json("backtest --score out.csv")["methods"][0]["failed"], 43);
}

#[test]
fn bad_designs_are_refused_with_the_remedy() {
    let sandbox = Sandbox::new();
    simulate(&sandbox, 120);
    for (flags, phrases) in [
        ("", &["--window is 500", "120 returns"][..]),
        ("--window 5", &["--window", "30"]),
        ("--window 100 --days 21", &["--days", "1 to 20"]),
        ("--window 100 --refit-every 0", &["--refit-every"]),
        ("--window 100 --level -0.01", &["--level"]),
        ("--window 100 --weights 1,2,3", &["--weights"]),
        ("--window 100 --baseline ewm", &["Did you mean `ewma`"]),
        ("--window 100 --baselines-only", &["--baseline"]),
        ("--window 100 --horizon 0", &["--horizon", "250"]),
        ("--window 100 --horizon 51", &["--horizon", "--window"]),
        ("--window 100 --bayesian --law evt", &["no posterior"]),
        ("--window 90 --law evt --copula t", &["every window has failed", "--tail-share"]),
        ("--window 100 --forecasts nowhere/out.csv", &["--forecasts", "nowhere"]),
        ("--window 100 --forecasts pair.csv", &["would overwrite pair.csv"]),
    ] {
        sandbox.refuses(&format!("backtest pair.csv --returns {flags}"), phrases);
    }
}

fn check_papers_designs(pair: &str, four: &str) {
    let sandbox = Sandbox::new();
    for (data, study, methods) in [(pair, "keshavarz_haddad_heyrani", 35), (four, "xu", 6)] {
        let backtest =
            sandbox.json(&format!("backtest {data} --study PROJECT/models/{study}.toml --days 10"));
        let found = backtest["methods"].as_array().unwrap();
        assert_eq!(found.len(), 2 * methods);
        assert!(found.iter().all(|method| method["forecasts"] == 10 && method["doubtful"] == 0), "{study}");
    }
}

#[test]
fn the_papers_designs_run_on_the_example_data() {
    check_papers_designs("", "");
}

#[test]
#[ignore = "needs ../shared"]
fn the_papers_designs_run_on_the_wig_data() {
    let data = "SHARED/data/wig_subindices.csv --columns banki,budownictwo";
    check_papers_designs(data, &format!("{data},informatyka,spozywczy"));
}

/// The GARCH likelihood of `banki` has two peaks that change places, and a VaR 30% apart. Other
/// `--days` put the fits from scratch on other days.
#[test]
#[ignore = "needs ../shared"]
fn warm_starts_do_not_stay_on_a_peak_that_is_overtaken() {
    let sandbox = Sandbox::new();
    let [early, late] = [1390, 1374].map(|days| {
        sandbox.run(&format!(
            "backtest SHARED/data/wig_subindices.csv --columns banki --law normal --level 0.01 --days {days} --forecasts out.csv"
        ));
        let var = |line: &str| line.split(',').nth(4).unwrap().parse().unwrap();
        sandbox.read("out.csv").lines().rev().take(1374).map(var).collect::<Vec<f64>>()
    });
    let apart = early.iter().zip(&late).filter(|(early, late)| (*early / *late - 1.0).abs() > 0.01).count();
    assert!(apart <= 2, "{apart} days");
}

#[test]
#[ignore = "needs ../shared, and Python with arch, pyvinecopulib, pandas and scipy"]
fn forecasts_agree_with_arch_and_pyvinecopulib() {
    let report = succeed(python().arg(project("benches/peers/refit.py")).args([
        &shared("data/wig_subindices.csv"),
        "banki",
        "budownictwo",
        "--sklar",
        env!("CARGO_BIN_EXE_sklar"),
        "--days=3",
        "--json",
    ]));
    let report: Value = serde_json::from_str(&report).unwrap();
    for model in report.as_array().unwrap() {
        // Each side's 5% VaR has a Monte Carlo error of about 0.4%.
        assert!(number(&model["median_var_gap"]) < 4.0 * 0.004 * 2f64.sqrt(), "{model}");
    }
}
