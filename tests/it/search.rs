//! `sklar search`, against sampling every model of its space.

use std::collections::BTreeMap;

use crate::common::{Sandbox, assert_near, files_in, number, repetitions, shared, warns};
use serde_json::Value;

const YEAR: &str = "EXAMPLE --from 2015-01-01";
/// Eight models, whose leaders are sampled briefly.
const TINY: &str =
    "--mean zero --variance const --law normal,std --copula independence,gaussian --chains 2 --draws 400";

fn models(document: &Value) -> &Vec<Value> {
    document["models"].as_array().unwrap()
}

fn evidence(model: &Value) -> f64 {
    number(&model["log_evidence"]["value"])
}

fn highest_evidence(document: &Value) -> f64 {
    models(document).iter().map(evidence).fold(f64::MIN, f64::max)
}

/// Lists of means, variances and laws for each of two series, and of copulas that are all of different families.
/// Every model is then as probable a priori as in a comparison. It gives the largest miss of a probability.
fn hold_to_every_model(data: &str, series: [&str; 2], lists: [&str; 4]) -> f64 {
    let (sandbox, [mean, variance, law, copula]) = (Sandbox::new(), lists);
    let quoted = |list: &str| format!("{:?}", Vec::from_iter(list.split(',')));
    let table = |name: &str| {
        format!(
            "[margins.{name}]\nmean = {}\nvariance = {}\nlaw = {}\n",
            quoted(mean),
            quoted(variance),
            quoted(law)
        )
    };
    sandbox.write("all.toml", series.map(table).concat());
    let data = format!("{data} --columns {} --copula {copula}", series.join(","));
    let all = sandbox.json(&format!("compare {data} --study all.toml --run all --seed 2"));
    let found =
        sandbox.json(&format!("search {data} --mean {mean} --variance {variance} --law {law} --run found"));
    let (space, mut expected) = (&found["space"], BTreeMap::<String, f64>::new());
    assert_eq!(space["models"], models(&all).len());
    for model in models(&all) {
        let (margins, copula) = model["id"].as_str().unwrap().rsplit_once('-').unwrap();
        let (first, second) = margins.split_once('_').unwrap_or((margins, margins));
        let mut places = vec![format!("/copula/{copula}")];
        for (name, margin) in series.into_iter().zip([first, second]) {
            places.push(format!("/margins/{name}/{margin}"));
            let parts = ["mean", "variance", "law"].into_iter().zip(margin.split('-'));
            places.extend(parts.map(|(decision, choice)| format!("/choices/{name}_{decision}/{choice}")));
        }
        places
            .into_iter()
            .for_each(|place| *expected.entry(place).or_default() += number(&model["probability"]));
    }
    let of_leaders =
        models(&all).iter().filter(|own| models(&found).iter().any(|leader| leader["id"] == own["id"]));
    expected.insert("/sampled_probability".into(), of_leaders.map(|own| number(&own["probability"])).sum());
    let miss =
        |(place, expected): (&String, &f64)| (number(space.pointer(place).expect(place)) - expected).abs();
    let (worst, gap) = (
        expected.iter().map(miss).fold(0.0, f64::max),
        highest_evidence(&all) - evidence(&found["models"][0]),
    );
    println!(
        "{data} {lists:?}: {} models, probabilities within {worst:.3}, the best {gap:+.3} short",
        models(&all).len()
    );
    assert!(worst < 0.05 && gap < 0.1, "{expected:?} against {space}");
    worst
}

#[test]
fn a_small_space_has_the_probabilities_of_sampling_it_all() {
    hold_to_every_model(YEAR, ["PLN", "HUF"], ["zero", "const", "normal,std,ged", "gaussian,frank"]);
}

#[test]
#[ignore = "needs ../shared; SKLAR_SPACES=10 is the full size"]
fn small_spaces_of_real_windows_have_the_probabilities_of_sampling_them_all() {
    let spaces = [
        ["const", "garch,egarch", "std,ged", "gaussian,t"],
        ["const,ar1", "gjr,tgarch", "std", "t+dcc,gumbel180"],
        ["const", "const,igarch,cgarch", "sstd", "frank,bb1,clayton+gas"],
        ["zero", "garch,aparch", "normal,jsu", "gaussian+switching,bb7"],
    ];
    let windows = std::fs::read_to_string(shared("field/windows.csv")).unwrap();
    for (line, lists) in
        windows.lines().skip(1).zip(spaces.into_iter().cycle()).take(repetitions("SKLAR_SPACES", 1))
    {
        let [file, first, second, from, to] = <[&str; 5]>::try_from(Vec::from_iter(line.split(','))).unwrap();
        let series = [first, second].map(|name| name.trim_matches('"'));
        hold_to_every_model(&format!("SHARED/data/{file} --from {from} --to {to}"), series, lists);
    }
}

