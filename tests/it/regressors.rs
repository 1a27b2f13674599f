//! Regressors in the mean and in the variance: reading, fitting, saving and forecasting.

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use serde_json::{Value, json};

use crate::common::{Sandbox, assert_near, columns_of, model, number, warns};

const DAYS: usize = 300;

/// Returns `y`, a level `a` that can be negative, and a dummy `b`, each with some days to spare.
struct Sample {
    y: Vec<f64>,
    a: Vec<f64>,
    b: Vec<f64>,
}

fn date(day: usize) -> String {
    format!("{}-{:02}-{:02}", 2020 + day / 336, 1 + day / 28 % 12, 1 + day % 28)
}

impl Sample {
    fn new() -> Self {
        let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
        let mut normal = || rng.sample::<f64, _>(StandardNormal);
        let a: Vec<f64> = (0..DAYS + 5).map(|_| 2.0 + 3.0 * normal()).collect();
        let b: Vec<f64> = (0..DAYS + 5).map(|day| f64::from(day % 5 == 0)).collect();
        Self { y: (0..DAYS + 5).map(|day| 0.2 * a[day] + (1.0 + b[day]) * normal() * 0.7).collect(), a, b }
    }

    /// The columns that the letters name, after the dates.
    fn csv(&self, letters: &str, days: impl Iterator<Item = usize>) -> String {
        let line = |first: String, cell: &dyn Fn(char) -> String| {
            letters.chars().fold(first, |line, letter| format!("{line},{}", cell(letter))) + "\n"
        };
        let column = |letter: char| [&self.y, &self.a, &self.b]["yab".find(letter).unwrap()];
        let rows = days.map(|day| line(date(day), &|letter| column(letter)[day].to_string()));
        line("date".into(), &|letter| letter.into()) + &rows.collect::<String>()
    }

    /// With the files `all.csv`, `y.csv` and `x.csv`, the last newest first and with the spare days.
    fn in_sandbox(&self) -> Sandbox {
        let sandbox = Sandbox::new();
        sandbox.write("all.csv", self.csv("yab", 0..DAYS));
        sandbox.write("y.csv", self.csv("y", 0..DAYS));
        sandbox.write("x.csv", self.csv("ab", (0..DAYS + 5).rev()));
        sandbox
    }
}

/// Of an MA(1) with a premium, `a` and yesterday's `a` in the mean and `b` in the variance, by the manual's
/// formulas. The first day only serves as a lag.
fn by_hand(Sample { y, a, b }: &Sample, is_egarch: bool, premium: f64, ma: f64) -> f64 {
    let (days, count) = (1..DAYS, (DAYS - 1) as f64);
    let known = |day: usize| y[day] - 0.1 - 0.2 * a[day] + 0.05 * a[day - 1];
    let first = days.clone().scan(0.0, |z, day| {
        *z = known(day) - ma * *z;
        Some(*z * *z)
    });
    let (presample, centre) = (first.sum::<f64>() / count, b[days.clone()].iter().sum::<f64>() / count);
    let (mut h, mut z, mut total) = (presample, None::<f64>, 0.0);
    for day in days {
        let (shift, mean_absolute) = (0.8 * (b[day] - centre), (2.0 / std::f64::consts::PI).sqrt());
        h = if is_egarch {
            let news = z.map_or(0.0, |z| 0.1 * (z.abs() / h.sqrt() - mean_absolute));
            (0.2 + shift + news + 0.6 * h.ln()).exp()
        } else {
            0.2 * shift.exp() + 0.1 * z.map_or(presample, |z| z * z) + 0.6 * h
        };
        let residual = *z.insert(known(day) - ma * z.unwrap_or(0.0) - premium * h.sqrt());
        total -= 0.5 * ((2.0 * std::f64::consts::PI * h).ln() + residual * residual / h);
    }
    total
}

