//! The report: what its page holds, how large it gets, and how a browser shows it.

#[cfg(unix)]
mod browser;
#[cfg(unix)]
mod in_browser;
pub mod samples;

use crate::common::{Sandbox, number};
use samples::{BRIEF, files_in, odd_names_run};

const LARGEST_PAGE: usize = 5_000_000;

/// What lies between `from` and the next `to`, wherever that is so.
fn between<'a>(text: &'a str, from: &str, to: &str) -> Vec<&'a str> {
    text.split(from).skip(1).map(|rest| rest.split(to).next().unwrap()).collect()
}

/// A page's sentence or command as the terminal would print it.
fn plain(html: &str) -> String {
    html.replace("<code>", "`")
        .replace("</code>", "`")
        .replace("<span class=\"flag\">", "")
        .replace("</span>", "")
}

/// The numbers among the texts of a panel.
fn tick_values(panel: &str) -> Vec<f64> {
    let texts = between(panel, "<text", "</text>").into_iter();
    texts.filter_map(|text| text.rsplit('>').next()?.replace('−', "-").parse().ok()).collect()
}

#[test]
fn the_page_opens_with_the_answer_and_ends_with_what_reproduces_it() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!(
        "compare EXAMPLE --columns PLN,HUF --copula gaussian,clayton {BRIEF} --seed 4711 --run run"
    ));
    let flags = "--estimator chib_jeliazkov --model-prior clayton=0.9";
    let ranking = sandbox.json(&format!("summary run {flags}"));
    let written = sandbox.json(&format!("report run --out new/page.html --figures f {flags}"));
    assert_eq!([&written["verdict"], &written["warnings"]], [&ranking["verdict"], &ranking["warnings"]]);

    let page = sandbox.read("new/page.html");

    assert_eq!(plain(between(&page, "<p class=\"answer\">", "</p>")[0]), ranking["verdict"]);
    let warnings: Vec<String> =
        between(between(&page, "<header>", "</header>")[0], "<li>", "</li>").into_iter().map(plain).collect();
    assert!(!warnings.is_empty(), "chains this short cannot have mixed");
    assert_eq!(warnings.len(), ranking["warnings"].as_array().unwrap().len());
    let best = &ranking["models"][0];
    assert!(
        page.contains(&format!("<td>{:.2}</td>", number(&best["log_evidence"]["value"])).replace('-', "−"))
    );

    let manifest: serde_json::Value = serde_json::from_str(&sandbox.read("run/manifest.json")).unwrap();
    let end = plain(page.rsplit("<h2").next().unwrap());
    let fingerprint = manifest["data"]["fingerprint"].as_str().unwrap();
    for fact in [
        env!("CARGO_PKG_VERSION"),
        fingerprint,
        ">4711<",
        "exponential(rate 0.1)",
        "--copula gaussian,clayton",
        flags,
    ] {
        assert!(end.contains(fact), "{fact} in {end}");
    }

    let figures = files_in(&sandbox.path("f"));
    for name in [
        "model_probabilities",
        "bayes_factors",
        "estimator_agreement",
        "dependence",
        "residuals",
        "volatility_",
    ] {
        assert!(figures.iter().any(|file| file.starts_with(name)), "{name} in {figures:?}");
    }
    // The plots must show the parameters themselves, and not the coordinates that the chains move in.
    let chains = sandbox.read(&format!("f/chains_{}.svg", best["id"].as_str().unwrap()));
    let posteriors: Vec<&str> =
        chains.lines().filter(|panel| panel.contains(">prior and posterior<")).collect();
    let parameters = best["parameters"].as_object().unwrap();
    assert_eq!(posteriors.len(), parameters.len());
    for (panel, (name, summary)) in posteriors.into_iter().zip(parameters) {
        let (ticks, mean, sd) = (tick_values(panel), number(&summary["mean"]), number(&summary["sd"]));
        assert!(
            ticks.len() > 1 && ticks.iter().all(|tick| (tick - mean).abs() < 10.0 * sd),
            "{name}: {ticks:?}"
        );
    }
}

