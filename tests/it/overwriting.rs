//! No output replaces an input or saved work, and no run moves into a folder at another's cost.

use std::process::Stdio;

use crate::common::{Sandbox, example_data, files_in, project};

const QUICK: &str = "--chains 1 --warmup 100 --draws 50";
const STUDY: &str = "[data]\nfiles = ['prices.csv']\ncolumns = ['PLN']\nfrom = '2015-01-01'\n\
                     [backtest]\nwindow = 200\nbaseline = 'hs'\nbaselines_only = true\n";

fn desk() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("prices.csv", std::fs::read(example_data()).unwrap());
    sandbox.write("a.json", std::fs::read(project("models/parameters.json")).unwrap());
    sandbox.write("s.toml", STUDY);
    sandbox
}

#[test]
fn an_output_that_would_replace_something_needed_is_refused_and_changes_nothing() {
    let sandbox = desk();
    sandbox.run(&format!("compare --study s.toml {QUICK} --run r"));
    sandbox.run("backtest --study s.toml --run b --forecasts f.csv");
    std::fs::hard_link(sandbox.path("prices.csv"), sandbox.path("linked.csv")).unwrap();
    std::fs::create_dir(sandbox.path("t")).unwrap();
    sandbox.write("t/01_data.csv", sandbox.read("prices.csv"));
    let before = files_in(&sandbox.path(""));
    for (command, what) in [
        ("paths r --out prices.csv", "an input"),
        ("paths r --out linked.csv", "an input"),
        ("paths r --out new/../prices.csv", "an input"),
        ("report r --out s.toml", "an input"),
        ("report b --out prices.csv", "an input"),
        ("report f.csv --out ./f.csv", "an input"),
        ("simulate --copula t --at a.json --out a.json", "an input"),
        ("backtest --study s.toml --forecasts s.toml", "an input"),
        ("backtest --study s.toml --forecasts prices.csv", "an input"),
        ("describe t/01_data.csv --tables t", "an input"),
        ("report r --out r/manifest.json", "saved run"),
        ("report r --out b/returns.bin", "saved run"),
        ("paths r --out r/ar1-garch-t/chain_1.draws", "saved run"),
        ("paths r --out r/ar1-garch-t/chain_2.state", "saved run"),
        ("backtest --study s.toml --run b --forecasts b/blocks/block_1.bin", "saved run"),
    ] {
        sandbox.refuses(command, &["would overwrite", what]);
        assert!(files_in(&sandbox.path("")) == before, "{command}");
    }
    sandbox.refuses("backtest --study s.toml --run new --forecasts new/manifest.json", &["saved run"]);
    // Earlier outputs may go.
    for command in ["paths r --out r/paths.csv", "paths r --out f.csv", "report b --out f.csv", "report r"] {
        sandbox.run(command);
        sandbox.run(command);
    }
}

#[test]
fn a_released_run_and_a_moved_one_know_their_inputs_by_their_command() {
    let sandbox = desk();
    sandbox.run(&format!("compare --study=s.toml {QUICK} --run r"));
    let moved = desk();
    std::fs::rename(sandbox.path("r"), moved.path("r")).unwrap();
    moved.refuses("paths r --out prices.csv", &["an input"]);

    std::fs::create_dir_all(moved.path("released/zero-garch-t")).unwrap();
    for (path, bytes) in files_in(project("tests/fixtures/format_1/warming").as_ref()) {
        moved.write(&format!("released/{}", path.display()), bytes);
    }
    moved.write("ecb_rates.csv", "the user's prices");
    moved.refuses("report released --out ecb_rates.csv", &["an input"]);
}

#[test]
fn a_folder_with_someone_elses_files_is_left_alone() {
    let strangers = [
        ("returns.bin", "my own"),
        ("manifest.json", "[1, 2]"),
        ("manifest.json", "{\"format\": 3}"),
        ("manifest.json", "a list"),
    ];
    for (name, content) in strangers {
        for command in ["compare --study s.toml", "backtest --study s.toml"] {
            let sandbox = desk();
            sandbox.write(name, content);
            let before = files_in(&sandbox.path(""));
            sandbox.refuses(&format!("{command} --run ."), &[name, "is not sklar's"]);
            assert!(files_in(&sandbox.path("")) == before);
        }
    }
}

#[test]
fn of_two_commands_that_begin_in_one_folder_one_wins_and_its_run_is_whole() {
    let sandbox = desk();
    for attempt in 0..20 {
        let start = |series: &str| {
            let words =
                format!("sample --study s.toml --columns {series} --variance const {QUICK} --run r{attempt}");
            sandbox.command(&words).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()
        };
        let statuses = ["PLN", "HUF"].map(start).map(|mut child| child.wait().unwrap().code());
        assert!(statuses == [Some(0), Some(2)] || statuses == [Some(2), Some(0)], "{statuses:?}");
        let winner = if statuses[0] == Some(0) { "PLN" } else { "HUF" };
        assert_eq!(sandbox.json(&format!("summary r{attempt}"))["series"][0], winner);
    }
}

/// A preloaded library makes every sync fail as it does on such a file system.
#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs a C compiler"]
fn a_file_system_that_cannot_sync_draws_a_warning() {
    let sandbox = desk();
    let failing = |name| format!("int {name}(int file) {{ errno = ENOTSUP; return -1; }}\n");
    sandbox.write("sync.c", format!("#include <errno.h>\n{}{}", failing("fsync"), failing("fdatasync")));
    let mut compiler = std::process::Command::new("cc");
    crate::common::succeed(
        compiler.current_dir(sandbox.path("")).args(["-shared", "-fPIC", "sync.c", "-o", "sync.so"]),
    );
    for (command, key) in [(&*format!("compare {QUICK}"), "models"), ("backtest", "methods")] {
        let mut unsynced = sandbox.command(&format!("{command} --study s.toml --run {key} --json"));
        let printed = crate::common::succeed(unsynced.env("LD_PRELOAD", sandbox.path("sync.so")));
        let found: serde_json::Value = serde_json::from_str(&printed).unwrap();
        assert!(crate::common::warns(&found, "cannot sync"));
        assert_eq!(found[key], sandbox.json(&format!("{command} --study s.toml"))[key]);
    }
}
