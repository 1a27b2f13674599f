//! `sklar forecast`: moments against closed forms, scenarios against moments, and hedges.

use serde_json::Value;

use crate::common::{Sandbox, assert_near, columns_of, number, warns};

/// A forecast then uses every draw.
const CHAINS: &str = "--chains 2 --warmup 100 --draws 250";
const PAIR: &str = "EXAMPLE --columns PLN,HUF --from 2014-07-01";

type Draw = std::collections::HashMap<String, f64>;

/// Of a run of one model.
fn draws(sandbox: &Sandbox) -> Vec<Draw> {
    let files = sandbox.json("export run --out draws")["files"].take();
    let of_file = |file: &Value| {
        let columns = columns_of(&sandbox.read(file.as_str().unwrap()));
        let row = |at: usize| columns.iter().map(|(name, values)| (name.clone(), values[at])).collect();
        (0..columns[0].1.len()).map(row).collect::<Vec<Draw>>()
    };
    files.as_array().unwrap().iter().flat_map(of_file).collect()
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let values = Vec::from_iter(values);
    values.iter().sum::<f64>() / values.len() as f64
}

fn days(forecast: &Value) -> &Vec<Value> {
    forecast["days"].as_array().unwrap()
}

#[test]
fn garch_and_gjr_have_their_term_structures_under_normal_and_heavy_tails() {
    for (variance, law) in [("garch", "normal"), ("garch", "t"), ("gjr", "std")] {
        let sandbox = Sandbox::new();
        sandbox.write(
            "at.json",
            r#"{"y_omega": 0.1, "y_alpha1": 0.05, "y_gamma1": 0.15, "y_beta1": 0.8, "y_nu": 3.5}"#,
        );
        sandbox.run("simulate --mean zero --variance gjr --law std --at at.json --days 800 --out y.csv");
        sandbox.run(&format!(
            "sample y.csv --returns --mean zero --variance {variance} --law {law} {CHAINS} --run run"
        ));
        let (returns, draws) = (columns_of(&sandbox.read("y.csv")).remove(0).1, draws(&sandbox));
        let on_day = |draw: &Draw, day: usize| {
            let (omega, alpha, beta) = (draw["y_omega"], draw["y_alpha1"], draw["y_beta1"]);
            let gamma = draw.get("y_gamma1").copied().unwrap_or(0.0);
            let first = omega + (alpha + 0.5 * gamma + beta) * mean(returns.iter().map(|z| z * z));
            let next = |h: f64, z: &f64| omega + alpha * z * z + gamma * z.min(0.0).powi(2) + beta * h;
            let square = if law == "t" { draw["y_nu"] / (draw["y_nu"] - 2.0) } else { 1.0 };
            let later = |h: f64, _| omega + ((alpha + 0.5 * gamma) * square + beta) * h;
            square * (0..day).fold(returns.iter().fold(first, next), later)
        };
        for (day, found) in
            days(&sandbox.json("forecast run --horizon 30 --simulations 10")["mixture"]).iter().enumerate()
        {
            let expected = mean(draws.iter().map(|draw| on_day(draw, day))).sqrt();
            assert_near(
                number(&found["volatility"][0]) / expected,
                1.0,
                1e-6,
                &format!("{variance}-{law}, day {day}"),
            );
            assert_eq!(found["mean"][0], 0.0);
        }
    }
}

