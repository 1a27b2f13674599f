//! Dependence that moves, through every command.

use crate::common::{Sandbox, assert_near, columns_of, model, number, repetitions, warns};
use serde_json::{Value, json};

const MARGINS: &str = "--mean zero --variance const --law normal";

/// Copulas with parameters under which the dependence clearly moves.
fn cases() -> [(&'static str, Value); 4] {
    [
        ("t+dcc", json!({"rho": 0.4, "nu": 8, "alpha": 0.08, "beta": 0.9})),
        ("gaussian+adcc", json!({"rho": 0.3, "alpha": 0.04, "gamma": 0.1, "beta": 0.89})),
        ("gumbel180+gas", json!({"theta": 1.8, "alpha": 0.25, "beta": 0.97})),
        (
            "t+switching",
            json!({"rho_low": 0.0, "rho_high": 0.85, "nu": 10, "stay_low": 0.98, "stay_high": 0.98}),
        ),
    ]
}

/// Writes `at.json`, and `pair.csv` from that model.
fn simulate(sandbox: &Sandbox, copula: &str, parameters: &Value, days: usize, seed: usize) {
    let mut at = json!({"a_omega": 1.0, "b_omega": 1.5});
    parameters
        .as_object()
        .unwrap()
        .iter()
        .for_each(|(name, value)| at[format!("copula_{name}")] = value.clone());
    sandbox.write("at.json", at.to_string());
    sandbox.run(&format!(
        "simulate {MARGINS} --copula {copula} --at at.json --days {days} --seed {seed} --out pair.csv"
    ));
}

fn numbers(values: &Value) -> Vec<f64> {
    values.as_array().unwrap().iter().map(number).collect()
}

fn path<'a>(paths: &'a Value, name: &str) -> &'a Value {
    paths["paths"].as_array().unwrap().iter().find(|path| path["name"] == name).expect(name)
}

#[test]
fn moving_dependence_wins_on_its_own_data_and_a_fit_recovers_it() {
    for (copula, parameters) in cases() {
        let (sandbox, family) = (Sandbox::new(), copula.split('+').next().unwrap());
        simulate(&sandbox, copula, &parameters, 1200, 1);
        let result = sandbox
            .json(&format!("compare pair.csv --returns {MARGINS} --copula {family},{copula} --chains 2"));
        assert!(!warns(&result, ""), "{}", result["warnings"]);
        assert_eq!(result["models"][0]["copula"], copula);
        let (moving, constant) = (&result["moving_dependence"], model(&result, family));
        assert!(number(&moving["probability"]) > 0.999 && moving["prior_probability"] == 0.5);
        let factors = [moving, constant].map(|own| number(&own["log_bayes_factor"]["value"]));
        assert_near(factors[0], -factors[1], 1e-9, copula);
        for method in ["ifm", "mle"] {
            let fit = &sandbox
                .json(&format!("fit pair.csv --returns {MARGINS} --copula {copula} --method {method}"))["models"]
                [0];
            for (name, truth) in parameters.as_object().unwrap().iter().filter(|(name, _)| *name != "nu") {
                let found = &fit["parameters"][format!("copula_{name}")];
                assert_near(number(&found["estimate"]), number(truth), 4.0 * number(&found["se"]), name);
            }
        }
    }
}

/// A Bayes factor for a wrong model passes 100 with a chance of 1% at most.
#[test]
fn on_constant_dependence_the_chains_mix_and_nothing_wins_decisively() {
    for seed in 1..=repetitions("SKLAR_CONSTANT_SEEDS", 1) {
        let sandbox = Sandbox::new();
        simulate(&sandbox, "gaussian", &json!({"rho": 0.5}), 600, seed);
        let result = sandbox
            .json(&format!("compare pair.csv --returns {MARGINS} --copula gaussian --dynamics constant,dcc,adcc,gas,switching"));
        println!("seed {seed}: {}", result["moving_dependence"]);
        assert!(!warns(&result, ""), "{}", result["warnings"]);
        assert!(number(&model(&result, "gaussian")["log_bayes_factor"]["value"]) > -100f64.ln());
        let shares = &result["choices"]["dynamics"];
        assert_eq!(shares.as_object().unwrap().len(), 5);
        assert_near(
            number(&result["moving_dependence"]["probability"]),
            1.0 - number(&shares["constant"]),
            1e-9,
            "moves",
        );
    }
}