#[test]
fn the_likelihood_is_that_of_the_formulas_wherever_the_regressors_lie() {
    let sample = Sample::new();
    let sandbox = sample.in_sandbox();
    let designs = [(0.0, 0.3), (0.4, 0.3), (0.4, 0.0)];
    for (variance, (premium, ma)) in
        ["garch", "egarch"].into_iter().flat_map(|own| designs.map(|design| (own, design)))
    {
        let mut at = json!({"y_mu": 0.1, "y_mean_a": 0.2, "y_mean_a_lag1": -0.05, "y_omega": 0.2,
            "y_alpha1": 0.1, "y_beta1": 0.6, "y_variance_b": 0.8});
        let extra = [
            ("y_gamma1", 0.0, variance == "egarch"),
            ("y_m", premium, premium > 0.0),
            ("y_ma1", ma, ma > 0.0),
        ];
        extra.iter().filter(|own| own.2).for_each(|own| at[own.0] = own.1.into());
        sandbox.write("at.json", at.to_string());
        let mean = [if ma > 0.0 { "ma1" } else { "const" }, if premium > 0.0 { "+m" } else { "" }].concat();
        for data in ["all.csv", "y.csv --regressors x.csv", "y.csv x.csv"] {
            let found = sandbox.json(&format!(
                "loglik {data} --returns --mean {mean} --variance {variance} --law normal --in-mean a,a:1 --in-variance b --at at.json"
            ));
            assert_near(
                number(&found["log_likelihood"]),
                by_hand(&sample, variance == "egarch", premium, ma),
                1e-9,
                data,
            );
        }
    }
}

fn moments(x: &[f64], y: &[f64]) -> (f64, f64) {
    let [x_mean, y_mean] = [x, y].map(|own| own.iter().sum::<f64>() / own.len() as f64);
    (x_mean, x.iter().zip(y).map(|(x, y)| (x - x_mean) * (y - y_mean)).sum())
}

#[test]
fn a_constant_variance_gives_least_squares_at_any_level_and_in_any_unit() {
    for (offset, unit) in [(0.0, 1.0), (3000.0, 1.0), (0.0, 1e7), (1e-3, 1e-5)] {
        let mut sample = Sample::new();
        sample.a.iter_mut().for_each(|a| *a = offset + unit * *a);
        let (a, y) = (&sample.a[..DAYS], &sample.y[..DAYS]);
        let (slope, spread) = (moments(a, y).1 / moments(a, a).1, moments(a, a).1);
        let error = ((moments(y, y).1 - slope * slope * spread) / DAYS as f64 / spread).sqrt();
        let result = sample
            .in_sandbox()
            .json("fit all.csv --returns --columns y --mean const --variance const --law normal --in-mean a");
        let found = &result["models"][0]["parameters"]["y_mean_a"];
        assert_near(number(&found["estimate"]), slope, 1e-3 * error, &format!("slope at {offset} {unit}"));
        assert_near(number(&found["se"]) / error, 1.0, 1e-2, &format!("its error at {offset} {unit}"));
    }
}

#[test]
fn the_default_priors_follow_each_regressors_standard_deviation() {
    let sample = Sample::new();
    let sandbox = sample.in_sandbox();
    sandbox.write("at.json", json!({"y_mean_a": 0.2, "y_omega": 0.5, "y_variance_b": -1.0}).to_string());
    let found = sandbox
        .json("loglik all.csv --returns --mean zero --variance const --law normal --in-mean a --in-variance b --at at.json");
    let ln_prior = |x: &[f64], value: f64| {
        let sd = (moments(&x[..DAYS], &x[..DAYS]).1 / (DAYS - 1) as f64).sqrt();
        sd.ln() - 0.5 * ((2.0 * std::f64::consts::PI).ln() + (value * sd).powi(2))
    };
    assert_near(
        number(&found["log_prior"]),
        ln_prior(&sample.a, 0.2) + ln_prior(&sample.b, -1.0) - 0.5,
        1e-12,
        "log prior",
    );
}

/// Prices lose their first row, which yesterday's regressor can still use.
#[test]
fn a_day_without_a_regressor_is_dropped_and_no_return_spans_it() {
    let (mut sample, sandbox) = (Sample::new(), Sandbox::new());
    let Sample { y, a, .. } = Sample::new();
    sample.y =
        y.iter().scan(0.0, |sum, y| Some(100.0 * (std::mem::replace(sum, *sum + y) / 100.0).exp())).collect();
    sandbox.write("y.csv", sample.csv("y", 0..DAYS));
    sandbox.write("x.csv", sample.csv("a", (0..DAYS).filter(|day| *day != 100)));
    sandbox.write("at.json", json!({"y_mean_a": 0.2, "y_omega": 1.0}).to_string());
    let found =
        sandbox.json("loglik y.csv --mean zero --variance const --law normal --in-mean a:1 --regressors x.csv --at at.json");
    let term = |day: usize| -0.5 * ((2.0 * std::f64::consts::PI).ln() + (y[day] - 0.2 * a[day]).powi(2));
    assert_near(
        number(&found["log_likelihood"]),
        (0..DAYS - 1).filter(|day| *day != 100).map(term).sum(),
        1e-8,
        "ln L",
    );
}

