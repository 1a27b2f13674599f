//! Tables as CSV, Markdown and LaTeX, and series' names that stay text in all of them.

use std::process::Command;

use crate::common::{Sandbox, number, succeed};
use crate::report::samples::{BRIEF, NAMES, files_in, odd_names_run, write_odd_names};

fn records(text: &str) -> Vec<Vec<String>> {
    let mut reader = csv::ReaderBuilder::new().has_headers(false).flexible(true).from_reader(text.as_bytes());
    reader.records().map(|record| record.unwrap().iter().map(String::from).collect()).collect()
}

#[test]
fn every_format_holds_the_numbers_of_the_json() {
    let sandbox = Sandbox::new();
    let ranking = sandbox.json(&format!(
        "compare EXAMPLE --columns PLN,HUF --copula gaussian,frank {BRIEF} --run run --tables t"
    ));
    assert_eq!(sandbox.run("summary run --format json"), sandbox.run("summary run --json"));
    let names = files_in(&sandbox.path("t"));
    let [csv, markdown, latex] = [0, 1, 2].map(|index| sandbox.read(&format!("t/{}", names[index])));
    let rows = records(&csv);
    assert_eq!(rows[0][..3], ["model", "probability", "ln evidence"]);
    assert_eq!(rows.len(), 3);
    for (row, model) in rows[1..].iter().zip(ranking["models"].as_array().unwrap()) {
        let evidence = number(&model["log_evidence"]["value"]);
        assert!(row[0].starts_with(model["id"].as_str().unwrap()));
        assert_eq!(
            [1, 2].map(|column| row[column].parse::<f64>().unwrap()),
            [number(&model["probability"]), evidence]
        );
        assert!(markdown.contains(&format!(" {evidence:.2} |")), "{markdown}");
        assert!(latex.contains(&format!("& ${evidence:.2}$ &")), "{latex}");
    }
    for (format, table) in [("csv", csv), ("markdown", markdown), ("latex", latex)] {
        assert!(sandbox.run(&format!("summary run --format {format}")).contains(&table), "{format}");
    }
}

#[test]
fn names_stay_text_in_every_format() {
    let sandbox = Sandbox::new();
    write_odd_names(&sandbox);
    let [csv, markdown, latex] = ["csv", "markdown", "latex"]
        .map(|format| sandbox.run(&format!("describe odd.csv --format {format}")));

    let cells = records(&csv).concat();
    for name in NAMES.map(|name| if name == "=1+1" { "'=1+1" } else { name }) {
        assert!(cells.iter().any(|cell| cell == name), "{name} in {csv}");
    }
    let is_formula = |cell: &&String| cell.starts_with(['=', '+', '-', '@']) && cell.parse::<f64>().is_err();
    assert_eq!(cells.iter().find(is_formula), None);

    for name in [r"\<script\>alert(1)\</script\>", "=1+1", r"a_b\&c%", "../x", "WIG-Spożywczy"] {
        assert!(markdown.contains(&format!("| {name} ")), "{name} in {markdown}");
    }
    assert!(!markdown.replace(r"\<", "").contains('<'));
    for name in [r"\textless{}script\textgreater{}alert(1)\textless{}/script\textgreater{}", r"a\_b\&c\%"] {
        assert!(latex.contains(&format!("\n{name} & ")), "{name} in {latex}");
    }
}

#[test]
#[ignore = "needs pdflatex with booktabs and lmodern, and pdftotext"]
fn latex_compiles_and_prints_the_names() {
    const WORSE: [&str; 3] = [r"[1]\input{x}$^~#", "*a--b|c", "d`e"];
    let sandbox = odd_names_run();
    sandbox.run("report run --tables t");
    let data = sandbox.read("odd.csv");
    sandbox.write("worse.csv", (0..3).fold(data, |data, index| data.replacen(NAMES[index], WORSE[index], 1)));
    sandbox.write(
        "described.tex",
        sandbox.run("describe odd.csv --format latex") + &sandbox.run("describe worse.csv --format latex"),
    );
    // So many fits make a table that needs more than one page.
    sandbox.run("fit odd.csv --columns a_b&c% --mean zero,const,ar1,ar2,ar3,ar4,ar5 --variance const,garch --law normal,t,std --tables long");
    let overview = format!("long/{}", files_in(&sandbox.path("long")).pop().unwrap());
    assert!(sandbox.read(&overview).contains(r"\begin{longtable}"));

    let tables = files_in(&sandbox.path("t"))
        .into_iter()
        .filter(|name| name.ends_with(".tex"))
        .map(|name| format!("t/{name}"));
    let inputs: String = tables
        .chain([overview, "described.tex".into()])
        .map(|name| format!("\\input{{{name}}}\\clearpage\n"))
        .collect();
    let preamble =
        r"\documentclass{article}\usepackage[T1]{fontenc}\usepackage{lmodern,booktabs,graphicx,longtable}";
    sandbox.write("paper.tex", format!("{preamble}\n\\begin{{document}}\n{inputs}\\end{{document}}\n"));
    let compiled = Command::new("pdflatex")
        .args(["-interaction=nonstopmode", "-halt-on-error", "paper"])
        .current_dir(sandbox.path(""))
        .output();
    let compiled = compiled.expect("pdflatex on the PATH");
    let log = String::from_utf8_lossy(&compiled.stdout);
    assert!(compiled.status.success() && !log.contains("Float too large"), "{log}");
    let printed = succeed(Command::new("pdftotext").arg(sandbox.path("paper.pdf")).arg("-"));
    for name in NAMES.iter().chain(&WORSE) {
        assert!(printed.contains(name), "{name} in {printed}");
    }
}

#[test]
fn a_bad_destination_is_refused_before_any_work() {
    let sandbox = Sandbox::new();
    sandbox.write("taken", "mine");
    sandbox
        .refuses("compare EXAMPLE --columns PLN,HUF --run run --tables taken/t", &["--tables", "is a file"]);
    sandbox.refuses("describe EXAMPLE --format pdf", &["--format", "markdown"]);
    sandbox.refuses("describe EXAMPLE --format csv --json", &["--format", "--json"]);
    sandbox.refuses("describe absent.csv --tables new", &["absent.csv"]);
    assert_eq!(files_in(&sandbox.path("")), ["taken"]);
}
