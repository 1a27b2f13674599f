//! Runs that are killed, stopped, extended, damaged and shared, and still give the same draws.
#![cfg(unix)]

use std::collections::BTreeMap;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use crate::common::{self, Sandbox, files_in, succeed, warns};
use rand::{RngExt, SeedableRng};

const STUDY: &str = "compare EXAMPLE --columns PLN,HUF --from 2014-06-01 --chains 2 --warmup 1000";
const DRAWS: &str = "ar1-garch-t-t/chain_1.draws";

fn exported(sandbox: &Sandbox, run: &str) -> BTreeMap<PathBuf, Vec<u8>> {
    sandbox.run(&format!("export {run} --out {run}-out"));
    files_in(&sandbox.path(format!("{run}-out")))
}

fn start(sandbox: &Sandbox, words: &str) -> Child {
    sandbox.command(words).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap()
}

fn wait_for(what: &str, condition: impl Fn() -> bool) {
    let began = Instant::now();
    while !condition() {
        assert!(began.elapsed() < Duration::from_secs(120), "{what} never came");
        std::thread::sleep(Duration::from_micros(100));
    }
}

fn size(sandbox: &Sandbox, path: &str) -> u64 {
    sandbox.path(path).metadata().map_or(0, |file| file.len())
}

/// Each kill waits for its phase to show in the files and then for a random moment, so every phase
/// is hit however fast the machine is.
#[test]
fn fifty_kills_change_no_byte() {
    let (sandbox, mut rng) = (Sandbox::new(), rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1));
    let command = format!(
        "{STUDY} --mean zero --variance const --copula t --draws 800 --thin 2 --threads 1 --checkpoint-seconds 0.002"
    );
    let (result, expected) = (sandbox.json(&format!("{command} --run whole")), exported(&sandbox, "whole"));
    let mut unfinished = 0;
    for kill in 0..50 {
        let (run, whole) = (format!("killed{kill}"), size(&sandbox, "whole/zero-const-t-t/chain_1.draws"));
        let folder = sandbox.path(format!("{run}/zero-const-t-t"));
        let chain_holds = |chain: u8, bytes: u64| {
            size(&sandbox, &format!("{run}/zero-const-t-t/chain_{chain}.draws")) >= bytes
        };
        let is_writing = || {
            folder.read_dir().is_ok_and(|mut files| {
                files.any(|file| file.is_ok_and(|file| file.path().extension() == Some("tmp".as_ref())))
            })
        };
        let (mut child, part) =
            (start(&sandbox, &format!("{command} --run {run}")), rng.random_range(1000..whole * 3 / 4));
        wait_for("the phase", || {
            folder.join("analysis_800.bin").exists()
                || match kill % 5 {
                    0 => sandbox.path(format!("{run}/manifest.json")).exists(),
                    1 => chain_holds(1, 1),
                    2 => chain_holds(1 + kill % 2, part),
                    3 => chain_holds(1, part) && is_writing(),
                    _ => chain_holds(2, 800 * 10 * 8),
                }
        });
        std::thread::sleep(Duration::from_micros(if kill % 5 == 3 {
            0
        } else {
            rng.random_range(0..15_000)
        }));
        child.kill().unwrap();
        child.wait().unwrap();
        unfinished += usize::from(!folder.join("analysis_800.bin").exists());
        assert_eq!(sandbox.json(&format!("resume {run}")), result, "kill {kill}");
        assert!(exported(&sandbox, &run) == expected, "kill {kill}");
    }
    println!("{unfinished} of the 50 kills came before the end");
    assert!(unfinished >= 25);
}

