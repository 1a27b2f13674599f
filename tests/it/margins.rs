//! The wider variances and laws and GARCH in mean, through the commands.

use serde_json::{Value, json};

use crate::common::{Sandbox, assert_near, model, number, warns};

const VARIANCES: &str = "igarch,egarch,aparch,tgarch,cgarch,figarch";

/// The estimates are above the truth in log likelihood, and by less than half the 99.99% point of a
/// chi-square with seven degrees of freedom. The series are calm, ordinary and wild.
#[test]
fn a_fit_recovers_the_parameters_of_a_simulation() {
    let cases = [
        ("const igarch ged", json!({"mu": 0.05, "omega": 0.02, "alpha1": 0.08, "shape": 1.4})),
        (
            "zero egarch jsu",
            json!({"omega": -0.5, "alpha1": 0.2, "gamma1": -0.08, "beta1": 0.95, "skew": -0.4, "shape": 1.8}),
        ),
        (
            "zero aparch snorm",
            json!({"omega": 3.0, "alpha1": 0.1, "gamma1": 0.4, "beta1": 0.86, "delta": 1.4, "xi": 0.8}),
        ),
        (
            "zero tgarch sged",
            json!({"omega": 4e-4, "alpha1": 0.1, "gamma1": -0.3, "beta1": 0.88, "shape": 1.3, "xi": 1.2}),
        ),
        (
            "zero cgarch std",
            json!({"omega": 0.01, "alpha1": 0.15, "beta1": 0.5, "rho1": 0.99, "phi1": 0.04, "nu": 8.0}),
        ),
        ("zero figarch normal", json!({"omega": 0.05, "phi1": 0.15, "d": 0.45, "beta1": 0.45})),
        (
            "ar1+m garch t",
            json!({"mu": -0.1, "ar1": 0.2, "m": 0.3, "omega": 0.05, "alpha1": 0.1, "beta1": 0.82, "nu": 7.0}),
        ),
    ];
    let sandbox = Sandbox::new();
    for (parts, truth) in cases {
        let flags = ["mean", "variance", "law"]
            .iter()
            .zip(parts.split(' '))
            .map(|(flag, part)| format!("--{flag} {part} "));
        let (flags, truth) = (flags.collect::<String>(), truth.as_object().unwrap());
        let named: Value = truth.iter().map(|(name, value)| (format!("y_{name}"), value.clone())).collect();
        sandbox.write("at.json", named.to_string());
        sandbox.run(&format!("simulate --at at.json --days 4000 {flags} --out y.csv"));
        let fit = &sandbox.json(&format!("fit y.csv --returns {flags}"))["models"][0];
        assert_eq!(fit["converged"], true, "{parts}");
        let at_truth = sandbox.json(&format!("loglik y.csv --returns {flags} --at at.json"));
        let gain = number(&fit["log_likelihood"]) - number(&at_truth["log_likelihood"]);
        assert!((0.0..15.0).contains(&gain), "{parts}: {gain}");
        // Errors along a bound say nothing about a truth that is off it.
        for (name, value) in named.as_object().unwrap().iter().filter(|_| fit["constraints"] == json!([])) {
            let [estimate, se] = ["estimate", "se"].map(|key| number(&fit["parameters"][name][key]));
            assert_near(estimate, number(value), 4.0 * se, &format!("{name} of {parts}"));
        }
    }
}

#[test]
fn each_variance_goes_through_every_command_with_a_copula() {
    let sandbox = Sandbox::new();
    let data = format!(
        "EXAMPLE --columns PLN,HUF --from 2015-01-01 --mean const --variance {VARIANCES} --copula gaussian"
    );
    let ranking = sandbox.json(&format!(
        "compare {data} --law normal --proposal mixed --chains 1 --warmup 300 --draws 300 --run r"
    ));
    let long_run =
        |variance: &str| &model(&ranking, &format!("{variance}-normal-gaussian"))["persistence"]["PLN"];
    assert!(long_run("figarch").is_null() && long_run("igarch")["long_run_volatility"]["lower"].is_null());
    assert_eq!(long_run("igarch")["infinite_variance_probability"], 1.0);
    // The zloty's returns have a standard deviation of 0.45 in that year.
    assert_near(
        number(&long_run("egarch")["long_run_volatility"]["median"]),
        0.45,
        0.1,
        "long-run volatility",
    );

    let risk = sandbox.json("risk r --horizon 1,3 --level 0.05 --simulations 4000");
    let backtest = sandbox.json(&format!(
        "backtest {data} --law normal --window 240 --days 2 --refit-every 2 --simulations 2000"
    ));
    for index in 0..6 {
        assert_near(number(&risk["models"][index]["forecasts"][0]["var"]["value"]), -0.65, 0.4, "VaR");
        assert_eq!(backtest["methods"][index]["forecasts"], 2, "{}", backtest["warnings"]);
    }
    assert!(sandbox.run("paths r").lines().count() > 250);
    sandbox.run("report r --figures f");
    assert!(sandbox.read("f/news_impact.svg").contains("garch"));
}