/// The recursion is written out here for normal margins, whose quantiles are the standardised returns.
#[test]
fn the_paths_are_the_mean_and_the_quantiles_of_each_draws_recursion() {
    let sandbox = Sandbox::new();
    simulate(&sandbox, "gaussian+dcc", &json!({"rho": 0.4, "alpha": 0.08, "beta": 0.9}), 150, 1);
    sandbox.run(&format!(
        "sample pair.csv --returns {MARGINS} --copula gaussian+dcc --chains 1 --draws 201 --run r"
    ));
    sandbox.run("export r --out stan");
    let (_, bytes) = crate::common::files_in(&sandbox.path("stan")).pop_first().unwrap();
    let (draws, returns) =
        (columns_of(&String::from_utf8(bytes).unwrap()), columns_of(&sandbox.read("pair.csv")));
    let correlations = |draw: usize| {
        let at = |name: &str| draws.iter().find(|(own, _)| own == name).expect(name).1[draw];
        let (rho, alpha, beta) = (at("copula_rho"), at("copula_alpha"), at("copula_beta"));
        let mut q = [1.0, rho, 1.0];
        Vec::from_iter((0..150).map(|day| {
            let (x, y) = (returns[0].1[day] / at("a_omega").sqrt(), returns[1].1[day] / at("b_omega").sqrt());
            let today = q[1] / (q[0] * q[2]).sqrt();
            q = [0, 1, 2].map(|i| {
                (1.0 - alpha - beta) * [1.0, rho, 1.0][i] + alpha * [x * x, x * y, y * y][i] + beta * q[i]
            });
            today
        }))
    };
    let (all, paths) = (Vec::from_iter((0..201).map(correlations)), sandbox.json("paths r"));
    assert_eq!(paths["paths"].as_array().unwrap().len(), 4, "a Gaussian copula has no tails to show");
    for day in 0..150 {
        let mut values = Vec::from_iter(all.iter().map(|own| own[day]));
        values.sort_by(f64::total_cmp);
        let tau = |rho: f64| std::f64::consts::FRAC_2_PI * rho.asin();
        let expected = [
            ("a_b_correlation", "mean", values.iter().sum::<f64>() / 201.0),
            ("a_b_correlation", "lower", values[5]),
            ("a_b_correlation", "upper", values[195]),
            ("a_b_tau", "upper", tau(values[195])),
        ];
        for (name, part, value) in expected {
            assert_near(
                number(&path(&paths, name)[part][day]),
                value,
                1e-7,
                &format!("{name} {part} on day {day}"),
            );
        }
    }
}

#[test]
fn the_regimes_are_found_and_the_last_one_bears_on_the_forecast() {
    let sandbox = Sandbox::new();
    let spell = |rho: f64, seed: usize| {
        simulate(&sandbox, "gaussian", &json!({"rho": rho}), 120, seed);
        sandbox.read("pair.csv").split_once('\n').unwrap().1.to_owned()
    };
    sandbox.write("spells.csv", format!("a,b\n{}{}{}", spell(-0.6, 1), spell(0.9, 2), spell(-0.6, 3)));
    sandbox.run(&format!(
        "sample spells.csv --returns {MARGINS} --copula gaussian+switching --chains 2 --run r"
    ));
    let paths = sandbox.json("paths r --kind regime,correlation");
    let [smoothed, ahead, correlation] = ["high_regime", "high_regime_ahead", "correlation"]
        .map(|name| numbers(&path(&paths, &format!("a_b_{name}"))["mean"]));
    for (days, is_high) in [(10..110, false), (130..230, true), (250..360, false)] {
        let mean = |values: &[f64]| values[days.clone()].iter().sum::<f64>() / days.len() as f64;
        assert_near(mean(&smoothed), f64::from(is_high), 0.03, "given all the days");
        assert_near(mean(&ahead), f64::from(is_high), 0.1, "given the past");
        assert_near(mean(&correlation), if is_high { 0.9 } else { -0.6 }, 0.2, "the correlation");
    }
    // Half of each has a variance of 0.26 in the low regime, and of 1.18 in the high one.
    let risk = sandbox.json("risk r --level 0.05 --horizon 1,250 --simulations 4000");
    let [tomorrow, later] = [0, 1].map(|at| number(&risk["mixture"]["forecasts"][at]["var"]["value"]));
    assert_near(tomorrow, -1.645 * 0.26f64.sqrt(), 0.15, "tomorrow's VaR");
    assert!(later < -1.645 * (250.0 * 0.4f64).sqrt(), "the regime never changed: {later}");
    sandbox.run("report r --out r.html");
    let page = sandbox.read("r.html");
    assert!(
        ["The high regime under", "Correlation under", "long-run share"]
            .iter()
            .all(|text| page.contains(text))
    );
}

