//! Reports of every kind, opened in a real browser at the widths of a desktop and of a phone.

use serde_json::{Value, json};

use super::browser::Browser;
use super::samples::{BRIEF, NAMES, files_in, odd_names_run};
use crate::common::{Sandbox, number};

/// Opens every fold, and measures what is then on the screen.
const SURVEY: &str = r#"(() => {
    const all = (selector, within = document) => [...within.querySelectorAll(selector)];
    all('details').forEach(fold => fold.open = true);
    const panels = all('svg').filter(svg => svg.getBoundingClientRect().width > 0);
    const juts = (inner, outer) => {
        const [a, b] = [inner, outer].map(element => element.getBoundingClientRect());
        return a.left < b.left - 1 || a.right > b.right + 1 || a.top < b.top - 1 || a.bottom > b.bottom + 1;
    };
    const isBlank = marks => marks.getBBox().width + marks.getBBox().height == 0;
    return {
        figures: all('figure.plot').length,
        undrawn: all('figure.plot').filter(figure => !panels.some(svg => figure.contains(svg))).length
            + panels.filter(svg => all('.marks', svg).some(isBlank)).length,
        clipped: panels.flatMap(svg => all('text, .marks', svg).filter(part => juts(part, svg))).map(part => part.outerHTML.slice(0, 120)),
        smallestText: Math.min(...panels.map(svg => svg.getScreenCTM().a * svg.getAttribute('font-size'))),
        overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
        foreign: all('script, parsererror, img, iframe').length,
        title: document.title,
    };
})()"#;

/// Opens a file, and checks that it is whole and quiet.
fn survey(browser: &mut Browser, sandbox: &Sandbox, file: &str, width: u32) -> Value {
    browser.open(&sandbox.path(file), width);
    let found = browser.evaluate(SURVEY);
    assert_eq!([&found["undrawn"], &found["foreign"]], [0, 0], "{file} at {width}");
    assert_eq!(found["clipped"], json!([]), "{file} at {width}");
    let of_kind =
        |method: &str| browser.events.iter().filter(|event| event["method"] == method).collect::<Vec<_>>();
    for complaint in ["Log.entryAdded", "Runtime.consoleAPICalled", "Runtime.exceptionThrown"] {
        assert!(of_kind(complaint).is_empty(), "{file}: {:?}", of_kind(complaint));
    }
    let requests = of_kind("Network.requestWillBeSent");
    assert_eq!(requests.len(), 1, "{file} asks for more than itself: {requests:?}");
    found
}

#[test]
#[ignore = "needs Chromium"]
fn reports_draw_their_figures_without_errors_or_requests() {
    let sandbox = odd_names_run();
    let hybrid = "--copula t --covariance msf-sbekk --approximate --from 2015-07-01 --chains 2 --warmup 100 --draws 100";
    sandbox.run(&format!("compare EXAMPLE --columns PLN,HUF {hybrid} --run hybrid"));
    sandbox.run(&format!("compare EXAMPLE --columns PLN --variance garch,gjr {BRIEF} --run single"));
    sandbox.run("backtest odd.csv --baselines-only --baseline hs,ewma --window 100 --run backtest");

    let mut browser = Browser::start(&sandbox.path("profile"));
    for run in ["run", "hybrid", "single", "backtest"] {
        let written = sandbox.json(&format!("report {run} --out {run}.html --figures {run}_figures"));
        for width in [1280, 375] {
            let found = survey(&mut browser, &sandbox, &format!("{run}.html"), width);
            assert_eq!(found["figures"], written["figures"].as_array().unwrap().len());
            assert!(
                number(&found["figures"]) >= 4.0 && number(&found["smallestText"]) > 8.0,
                "{run}: {found}"
            );
            assert_eq!(found["overflow"], 0, "{run} at {width}");
            if matches!(run, "run" | "backtest") {
                assert!(found["title"].as_str().unwrap().ends_with(&NAMES.join(", ")), "{found}");
            }
        }
    }

    let hybrids = files_in(&sandbox.path("hybrid_figures"));
    for kind in ["volatility", "correlation", "latent"] {
        assert!(hybrids.iter().any(|name| name.starts_with(kind)), "{kind} in {hybrids:?}");
    }
    // A file on its own is read as XML, which forgives less than HTML does.
    let oddest =
        files_in(&sandbox.path("run_figures")).into_iter().filter(|name| name.contains("script_and_a_b"));
    let files: Vec<String> = oddest
        .map(|name| format!("run_figures/{name}"))
        .chain(hybrids.iter().map(|name| format!("hybrid_figures/{name}")))
        .collect();
    assert!(files.len() > hybrids.len());
    for file in files {
        assert_ne!(survey(&mut browser, &sandbox, &file, 1280)["title"], "");
    }
}
