//! Small runs for the tests of reports and formats.

use std::path::Path;

use crate::common::{Sandbox, example_data};

/// A year of data and short chains: these tests are about what is shown, not about precision.
pub const BRIEF: &str = "--from 2015-01-01 --chains 2 --warmup 200 --draws 200";

pub const NAMES: [&str; 5] = ["<script>alert(1)</script>", "=1+1", "a_b&c%", "../x", "WIG-Spożywczy"];

/// Writes `odd.csv`: the example's last year under `NAMES`. The fifth series is an earlier year.
pub fn write_odd_names(sandbox: &Sandbox) {
    let data = std::fs::read_to_string(example_data()).unwrap();
    let lines: Vec<&str> = data.lines().collect();
    let row = |day: usize| format!("{},{}\n", lines[day], lines[day - 1000].split(',').nth(1).unwrap());
    let rows: String = (lines.len() - 250..lines.len()).map(row).collect();
    sandbox.write("odd.csv", format!("date,{}\n{rows}", NAMES.join(",")));
}

/// Every pair of the oddly named series, in the folder `run`.
pub fn odd_names_run() -> Sandbox {
    let sandbox = Sandbox::new();
    write_odd_names(&sandbox);
    sandbox.run(&format!(
        "compare odd.csv --pairs --mean const --variance const --copula gaussian,frank {BRIEF} --run run"
    ));
    sandbox
}

/// The names in a folder, sorted.
pub fn files_in(folder: &Path) -> Vec<String> {
    let entries = std::fs::read_dir(folder).unwrap();
    let mut names: Vec<String> =
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}