#[test]
fn a_single_series_has_no_copula_and_its_leaders_have_the_evidence_of_a_comparison() {
    let (sandbox, flags) = (
        Sandbox::new(),
        format!("{YEAR} --columns SEK --mean zero,const --variance const,garch --law std,ged"),
    );
    let [found, all] =
        ["search", "compare"].map(|command| sandbox.json(&format!("{command} {flags} --run {command}")));
    assert!(found["space"]["models"] == 8 && found["space"]["copula"].as_object().unwrap().is_empty());
    assert_eq!(found["models"][0]["log_evidence"], all["models"][0]["log_evidence"]);
    for model in models(&all) {
        let id = model["id"].as_str().unwrap();
        assert_near(number(&found["space"]["margins"]["SEK"][id]), number(&model["probability"]), 0.03, id);
    }
}

#[test]
fn a_family_with_two_rotations_has_the_prior_of_one_with_none() {
    let flags = "--columns PLN,HUF --mean zero --variance const --law std --copula gaussian,gumbel,gumbel180 --chains 2";
    let found = Sandbox::new().json(&format!("search {YEAR} {flags}"));
    for model in models(&found) {
        let expected = if model["copula"] == "gaussian" { 0.5 } else { 0.25 };
        assert_near(number(&model["prior_probability"]), expected, 1e-12, "the prior");
        assert_near(
            number(&found["space"]["copula"][model["copula"].as_str().unwrap()]),
            number(&model["probability"]),
            1e-6,
            "all",
        );
    }
}

#[test]
fn shards_threads_and_a_lost_screening_give_the_same_result_and_the_run_is_an_ordinary_one() {
    let (sandbox, command) = (Sandbox::new(), format!("search {YEAR} --columns PLN,HUF,SEK --pairs {TINY}"));
    let whole = sandbox.json(&format!("{command} --run whole --threads 1"));
    assert!(whole["pairs"].as_array().unwrap().iter().all(|pair| pair["space"]["models"] == 8));
    for shard in ["2/2", "1/2"] {
        sandbox.run(&format!("{command} --run shared --shard {shard}"));
    }
    assert_eq!(sandbox.json("summary shared"), whole);
    let saved = files_in(&sandbox.path("whole"));
    assert_eq!(sandbox.json("resume whole"), whole);
    sandbox.write("whole/screening_1_of_1.bin", &saved[std::path::Path::new("screening_1_of_1.bin")][..300]);
    assert_eq!(sandbox.json(&format!("{command} --run whole")), whole);
    assert!(files_in(&sandbox.path("whole")) == saved);
    sandbox.write("other.toml", "[priors]\nomega = { distribution = 'exponential', rate = 0.9 }");
    let favoured =
        format!("summary whole --model-prior {}=0.9", whole["pairs"][0]["models"][0]["id"].as_str().unwrap());
    assert!(warns(&sandbox.json(&favoured), "weighs only the sampled models"));
    let reweighted = sandbox.json("summary whole --priors other.toml");
    assert!(reweighted["pairs"][0]["space"].is_null() && reweighted.to_string().contains("only the sampled"));
    sandbox.run("risk whole --simulations 4000");
    sandbox.run("report whole --out page.html");
    assert!(sandbox.read("page.html").contains("over all 8 models"));
    sandbox.refuses("report whole --out whole/screening_2_of_3.bin", &["saved run"]);
}

#[test]
fn a_search_that_is_cancelled_while_it_screens_goes_on_to_the_same_result() {
    use sklar::api::{self, Cancellation, CompareRequest, Context, Data, Event};
    let (sandbox, stop) = (Sandbox::new(), Cancellation::default());
    let mut request =
        CompareRequest::new(Data::files([crate::common::example_data()]).with_columns(["PLN", "HUF"]));
    let list = |names: &str| names.split(',').map(String::from).collect();
    let models = &mut request.models;
    [models.mean, models.variance, models.law, models.copula] =
        ["zero", "const", "normal,std", "independence,gaussian"].map(list);
    (request.run, request.sampler.chains, request.sampler.draws) =
        (Some(sandbox.path("cut")), Some(2), Some(400));
    let context = Context::new().with_cancellation(stop.clone()).with_progress(move |event| {
        if matches!(event, Event::Progress { stage: "screening", .. }) {
            stop.cancel();
        }
    });
    let error = api::search(&request, &context).unwrap_err();
    assert!(error.kind() == sklar::ErrorKind::Interrupted && error.to_string().contains("sklar resume"));
    assert!(sandbox.path("cut/screening_1_of_1.bin").is_file());
    sandbox.refuses("summary cut", &["has not chosen", "sklar resume"]);
    assert_eq!(
        sandbox.json("resume cut"),
        sandbox.json(&format!("search EXAMPLE --columns PLN,HUF {TINY} --run whole"))
    );
}

#[test]
fn what_a_search_cannot_take_is_refused_before_any_work() {
    let sandbox = Sandbox::new();
    sandbox.write("slip.toml", "[priors]\ndelt = { distribution = 'uniform', lower = 1, upper = 2 }");
    for (flags, phrase) in [
        ("--covariance dcc", "sklar compare"),
        ("--model-prior t=0.5", "--model-prior"),
        ("--law std,evt", "no evidence"),
        ("--copula t,clayton+lower", "no evidence"),
        ("--study slip.toml", "delta"),
    ] {
        sandbox.refuses(&format!("search {YEAR} --columns PLN,HUF --run r {flags}"), &[phrase]);
    }
    assert!(!sandbox.path("r").exists());
}
