//! The JSON of every command, against what the release printed for `tests/fixtures/released/cases.txt`.

use rayon::prelude::*;

use super::comparison::Likeness;
use super::{recorded, sandbox_with};
use crate::common::{example_data, project};

/// Values that the release got wrong. It simulated `clayton+lower` from its share ranked afresh, which
/// understates the dependence of all days.
const CORRECTED: [&str; 3] =
    ["backtest_evt.methods[1].loss:", "backtest_evt.methods[1].pinball:", "backtest_evt.methods[1].var_nse:"];

/// The first few differences of each command in a paragraph of the table.
fn differences(paragraph: &str) -> Vec<String> {
    let (sandbox, mut found) = (sandbox_with("released/inputs"), Vec::new());
    std::fs::copy(example_data(), sandbox.path("rates.csv")).unwrap();
    for line in paragraph.lines() {
        let words: Vec<&str> = line.split_whitespace().collect();
        let likeness = match words[1] {
            "formula" => Likeness::of_formulas(),
            "search" => Likeness::of_searches(),
            other => panic!("{other} is no kind of number"),
        };
        let (then, now) = (recorded(&format!("released/{}", words[0])), sandbox.json(&words[2..].join(" ")));
        let is_break = |difference: &String| !CORRECTED.iter().any(|place| difference.starts_with(place));
        found.extend(likeness.differences(words[0], &then, &now).into_iter().filter(is_break).take(5));
    }
    found
}

#[test]
fn every_command_prints_what_the_release_printed() {
    let table = std::fs::read_to_string(project("tests/fixtures/released/cases.txt")).unwrap();
    let paragraphs: Vec<&str> = table.split("\n\n").filter(|paragraph| !paragraph.starts_with('#')).collect();
    let documents = std::fs::read_dir(project("tests/fixtures/released")).unwrap().flatten();
    assert_eq!(
        documents.filter(|file| file.path().extension() == Some("json".as_ref())).count(),
        paragraphs.iter().flat_map(|paragraph| paragraph.lines()).count(),
        "every document has its command"
    );
    let found: Vec<String> = paragraphs.into_par_iter().flat_map(differences).collect();
    assert!(found.is_empty(), "{}", found.join("\n"));
}