#[test]
fn scalar_bekk_has_its_closed_form_with_the_variance_that_the_var_adds() {
    type Matrix = [[f64; 2]; 2];
    let matrix =
        |cell: &dyn Fn(usize, usize) -> f64| -> Matrix { [0, 1].map(|i| [0, 1].map(|j| cell(i, j))) };
    let sandbox = Sandbox::new();
    sandbox.run("simulate --covariance sbekk --at PROJECT/tests/fixtures/released/inputs/sbekk.json --days 400 --out y.csv");
    sandbox.run("sample y.csv --returns --covariance sbekk --chains 2 --warmup 500 --draws 250 --run run");
    let (columns, names) = (columns_of(&sandbox.read("y.csv")), ["PLN", "HUF"]);
    // Each coming day's mean, and the means of its products.
    let moments = |draw: &Draw| {
        let (b, c) = (draw["b"], draw["c"]);
        let lag = matrix(&|i, j| draw[&format!("{}_lag_{}", names[i], names[j])]);
        let level =
            matrix(&|i, j| (1.0 - b - c) * draw[&format!("a_{}_{}", names[i.min(j)], names[i.max(j)])]);
        let after = |y: [f64; 2]| {
            [0, 1].map(|i| draw[&format!("{}_mu", names[i])] + lag[i][0] * y[0] + lag[i][1] * y[1])
        };
        let on = |day: usize| [columns[0].1[day], columns[1].1[day]];
        let mut h = matrix(&|i, j| level[i][j] + if i == j { c * draw["h0"] } else { 0.0 });
        for day in 1..400 {
            let shock = [0, 1].map(|i| on(day)[i] - after(on(day - 1))[i]);
            h = matrix(&|i, j| level[i][j] + b * shock[i] * shock[j] + c * h[i][j]);
        }
        let (mut centre, mut spread) = (on(399), [[0.0; 2]; 2]);
        let next = |_| {
            let carried = |i: usize, j: usize| {
                (0..4).map(|k| lag[i][k / 2] * spread[k / 2][k % 2] * lag[j][k % 2]).sum::<f64>()
            };
            (centre, spread) = (after(centre), matrix(&|i, j| h[i][j] + carried(i, j)));
            h = matrix(&|i, j| level[i][j] + (b + c) * h[i][j]);
            (centre, matrix(&|i, j| spread[i][j] + centre[i] * centre[j]))
        };
        Vec::from_iter((0..15).map(next))
    };
    let all = Vec::from_iter(draws(&sandbox).iter().map(moments));
    for (day, found) in days(&sandbox.json("forecast run --horizon 15")["mixture"]).iter().enumerate() {
        let centre = [0, 1].map(|i| mean(all.iter().map(|own| own[day].0[i])));
        let expected = matrix(&|i, j| mean(all.iter().map(|own| own[day].1[i][j])) - centre[i] * centre[j]);
        let agree = |key: &str, of: &dyn Fn(&Value) -> f64, expected: f64| {
            let error = of(&found[format!("{key}_nse")]);
            assert!(error < 0.006, "{key}: {error}");
            assert_near(of(&found[key]), expected, if day == 0 { 1e-6 } else { 4.0 * error }, key);
        };
        agree("mean", &|all| number(&all[1]), centre[1]);
        agree("volatility", &|all| number(&all[0]), expected[0][0].sqrt());
        agree(
            "correlation",
            &|all| number(&all[0][1]),
            expected[0][1] / (expected[0][0] * expected[1][1]).sqrt(),
        );
    }
}