#[test]
fn bad_regressors_are_refused_by_name() {
    let mut sample = Sample::new();
    let sandbox = sample.in_sandbox();
    let refuses =
        |flags: &str, phrases: &[&str]| sandbox.refuses(&format!("fit y.csv --returns {flags}"), phrases);
    refuses("--in-mean a", &["`a`", "--regressors"]);
    refuses("--regressors x.csv", &["--in-mean"]);
    refuses("--regressors x.csv --in-mean c", &["`c`", "x.csv"]);
    refuses("--regressors x.csv --in-mean a:-1", &["--in-mean", "a:-1"]);
    refuses("--regressors x.csv --in-mean a:999", &["no day", "a:999"]);
    refuses("--regressors x.csv --in-mean a --covariance dcc", &["--covariance"]);
    refuses("--mean ar1+x1", &["+x1", "--in-mean"]);
    refuses("--columns y --in-mean y", &["exact combination of `y`"]);
    refuses("--columns y --in-mean y:1", &["`y:1` is collinear with the term of ar1"]);
    refuses(
        "--regressors x.csv --in-variance b,b:1,b:2,b:3,b:4",
        &["`b:4` is collinear with `b`, `b:1`, `b:2`, `b:3` and a constant"],
    );
    sandbox.run("fit y.csv --returns --regressors x.csv --mean zero --variance const --law normal --in-mean b,b:1,b:2,b:3,b:4");
    sandbox.write("undated.csv", "a\n".to_owned() + &"1.5\n2.5\n".repeat(DAYS / 2));
    refuses("--regressors undated.csv --in-mean a", &["undated.csv", "dates"]);
    sandbox.write("text.csv", sample.csv("ab", 0..DAYS).replace(&sample.a[7].to_string(), "high"));
    refuses("--regressors text.csv --in-mean a", &["text.csv", "line 9", "`high`"]);
    sample.b.fill(3.0);
    sandbox.write("x.csv", sample.csv("ab", 0..DAYS));
    refuses("--regressors x.csv --in-variance a,b", &["`b` is constant", "--in-variance"]);
}

const BRIEFLY: &str = "--returns --mean const --variance const --law normal --chains 1 --draws 1000";

fn var(risk: &Value, index: usize) -> f64 {
    number(&risk["mixture"]["forecasts"][index]["var"]["value"])
}

#[test]
fn a_forecast_takes_what_a_lag_makes_known_and_the_rest_from_a_file() {
    let sample = Sample::new();
    let sandbox = sample.in_sandbox();
    let run = sandbox.json(&format!("sample all.csv {BRIEFLY} --in-mean a --in-variance b:2 --run r"));
    sandbox.refuses("risk r", &["a: 1 after", &date(DAYS - 1), "--regressors"]);
    sandbox.refuses("risk r --regressors all.csv", &["all.csv", "0 usable days"]);
    sandbox.refuses("risk r --regressors x.csv --horizon 6", &["x.csv", "5 usable days"]);
    sandbox.write("gap.csv", sample.csv("ab", DAYS..DAYS + 4).replace(&sample.a[DAYS + 1].to_string(), ""));
    sandbox.refuses("risk r --regressors gap.csv --horizon 3", &["gap.csv", &date(DAYS + 1)]);

    // The posterior is narrow, so the forecast is nearly normal at its means.
    let [mu, slope, omega, weight] = ["mu", "mean_a", "omega", "variance_b"]
        .map(|name| number(&run["models"][0]["parameters"][format!("y_{name}")]["mean"]));
    let expected = |horizon: usize| {
        let days = DAYS..DAYS + horizon;
        let variance: f64 = days.clone().map(|day| omega * (weight * (sample.b[day - 2] - 0.2)).exp()).sum();
        days.map(|day| mu + slope * sample.a[day]).sum::<f64>() - 1.645 * variance.sqrt()
    };
    let risk = sandbox.json("risk r --regressors x.csv --horizon 1,4 --level 0.05");
    assert_near(var(&risk, 0), expected(1), 0.04, "one day");
    assert_near(var(&risk, 1), expected(4), 0.08, "four days");
    sandbox.write("one.csv", format!("a\n{}\n", sample.a[DAYS]));
    assert_near(
        var(&sandbox.json("risk r --regressors one.csv --level 0.05"), 0),
        expected(1),
        0.04,
        "undated",
    );

    sandbox.run(&format!("sample all.csv --columns y {BRIEFLY} --in-mean a:1 --run lagged"));
    assert!(var(&sandbox.json("risk lagged"), 0) < 0.0);
    sandbox.refuses("risk lagged --horizon 2", &["keep --horizon to 1"]);
}

