//! The commands that the README and the first analysis show, and the links between the pages.

use std::path::Path;

use crate::common::{Sandbox, files_in, number, project};

/// The arguments of each `sklar` command in a page's `sh` blocks.
fn commands(page: &str) -> Vec<String> {
    let text = std::fs::read_to_string(project(page)).unwrap();
    let lines = text.split("```sh\n").skip(1).flat_map(|block| block.split("```").next().unwrap().lines());
    let arguments =
        lines.filter_map(|line| line.strip_prefix("sklar ").or(line.strip_prefix("cargo run --release -- ")));
    arguments.map(|line| line.split(" #").next().unwrap().to_owned()).collect()
}

/// Runs the pages' commands, each with the flags that `more` gives for its name.
fn follow_the_pages(more: fn(&str) -> &str) {
    let sandbox = Sandbox::new();
    let run = |command: &str| sandbox.run(&format!("{command} {}", more(command.split(' ').next().unwrap())));
    sandbox.run("example");
    let (readme, tutorial) = (commands("README.md"), commands("docs/first-analysis.md"));
    assert!(readme[0].starts_with("search") && tutorial.len() > 5);
    for command in readme[..1].iter().chain(&tutorial).chain(&readme[1..]) {
        run(command);
    }
    let (found, paper) = (sandbox.json("summary chains/ecb"), sandbox.json("summary chains/paper"));
    assert!(number(&found["space"]["choices"]["dynamics"]["constant"]) < 0.01);
    assert!(number(&found["models"][0]["log_evidence"]["value"]) > -3403.0);
    let verdict = paper["verdict"].as_str().unwrap();
    assert!(verdict.starts_with("The data support ar1-garch-t-t (probability above 0.99)"), "{verdict}");
    assert_eq!(paper["checks"]["constant_dependence"]["fails"], true);
    assert!(sandbox.read("report.html").contains("<svg"));
}

#[test]
fn the_shown_commands_cut_short_find_what_the_pages_say() {
    follow_the_pages(|command| match command {
        "search" => {
            "--mean const --variance egarch --law std --copula t,t+dcc --chains 2 --warmup 50 --draws 300"
        }
        "compare" => "--chains 2 --warmup 50 --draws 300",
        "risk" => "--simulations 10000",
        "backtest" => "--refit-every 50 --simulations 2000",
        _ => "",
    });
}

#[test]
#[ignore = "takes over a CPU minute"]
fn the_shown_commands_with_a_narrower_search_find_what_the_pages_say() {
    follow_the_pages(|command| match command {
        "search" => {
            "--mean const --variance garch,egarch --law std --copula gaussian,t --dynamics constant,dcc"
        }
        _ => "",
    });
}

#[test]
fn every_link_between_pages_leads_somewhere() {
    let pages = files_in(Path::new(&project("docs"))).into_keys().map(|page| Path::new("docs").join(page));
    for page in pages.chain(["README.md".into()]).filter(|page| page.extension() == Some("md".as_ref())) {
        let path = Path::new(&project("")).join(&page);
        let text = std::fs::read_to_string(&path).unwrap();
        for target in text.split("](").skip(1).map(|rest| rest.split([')', '#']).next().unwrap()) {
            assert!(
                target.starts_with("http") || path.with_file_name(target).exists(),
                "{}: {target}",
                page.display()
            );
        }
    }
}
