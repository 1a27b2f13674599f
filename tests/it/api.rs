//! The library's `api`: the command line's results, from files or from memory, and its cancellation.

use std::sync::{Arc, Mutex};

use serde_json::{Value, json};
use sklar::api::{self, Cancellation, CompareRequest, Context, Data, Event, Saved, Table};
use sklar::{ErrorKind, Result};

use crate::common::{Sandbox, example_data};

const DATA: &str = "EXAMPLE --columns PLN,HUF --from 2015-01-01";

fn data() -> Data {
    let mut data = Data::files([example_data()]).with_columns(["PLN", "HUF"]);
    data.from = Some("2015-01-01".into());
    data
}

fn comparison(sandbox: &Sandbox, run: &str) -> CompareRequest {
    let mut request = CompareRequest::new(data());
    request.models.copula = vec!["t".into(), "frank".into()];
    (request.sampler.chains, request.sampler.warmup, request.sampler.draws) = (Some(2), Some(300), Some(300));
    request.run = Some(sandbox.path(run));
    request
}

fn backtest(sandbox: &Sandbox, run: &str) -> api::BacktestRequest {
    let mut request = api::BacktestRequest::new(data());
    (request.models.copula, request.baseline) = (vec!["t".into()], vec!["hs".into()]);
    (request.window, request.refit_every, request.simulations) = (Some(180), Some(16), Some(2000));
    request.run = Some(sandbox.path(run));
    request
}

fn document<T: serde::Serialize>(output: Result<api::Output<T>>) -> Value {
    json!(output.unwrap())
}

#[test]
fn a_result_is_the_commands_json_and_its_fields_are_the_same_numbers() {
    let (sandbox, context) = (Sandbox::new(), Context::new().with_threads(1).unwrap());
    let printed =
        sandbox.json(&format!("compare {DATA} --copula t,frank --chains 2 --warmup 300 --draws 300"));
    let compared = api::compare(&comparison(&sandbox, "run"), &context).unwrap();
    assert_eq!(json!(compared), printed);
    assert_eq!(
        compared.first().models[1].parameters["PLN_nu"].median,
        printed["models"][1]["parameters"]["PLN_nu"]["median"]
    );
    assert_eq!(compared.to_string(), sandbox.run("summary run"));
    assert_eq!(compared.folder(), Some(sandbox.path("run").as_path()));

    let run = sandbox.path("run");
    assert_eq!(document(api::risk(&api::RiskRequest::new(&run), &context)), sandbox.json("risk run"));
    assert_eq!(document(api::paths(&api::PathsRequest::new(&run), &context)), sandbox.json("paths run"));
    let tested = document(api::backtest(&backtest(&sandbox, "tested"), &context));
    let design = "--copula t --baseline hs --window 180 --refit-every 16 --simulations 2000";
    assert_eq!(tested, sandbox.json(&format!("backtest {DATA} {design}")));
    let summary = api::summary(&api::SummaryRequest::new([sandbox.path("tested")]), &context).unwrap();
    assert!(
        matches!(&*summary, Saved::Backtest(found) if found.first().methods.len() == 4)
            && json!(summary) == tested
    );

    api::report(&api::ReportRequest::new(&run), &context).unwrap();
    assert!(sandbox.read("run/report.html").contains("through the library"));
}

