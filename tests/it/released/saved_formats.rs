//! Work saved by each released format version still opens, whole. The fixtures are never regenerated.

use serde_json::{Value, json};

use super::comparison::Likeness;
use super::{recorded, sandbox_with};
use crate::common::{Sandbox, assert_near, columns_of, files_in, number, project, warns};

/// `<run>.json` holds the posterior means that the run printed when it was saved. The fixtures have no
/// saved analyses, so the draws themselves are read.
#[test]
fn finished_runs_of_version_1_give_their_posteriors_and_go_on() {
    let sandbox = sandbox_with("format_1");
    for run in ["copulas", "hybrid"] {
        let (then, now) = (
            serde_json::from_str::<Value>(&sandbox.read(&format!("{run}.json"))).unwrap(),
            sandbox.json(&format!("summary {run}")),
        );
        assert!(now["complete"] == true && !warns(&now, "damaged"), "{}", now["warnings"]);
        for (id, means) in then.as_object().unwrap() {
            let model = now["models"].as_array().unwrap().iter().find(|model| model["id"] == **id).expect(id);
            for (name, mean) in means.as_object().unwrap() {
                assert_near(number(&model["parameters"][name]["mean"]), number(mean), 1e-9, name);
            }
        }
        sandbox.run(&format!("export {run} --out {run}-before"));
        assert!(!warns(&sandbox.json(&format!("resume {run} --draws 30")), "damaged"));
        sandbox.run(&format!("export {run} --out {run}-after"));
        for id in then.as_object().unwrap().keys() {
            let [before, after] = ["before", "after"]
                .map(|time| columns_of(&sandbox.read(&format!("{run}-{time}/{id}/chain_1.csv"))).remove(0).1);
            assert!(before.len() == 12 && after.len() == 30 && after.starts_with(&before), "{id}");
        }
    }
}

#[test]
fn the_study_file_of_version_1_still_names_its_own_run() {
    let sandbox = sandbox_with("format_1");
    let saved = sandbox.read("copulas/manifest.json");
    let result = sandbox.json("compare EXAMPLE --study study.toml --run copulas");
    assert_eq!(
        (result["models"].as_array().unwrap().len(), sandbox.read("copulas/manifest.json")),
        (3, saved)
    );
}

/// What `continued_draws.json` holds of a model's chain. The sum answers for every draw.
fn digest(sandbox: &Sandbox, file: &str) -> Value {
    let columns = columns_of(&sandbox.read(file));
    let kernels = &columns[0].1;
    let last = Value::from_iter(columns.iter().map(|(name, column)| (name, column[column.len() - 1])));
    json!({ "draws": kernels.len(), "sum_of_lp": kernels.iter().sum::<f64>(), "last": last })
}

/// The `mixed_*` and `random_walk_*` runs hold every kernel: Metropolis with and without independence
/// steps, blockwise, and latent paths by blocks and by days. A chain that quietly began again would
/// reach the very draws of one that went on. So their files hold chains of seed 2 under the headers of
/// seed 1, and only the saved state leads to the draws that the release went on to.
#[test]
fn runs_of_version_1_go_on_to_the_draws_that_the_release_gave() {
    let (sandbox, mut differences) = (sandbox_with("format_1"), Vec::new());
    for (run, models) in recorded("format_1/continued_draws").as_object().unwrap() {
        let before = sandbox.json(&format!("summary {run}"));
        assert_eq!(before["models"].as_array().unwrap().is_empty(), run.ends_with("warming"), "{run}");
        let result = sandbox.json(&format!("resume {run} --draws 120"));
        assert!(result["complete"] == true && !warns(&result, "damaged"), "{run}: {}", result["warnings"]);
        sandbox.run(&format!("export {run} --out {run}-out"));
        for (id, then) in models.as_object().unwrap() {
            let now = digest(&sandbox, &format!("{run}-out/{id}/chain_1.csv"));
            let found = Likeness::of_searches().differences(&format!("{run}/{id}"), then, &now);
            differences.extend(found.into_iter().take(1));
        }
    }
    assert!(differences.is_empty(), "{differences:#?}");
}