#[test]
fn extending_equals_running_longer_and_a_finished_run_is_left_alone() {
    let sandbox = Sandbox::new();
    let result = sandbox.json(&format!("{STUDY} --copula t --thin 3 --draws 3000 --run long --threads 2"));
    sandbox.run(&format!("{STUDY} --copula t --thin 3 --draws 1000 --run short --threads 1"));
    assert_eq!(sandbox.json("resume short --draws 3000 --threads 3"), result);
    assert!(exported(&sandbox, "short") == exported(&sandbox, "long"));
    let finished = files_in(&sandbox.path("short"));
    assert_eq!(sandbox.json("resume short"), result);
    assert!(
        warns(&sandbox.json("resume short --draws 50"), "only raises")
            && files_in(&sandbox.path("short")) == finished
    );
}

#[test]
fn the_same_command_reuses_its_folder_and_other_settings_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("{STUDY} --draws 300 --copula t"));
    let folder = sandbox.path("chains").read_dir().unwrap().next().unwrap().unwrap().path();
    let written = || folder.join(DRAWS).metadata().unwrap().modified().unwrap();
    let (before, both) = (written(), sandbox.json(&format!("{STUDY} --draws 300 --copula t,frank")));
    assert!(written() == before && sandbox.path("chains").read_dir().unwrap().count() == 1);
    std::fs::rename(&folder, sandbox.path("run")).unwrap();
    assert_eq!(sandbox.json("summary run"), both);
    sandbox.refuses(&format!("{STUDY} --run run --seed 5"), &["--seed: 1 there, 5 here"]);
    sandbox
        .refuses(&format!("{STUDY} --run run --to 2015-10-01"), &["number of returns", "data fingerprint"]);
    sandbox.refuses(&format!("{STUDY} --run run --mean ar2"), &["--condition-on"]);
}

#[test]
fn several_runs_are_ranked_together_only_on_the_same_observations() {
    let (sandbox, study) = (Sandbox::new(), format!("{STUDY} --draws 300"));
    for flags in [
        "--copula t --run a",
        "--copula frank --mean const --condition-on 1 --run b",
        "--copula frank --mean const --run c",
    ] {
        sandbox.run(&format!("{study} {flags}"));
    }
    let joined = sandbox.json("summary a b a");
    assert_eq!(joined["models"].as_array().unwrap().len(), 2);
    assert_eq!(
        common::model(&joined, "frank")["log_evidence"],
        sandbox.json("summary b")["models"][0]["log_evidence"]
    );
    sandbox.refuses("summary a c", &["other observations", "--condition-on"]);
}

#[test]
fn shards_join_into_the_unsharded_result_and_name_what_is_missing() {
    let sandbox = Sandbox::new();
    let command = "compare EXAMPLE --columns PLN,HUF,SEK --from 2015-01-01 --pairs --copula t,frank --chains 2 --warmup 300 --draws 300";
    let shard = |index: u8| start(&sandbox, &format!("{command} --run shared --shard {index}/5"));
    [1, 2, 3].map(shard).into_iter().for_each(|mut child| assert!(child.wait().unwrap().success()));
    let partial = sandbox.json("summary shared");
    assert!(
        warns(&partial, "chain 2 has 0")
            && warns(&partial, "no draws yet for ar1-garch-t-t")
            && partial["pairs"][0]["complete"] == false
    );
    assert!(shard(4).wait().unwrap().success());
    sandbox.run("resume shared --shard 5/5");
    assert_eq!(sandbox.json("summary shared"), sandbox.json(&format!("{command} --run whole")));
    assert!(exported(&sandbox, "shared") == exported(&sandbox, "whole"));
}

#[test]
fn a_live_run_can_be_read_refuses_a_second_writer_and_saves_on_a_signal() {
    for signal in ["INT", "TERM"] {
        let sandbox = Sandbox::new();
        let child = start(
            &sandbox,
            &format!("{STUDY} --copula t --draws 20000 --thin 50 --checkpoint-seconds 0.05 --run run"),
        );
        wait_for("a few draws", || size(&sandbox, &format!("run/{DRAWS}")) > 100_000);
        let live = sandbox.json("summary run");
        sandbox.refuses("resume run", &["another process is writing", "chain_"]);
        succeed(Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]));
        let stopped = child.wait_with_output().unwrap();
        assert!(warns(&live, "unfinished") && live["models"][0]["log_evidence"]["value"].is_f64());
        assert_eq!(stopped.status.code(), Some(130));
        assert!(String::from_utf8_lossy(&stopped.stderr).contains("sklar resume run"));
    }
}