#[test]
fn a_run_keeps_and_guards_its_regressors() {
    let mut sample = Sample::new();
    let sandbox = sample.in_sandbox();
    let command = format!("sample y.csv --regressors x.csv {BRIEFLY} --in-mean a --run r");
    let first = sandbox.json(&command);
    sandbox.refuses("report r --out x.csv", &["an input"]);
    sandbox.refuses("report r --out r/regressors.bin", &["part of a saved run"]);
    std::fs::remove_file(sandbox.path("r/regressors.bin")).unwrap();
    sandbox.refuses("summary r", &["regressors.bin", "first command"]);
    assert_eq!(sandbox.json(&command)["models"], first["models"]);

    sample.a[50] += 1.0;
    sandbox.write("x.csv", sample.csv("ab", 0..DAYS));
    sandbox.refuses(&command, &["fingerprint of the regressors"]);
    assert_eq!(sandbox.json("resume r")["models"], first["models"]);
    sandbox.run("report r");
    assert!(sandbox.read("r/report.html").contains("--in-mean a, fingerprint"));

    sandbox.run(&format!("sample y.csv {BRIEFLY} --run without"));
    assert_eq!(sandbox.json("summary without r")["models"][0]["id"], "const+x1-const-normal");
    sandbox.run(&command.replace("--run r", "--run other"));
    sandbox.refuses("summary r other", &["other regressors"]);
}

#[test]
fn changing_a_regressor_on_one_day_leaves_earlier_forecasts_alone() {
    const CHANGED: usize = DAYS - 4;
    let designs = [
        ("--in-mean a --in-variance a --variance egarch --refit-every 3", 0),
        ("--in-mean a:1 --in-variance b:1,a:1 --mean ma1+m", 1),
        (
            "--in-mean a --in-variance a:1 --variance const --refit-every 5 --bayesian --chains 1 --draws 300",
            0,
        ),
    ];
    for (flags, lag) in designs {
        let forecasts = |change: f64| {
            let mut sample = Sample::new();
            sample.a[CHANGED] += change;
            let sandbox = sample.in_sandbox();
            let result = sandbox.json(&format!(
                "backtest all.csv --columns y --returns --law normal --window 150 --days 10 --level 0.05 {flags} --forecasts f.csv"
            ));
            assert_eq!(warns(&result, "the same day's value of `a`"), lag == 0);
            sandbox.read("f.csv").lines().skip(1).map(String::from).collect::<Vec<String>>()
        };
        let (before, after) = (forecasts(0.0), forecasts(5.0));
        assert!(before.len() >= 10 && before.len() == after.len());
        let changed = before.iter().zip(&after).filter(|(before, after)| before != after);
        assert_eq!(changed.map(|(line, _)| &line[..10]).min(), Some(date(CHANGED + lag).as_str()), "{flags}");
    }
}

#[test]
fn a_simulation_follows_the_regressors_of_a_file() {
    let sample = Sample::new();
    let sandbox = sample.in_sandbox();
    sandbox.write("at.json", json!({"y_mean_a": 2.0, "y_omega": 1e-12}).to_string());
    let command = "simulate --at at.json --mean zero --variance const --law normal --in-mean a:1";
    sandbox.refuses(command, &["--regressors"]);
    let simulated = columns_of(&sandbox.run(&format!("{command} --regressors x.csv"))).remove(0).1;
    assert!(
        simulated.len() == DAYS + 4
            && simulated.iter().zip(&sample.a).all(|(y, a)| (y - 2.0 * a).abs() < 1e-5)
    );
}

#[test]
fn a_study_file_names_regressors_for_every_margin_of_a_pair() {
    let sandbox = Sample::new().in_sandbox();
    std::fs::create_dir(sandbox.path("folder")).unwrap();
    sandbox.write(
        "folder/study.toml",
        "data = { files = ['../all.csv'], returns = true, columns = ['y', 'a'], regressors = '../x.csv' }
         models = { mean = 'arma1.1', law = 'normal', copula = 'gaussian', in_variance = 'b', in_mean = ['b:1'] }",
    );
    for method in ["mle", "kalman"] {
        let result = sandbox.json(&format!("fit --study folder/study.toml --method {method}"));
        let weight = |name: &str| number(&model(&result, "gaussian")["parameters"][name]["estimate"]);
        assert!(weight("y_variance_b") > 0.4 && weight("a_mean_b").abs() < 2.0, "{method}");
    }
}
