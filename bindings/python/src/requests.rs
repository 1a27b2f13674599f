//! From keywords to the library's requests.

use std::path::PathBuf;

use pyo3::PyResult;
use sklar::api::{self, Data, Models, Parameters, RankingOptions, SamplerOptions, Table};

use crate::keywords::{Keywords, fill};

pub fn data(keywords: &mut Keywords, table: Option<Table>) -> PyResult<Data> {
    let mut data = table.map(Data::table).unwrap_or_default();
    fill!(data, keywords; files, columns, returns, changes, scale, from, to, date_column, price_column,
        ticker_column, date_order, decimal, separator, encoding, sheet, missing);
    Ok(data)
}

fn models(keywords: &mut Keywords) -> PyResult<Models> {
    let mut models = Models::default();
    fill!(models, keywords; study, mean, variance, law, copula, dynamics, covariance, groups, separate,
        approximate, margin, in_mean, in_variance, regressors, no_intercept, pairs, condition_on, tail_share);
    Ok(models)
}

fn sampler(keywords: &mut Keywords) -> PyResult<SamplerOptions> {
    let mut sampler = SamplerOptions::default();
    fill!(sampler, keywords; chains, warmup, draws, thin, seed, proposal, precision);
    Ok(sampler)
}

fn ranking(keywords: &mut Keywords) -> PyResult<RankingOptions> {
    let mut ranking = RankingOptions::default();
    fill!(ranking, keywords; estimator, model_prior);
    Ok(ranking)
}

fn parameters(keywords: &mut Keywords) -> PyResult<Parameters> {
    Ok(match keywords.take("values")? {
        Some(values) => Parameters::Values(values),
        None => Parameters::File(keywords.require("at")?),
    })
}

fn run(keywords: &mut Keywords) -> PyResult<PathBuf> {
    keywords.require("run")
}

pub fn compare(keywords: &mut Keywords, data: Data) -> PyResult<api::CompareRequest> {
    let mut request = api::CompareRequest::new(data);
    (request.models, request.sampler, request.ranking) =
        (models(keywords)?, sampler(keywords)?, ranking(keywords)?);
    fill!(request, keywords; run, all_parameters);
    Ok(request)
}

pub fn resume(keywords: &mut Keywords) -> PyResult<api::ResumeRequest> {
    let mut request = api::ResumeRequest::new(run(keywords)?);
    request.ranking = ranking(keywords)?;
    fill!(request, keywords; draws, precision, all_parameters);
    Ok(request)
}

pub fn summary(keywords: &mut Keywords) -> PyResult<api::SummaryRequest> {
    let mut request = api::SummaryRequest::default();
    request.ranking = ranking(keywords)?;
    fill!(request, keywords; runs, priors, all_parameters);
    Ok(request)
}

pub fn export(keywords: &mut Keywords) -> PyResult<api::ExportRequest> {
    Ok(api::ExportRequest::new(run(keywords)?, keywords.require::<PathBuf>("out")?))
}

pub fn report(keywords: &mut Keywords) -> PyResult<api::ReportRequest> {
    let mut request = api::ReportRequest::new(run(keywords)?);
    request.ranking = ranking(keywords)?;
    fill!(request, keywords; out, tables, figures, all);
    Ok(request)
}

pub fn paths(keywords: &mut Keywords) -> PyResult<api::PathsRequest> {
    let mut request = api::PathsRequest::new(run(keywords)?);
    fill!(request, keywords; model, columns, kind, draws, out);
    Ok(request)
}

pub fn fit(keywords: &mut Keywords, data: Data) -> PyResult<api::FitRequest> {
    let mut request = api::FitRequest::new(data);
    request.models = models(keywords)?;
    fill!(request, keywords; method, lags, residuals, figures);
    Ok(request)
}

pub fn describe(keywords: &mut Keywords, data: Data) -> PyResult<api::DescribeRequest> {
    let mut request = api::DescribeRequest::new(data);
    fill!(request, keywords; lags, adf_lags, figures);
    Ok(request)
}

pub fn loglik(keywords: &mut Keywords, data: Data) -> PyResult<api::LoglikRequest> {
    let mut request = api::LoglikRequest::new(data, parameters(keywords)?);
    request.models = models(keywords)?;
    fill!(request, keywords; seed);
    Ok(request)
}

pub fn simulate(keywords: &mut Keywords) -> PyResult<api::SimulateRequest> {
    let mut request = api::SimulateRequest::new(parameters(keywords)?);
    request.models = models(keywords)?;
    fill!(request, keywords; columns, days, seed, prices, changes, scale, out);
    Ok(request)
}

pub fn risk(keywords: &mut Keywords) -> PyResult<api::RiskRequest> {
    let mut request = api::RiskRequest::new(run(keywords)?);
    request.ranking = ranking(keywords)?;
    fill!(request, keywords; weights, level, horizon, revalue, given, simulations, seed, regressors, date_order,
        decimal);
    Ok(request)
}

pub fn forecast(keywords: &mut Keywords) -> PyResult<api::ForecastRequest> {
    let mut request = api::ForecastRequest::new(run(keywords)?);
    request.ranking = ranking(keywords)?;
    fill!(request, keywords; horizon, model, columns, simulations, seed, scenarios, figures, regressors,
        date_order, decimal);
    Ok(request)
}

pub fn residuals(keywords: &mut Keywords) -> PyResult<api::ResidualsRequest> {
    let mut request = api::ResidualsRequest::new(run(keywords)?);
    request.ranking = ranking(keywords)?;
    fill!(request, keywords; model, columns, draws, out, figures);
    Ok(request)
}

pub fn backtest(keywords: &mut Keywords, data: Data) -> PyResult<api::BacktestRequest> {
    let mut request = api::BacktestRequest::new(data);
    (request.models, request.sampler, request.ranking) =
        (models(keywords)?, sampler(keywords)?, ranking(keywords)?);
    fill!(request, keywords; weights, level, window, expanding, refit_every, days, baseline, baselines_only,
        horizon, revalue, bayesian, simulations, run, forecasts);
    Ok(request)
}

pub fn score(keywords: &mut Keywords, data: Data) -> PyResult<api::ScoreRequest> {
    let mut request = api::ScoreRequest::new(keywords.require::<PathBuf>("score")?);
    request.reading = data;
    fill!(request, keywords; horizon);
    Ok(request)
}

pub fn example(keywords: &mut Keywords) -> PyResult<api::ExampleRequest> {
    Ok(api::ExampleRequest::new(keywords.require::<PathBuf>("folder")?))
}
