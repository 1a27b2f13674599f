//! Work saved by each released format version still opens, whole. The fixtures are never regenerated.

use std::path::Path;

use crate::common::{Sandbox, assert_near, columns_of, files_in, number, project, warns};
use serde_json::Value;

/// The fixtures have no saved analyses, so the draws themselves are read.
fn copy_of(version: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    for (path, bytes) in files_in(Path::new(&project(&format!("tests/fixtures/{version}")))) {
        std::fs::create_dir_all(sandbox.path(&path).parent().unwrap()).unwrap();
        std::fs::write(sandbox.path(path), bytes).unwrap();
    }
    sandbox
}

/// `<run>.json` holds the posterior means that the run printed when it was saved.
#[test]
fn finished_runs_of_version_1_give_their_posteriors_and_go_on() {
    let sandbox = copy_of("format_1");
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
    let sandbox = copy_of("format_1");
    let saved = sandbox.read("copulas/manifest.json");
    let result = sandbox.json("compare EXAMPLE --study study.toml --run copulas");
    assert_eq!(
        (result["models"].as_array().unwrap().len(), sandbox.read("copulas/manifest.json")),
        (3, saved)
    );
}

#[test]
fn a_run_of_version_1_that_was_stopped_in_warm_up_finishes() {
    let sandbox = copy_of("format_1");
    assert_eq!(sandbox.json("summary warming")["missing"].as_array().unwrap().len(), 1);
    let result = sandbox.json("resume warming");
    assert!(result["complete"] == true && !warns(&result, "damaged"), "{}", result["warnings"]);
}

#[test]
fn a_half_done_backtest_of_version_1_is_read_and_finishes() {
    let sandbox = copy_of("format_1");
    assert_eq!(sandbox.json("summary backtest")["methods"][0]["forecasts"], 32);
    let result = sandbox.json("resume backtest");
    assert!(result["methods"][0]["forecasts"] == 40 && !warns(&result, "damaged"), "{}", result["warnings"]);
}