#[test]
fn damage_is_sampled_again_or_named() {
    let sandbox = Sandbox::new();
    let command = format!("{STUDY} --copula t --draws 5000 --run run");
    let (result, expected) = (sandbox.json(&command), exported(&sandbox, "run"));
    let spoil = |file: &str, cut: bool| {
        let mut bytes = std::fs::read(sandbox.path(format!("run/{file}"))).unwrap();
        let at = bytes.len() * 3 / 5;
        if cut {
            bytes.truncate(at)
        } else {
            bytes[at] ^= 1
        }
        sandbox.write(&format!("run/{file}"), bytes);
    };
    for cut in [false, true] {
        for file in [DRAWS, "ar1-garch-t-t/chain_2.state", "ar1-garch-t-t/analysis_5000.bin"] {
            spoil(file, cut);
            if file == DRAWS {
                assert!(warns(
                    &sandbox.json("summary run"),
                    "chain_1.draws is cut short or damaged after draw 1"
                ));
            }
            let mended = sandbox.json("resume run");
            assert!(
                warns(&mended, file)
                    && mended["models"] == result["models"]
                    && exported(&sandbox, "run") == expected
            );
        }
        spoil("returns.bin", cut);
        sandbox.refuses("resume run", &["returns.bin", "cannot be recovered"]);
        assert_eq!(sandbox.json(&command), result);
        spoil("manifest.json", cut);
        sandbox.refuses("resume run", &["manifest.json", "cannot be recovered"]);
        std::fs::remove_file(sandbox.path("run/manifest.json")).unwrap();
        assert_eq!(sandbox.json(&command), result);
    }
    sandbox.write(
        "run/manifest.json",
        sandbox.read("run/manifest.json").replace("\"format\": 2", "\"format\": 3"),
    );
    sandbox.refuses("summary run", &["format version 3", "newer sklar"]);
}

/// A limit on the size of files stands in for a full disk: the write fails half-way in both.
#[test]
fn a_full_disk_or_a_read_only_folder_leaves_the_run_resumable() {
    let sandbox = Sandbox::new();
    let command = format!("{STUDY} --copula t --draws 5000");
    let fails = |command: &mut Command, phrase: &str| {
        let output = command.current_dir(sandbox.path("")).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(1)
                && message.contains(phrase)
                && message.contains("sklar resume run"),
            "{message}"
        );
    };
    let limited = sandbox.command(&format!("{command} --run run"));
    fails(
        Command::new("sh")
            .args(["-c", "ulimit -f 600; exec \"$@\"", "sh"])
            .arg(limited.get_program())
            .args(limited.get_args()),
        "Free some space",
    );

    // Root may write anywhere, so it runs a copy of the program as nobody.
    succeed(Command::new("cp").arg(limited.get_program()).arg(sandbox.path("sklar")));
    std::fs::set_permissions(sandbox.path(""), PermissionsExt::from_mode(0o755)).unwrap();
    let mut unprivileged = Command::new(sandbox.path("sklar"));
    if sandbox.path("sklar").metadata().unwrap().uid() == 0 {
        unprivileged.uid(65_534);
    }
    succeed(Command::new("chmod").args(["-R", "a-w,a+rX"]).arg(sandbox.path("run")));
    fails(unprivileged.args(["resume", "run"]), "Make the folder writable");
    succeed(Command::new("chmod").args(["-R", "u+w"]).arg(sandbox.path("run")));
    assert_eq!(sandbox.json("resume run"), sandbox.json(&format!("{command} --run whole")));
}
