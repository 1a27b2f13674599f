//! What the end-to-end tests share.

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

/// The model with this copula in a ranking or a list of fits.
#[track_caller]
pub fn model<'a>(document: &'a Value, copula: &str) -> &'a Value {
    let mut models = document["models"].as_array().expect("a list of models").iter();
    models
        .find(|model| model["id"].as_str().is_some_and(|id| id.ends_with(&format!("-{copula}"))))
        .expect(copula)
}

/// Whether any of a document's warnings holds the phrase.
pub fn warns(document: &Value, phrase: &str) -> bool {
    let warnings = document["warnings"].as_array().expect("a list of warnings");
    warnings.iter().any(|warning| warning.as_str().is_some_and(|warning| warning.contains(phrase)))
}

/// Every file below a folder, by its path from there.
pub fn files_in(folder: &Path) -> std::collections::BTreeMap<PathBuf, Vec<u8>> {
    let mut files = std::collections::BTreeMap::new();
    for entry in std::fs::read_dir(folder).expect("a folder").flatten() {
        let name = PathBuf::from(entry.file_name());
        if entry.path().is_dir() {
            files.extend(files_in(&entry.path()).into_iter().map(|(path, bytes)| (name.join(path), bytes)));
        } else if let Ok(bytes) = std::fs::read(entry.path()) {
            files.insert(name, bytes);
        }
    }
    files
}

/// How often a statistical test repeats: briefly in CI, and as often as a variable asks.
pub fn repetitions(variable: &str, default: usize) -> usize {
    std::env::var(variable).map_or(default, |count| count.parse().expect("a count"))
}

/// The columns of a CSV of numbers with a header, such as `simulate` and `export` write.
pub fn columns_of(csv: &str) -> Vec<(String, Vec<f64>)> {
    let mut rows = csv.lines().filter(|line| !line.starts_with('#')).map(|line| line.split(','));
    let mut columns: Vec<(String, Vec<f64>)> =
        rows.next().expect("a header").map(|name| (name.into(), Vec::new())).collect();
    for row in rows {
        columns
            .iter_mut()
            .zip(row)
            .for_each(|((_, column), cell)| column.push(cell.parse().expect("a number")));
    }
    columns
}
