//! What an installed user has: the example, the help, completions, and a binary that needs no source tree.

use std::path::Path;
use std::process::Command;

use crate::common::{Sandbox, number, project, succeed};

const FILES: [&str; 4] = ["ecb_rates.csv", "example.toml", "parameters.json", "slurm_array.sbatch"];
/// Cuts the example study down to two models and a moment's work.
const BRIEFLY: &str = "--variance garch --law std --copula independence,gaussian --from 2015-07-01 --chains 2 --warmup 100 --draws 100";

/// Gets the example with `program`, runs the command that it suggests, and makes a report.
fn first_steps(program: &Path) {
    let sandbox = Sandbox::new();
    let run = |words: &str| {
        succeed(Command::new(program).args(words.split_whitespace()).current_dir(sandbox.path("")))
    };
    let advice = run("example");
    let suggested = advice.lines().last().unwrap().trim().strip_prefix("sklar ").unwrap();
    let ranking: serde_json::Value =
        serde_json::from_str(&run(&format!("{suggested} {BRIEFLY} --run run --json"))).unwrap();
    // The zloty and the forint move together.
    assert_eq!(ranking["models"][0]["copula"], "gaussian");
    assert!(number(&ranking["models"][0]["probability"]) > 0.9);
    run("report run --out report.html");
    assert!(sandbox.read("report.html").contains("<svg"));
}

#[test]
fn the_example_runs_as_it_suggests() {
    first_steps(Path::new(env!("CARGO_BIN_EXE_sklar")));
}

#[test]
fn the_example_never_replaces_a_users_file() {
    let sandbox = Sandbox::new();
    let advice = succeed(&mut sandbox.command_with(["example", "my folder"]));
    assert!(advice.contains("--study 'my folder/example.toml'"), "{advice}");
    for name in FILES {
        let shipped = std::fs::read_to_string(project(&format!("models/{name}"))).unwrap();
        assert_eq!(sandbox.read(&format!("my folder/{name}")), shipped);
    }
    assert_eq!(sandbox.run("example again"), sandbox.run("example again"));

    sandbox.write("parameters.json", "mine");
    sandbox.refuses("example .", &["parameters.json", "differs"]);
    assert_eq!(sandbox.read("parameters.json"), "mine");
    assert!(!sandbox.path(FILES[0]).exists());
}

#[test]
fn every_command_has_an_example_and_completions() {
    let sandbox = Sandbox::new();
    let help = sandbox.run("--help");
    let listing =
        help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let commands: Vec<&str> = listing
        .filter_map(|line| line[2..].split(' ').next())
        .filter(|name| !["", "help"].contains(name))
        .collect();
    assert!(commands.contains(&"compare") && commands.contains(&"completions"), "{commands:?}");
    let scripts = ["bash", "zsh", "fish", "powershell", "elvish"]
        .map(|shell| sandbox.run(&format!("completions {shell}")));
    for command in commands {
        assert!(
            sandbox.run(&format!("{command} --help")).contains(&format!("\n  sklar {command}")),
            "{command}"
        );
        assert!(scripts.iter().all(|script| script.contains(command)), "{command}");
    }
    sandbox.refuses("completions tcsh", &["bash", "fish"]);
}

#[test]
#[ignore = "needs bash"]
fn bash_completes_a_flag() {
    let sandbox = Sandbox::new();
    sandbox.write("completions", sandbox.run("completions bash"));
    let script = "source completions; COMP_WORDS=(sklar report --fi); COMP_CWORD=2; _sklar sklar --fi report; echo ${COMPREPLY[@]}";
    assert_eq!(
        succeed(Command::new("bash").args(["-c", script]).current_dir(sandbox.path(""))),
        "--figures\n"
    );
}

#[test]
fn no_color_is_respected() {
    let sandbox = Sandbox::new();
    let has_colour = |words: &str, no_color: &str| {
        // Without the force a pipe gets no colour anyway.
        let output =
            sandbox.command(words).env("CLICOLOR_FORCE", "1").env("NO_COLOR", no_color).output().unwrap();
        [output.stdout, output.stderr].concat().contains(&0x1b)
    };
    assert!(has_colour("--help", ""));
    for words in
        ["--help", "report --help", "compare --no-such-flag", "describe absent.csv", "describe EXAMPLE"]
    {
        assert!(!has_colour(words, "1"), "{words}");
    }
}

/// Both installs are unoptimised and share their dependencies, since what is tested is that the
/// package and the repository are whole.
#[test]
#[ignore = "needs git, tar and the registry, and builds the crate twice"]
fn it_installs_from_its_package_and_from_git() {
    let (sandbox, work) = (Sandbox::new(), Path::new(env!("CARGO_TARGET_TMPDIR")).join("install"));
    let cargo = |words: &str| {
        let mut command = Command::new(env!("CARGO"));
        command
            .args(words.split(' '))
            .arg("--locked")
            .arg("--target-dir")
            .arg(&work)
            .current_dir(project(""));
        command.env("CARGO_PROFILE_DEV_OPT_LEVEL", "0").env("CARGO_INCREMENTAL", "0");
        command
    };
    let program =
        |root: &str| sandbox.path(root).join("bin").join(format!("sklar{}", std::env::consts::EXE_SUFFIX));

    succeed(&mut cargo("package --no-verify --allow-dirty"));
    let package = format!("sklar-{}", env!("CARGO_PKG_VERSION"));
    // `m` dates the files now. With the archive's old dates, cargo would reuse an earlier build.
    succeed(
        Command::new("tar")
            .arg("xzmf")
            .arg(work.join(format!("package/{package}.crate")))
            .current_dir(sandbox.path("")),
    );
    succeed(
        cargo("install --debug")
            .arg("--path")
            .arg(sandbox.path(&package))
            .arg("--root")
            .arg(sandbox.path("packaged")),
    );
    std::fs::remove_dir_all(sandbox.path(&package)).unwrap();
    first_steps(&program("packaged"));

    // A snapshot of the working tree, so that what is not yet committed is tested too.
    let repository = work.join("repository");
    let git = |words: &str| {
        let mut command = Command::new("git");
        command.args([
            "-c",
            "user.name=test",
            "-c",
            "user.email=test@example.invalid",
            "-c",
            "commit.gpgsign=false",
        ]);
        command
            .arg("--git-dir")
            .arg(&repository)
            .arg("--work-tree")
            .arg(project(""))
            .current_dir(project(""));
        succeed(command.args(words.split(' ')))
    };
    for words in ["init", "add --all", "commit --allow-empty --message snapshot"] {
        git(words);
    }
    let address = format!("file://{}", repository.display());
    succeed(cargo("install --debug").args(["--git", &address, "--root"]).arg(sandbox.path("cloned")));
    first_steps(&program("cloned"));
}
