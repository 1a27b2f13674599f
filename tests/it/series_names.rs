//! Names of series that once made parameters collide, or exports unreadable.

use crate::common::{Sandbox, columns_of, example_data, project, succeed};

/// The example's four series under other names.
fn renamed(names: &str) -> Sandbox {
    let (sandbox, prices) = (Sandbox::new(), std::fs::read_to_string(example_data()).unwrap());
    sandbox.write("prices.csv", format!("date,{names}\n{}", prices.split_once('\n').unwrap().1));
    sandbox
}

const QUICK: &str = "prices.csv --from 2015-01-01 --chains 2 --warmup 200 --draws 50 --run r";

#[test]
fn every_parameter_has_a_name_of_its_own() {
    let values = |names: &str, command: &str, key: &str| {
        let found = renamed(names).json(command);
        let parameters = found["models"][0]["parameters"].as_object().unwrap().clone();
        parameters.into_iter().map(|(name, of)| (name, of[key].clone())).unzip::<_, _, Vec<String>, Vec<_>>()
    };
    let (sample, fit) =
        (format!("sample {QUICK} --variance const --copula gaussian"), "fit prices.csv --from 2015-01-01");
    for (command, key) in [
        (sample, "mean"),
        (format!("{fit} --covariance sbekk"), "estimate"),
        (format!("{fit} --covariance dcc"), "estimate"),
    ] {
        let (names, found) = values("a,a_b,b_c,c", &command, key);
        assert_eq!(found, values("w,x,y,z", &command, key).1);
        assert!(
            ["a__b_c", "a_b__c"].iter().all(|pair| names.iter().any(|name| name.ends_with(pair))),
            "{names:?}"
        );
    }
    let lags = format!("{fit} --covariance sbekk");
    assert_eq!(values("x,mu,x_lag,z", &lags, "estimate").1, values("w,x,y,z", &lags, "estimate").1);
}

fn exported() -> Sandbox {
    let sandbox = renamed("EUR-USD,EUR_USD,\"600519.SS\",złoty m²");
    sandbox.run(&format!("sample {QUICK} --mean const --variance const --law normal --copula gaussian"));
    sandbox.run("export r --out out");
    sandbox
}

#[test]
fn exported_columns_have_distinct_names_that_are_plain_in_r() {
    let columns = columns_of(&exported().read("out/const-const-normal-gaussian/chain_1.csv"));
    let means: Vec<&str> =
        columns.iter().map(|(name, _)| name.as_str()).filter(|name| name.ends_with("_mu")).collect();
    assert_eq!(means, ["XEUR_USD_mu", "EUR_USD_mu", "X600519_SS_mu", "złoty_m__mu"]);
    assert_eq!(
        columns.iter().map(|(name, _)| name).collect::<std::collections::HashSet<_>>().len(),
        columns.len()
    );
}

#[test]
#[ignore = "needs R with rstan"]
fn rstan_reads_the_export() {
    let sandbox = exported();
    let mut script = std::process::Command::new("Rscript");
    script.env("LC_ALL", "C.UTF-8").arg(project("tests/tools/read_export_rstan.R"));
    let means = succeed(script.arg(sandbox.path("out/const-const-normal-gaussian")));
    let mean: f64 =
        means.lines().find_map(|line| line.strip_prefix("XEUR_USD_mu,")).unwrap().parse().unwrap();
    let ours =
        crate::common::number(&sandbox.json("summary r")["models"][0]["parameters"]["EUR-USD_mu"]["mean"]);
    crate::common::assert_near(mean, ours, 1e-12, "the mean");
}
