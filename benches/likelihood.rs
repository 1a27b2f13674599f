//! The log likelihood of each copula, on the vector path and by its plain twin.
//!
//! `SKLAR_BENCH_DATA` and `SKLAR_BENCH_COLUMNS` choose other data than the example's.

use std::hint::black_box;
use std::time::Duration;

use criterion::Criterion;
use sklar::{Model, Returns, Target};

const COPULAS: &str = "independence gaussian t frank clayton clayton180 gumbel gumbel180 bb1 bb7 sjc";

fn main() -> sklar::Result<()> {
    let setting = |name: &str, default: &str| std::env::var(name).unwrap_or_else(|_| default.into());
    let columns = setting("SKLAR_BENCH_COLUMNS", "PLN,HUF");
    let (returns, _) = Returns::read(
        [setting("SKLAR_BENCH_DATA", "models/ecb_rates.csv")],
        &columns.split(',').collect::<Vec<_>>(),
    )?;
    let brief = Criterion::default()
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1));
    let mut criterion = brief.sample_size(20).configure_from_args();
    for copula in COPULAS.split(' ') {
        let model = Model::new(&returns, &format!("ar1-garch-t-{copula}"))?;
        let (point, mut scratch) = (model.starts().remove(0), model.scratch());
        let mut group = criterion.benchmark_group(copula);
        group.bench_function("vector", |bencher| {
            bencher.iter(|| model.log_likelihood(black_box(&point), &mut scratch))
        });
        group.bench_function("plain", |bencher| {
            bencher.iter(|| model.daily_log_likelihoods(black_box(&point)))
        });
        group.finish();
    }
    criterion.final_summary();
    Ok(())
}