#[test]
fn scenarios_have_the_moments_and_the_intervals_of_the_forecast_under_every_kind_of_model() {
    const PATHS: usize = 20_000;
    for models in [
        "--variance egarch,gjr --law normal --copula clayton,gumbel180+gas",
        "--mean const+m --variance cgarch --law snorm --copula gaussian+dcc",
        "--covariance msf-dcc --groups each --approximate",
    ] {
        let sandbox = Sandbox::new();
        sandbox.run(&format!("compare {PAIR} {models} --chains 2 --warmup 100 --draws 100 --run run"));
        let forecast =
            sandbox.json(&format!("forecast run --horizon 4 --simulations {PATHS} --scenarios s.csv"));
        assert!(!warns(&forecast, "rests on a few draws"), "{models}");
        let columns = columns_of(&sandbox.read("s.csv"));
        assert_eq!(
            Vec::from_iter(columns.iter().map(|own| own.0.as_str())),
            ["scenario", "horizon", "PLN", "HUF"]
        );
        assert_eq!(
            (columns[0].1[4 * PATHS - 1], &columns[1].1[..5]),
            (PATHS as f64, &[1.0, 2.0, 3.0, 4.0, 1.0][..])
        );
        for (day, found) in days(&forecast["mixture"]).iter().enumerate() {
            let centred = |i: usize| {
                columns[2 + i].1[day..].iter().step_by(4).map(move |y| y - number(&found["mean"][i]))
            };
            let agree = |terms: Vec<f64>, expected: f64, slack: f64| {
                let error = (mean(terms.iter().map(|term| (term - expected).powi(2))) / PATHS as f64).sqrt();
                assert_near(
                    mean(terms.into_iter()),
                    expected,
                    4.0 * error.hypot(slack),
                    &format!("{models}, day {day}"),
                );
            };
            agree(centred(0).collect(), 0.0, number(&found["mean_nse"][0]));
            for (i, j) in [(0, 0), (0, 1), (1, 1)] {
                let slack = 2.0 * number(&found["volatility"][i]) * number(&found["volatility_nse"][j]);
                agree(
                    centred(i).zip(centred(j)).map(|(a, b)| a * b).collect(),
                    number(&found["covariance"][i][j]),
                    slack,
                );
            }
            let lower = number(&found["lower"]["return"][1]) - number(&found["mean"][1]);
            agree(centred(1).map(|y| f64::from(y < lower)).collect(), 0.025, f64::sqrt(0.025 / 10_000.0));
            let [low, high] = ["lower", "upper"].map(|end| number(&found[end]["volatility"][0]));
            assert!((low..high).contains(&number(&found["volatility"][0])));

            let models = || forecast["models"].as_array().unwrap().iter();
            let square =
                |own: &Value| number(&own["volatility"][1]).powi(2) + number(&own["mean"][1]).powi(2);
            let mixed =
                models().map(|model| number(&model["probability"]) * square(&model["days"][day])).sum();
            assert_near(square(found), mixed, 1e-8, "the mixture's mean square");
        }
    }
}

