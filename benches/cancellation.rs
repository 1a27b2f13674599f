//! How long each call of the library takes to heed a cancellation: `cargo bench --bench cancellation`.
//!
//! Each is cancelled after several delays, on many series or on many days, and the longest wait is shown.

use std::time::{Duration, Instant};

use rand::{RngExt, SeedableRng};
use sklar::api::{self, Cancellation, Context, Data, Parameters, Table};
use sklar::{ErrorKind, Result};

const DELAYS: [f64; 5] = [0.02, 0.1, 0.4, 1.5, 4.0];

/// GARCH returns with a common factor.
fn returns(series: usize, days: usize) -> Data {
    let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
    let mut shocks = || (0..days).map(|_| rng.sample(rand_distr::StandardNormal)).collect::<Vec<f64>>();
    let common = shocks();
    let column = |index: usize| {
        let step = |variance: &mut f64, (own, common): (f64, &f64)| {
            let value = variance.sqrt() * (0.8 * own + 0.6 * common);
            *variance = 0.05 + 0.08 * value * value + 0.87 * *variance;
            Some(value)
        };
        (format!("s{index}"), shocks().into_iter().zip(&common).scan(1.0, step).collect())
    };
    let mut data = Data::table(Table::new((0..series).map(column)));
    data.returns = true;
    data
}

fn measure<T>(name: &str, call: impl Fn(&Context) -> Result<T>) {
    let mut waits = Vec::new();
    for delay in DELAYS.map(Duration::from_secs_f64) {
        let (cancellation, began) = (Cancellation::default(), Instant::now());
        let context = Context::new().with_cancellation(cancellation.clone());
        std::thread::spawn(move || {
            std::thread::sleep(delay);
            cancellation.cancel();
        });
        match call(&context).map(drop) {
            Err(error) if error.kind() != ErrorKind::Interrupted => panic!("{name}: {error}"),
            _ => waits.extend(began.elapsed().checked_sub(delay)),
        }
    }
    let longest = waits.iter().max().map_or(0.0, Duration::as_secs_f64);
    println!("{name:<36} {longest:6.3} s, the longest of {}", waits.len());
}

fn main() -> Result<()> {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let (wide, long) = (returns(20, 2500), returns(2, 200_000));
    let copula = api::CompareRequest::default().models;
    let (mut copula, mut latent) = (copula.clone(), copula);
    copula.copula = vec!["t".into()];
    (latent.covariance, latent.approximate) = (vec!["msf1-sbekk".into()], Some(api::Switch::Yes));

    for (size, data) in [("20 series", &wide), ("200,000 days", &long)] {
        for (kind, models) in [("copula", &copula), ("latent", &latent)] {
            let mut request = api::CompareRequest::new(data.clone());
            (request.models, request.run) =
                (models.clone(), Some(folder.path().join(format!("{kind} {size}"))));
            measure(&format!("compare, {kind}, {size}"), |context| api::compare(&request, context));
        }
        let mut request = api::FitRequest::new(data.clone());
        (request.models, request.method) = (copula.clone(), Some(api::Method::Mle));
        measure(&format!("fit, {size}"), |context| api::fit(&request, context));
        let mut request = api::BacktestRequest::new(data.clone());
        (request.models, request.expanding, request.days) = (copula.clone(), true, Some(500));
        for is_bayesian in [false, true] {
            (request.bayesian, request.run) =
                (is_bayesian, Some(folder.path().join(format!("{is_bayesian} {size}"))));
            let name = format!("backtest{}, {size}", if is_bayesian { ", Bayesian" } else { "" });
            measure(&name, |context| api::backtest(&request, context));
        }
    }
    let request = api::DescribeRequest::new(returns(40, 200_000));
    measure("describe, 40 series of 200,000 days", |context| api::describe(&request, context));
    let values = [
        ("a_mu", 0.0),
        ("a_ar1", 0.1),
        ("a_omega", 0.1),
        ("a_alpha1", 0.05),
        ("a_beta1", 0.8),
        ("a_nu", 8.0),
    ];
    let mut request = api::SimulateRequest::new(Parameters::Values(
        values.map(|(name, value)| (name.into(), value)).into(),
    ));
    (request.days, request.out) = (Some(20_000_000), Some(folder.path().join("simulated.csv")));
    measure("simulate, 20 million days", |context| api::simulate(&request, context));

    let (mut request, run) = (api::CompareRequest::new(returns(2, 300)), folder.path().join("saved"));
    (request.models, request.run, request.sampler.draws) = (copula, Some(run.clone()), Some(250_000));
    request.sampler.chains = Some(2);
    api::compare_shard(&request, api::Shard::new(1, 2)?, &Context::new())?;
    measure("summary, 250,000 draws", |context| api::summary(&api::SummaryRequest::new([&run]), context));
    measure("export", |context| {
        api::export(&api::ExportRequest::new(&run, folder.path().join("draws")), context)
    });
    measure("report", |context| api::report(&api::ReportRequest::new(&run), context));
    let mut request = api::PathsRequest::new(&run);
    request.draws = Some(100_000);
    measure("paths", |context| api::paths(&request, context));
    let mut request = api::RiskRequest::new(&run);
    (request.horizon, request.simulations) = (vec![1, 250], Some(10_000_000));
    measure("risk, 10 million paths", |context| api::risk(&request, context));
    Ok(())
}
