//! What the end-to-end tests share.
#![allow(dead_code, reason = "each test file uses its own few of these")]

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;

/// A file of the project.
pub fn project(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}

/// A file of the material beside the project. Tests that need one are `#[ignore]`d.
pub fn shared(path: &str) -> String {
    project(&format!("../shared/{path}"))
}

/// The euro reference rates that ship with the project: PLN, HUF, CZK and SEK.
pub fn example_data() -> String {
    project("models/ecb_rates.csv")
}

/// The Python that has the outside tools, which `.ci/run` names in `SKLAR_TEST_PYTHON`.
pub fn python() -> Command {
    Command::new(std::env::var_os("SKLAR_TEST_PYTHON").unwrap_or_else(|| "python3".into()))
}

/// The standard output of a command that must succeed.
pub fn succeed(command: &mut Command) -> String {
    let Output { status, stdout, stderr } = command.output().expect("the command starts");
    assert!(status.success(), "{command:?} gave {status}:\n{}", String::from_utf8_lossy(&stderr));
    String::from_utf8(stdout).expect("UTF-8 output")
}

#[track_caller]
pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

#[track_caller]
pub fn assert_near(actual: f64, expected: f64, tolerance: f64, what: &str) {
    assert!(
        (actual - expected).abs() <= tolerance,
        "{what}: {actual} is not within {tolerance} of {expected}"
    );
}

/// An empty folder in which `sklar` runs, removed when the test ends.
pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().expect("a temporary folder"))
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).expect("a writable folder");
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_else(|cause| panic!("{name}: {cause}"))
    }

    /// `sklar` with `words` split at spaces. `EXAMPLE` stands for the example data, and a word that
    /// begins with `SHARED/` or `PROJECT/` for a file there.
    pub fn command(&self, words: &str) -> Command {
        self.command_with(words.split_whitespace().map(|word| match word.split_once('/') {
            Some(("SHARED", path)) => shared(path),
            Some(("PROJECT", path)) => project(path),
            _ if word == "EXAMPLE" => example_data(),
            _ => word.to_owned(),
        }))
    }

    /// `sklar` with exactly these arguments.
    pub fn command_with(&self, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_sklar"));
        command.current_dir(self.0.path()).args(arguments);
        command
    }

    pub fn run(&self, words: &str) -> String {
        succeed(&mut self.command(words))
    }

    pub fn json(&self, words: &str) -> Value {
        serde_json::from_str(&succeed(self.command(words).arg("--json"))).expect("one JSON document")
    }

    /// Checks that the command is refused as bad input, in a message that holds all the `phrases`.
    #[track_caller]
    pub fn refuses(&self, words: &str, phrases: &[&str]) {
        let output = self.command(words).output().expect("sklar starts");
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(2), "{words}: {message}");
        for phrase in phrases {
            assert!(message.contains(phrase), "{words}: no `{phrase}` in: {message}");
        }
    }
}