#[test]
fn hedges_follow_the_covariance_as_paths_and_as_forecasts() {
    let sandbox = Sandbox::new();
    sandbox.write("at.json", r#"{"a_omega": 1, "b_omega": 4, "copula_rho": 0.6}"#);
    let model = "--mean zero --variance const --law normal --copula gaussian";
    sandbox.run(&format!("simulate {model} --at at.json --days 2000 --out y.csv"));
    sandbox.run(&format!("sample y.csv --returns {model} {CHAINS} --run run"));
    let columns = columns_of(&sandbox.read("y.csv"));
    let moment = |i: usize, j: usize| mean(columns[i].1.iter().zip(&columns[j].1).map(|(a, b)| a * b));
    let weight = (moment(1, 1) - moment(0, 1)) / (moment(0, 0) + moment(1, 1) - 2.0 * moment(0, 1));
    let tomorrow = sandbox.json("forecast run --horizon 1")["mixture"]["days"][0].take();
    let paths = sandbox.json("paths run --kind hedge_ratio,minimum_variance");
    let expected = [
        ("a_hedged_by_b", &tomorrow["hedge_ratio"][0][1], moment(0, 1) / moment(1, 1)),
        ("b_hedged_by_a", &tomorrow["hedge_ratio"][1][0], moment(0, 1) / moment(0, 0)),
        ("a_weight", &tomorrow["minimum_variance"][0], weight),
        ("b_weight", &tomorrow["minimum_variance"][1], 1.0 - weight),
    ];
    for (path, (name, forecast, least_squares)) in paths["paths"].as_array().unwrap().iter().zip(expected) {
        // A quarter of the band is a posterior sd, and the draws are worth 100 at least.
        let error = (number(&path["upper"][7]) - number(&path["lower"][7])) / 4.0 / 10.0;
        assert_eq!(path["name"], name);
        for found in [&path["mean"][7], forecast] {
            assert_near(number(found), least_squares, 4.0 * error, name);
        }
    }
    assert_eq!(sandbox.json("paths run")["paths"].as_array().unwrap().len(), 2);
}

#[test]
fn a_moment_that_does_not_exist_is_null_with_the_reason_and_bad_flags_are_refused() {
    let sandbox = Sandbox::new();
    let models = "--margin PLN=const-egarch-std --margin HUF=const-garch-std --copula gaussian";
    sandbox.run(&format!("sample {PAIR} {models} --chains 2 --warmup 100 --draws 100 --run run"));
    let forecast = sandbox.json("forecast run --horizon 2 --figures figures --scenarios a.csv");
    let [first, second] = [0, 1].map(|day| &forecast["mixture"]["days"][day]);
    assert!(number(&first["volatility"][0]) > 0.0 && number(&first["correlation"][0][1]) > 0.0);
    assert!(
        [&second["mean"][0], &second["volatility"][0], &second["correlation"][0][1]]
            .iter()
            .all(|own| own.is_null())
    );
    assert!(number(&second["volatility"][1]) > 0.0 && number(&second["median"]["volatility"][0]) > 0.0);
    assert!(warns(&forecast, "from day 2 on, the return of PLN has no mean or variance"));
    assert!(sandbox.read("figures/forecast_returns.svg").contains("days ahead"));
    assert_eq!(sandbox.json("forecast run --horizon 2 --scenarios b.csv --threads 1"), forecast);
    assert!(sandbox.read("a.csv") == sandbox.read("b.csv"));

    sandbox.refuses("forecast run --horizon 251", &["--horizon", "250"]);
    sandbox.refuses("forecast run --simulations 0", &["--simulations"]);
    sandbox.refuses("forecast run --model garch", &["--model", "choices"]);
    sandbox.refuses("forecast run --columns SEK", &["--columns", "PLN, HUF"]);
    sandbox.refuses("forecast run --scenarios run/returns.bin", &["--scenarios", "saved run"]);
    sandbox.refuses("forecast run --figures a.csv", &["--figures"]);
}

#[test]
fn a_volatility_that_a_few_explosive_draws_rule_is_flagged() {
    let sandbox = Sandbox::new();
    sandbox.write("at.json", r#"{"y_omega": 1, "y_alpha1": 0.2, "y_beta1": 0.5, "y_nu": 4}"#);
    sandbox.run("simulate --mean zero --at at.json --days 80 --out y.csv");
    sandbox.run(&format!("sample y.csv --returns --mean zero {CHAINS} --run run"));
    assert!(warns(
        &sandbox.json("forecast run --horizon 30 --simulations 1"),
        "the volatility of y rests on a few draws"
    ));
}

#[test]
fn the_coming_days_follow_their_regressors_even_where_those_look_like_a_count_of_the_rows() {
    let sandbox = Sandbox::new();
    sandbox.write("at.json", r#"{"y_omega": 1}"#);
    let noise = sandbox.run("simulate --mean zero --variance const --law normal --at at.json --days 400");
    let row = |(day, value): (usize, &f64)| format!("{},{}\n", value + 3.0 * (day % 2) as f64, day % 2);
    sandbox.write(
        "y.csv",
        "y,z\n".to_owned() + &String::from_iter(columns_of(&noise)[0].1.iter().enumerate().map(row)),
    );
    sandbox.run(&format!(
        "sample y.csv --returns --mean const --variance const --law normal --in-mean z {CHAINS} --run run"
    ));
    sandbox.write("z.csv", "z\n0\n1\n");
    let forecast = sandbox.json("forecast run --horizon 2 --regressors z.csv");
    for (day, expected) in days(&forecast["mixture"]).iter().zip([0.0, 3.0]) {
        assert_near(number(&day["mean"][0]), expected, 4.0 / f64::sqrt(200.0), "the mean");
    }
    sandbox.refuses("forecast run", &["--regressors", "10 after"]);
}