#[test]
fn columns_in_memory_are_read_as_a_file_is() {
    let text = std::fs::read_to_string(example_data()).unwrap();
    let rows: Vec<Vec<&str>> = text.lines().map(|line| line.split(',').collect()).collect();
    let column =
        |index: usize| (rows[0][index], rows[1..].iter().map(|row| row[index].parse().unwrap()).collect());
    let table = Table::new((1..rows[0].len()).map(column)).with_dates(rows[1..].iter().map(|row| row[0]));
    let described = |data: Data| api::describe(&api::DescribeRequest::new(data), &Context::new());
    let mut in_memory = data();
    (in_memory.files, in_memory.table) = (Vec::new(), Some(table));
    assert_eq!(document(described(in_memory.clone())), document(described(data())));

    let (returns, _) = sklar::Returns::read([example_data()], &["PLN"]).unwrap();
    let again = described((&returns).into()).unwrap();
    assert_eq!((again.observations, again.series[0].last_date.as_deref()), (2815, Some("2015-12-31")));

    let prices = &mut in_memory.table.as_mut().unwrap().series;
    prices.iter_mut().for_each(|(_, values)| *values.last_mut().unwrap() = -1.0);
    assert!(
        described(in_memory)
            .is_err_and(|error| error.kind() == ErrorKind::Input && error.to_string().contains("--changes"))
    );
}

/// Cancels when `stage` has done so much of its work.
fn cancelling(stage: &'static str, share: f64) -> Context {
    let cancellation = Cancellation::default();
    Context::new().with_threads(1).unwrap().with_cancellation(cancellation.clone()).with_progress(move |event| {
        if matches!(event, Event::Progress { stage: now, done, total, .. } if now == stage && done as f64 >= share * total as f64) {
            cancellation.cancel();
        }
    })
}

#[track_caller]
fn assert_interrupted<T>(result: Result<T>) {
    assert_eq!(result.err().map(|error| error.kind()), Some(ErrorKind::Interrupted));
}

#[test]
fn a_call_that_is_cancelled_at_any_stage_resumes_to_the_same_result() {
    let (sandbox, context) = (Sandbox::new(), Context::new());
    let resumed = |run: &str| document(api::resume(&api::ResumeRequest::new(sandbox.path(run)), &context));
    let whole = document(api::compare(&comparison(&sandbox, "whole"), &context));
    for (stage, share) in
        [("modes", 0.0), ("modes", 0.5), ("sampling", 0.1), ("sampling", 0.7), ("evidence", 0.5)]
    {
        let run = format!("{stage}{share}");
        assert_interrupted(api::compare(&comparison(&sandbox, &run), &cancelling(stage, share)));
        assert_eq!(resumed(&run), whole, "{run}");
    }
    assert_interrupted(api::backtest(&backtest(&sandbox, "cut"), &cancelling("windows", 0.6)));
    assert_eq!(resumed("cut"), document(api::backtest(&backtest(&sandbox, "uncut"), &context)));

    let run = sandbox.path("whole");
    assert_interrupted(api::fit(&api::FitRequest::new(data()), &cancelling("fitting", 0.2)));
    assert_interrupted(api::risk(&api::RiskRequest::new(&run), &cancelling("paths", 0.0)));
    assert_interrupted(api::report(&api::ReportRequest::new(&run), &cancelling("figures", 0.0)));
    assert_interrupted(api::export(
        &api::ExportRequest::new(&run, sandbox.path("out")),
        &cancelling("export", 0.5),
    ));
    assert!(!run.join("report.html").exists());
}

#[test]
fn the_work_runs_on_the_given_pool_and_its_progress_adds_up() {
    let pool =
        rayon::ThreadPoolBuilder::new().num_threads(2).thread_name(|_| "given".into()).build().unwrap();
    let (sandbox, seen) = (Sandbox::new(), Arc::new(Mutex::new(Vec::new())));
    let log = seen.clone();
    let context = Context::new().with_pool(Arc::new(pool)).with_progress(move |event| {
        if let Event::Progress { stage: "sampling", done, total, .. } = event {
            log.lock().unwrap().push((std::thread::current().name() == Some("given"), done, total));
        }
    });
    api::compare(&comparison(&sandbox, "run"), &context).unwrap();
    let (seen, steps) = (seen.lock().unwrap(), 2 * 2 * (300 + 300));
    assert!(seen.iter().all(|(is_on_pool, ..)| *is_on_pool) && seen.is_sorted());
    assert_eq!(seen.last(), Some(&(true, steps, steps)));
}
