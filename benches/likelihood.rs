//! The log likelihood of each copula, on the vector path and by its plain twin.
//!
//! `cargo bench -- t frank` times only those copulas, and `-- margins` times the variances and the
//! laws against GARCH with t errors. `SKLAR_BENCH_DATA` and `SKLAR_BENCH_COLUMNS`
//! choose other data than the example's. The timing is a plain loop, because `cargo test` would have
//! to build any framework that a benchmark uses.

use std::hint::black_box;
use std::time::{Duration, Instant};

use sklar::{Model, Returns, Target};

const COPULAS: &str = "independence gaussian t frank clayton clayton180 gumbel gumbel180 bb1 bb7 sjc \
    t+dcc t+adcc t+gas gumbel+gas t+switching";

/// The median time of a call over a second of them, which neither a cold cache nor another process moves.
fn microseconds<T>(mut work: impl FnMut() -> T) -> f64 {
    let (began, mut times) = (Instant::now(), Vec::new());
    while began.elapsed() < Duration::from_secs(1) {
        let before = Instant::now();
        black_box(work());
        times.push(before.elapsed());
    }
    times.sort();
    1e6 * times[times.len() / 2].as_secs_f64()
}

/// Each margin alone, and in a pair under two copulas.
fn compare_margins(pair: &Returns) -> sklar::Result<()> {
    let variances =
        "garch gjr igarch egarch aparch tgarch cgarch figarch".split(' ').map(|own| format!("ar1-{own}-t"));
    let laws = "normal snorm sstd ged sged jsu".split(' ').map(|law| format!("ar1-garch-{law}"));
    let (alone, mut of_garch) = (Returns::new([("alone", pair.series(0).to_vec())])?, Vec::new());
    println!("margin            alone µs      gaussian µs             t µs");
    for margin in variances.chain(laws).chain(["ar1+m-garch-t".into()]) {
        print!("{margin:14}");
        for (place, (returns, copula)) in
            [(&alone, ""), (pair, "-gaussian"), (pair, "-t")].into_iter().enumerate()
        {
            let model = Model::new(returns, &format!("{margin}{copula}"))?;
            // A premium of exactly zero would take a short cut.
            let point: Vec<f64> = model.starts()[0].iter().map(|x| x + 1e-4).collect();
            let mut scratch = model.scratch();
            let time = microseconds(|| model.log_likelihood(black_box(&point), &mut scratch));
            of_garch.push(time);
            print!("{time:9.1} ×{:6.2}", time / of_garch[place]);
        }
        println!();
    }
    Ok(())
}

fn main() -> sklar::Result<()> {
    let setting = |name: &str, default: &str| std::env::var(name).unwrap_or_else(|_| default.into());
    let columns = setting("SKLAR_BENCH_COLUMNS", "PLN,HUF");
    let (returns, _) = Returns::read(
        [setting("SKLAR_BENCH_DATA", "models/ecb_rates.csv")],
        &columns.split(',').collect::<Vec<_>>(),
    )?;
    let mut copulas: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    if copulas == ["margins"] {
        return compare_margins(&returns);
    }
    if copulas.is_empty() {
        copulas.extend(COPULAS.split(' ').map(String::from));
    }
    println!("copula       vector µs  plain µs");
    for copula in copulas {
        let model = Model::new(&returns, &format!("ar1-garch-t-{copula}"))?;
        let (point, mut scratch) = (model.starts().remove(0), model.scratch());
        let vector = microseconds(|| model.log_likelihood(black_box(&point), &mut scratch));
        let plain = microseconds(|| model.daily_log_likelihoods(black_box(&point)));
        println!("{copula:12} {vector:9.1} {plain:9.1}");
    }
    Ok(())
}
