//! Study files: those that ship, priors of one's own, and slips in them.

use crate::common::{self, Sandbox, assert_near, columns_of, example_data, number};

const BRIEF: &str = "--from 2014-06-01 --warmup 300 --draws 300 --chains 1";

#[test]
fn the_shipped_studies_run_on_the_example_data() {
    let sandbox = Sandbox::new();
    for (name, count) in [("example", 12), ("mokrzycka_pajor", 11), ("gorka_pietrzak", 16)] {
        let result =
            sandbox.json(&format!("compare --study PROJECT/models/{name}.toml {BRIEF} --run {name}"));
        assert_eq!(result["models"].as_array().unwrap().len(), count, "{name}");
    }
    let manifest = sandbox.read("mokrzycka_pajor/manifest.json");
    assert!(
        manifest.contains(r#""chib_jeliazkov": "random-walk""#)
            && manifest.contains(r#""harmonic_quantile": 0.0"#)
    );
    let fits = sandbox.json(
        "fit --study PROJECT/models/gorka_pietrzak.toml --method kalman --mean ar1+bl1.1 --variance garch",
    );
    assert_eq!(
        (&fits["models"][0]["id"], &fits["models"][0]["converged"]),
        (&"ar1+bl1.1+nomu-garch-normal".into(), &true.into())
    );
}

#[test]
fn every_commented_key_of_the_example_is_valid() {
    let (sandbox, text) =
        (Sandbox::new(), std::fs::read_to_string(common::project("models/example.toml")).unwrap());
    let is_setting = |rest: &&str| rest.starts_with('[') || rest.split(' ').nth(1) == Some("=");
    let lines = text.lines().map(|line| line.strip_prefix("# ").filter(is_setting).unwrap_or(line));
    sandbox.write(
        "study.toml",
        lines.filter(|line| !line.starts_with("precision")).collect::<Vec<&str>>().join("\n"),
    );
    let result = sandbox.json("compare EXAMPLE --study study.toml --variance garch --law std --from 2012-01-01 --draws 50 --warmup 50 --chains 1");
    assert_near(number(&common::model(&result, "t")["prior_probability"]), 0.5, 1e-12, "prior probability");
}

/// An inverse gamma prior on a normal variance is conjugate, and cutting it changes the evidence by
/// the ratio of the posterior's and the prior's mass that is left.
#[test]
fn a_truncated_prior_of_ones_own_gives_its_closed_form_evidence() {
    use statrs::distribution::{ContinuousCDF, InverseGamma};
    use statrs::function::gamma::ln_gamma;
    let sandbox = Sandbox::new();
    let models = "[models]\nmean = 'zero'\nvariance = 'const'\nlaw = 'normal'\n";
    let prior = "[priors]\ny_omega = { distribution = 'inverse_gamma', shape = 3, scale = 2, lower = 1.5 }";
    sandbox.write("study.toml", format!("[data]\nfiles = ['y.csv']\nreturns = true\n{models}{prior}"));
    sandbox.write("at.json", r#"{"y_omega": 1.6}"#);
    sandbox.run("simulate --study study.toml --at at.json --days 40 --out y.csv");
    let scale = 2.0 + 0.5 * columns_of(&sandbox.read("y.csv"))[0].1.iter().map(|y| y * y).sum::<f64>();
    let ln_constant = |shape: f64, scale: f64| {
        ln_gamma(shape) - shape * scale.ln() + InverseGamma::new(shape, scale).unwrap().sf(1.5).ln()
    };
    let truth = ln_constant(23.0, scale) - ln_constant(3.0, 2.0) - 20.0 * std::f64::consts::TAU.ln();
    let evidence = &sandbox.json("sample --study study.toml")["models"][0]["log_evidence"];
    assert_near(number(&evidence["value"]), truth, 4.0 * number(&evidence["nse"]), "evidence");
}

#[test]
fn a_slip_is_refused_with_its_line_and_a_suggestion() {
    let sandbox = Sandbox::new();
    let cases: [(&str, &[&str]); 12] = [
        ("[sampler]\ndrwas = 5", &["study.toml", "line 2", "Did you mean `draws`"]),
        ("[modles]", &["line 1", "Did you mean `models`"]),
        ("[models]\n\ncopula = ['t', 'franck']", &["line 3", "Did you mean `frank`"]),
        ("[sampler]\nproposal = 'random_walk'", &["Did you mean `random-walk`"]),
        ("[margins.PNL]\nlaw = 't'", &["`PNL`", "PLN"]),
        ("[priors]\nomgea = { distribution = 'exponential', rate = 1 }", &["Did you mean `omega`"]),
        ("[priors]\nmu = { distribution = 'normal', mean = 0, variance = 1 }", &["line 2", "variance", "sd"]),
        ("[priors]\nmu = { distribution = 'normal', mean = 0, sd = -1 }", &["PLN_mu"]),
        ("[priors]\nmu = { distribution = 'uniform' }", &["`lower` and `upper`"]),
        ("[priors]\nnu = { distribution = 'uniform', lower = 0, upper = 1 }", &["PLN_nu"]),
        (
            "[priors]\nalpha1 = { distribution = 'uniform', lower = 0.6 }\nbeta1 = { distribution = 'uniform', lower = 0.6 }",
            &["no mass"],
        ),
        ("format = 9\nnovelty = true", &["format version 9", "newer sklar"]),
    ];
    std::fs::copy(example_data(), sandbox.path("rates.csv")).unwrap();
    for (text, phrases) in cases {
        sandbox.write("study.toml", text);
        sandbox.refuses("compare rates.csv --columns PLN,HUF --study study.toml", phrases);
    }
}

#[test]
fn a_study_file_in_a_windows_code_page_opens() {
    let sandbox = Sandbox::new();
    let prices = std::fs::read_to_string(crate::common::example_data()).unwrap();
    let pages = [
        (encoding_rs::WINDOWS_1250, "złoty", "Średnie kursy walut, źródło: bank"),
        (encoding_rs::WINDOWS_1252, "Börse", "Tägliche Kurse für die Prüfung"),
        (encoding_rs::WINDOWS_1251, "рубль", "Ежедневные курсы валют"),
        (encoding_rs::GBK, "人民币", "每日汇率数据"),
    ];
    for (encoding, name, comment) in pages {
        sandbox.write("prices.csv", prices.replacen("PLN", name, 1));
        for comment in [comment, ""] {
            let study =
                format!("# {comment}\r\n[data]\r\nfiles = ['prices.csv']\r\ncolumns = ['{name}']\r\n");
            sandbox.write("study.toml", encoding.encode(&study).0);
            assert_eq!(sandbox.json("fit --study study.toml --variance const")["series"][0], name);
        }
    }
}
