//! The JSON of every command, against what the release printed for `tests/fixtures/released/cases.txt`.

use rayon::prelude::*;

use super::comparison::Likeness;
use super::{recorded, sandbox_with};
use crate::common::{example_data, project};

/// The beginnings of the places at which the release was wrong. `fit_peaks` tests what is right.
const CORRECTED: &[&str] = &[
    // It stopped at a lower peak of the ARMA ridge, with a log likelihood of -244.08.
    "fit_one.models[0].log_likelihood:",
    "fit_one.models[0].aic:",
    "fit_one.models[0].bic:",
    "fit_one.models[0].parameters.SEK_",
    "fit_one.models[0].residual_tests.SEK.",
    // The bound is `alpha1 + gamma1 = 0`, along which `gamma1` has an error.
    "fit_mle.models[0].parameters.HUF_gamma1.se:",
    "fit_mle.models[0].parameters.HUF_gamma1.robust_se:",
    "fit_mle.warnings[0]:",
    // It simulated `clayton+lower` from its share ranked afresh, which understates the dependence of all days.
    "backtest_evt.methods[1].loss:",
    "backtest_evt.methods[1].pinball:",
    "backtest_evt.methods[1].var_nse:",
    // It closed with the paper's loss, which rewards an absurdly cautious VaR. `backtest_score` tests the new one.
    "report_score.verdict:",
    "report_backtest.verdict:",
];

/// Whether a difference lies in a path's band, which the release took from moments where it is now a quantile,
/// or in the classical fit that it left null for a covariance model. `moving` tests both. A report has also
/// gained the news impact curves.
fn is_improved(difference: &str) -> bool {
    let (place, change) = difference.split_once(": ").unwrap();
    let is_of_band =
        place.starts_with("paths_") && (place.contains("].lower[") || place.contains("].upper["));
    let has_one_more_figure =
        place == "report.figures" && change.contains("residuals.svg\",\"figures/news_impact.svg");
    is_of_band || has_one_more_figure || (place.ends_with(".ifm") && change.starts_with("was null and is {"))
}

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
        let is_kept = |difference: &String| {
            !is_improved(difference) && !CORRECTED.iter().any(|place| difference.starts_with(place))
        };
        found.extend(likeness.differences(words[0], &then, &now).into_iter().filter(is_kept).take(5));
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