#[test]
fn the_true_model_covers_and_does_not_look_ahead() {
    let days = repetitions("SKLAR_MOVING_BACKTEST_DAYS", 2000);
    for (copula, parameters) in cases() {
        let sandbox = Sandbox::new();
        simulate(&sandbox, copula, &parameters, 1000 + days, 2);
        // The risk of a spread hangs on the dependence alone.
        let design =
            format!("--returns {MARGINS} --copula {copula} --weights 1,-1 --window 1000 --simulations 2000");
        let backtest = sandbox.json(&format!("backtest pair.csv {design} --refit-every 250"));
        for found in backtest["methods"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|own| own["id"].as_str().unwrap().ends_with(copula))
        {
            let (level, days) = (number(&found["level"]), days as f64);
            println!("{copula} at {level}: {} of {}", found["violations"], found["forecasts"]);
            assert_near(
                number(&found["violations"]),
                days * level,
                3.5 * (days * level * (1.0 - level)).sqrt(),
                copula,
            );
        }

        let mut rows = Vec::from_iter(sandbox.read("pair.csv").lines().take(1011).map(String::from));
        let mut forecasts = |row: &str| {
            rows[1005] = row.into();
            sandbox.write("short.csv", rows.join("\n"));
            sandbox.run(&format!(
                "backtest short.csv {design} --refit-every 7 --level 0.05 --forecasts out.csv"
            ));
            Vec::from_iter(
                sandbox
                    .read("out.csv")
                    .lines()
                    .skip(1)
                    .map(|line| line.split(',').nth(4).unwrap().to_owned()),
            )
        };
        let (together, apart) = (forecasts("-2,-2.5"), forecasts("-2,2.5"));
        assert_eq!((together.len(), &together[..5]), (10, &apart[..5]), "{copula}");
        assert!(together[5].parse::<f64>().unwrap() > apart[5].parse().unwrap(), "{copula}");
    }
}

#[test]
fn t_errors_beat_normal_ones_on_their_own_data_and_have_the_fits_criteria() {
    let sandbox = Sandbox::new();
    let at = json!({"a_mu": 0, "b_mu": 0, "a_lag_a": 0, "a_lag_b": 0, "b_lag_a": 0, "b_lag_b": 0, "b": 0.05, "c": 0.9, "h0": 1,
        "a_a_a": 1, "a_a_b": 0.5, "a_b_b": 1, "nu": 5});
    sandbox.write("at.json", at.to_string());
    sandbox.run("simulate --covariance t-sbekk --at at.json --days 800 --out pair.csv");
    let flags = "pair.csv --returns --covariance sbekk,t-sbekk";
    let (result, fits) =
        (sandbox.json(&format!("compare {flags} --chains 2 --run r")), sandbox.json(&format!("fit {flags}")));
    let (best, nu) = (&result["models"][0], &result["models"][0]["parameters"]["nu"]);
    assert!(best["id"] == "var1-t-sbekk" && number(&best["probability"]) > 0.999);
    assert_near(number(&nu["mean"]), 5.0, 4.0 * number(&nu["sd"]), "nu");
    for (at, key) in [0, 1].into_iter().flat_map(|at| ["log_likelihood", "aic", "bic"].map(|key| (at, key))) {
        assert_eq!(result["models"][at]["ifm"][key], fits["models"][at][key]);
    }
    let paths = sandbox.json("paths r --draws 10");
    assert!(
        numbers(&path(&paths, "a_b_lambda_lower")["mean"]).iter().all(|lambda| (0.0..1.0).contains(lambda))
    );
}

#[test]
fn dynamics_cross_with_the_copulas_that_allow_them_and_the_rest_is_refused() {
    let sandbox = Sandbox::new();
    let data = format!("EXAMPLE --from 2015-09-01 {MARGINS}");
    let copulas = |flags: &str| {
        let fits = sandbox.json(&format!("fit {data} {flags}"));
        let ids = fits["models"].as_array().unwrap().iter().map(|fit| fit["id"].as_str().unwrap());
        let mut copulas = Vec::from_iter(ids.map(|id| id.rsplit('-').next().unwrap()));
        copulas.sort_unstable();
        copulas.join(" ")
    };
    assert_eq!(
        copulas("--columns PLN,HUF --copula frank,bb1,gaussian+gas --dynamics constant,switching"),
        "bb1 frank frank+switching gaussian+gas"
    );
    assert_eq!(copulas("--columns PLN,HUF,SEK --dynamics dcc,gas"), "gaussian+dcc t+dcc");
    for (flags, phrase) in [
        ("--columns PLN,HUF --copula frank+dcc", "gaussian or t"),
        ("--columns PLN,HUF --copula t+dc", "switching"),
        ("--columns PLN,HUF --dynamics garch", "--dynamics"),
        ("--columns PLN,HUF --copula bb1 --dynamics constant,gas", "suits none"),
        ("--copula t+gas", "--pairs"),
        ("--dynamics switching", "--pairs"),
        ("--columns PLN --dynamics dcc", "single series"),
    ] {
        sandbox.refuses(&format!("fit {data} {flags}"), &[phrase]);
    }
}
