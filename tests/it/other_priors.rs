//! `summary --priors`, and what a ranking says of wider and narrower priors.

use serde_json::{Value, json};

use crate::common::{Sandbox, assert_near, model, number, repetitions};

/// The days are normal with a known variance, so the mean's evidence has a closed form.
const NORMAL_MEAN: &str = "compare x.csv --returns --mean zero,const --variance const --law normal --study";
const KNOWN_VARIANCE: &str =
    "[priors]\nomega = { distribution = 'uniform', lower = 0.9999, upper = 1.0001 }\n";
const DAYS: usize = 400;

/// Days of this mean exactly, and study files whose priors of it have these standard deviations.
fn normal_days(mean: f64, sds: &[f64]) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("at.json", json!({"x_omega": 1}).to_string());
    let drawn = sandbox
        .run(&format!("simulate --mean zero --variance const --law normal --at at.json --days {DAYS}"));
    let values = Vec::from_iter(
        drawn.lines().skip(1).map(|line| line.rsplit(',').next().unwrap().parse::<f64>().unwrap()),
    );
    let shift = mean - values.iter().sum::<f64>() / DAYS as f64;
    sandbox.write(
        "x.csv",
        values.iter().fold("x\n".to_owned(), |text, value| format!("{text}{}\n", value + shift)),
    );
    for sd in sds {
        sandbox.write(
            &format!("{sd}.toml"),
            format!("{KNOWN_VARIANCE}mu = {{ distribution = 'normal', mean = 0, sd = {sd} }}"),
        );
    }
    sandbox
}

fn ln_bayes_factor_of_a_mean(mean: f64, sd: f64) -> f64 {
    let ratio = DAYS as f64 * sd * sd;
    0.5 * (DAYS as f64 * mean * mean * ratio / (1.0 + ratio) - ratio.ln_1p())
}

fn with_id<'a>(ranking: &'a Value, id: &str) -> &'a Value {
    ranking["models"].as_array().unwrap().iter().find(|model| model["id"] == id).expect(id)
}

#[test]
fn reweighting_gives_the_closed_form_of_a_normal_mean() {
    let (mean, sd) = (0.1, 0.06);
    let sandbox = normal_days(mean, &[1.0, sd]);
    sandbox.run(&format!("{NORMAL_MEAN} 1.toml --run r"));
    let ranking = sandbox.json(&format!("summary r --priors {sd}.toml"));
    let [free, zero] = ["const-const-normal", "zero-const-normal"].map(|id| with_id(&ranking, id));
    let evidence = |model: &Value, key: &str| number(&model["log_evidence"][key]);
    let error = evidence(free, "nse").hypot(evidence(zero, "nse"));
    let factor = evidence(free, "value") - evidence(zero, "value");
    assert_near(factor, ln_bayes_factor_of_a_mean(mean, sd), 4.0 * error, "ln Bayes factor");
    let (posterior, ratio) = (&free["parameters"]["x_mu"], DAYS as f64 * sd * sd);
    assert_near(
        number(&posterior["mean"]),
        mean * ratio / (1.0 + ratio),
        4.0 * number(&posterior["mcse"]),
        "mu",
    );
    assert_eq!(ranking["models"][0]["id"], "const-const-normal");
}

#[test]
fn a_ranking_names_the_prior_that_would_change_its_winner() {
    for (mean, winner, change) in [
        (0.13, "const", Some(("wider", "zero"))),
        (0.11, "zero", Some(("narrower", "const"))),
        (0.2, "const", None),
    ] {
        let wins = |sd: f64| if ln_bayes_factor_of_a_mean(mean, sd) > 0.0 { "const" } else { "zero" };
        assert_eq!(wins(1.0), winner);
        assert_eq!(
            [3.0, 1.0 / 3.0].map(wins).into_iter().find(|other| *other != winner),
            change.map(|own| own.1)
        );
        let ranking = normal_days(mean, &[1.0]).json(&format!("{NORMAL_MEAN} 1.toml"));
        let expected = change
            .map(|(width, mean)| json!({"prior": "x_mu", "width": width, "winner": format!("{mean}-const-normal")}));
        assert_eq!(ranking["prior_sensitivity"]["changes"], Value::from_iter(expected), "{mean}");
        assert_eq!(
            ranking["verdict"].as_str().unwrap().contains("`x_mu` were three times"),
            change.is_some()
        );
    }
}

#[test]
fn priors_that_the_draws_cannot_reach_are_refused() {
    let sandbox = normal_days(0.3, &[1.0, 0.01]);
    sandbox.run(&format!("{NORMAL_MEAN} 1.toml --run r"));
    sandbox.refuses("summary r --priors 0.01.toml", &["const-const-normal", "Pareto shape", "sklar compare"]);
    for (text, phrase) in [
        (
            "[priors]\nomega = { distribution = 'uniform', lower = 0.5, upper = 2 }",
            "`x_omega` reaches beyond",
        ),
        ("[priors]\nmuu = { distribution = 'normal', mean = 0, sd = 1 }", "`muu`"),
        ("[sampler]\nchains = 2", "has no [priors]"),
        ("[priors]\nmu = 3", "line 2"),
    ] {
        sandbox.write("p.toml", text);
        sandbox.refuses("summary r --priors p.toml", &["p.toml", phrase]);
    }
    sandbox.refuses("summary r --priors absent.toml", &["absent.toml"]);
}

/// `SKLAR_PRIOR_MODELS` is how many of the models to try.
#[test]
fn reweighted_evidence_is_that_of_a_fresh_run() {
    let copulas = ["t", "gumbel180", "frank", "bb1", "gaussian+dcc", "clayton", "sjc", "gaussian"];
    let copulas = &copulas[..repetitions("SKLAR_PRIOR_MODELS", 3).clamp(2, copulas.len())];
    let sandbox = Sandbox::new();
    sandbox.write(
        "p.toml",
        "[priors]
         nu = { distribution = 'gamma', shape = 2, rate = 0.3, shift = 2 }
         mu = { distribution = 'normal', mean = 0, sd = 0.1 }
         HUF_omega = { distribution = 'log_normal', meanlog = -5, sdlog = 1.5 }
         PLN_beta1 = { distribution = 'beta', a = 10, b = 2 }
         copula_nu = { distribution = 'exponential', rate = 0.06, shift = 2 }
         gumbel_theta = { distribution = 'uniform', lower = 1, upper = 5 }",
    );
    let compare =
        format!("compare EXAMPLE --columns PLN,HUF --from 2011-01-01 --copula {}", copulas.join(","));
    let before = sandbox.json(&format!("{compare} --run r"));
    let (reweighted, fresh) =
        (sandbox.json("summary r --priors p.toml"), sandbox.json(&format!("{compare} --study p.toml")));
    for copula in copulas {
        let [before, reweighted, fresh] = [&before, &reweighted, &fresh]
            .map(|ranking| number(&model(ranking, copula)["log_evidence"]["value"]));
        println!("{copula}: {before:.3} reweighted to {reweighted:.3}, and {fresh:.3} afresh");
        assert!((fresh - before).abs() > 1.0, "the priors must matter");
        assert_near(reweighted, fresh, 0.05, copula);
    }
    assert_eq!(sandbox.json("summary r")["models"], before["models"]);
}
