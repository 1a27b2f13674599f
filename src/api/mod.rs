//! Every command of `sklar` as a function: a request in, a typed result out.
//!
//! A request's fields are the command's flags, and what is left at its default is as if the flag were
//! not given. An [`Output`] serialises to the command's JSON and renders as its tables. A [`Context`]
//! carries the threads, the progress callback and the cancellation.
//!
//! ```
//! use sklar::api::{self, Context, Data, FitRequest};
//!
//! let mut request = FitRequest::new(Data::files(["models/ecb_rates.csv"]).with_columns(["PLN"]));
//! request.models.variance = vec!["const".into(), "garch".into()];
//! let fits = api::fit(&request, &Context::new())?;
//! assert_eq!(fits.first().models[0].id, "ar1-garch-t");
//! println!("{}", fits.render(api::Format::Text));
//! # Ok::<(), sklar::Error>(())
//! ```
//!
//! `examples/workflow.rs` goes on to a comparison, a forecast of risk, a backtest and a report.

mod backtest;
mod backtest_result;
mod chosen;
mod compare;
mod comparison;
mod context;
mod data;
mod describe;
mod example;
mod export;
mod fit;
mod forecast;
mod forecast_result;
pub(crate) mod guard;
pub(crate) mod in_memory;
mod loglik;
mod models;
mod output;
mod paths;
mod regressors;
mod report;
mod residuals;
mod risk;
mod sampling;
mod saved;
mod search;
mod sharding;
mod simulate;

pub use backtest::{BacktestRequest, ScoreRequest, backtest, backtest_shard, score};
pub use backtest_result::{BacktestDesign, BacktestResult, JointScore, TestedMethod};
pub use compare::{CompareRequest, compare, compare_shard, sample, sample_shard};
pub use comparison::{
    Comparison, EstimatorResult, HalfLife, LongRunVolatility, ModelResult, ParameterSummary,
    PersistenceSummary,
};
pub use context::{Cancellation, Context, Event};
pub use data::{Data, Table};
pub use describe::{ClusterMerge, Clustering, DescribeRequest, Description, SeriesDescription, describe};
pub use example::{ExampleFiles, ExampleRequest, example};
pub use export::{ExportRequest, Exported, export};
pub use fit::{FitRequest, Fits, fit};
pub use forecast::{ForecastRequest, forecast};
pub use forecast_result::{Covariance, DayQuantiles, Forecast, ForecastDay, MixtureForecast, ModelForecast};
pub use loglik::{LogLikelihood, LoglikRequest, Parameters, loglik};
pub use models::Models;
pub use output::{Format, Output, Panels};
pub use paths::{PathsRequest, paths};
pub use report::{Report, ReportRequest, report};
pub use residuals::{ResidualsRequest, residuals};
pub use risk::{GivenDistress, MixtureRisk, ModelRisk, RiskAtLevel, RiskRequest, RiskResult, risk};
pub use sampling::{RankingOptions, SamplerOptions};
pub use saved::{ResumeRequest, Saved, SummaryRequest, resume, resume_shard, summary};
pub use search::{search, search_shard};
pub use sharding::ShardDone;
pub use simulate::{SimulateRequest, SimulatedSeries, Simulation, simulate};

pub use crate::data::{DateOrder, Decimal, Quantity, Units};
pub use crate::fit::Criteria;
pub use crate::fit::{
    Constraint, DerivedEstimate, Fit, FittedParameter, FittedPersistence, LocalFit, Method, ResidualTests,
};
pub use crate::risk::consistent::ScoreStanding;
pub use crate::risk::coverage::TrafficLight;
pub use crate::run::averaging::{Averaged, MovingDependence};
pub use crate::run::findings::{Check, CheckPart, PriorChange, PriorSensitivity, Reweighted, Width};
pub use crate::run::paths::{PathKind, Paths, PosteriorPath};
pub use crate::run::ranking::Standing;
pub use crate::run::residuals::{ResidualSeries, Residuals};
pub use crate::run::shard::Shard;
pub use crate::run::space::WholeSpace;
pub use crate::stats::{Integration, LaggedTest, Moments, SerialTests, Test, Tests};
pub use crate::study::covariance_choices::Switch;