#[test]
fn egarch_with_heavy_tails_has_no_shortfall_beyond_a_day() {
    let sandbox = Sandbox::new();
    let ranking = sandbox.json(
        "compare EXAMPLE --columns PLN --from 2014-01-01 --mean zero --variance egarch --law normal,std,jsu --chains 1 --draws 500 --run r",
    );
    let risk = sandbox.json("risk r --horizon 1,2 --level 0.05 --simulations 4000");
    for (law, has_mean) in [("normal", true), ("std", false), ("jsu", false)] {
        let forecasts = &model(&risk, law)["forecasts"];
        assert!(number(&forecasts[1]["var"]["value"]) < 0.0 && number(&forecasts[0]["es"]["value"]) < 0.0);
        assert_eq!(forecasts[1]["es"]["value"].is_number(), has_mean, "{law}");
        assert_eq!(
            model(&ranking, law)["persistence"]["PLN"]["infinite_variance_probability"],
            f64::from(!has_mean)
        );
    }
    assert!(warns(&risk, "ES does not exist") && !warns(&risk, "bilinear"));
}

/// Both peaks lie on a kink. A mean's error hardly depends on the variance, so GARCH's is the yardstick.
#[test]
fn a_peak_on_a_kink_has_converged_and_has_ordinary_errors() {
    let sandbox = Sandbox::new();
    for (series, flags) in [("HUF", "--from 2013-01-01 --law std"), ("PLN", "--law sged")] {
        for method in ["ifm", "mle"] {
            let result = sandbox.json(&format!(
                "fit EXAMPLE --columns {series} {flags} --variance garch,egarch --method {method}"
            ));
            let fits = result["models"].as_array().unwrap();
            assert!(fits.iter().all(|fit| fit["converged"] == true), "{series}");
            for (name, key) in [("mu", "se"), ("mu", "robust_se"), ("ar1", "se")] {
                let [first, second] =
                    [0, 1].map(|at| number(&fits[at]["parameters"][format!("{series}_{name}")][key]));
                assert_near(first / second, 1.0, 0.15, &format!("{key} of {series}_{name}"));
            }
        }
    }
}

#[test]
fn a_fit_on_a_spike_says_so() {
    let sandbox = Sandbox::new();
    sandbox.write("at.json", json!({"y_mu": 0.0, "y_omega": 1.0, "y_shape": 0.6}).to_string());
    sandbox.run("simulate --at at.json --days 500 --mean const --variance const --law ged --out y.csv");
    let warns_under = |mean: &str| {
        warns(
            &sandbox.json(&format!("fit y.csv --returns --mean {mean} --variance const --law ged")),
            "spike",
        )
    };
    assert!(warns_under("const") && !warns_under("zero"));
}

#[test]
fn a_fit_gives_the_long_run_volatility_of_its_estimates() {
    let result =
        Sandbox::new().json("fit EXAMPLE --columns SEK --mean zero --variance garch,igarch --law normal");
    let garch = model(&result, "garch-normal");
    let [omega, alpha, beta] = ["omega", "alpha1", "beta1"]
        .map(|name| number(&garch["parameters"][format!("SEK_{name}")]["estimate"]));
    let found = &garch["persistence"]["SEK"]["long_run_volatility"];
    assert_near(
        number(&found["estimate"]),
        (omega / (1.0 - alpha - beta)).sqrt(),
        1e-9,
        "long-run volatility",
    );
    assert!(number(&found["se"]) > 0.0);
    assert!(model(&result, "igarch-normal")["persistence"]["SEK"]["long_run_volatility"].is_null());
}
