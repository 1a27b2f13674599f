//! Which function of the library a command's name stands for.

use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use serde::Serialize;
use sklar::api::{self, Context, Shard, ShardDone, Table};

use crate::failure::{self, bad_input};
use crate::keywords::Keywords;
use crate::output::Output;
use crate::requests;
use crate::task::{Outcome, Task, Work};

type Whole<R, T> = fn(&R, &Context) -> sklar::Result<api::Output<T>>;
type Share<R> = fn(&R, Shard, &Context) -> sklar::Result<api::Output<ShardDone>>;

fn work<R: Send + 'static, T: Serialize + Send + Sync + 'static>(
    request: R,
    function: impl FnOnce(&R, &Context) -> sklar::Result<api::Output<T>> + Send + 'static,
) -> Work {
    Box::new(move |context| {
        Ok(Outcome::Output(Output::new(function(&request, context).map_err(failure::of)?)))
    })
}

fn whole_or_share<R: Send + 'static, T: Serialize + Send + Sync + 'static>(
    request: R,
    keywords: &mut Keywords,
    whole: Whole<R, T>,
    share: Share<R>,
) -> PyResult<Work> {
    let Some(shard) = keywords.take::<String>("shard")? else { return Ok(work(request, whole)) };
    let shard: Shard = shard.parse().map_err(|error| bad_input(format!("--shard: {error}")))?;
    Ok(work(request, move |request, context| share(request, shard, context)))
}

fn work_of(command: &str, keywords: &mut Keywords, table: Option<Table>) -> PyResult<Work> {
    Ok(match command {
        "resume" => whole_or_share(requests::resume(keywords)?, keywords, api::resume, api::resume_shard)?,
        "summary" => work(requests::summary(keywords)?, api::summary),
        "export" => work(requests::export(keywords)?, api::export),
        "report" => work(requests::report(keywords)?, api::report),
        "paths" => work(requests::paths(keywords)?, api::paths),
        "risk" => work(requests::risk(keywords)?, api::risk),
        "forecast" => work(requests::forecast(keywords)?, api::forecast),
        "residuals" => work(requests::residuals(keywords)?, api::residuals),
        "simulate" => work(requests::simulate(keywords)?, api::simulate),
        "example" => work(requests::example(keywords)?, |request, _| api::example(request)),
        _ => work_on_data(command, requests::data(keywords, table)?, keywords)?,
    })
}

fn work_on_data(command: &str, data: api::Data, keywords: &mut Keywords) -> PyResult<Work> {
    let ranking = |keywords: &mut Keywords, data, whole, share| {
        whole_or_share(requests::compare(keywords, data)?, keywords, whole, share)
    };
    match command {
        "search" => ranking(keywords, data, api::search, api::search_shard),
        "compare" => ranking(keywords, data, api::compare, api::compare_shard),
        "sample" => ranking(keywords, data, api::sample, api::sample_shard),
        "fit" => Ok(work(requests::fit(keywords, data)?, api::fit)),
        "describe" => Ok(work(requests::describe(keywords, data)?, api::describe)),
        "loglik" => Ok(work(requests::loglik(keywords, data)?, api::loglik)),
        "backtest" => {
            whole_or_share(requests::backtest(keywords, data)?, keywords, api::backtest, api::backtest_shard)
        }
        "score" => Ok(work(requests::score(keywords, data)?, api::score)),
        _ => Err(bad_input(format!("there is no command `{command}`"))),
    }
}

/// Named columns, and perhaps their dates.
type Columns = (Vec<(String, PyBuffer<f64>)>, Option<Vec<String>>);

fn table_of(python: Python, (series, dates): Columns) -> PyResult<Table> {
    let series = series.into_iter().map(|(name, values)| Ok((name, values.to_vec(python)?)));
    let mut table = Table::new(series.collect::<PyResult<Vec<_>>>()?);
    table.dates = dates;
    Ok(table)
}

#[pyfunction]
pub fn start_command(
    python: Python,
    command: &str,
    keywords: &str,
    columns: Option<Columns>,
) -> PyResult<Task> {
    let table = columns.map(|columns| table_of(python, columns)).transpose()?;
    let mut keywords = Keywords::parse(keywords)?;
    Task::start(work_of(command, &mut keywords, table)?, keywords, Default::default())
}
