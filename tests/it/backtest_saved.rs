//! A saved backtest gives the same bits however its work was divided or interrupted.

use std::process::Stdio;
use std::time::Duration;

use crate::common::Sandbox;

const BACKTEST: &str = "backtest EXAMPLE --columns PLN,HUF --copula t,gumbel --baseline fhs,dcc --days 130 --level 0.05 --simulations 2000";

fn forecasts(sandbox: &Sandbox, flags: &str) -> String {
    sandbox.run(&format!("{BACKTEST} {flags} --forecasts out.csv"));
    sandbox.read("out.csv")
}

#[test]
fn threads_shards_and_damage_change_no_bit() {
    let sandbox = Sandbox::new();
    let whole = forecasts(&sandbox, "--run whole --threads 1");

    sandbox.run(&format!("{BACKTEST} --run parts --shard 2/2 --threads 3"));
    let partial = sandbox.json("summary parts");
    assert_eq!((&partial["complete"], &partial["methods"][0]["forecasts"]), (&false.into(), &64.into()));
    assert!(partial["warnings"].to_string().contains("64 of its 130 days"));
    sandbox.run("resume parts --shard 1/2");
    assert_eq!(sandbox.json("summary parts"), sandbox.json("summary whole"));

    let mut bytes = std::fs::read(sandbox.path("parts/blocks/block_2.bin")).unwrap();
    bytes[100] ^= 1;
    sandbox.write("parts/blocks/block_2.bin", bytes);
    std::fs::copy(sandbox.path("parts/blocks/block_1.bin"), sandbox.path("parts/blocks/block_3.bin"))
        .unwrap();
    let warnings = sandbox.json("resume parts")["warnings"].to_string();
    assert!(
        warnings.contains("block_2.bin is damaged") && warnings.contains("block_3.bin belongs to other work")
    );
    assert_eq!(sandbox.read("parts/forecasts.csv"), whole);

    sandbox.refuses(&format!("{BACKTEST} --run parts --window 400"), &["--window: 500 there, 400 here"]);
    sandbox.refuses("risk parts", &["holds a backtest"]);
}

#[test]
fn a_killed_backtest_resumes_to_the_same_bits() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command(&format!("{BACKTEST} --run killed --threads 1"));
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    while !sandbox.path("killed/blocks/block_1.bin").exists() && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(1));
    }
    child.kill().unwrap();
    child.wait().unwrap();
    sandbox.run("resume killed");
    assert_eq!(sandbox.read("killed/forecasts.csv"), forecasts(&sandbox, "--run whole"));
}

#[test]
fn a_model_keeps_its_forecasts_whatever_else_is_tested() {
    let sandbox = Sandbox::new();
    let rows = |flags: &str| {
        sandbox.run(&format!("backtest EXAMPLE --columns PLN,HUF --days 5 --forecasts out.csv {flags}"));
        let text = sandbox.read("out.csv");
        text.lines()
            .filter(|line| line.contains(",const-garch-t-clayton,"))
            .map(String::from)
            .collect::<Vec<_>>()
    };
    let alone = rows("--mean const --copula clayton");
    assert_eq!(alone.len(), 10);
    assert_eq!(alone, rows("--mean ar2,const --copula t,clayton --baseline fhs"));
}

#[test]
fn the_bayesian_mixture_follows_the_probable_model_on_any_thread_count() {
    let sandbox = Sandbox::new();
    let [one, three] = [1, 3].map(|threads| {
        sandbox.run(&format!(
            "backtest EXAMPLE --columns PLN,HUF --bayesian --copula independence,t --days 6 --refit-every 3 --level 0.05 \
             --chains 2 --warmup 500 --draws 500 --threads {threads} --run run{threads} --forecasts out.csv"
        ));
        sandbox.read("out.csv")
    });
    assert_eq!(one, three);
    let var: Vec<f64> =
        one.lines().skip(1).map(|line| line.split(',').nth(4).unwrap().parse().unwrap()).collect();
    assert!(one.lines().last().unwrap().contains(",mixture,"));
    for day in 0..6 {
        let [independence, t, mixture] = [0, 6, 12].map(|first| var[first + day]);
        assert!(mixture == t && t < independence, "{independence} {t} {mixture}");
    }
}