#[test]
fn half_done_backtests_of_version_1_are_read_and_finish_as_in_the_release() {
    let sandbox = sandbox_with("format_1");
    let mut differences = Likeness::of_formulas().differences(
        "bayesian",
        &recorded("format_1/bayesian"),
        &sandbox.json("summary bayesian"),
    );
    for (run, days_done, days) in [("backtest", 32, 40), ("bayesian", 20, 30)] {
        assert_eq!(sandbox.json(&format!("summary {run}"))["methods"][0]["forecasts"], days_done);
        let blocks = || files_in(&sandbox.path(run).join("blocks"));
        let (saved, result) = (blocks(), sandbox.json(&format!("resume {run}")));
        assert!(
            result["methods"][0]["forecasts"] == days && !warns(&result, "damaged"),
            "{}",
            result["warnings"]
        );
        assert!(
            saved.iter().all(|(name, bytes)| blocks()[name] == *bytes),
            "{run}: a block was written again"
        );
        differences.extend(Likeness::of_searches().differences(
            run,
            &recorded(&format!("format_1/{run}_resumed")),
            &result,
        ));
    }
    assert!(differences.is_empty(), "{differences:#?}");
}

/// The release ran this command with 12 draws, and then with 100 gave `monthly.json`. The returns are far from
/// daily percent, so today's kernel and priors would both be others.
#[test]
fn a_released_command_finds_its_folder_and_keeps_its_kernel_and_priors() {
    let command = "compare monthly.csv --mean const --variance const,garch --law normal --chains 1 --warmup 200 --draws 100";
    let sandbox = sandbox_with("format_1/monthly");
    std::fs::copy(project("tests/fixtures/numbers/monthly_iid.csv"), sandbox.path("monthly.csv")).unwrap();
    let result = sandbox.json(command);
    assert_eq!(std::fs::read_dir(sandbox.path("chains")).unwrap().count(), 1);
    assert!(warns(&result, "the priors assume daily percent returns"));
    let differences = Likeness::of_searches().differences(
        "",
        &recorded("format_1/monthly")["models"][0],
        &result["models"][0],
    );
    assert!(differences.is_empty(), "{differences:#?}");
}

#[test]
fn a_bayesian_backtest_of_version_1_is_taken_up_by_its_own_command() {
    let sandbox = sandbox_with("format_1");
    let words = recorded("format_1/bayesian/manifest")["command"].clone();
    let words = words
        .as_array()
        .unwrap()
        .iter()
        .map(|word| word.as_str().unwrap())
        .take_while(|word| *word != "--shard");
    let words = Vec::from_iter(words.map(|word| if word.ends_with(".csv") { "EXAMPLE" } else { word }));
    let result = sandbox.json(&format!("{} --run bayesian", words.join(" ")));
    let differences =
        Likeness::of_searches().differences("", &recorded("format_1/bayesian_resumed"), &result);
    assert!(differences.is_empty(), "{differences:#?}");
}

/// The first run holds a chain of each of the default kernels, with scaled priors, and the second one with a close
/// proposal. As above, their files hold the chains of seed 2 under the headers of seed 1, so only the saved states
/// lead to these draws.
#[test]
fn runs_of_version_2_go_on_to_the_same_draws() {
    let (sandbox, mut differences) = (sandbox_with("format_2"), Vec::new());
    for (run, draws) in [("mixture", "continued_draws"), ("close", "close_draws")] {
        let result = sandbox.json(&format!("resume {run} --draws 60"));
        assert!(result["complete"] == true && !warns(&result, "damaged"), "{}", result["warnings"]);
        sandbox.run(&format!("export {run} --out {run}-out"));
        for (id, then) in recorded(&format!("format_2/{draws}")).as_object().unwrap() {
            let now = digest(&sandbox, &format!("{run}-out/{id}/chain_1.csv"));
            differences.extend(Likeness::of_searches().differences(id, then, &now).into_iter().take(1));
        }
    }
    assert!(differences.is_empty(), "{differences:#?}");
}

#[test]
fn a_search_of_version_2_keeps_its_leaders_and_its_whole_space() {
    let now = sandbox_with("format_2").json("resume search");
    assert!(now["complete"] == true && !warns(&now, "damaged"), "{}", now["warnings"]);
    let then = recorded("format_2/searched_space");
    assert_eq!(Likeness::of_searches().differences("space", &then, &now["space"]), Vec::<String>::new());
}

#[test]
fn a_backtest_of_pairs_of_version_2_is_read_and_finished() {
    let sandbox = sandbox_with("format_2");
    let half_done = sandbox.json("summary pairs");
    assert_eq!([0, 1, 2].map(|pair| half_done["pairs"][pair]["complete"] == true), [true, false, true]);
    let fresh = sandbox.json(
        "backtest EXAMPLE --columns PLN,HUF,SEK --from 2015-10-01 --pairs --baseline hs,ewma --baselines-only --window 50 \
         --horizon 2 --revalue --level 0.1",
    );
    assert_eq!(Likeness::Kept.differences("", &fresh, &sandbox.json("resume pairs")), Vec::<String>::new());
}