#[test]
fn names_stay_text_in_the_page_and_in_paths() {
    let sandbox = odd_names_run();
    let written = sandbox.json("report run --out out/page.html --tables out/t --figures out/f");
    assert_eq!(files_in(&sandbox.path("")), ["odd.csv", "out", "run"]);
    assert_eq!(files_in(&sandbox.path("out")), ["f", "page.html", "t"]);
    for (folder, key) in [("out/t", "tables"), ("out/f", "figures")] {
        let names = files_in(&sandbox.path(folder));
        assert_eq!(names.len(), written[key].as_array().unwrap().len(), "no file may replace another");
        for name in names {
            let stem = name.rsplit_once('.').unwrap().0;
            assert!(stem.chars().all(|letter| letter.is_alphanumeric() || "_-".contains(letter)), "{name}");
            assert!(
                key == "tables" || !sandbox.read(&format!("{folder}/{name}")).contains("<script"),
                "{name}"
            );
        }
    }
    let page = sandbox.read("out/page.html");
    assert!(!page.contains("<script") && !page.contains("b&c"));
    let title = "Models of &lt;script&gt;alert(1)&lt;/script&gt;, =1+1, a_b&amp;c%, ../x, WIG-Spożywczy";
    assert_eq!(between(&page, "<h1>", "</h1>"), [title]);
    assert_eq!(page.matches("Log Bayes factors: ").count(), 2 * 10, "a caption and a label for each pair");
}

#[test]
fn a_million_draws_make_a_small_page() {
    let sandbox = Sandbox::new();
    sandbox.run("sample EXAMPLE --columns PLN --from 2015-08-01 --mean const --variance const --law normal --draws 250000 --run run");
    sandbox.run("report run");
    let page = sandbox.read("run/report.html");
    assert!(page.contains("4 chains of 250000 draws") && page.contains("one draw in 2000"));
    assert!(page.len() < LARGEST_PAGE / 25, "{} bytes", page.len());
}

#[test]
fn a_large_grid_gives_way_and_says_so() {
    let sandbox = Sandbox::new();
    let grid = "--mean ar3,ar4,ar5,ar6,ar7,ar8,ar9 --variance const --law normal --copula independence,gaussian,frank,clayton";
    sandbox.run(&format!(
        "compare EXAMPLE --columns PLN,HUF {grid} --from 2015-07-01 --warmup 100 --draws 125 --run run"
    ));
    sandbox.run("report run --tables t");
    let page = sandbox.read("run/report.html");
    assert!(page.len() < LARGEST_PAGE, "{} bytes", page.len());
    let left_out: usize = between(&page, "parameters of the last ", " of the 28 models")[0].parse().unwrap();
    assert_eq!(page.matches("<figcaption>Posterior of").count(), 28 - left_out);
    assert_eq!(
        files_in(&sandbox.path("t")).iter().filter(|name| name.contains("_posterior_of_")).count(),
        3 * 28
    );
    sandbox.run("report run --all");
    assert_eq!(sandbox.read("run/report.html").matches("<figcaption>Posterior of").count(), 28);
}

#[test]
fn a_partial_run_of_three_series_is_reported_as_partial() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!(
        "compare EXAMPLE --columns PLN,HUF,SEK --copula t,clayton {BRIEF} --run run --shard 1/4"
    ));
    sandbox.run("report run --figures f");
    let page = sandbox.read("run/report.html");
    let header = between(&page, "<header>", "</header>")[0];
    assert!(header.contains("The run is unfinished") && header.contains("no draws yet for"), "{header}");
    assert_eq!(
        sandbox.read("f/residuals.svg").matches("class=\"marks\"").count(),
        3,
        "a panel for each pair"
    );
}

#[test]
fn a_backtests_figures_mark_the_violations_that_its_tests_count() {
    let sandbox = Sandbox::new();
    let backtest =
        "backtest EXAMPLE --columns PLN,HUF --baselines-only --baseline hs,ewma --level 0.05 --days 300";
    let tested = sandbox.json(&format!("{backtest} --run run --forecasts saved.csv"));
    for source in ["run", "saved.csv"] {
        sandbox.run(&format!("report {source} --out page.html --figures from_{source}"));
        assert!(sandbox.read("page.html").contains(">Kupiec</th>"));
        for method in tested["methods"].as_array().unwrap() {
            let figure = sandbox.read(&format!("from_{source}/var_5_{}.svg", method["id"].as_str().unwrap()));
            assert!(number(&method["violations"]) > 0.0);
            assert_eq!(figure.matches("h0").count(), method["violations"], "{source}");
        }
    }
    sandbox.refuses("report run --estimator bridge", &["--estimator", "backtest"]);
    sandbox.refuses("report saved.csv", &["--out"]);
    sandbox.refuses("report saved.csv --out ./saved.csv", &["--out", "lost"]);
}

#[test]
fn what_cannot_be_reported_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("taken", "mine");
    sandbox.refuses("report absent", &["absent", "not a run"]);
    sandbox.refuses("report absent --out .", &["--out", "is a folder"]);
    sandbox.refuses("report absent --out taken/page.html", &["--out", "is a file"]);
    sandbox.refuses("report absent --figures taken", &["--figures", "is a file"]);
    sandbox.run(&format!("sample EXAMPLE --columns PLN {BRIEF} --run run --shard 9/9"));
    sandbox.refuses("report run", &["no draws yet", "sklar resume"]);
}
