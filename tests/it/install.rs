//! What an installed user has: the example, the help, completions, and packages that need no source tree.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::common::{Sandbox, number, project, python, succeed};

const BINARY: &str = env!("CARGO_BIN_EXE_sklar");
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
    first_steps(Path::new(BINARY));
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
fn the_help_of_a_search_has_its_own_defaults_and_none_of_the_flags_that_it_refuses() {
    let [search, compare] = ["search", "compare"].map(|name| Sandbox::new().run(&format!("{name} --help")));
    assert!(search.contains("const,ar1]"));
    for words in ["--covariance", "--groups", "--model-prior", "eleven]"] {
        assert!(compare.contains(words) && !search.contains(words), "{words}");
    }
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

/// Where the installs are built. They are unoptimised, since what is tested is that the packages and the
/// repository are whole.
struct Workshop(PathBuf);

impl Workshop {
    /// It begins with a copy of this test's own dependencies, which leaves few to compile.
    fn new() -> Self {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("install");
        if !folder.join("debug").exists() {
            std::fs::create_dir_all(folder.join("debug")).unwrap();
            let built = ["deps", "build", ".fingerprint"].map(|part| Path::new(BINARY).with_file_name(part));
            succeed(Command::new("cp").arg("-Rp").args(built).arg(folder.join("debug")));
        }
        Self(folder)
    }

    /// `program` with `words` split at spaces, in the project's folder.
    fn command(&self, mut program: Command, words: &str) -> Command {
        program.args(words.split(' ')).current_dir(project(""));
        program.env("CARGO_TARGET_DIR", &self.0).env("MATURIN_PEP517_ARGS", "--profile dev");
        program.env("CARGO_PROFILE_DEV_OPT_LEVEL", "0").env("CARGO_INCREMENTAL", "0");
        program
    }

    /// Its URL. It is of the working tree, so that what is not yet committed is tested too.
    fn snapshot(&self) -> String {
        let repository = self.0.join("repository");
        for words in ["init", "add --all", "commit --allow-empty --message snapshot"] {
            let mut git = Command::new("git");
            git.args(
                "-c user.name=test -c user.email=test@example.invalid -c commit.gpgsign=false".split(' '),
            );
            git.arg("--git-dir").arg(&repository).arg("--work-tree").arg(project(""));
            succeed(&mut self.command(git, words));
        }
        format!("file://{}", repository.display())
    }
}

fn install_from_the_crates_package(workshop: &Workshop) {
    let sandbox = Sandbox::new();
    let cargo = |words: &str| workshop.command(Command::new(env!("CARGO")), words);
    succeed(&mut cargo("package --locked --no-verify --allow-dirty"));
    let package = format!("sklar-{}", env!("CARGO_PKG_VERSION"));
    // `m` dates the files now. With the archive's old dates, cargo would reuse an earlier build.
    let archive = workshop.0.join(format!("package/{package}.crate"));
    succeed(Command::new("tar").arg("xzmf").arg(archive).current_dir(sandbox.path("")));
    succeed(
        cargo("install --locked --debug --path")
            .arg(sandbox.path(&package))
            .arg("--root")
            .arg(sandbox.path("")),
    );
    std::fs::remove_dir_all(sandbox.path(&package)).unwrap();
    first_steps(&sandbox.path(format!("bin/sklar{}", std::env::consts::EXE_SUFFIX)));
}

/// A comparison in this environment must have the numbers of the binary that cargo built.
fn compare_in_python(environment: &Path) {
    const SCRIPT: &str = "import json, sklar
prices = sklar.example_data().loc['2015-07':, ['PLN', 'HUF']]
run = sklar.compare(prices, variance='const', law='normal', copula='independence,gaussian', warmup=50, draws=50)
print(json.dumps(run.to_dict()))";
    const FLAGS: &str = "--from 2015-07-01 --columns PLN,HUF --variance const --law normal --copula independence,gaussian \
                         --warmup 50 --draws 50";
    let sandbox = Sandbox::new();
    let mut python = Command::new(environment.join("bin/python"));
    python.args(["-I", "-c", SCRIPT]).env("PATH", environment.join("bin")).current_dir(sandbox.path(""));
    let ours: serde_json::Value = serde_json::from_str(&succeed(&mut python)).unwrap();
    assert_eq!(ours, sandbox.json(&format!("compare EXAMPLE {FLAGS}")));
}

fn install_in_python(workshop: &Workshop) {
    let sandbox = Sandbox::new();
    // Each is made anew in the same place, since PyO3 is compiled again for another interpreter's path.
    let environment = sandbox.path("environment");
    let pip = |words: &str| {
        let mut pip = workshop.command(python(), "-m pip --quiet --python");
        pip.arg(&environment).args(words.split(' '));
        pip
    };
    let install = |mut install: Command, source: &dyn AsRef<OsStr>| {
        succeed(python().args(["-m", "venv", "--clear", "--without-pip"]).arg(&environment));
        succeed(install.arg(source));
        compare_in_python(&environment);
    };
    let only_file = |folder: &str| sandbox.path(folder).read_dir().unwrap().next().unwrap().unwrap().path();

    let address = format!("git+{}#subdirectory=bindings/python", workshop.snapshot());
    install(pip("install --no-compile"), &address);

    // Its files have old dates, so cargo reuses the build from git, unless a file that it read is missing.
    let mut maturin =
        workshop.command(python(), "-m maturin sdist --manifest-path bindings/python/Cargo.toml --out");
    succeed(maturin.arg(sandbox.path("sdist")));
    install(pip("install --no-compile --no-cache-dir"), &only_file("sdist"));

    succeed(
        pip("wheel --no-deps --no-cache-dir --wheel-dir").arg(sandbox.path("wheel")).arg(only_file("sdist")),
    );
    assert!(only_file("wheel").to_string_lossy().contains("-abi3-"));
    let mut without_rust = pip("install --no-compile");
    without_rust.env("PATH", environment.join("bin"));
    install(without_rust, &only_file("wheel"));
    first_steps(&environment.join("bin/sklar"));
}

/// One test, since the builds share a folder.
#[test]
#[ignore = "needs git, tar, the registries, and Python with pip and maturin; it builds the crate twice"]
fn it_installs_with_cargo_and_with_pip() {
    let workshop = Workshop::new();
    install_in_python(&workshop);
    install_from_the_crates_package(&workshop);
}
