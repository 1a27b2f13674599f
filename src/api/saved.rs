//! `resume` and `summary`, which take any saved work.

use std::path::{Path, PathBuf};

use serde::Serialize;

use super::backtest_result::{self, BacktestResult};
use super::comparison::{self, Comparison};
use super::context::{Call, Context};
use super::guard::Guard;
use super::output::{Output, Panels};
use super::sampling::RankingOptions;
use super::sharding::ShardDone;
use super::{backtest, compare};
use crate::backtest::Portfolios;
use crate::model::KernelChoice;
use crate::model::prior::Overrides;
use crate::run::folder::Run;
use crate::run::other_priors::rank_under;
use crate::run::scrutiny::scrutinise;
use crate::run::shard::Shard;
use crate::study::file::Study;
use crate::{Error, Result};

/// The result of whichever kind of work a folder holds.
#[derive(Debug, Clone, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Saved {
    /// What [`compare`](crate::api::compare) or [`sample`](crate::api::sample) began.
    Comparison(Panels<Comparison>),
    /// What [`backtest`](crate::api::backtest) began.
    Backtest(Panels<BacktestResult>),
}

/// What [`resume`] takes.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ResumeRequest {
    /// The folder of a comparison or of a backtest. A backtest takes none of the other fields.
    pub run: PathBuf,
    /// The total of draws for each chain. It lowers the total only of models that are unfinished.
    pub draws: Option<u64>,
    /// Sample on until the chains have mixed and the log evidence has at most this error.
    pub precision: Option<f64>,
    /// How to rank the models.
    pub ranking: RankingOptions,
    /// Whether the tables show the parameters of every model.
    pub all_parameters: bool,
}

impl ResumeRequest {
    /// Finishes the work in `run` as it was planned.
    pub fn new(run: impl Into<PathBuf>) -> Self {
        Self { run: run.into(), ..Self::default() }
    }

    fn open_run(&self, shard: Option<Shard>, call: &Call) -> Result<Run> {
        let mut run = compare::with_leaders(Run::open(&self.run)?, shard, call)?;
        run.replan(self.draws, self.precision, self.ranking.estimator, call)?;
        Ok(run)
    }

    fn open_backtest(&self) -> Result<Option<Portfolios>> {
        let folder = open_backtest(&self.run, &self.ranking, self.all_parameters)?;
        if folder.is_some() && (self.draws.is_some() || self.precision.is_some()) {
            return Err(Error::input("a backtest cannot be extended. Drop --draws and --precision"));
        }
        Ok(folder)
    }
}

/// What [`summary`] takes.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct SummaryRequest {
    /// One backtest, or runs on the same observations, whose models are ranked together.
    pub runs: Vec<PathBuf>,
    /// A study file. The models are ranked under its `[priors]`, by reweighting their draws.
    pub priors: Option<PathBuf>,
    /// How to rank the models.
    pub ranking: RankingOptions,
    /// Whether the tables show the parameters of every model.
    pub all_parameters: bool,
}

impl SummaryRequest {
    /// The work in these folders.
    pub fn new(runs: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self { runs: runs.into_iter().map(Into::into).collect(), ..Self::default() }
    }
}

/// `None` if the folder holds no backtest.
fn open_backtest(path: &Path, ranking: &RankingOptions, all_parameters: bool) -> Result<Option<Portfolios>> {
    if !Portfolios::is_at(path)? {
        return Ok(None);
    }
    ranking.refuse_for_backtest()?;
    if all_parameters {
        return Err(Error::input("a backtest keeps no parameters. Drop --all-parameters"));
    }
    Portfolios::open(path).map(Some)
}

/// Finishes or extends saved work, with the same result as if it had never stopped. A backtest
/// leaves its forecasts in its folder, as `forecasts.csv`.
pub fn resume(request: &ResumeRequest, context: &Context) -> Result<Output<Saved>> {
    context.call(|call| {
        if let Some(folder) = request.open_backtest()? {
            let guard = Guard::of_saved(&folder.plan().data, &folder.plan().command);
            let forecasts =
                Some(folder.path.join("forecasts.csv")).filter(|file| guard.check("resume", file).is_ok());
            return Ok(backtest::finish(&folder, forecasts.as_deref(), guard, call)?.map(Saved::Backtest));
        }
        let run = request.open_run(None, call)?;
        let guard = Guard::of_saved(&run.plan.data, &run.plan.command);
        Ok(compare::finish(&run, &request.ranking, request.all_parameters, guard, call)?
            .map(Saved::Comparison))
    })
}

/// One share of [`resume`].
pub fn resume_shard(request: &ResumeRequest, shard: Shard, context: &Context) -> Result<Output<ShardDone>> {
    context.call(|call| match request.open_backtest()? {
        Some(folder) => backtest::finish_shard(&folder, shard, call),
        None => compare::finish_shard(&request.open_run(Some(shard), call)?, shard, call),
    })
}

/// What saved work shows now, even while it runs. It samples nothing.
pub fn summary(request: &SummaryRequest, context: &Context) -> Result<Output<Saved>> {
    context.call(|call| {
        if let [path] = &request.runs[..]
            && let Some(folder) = open_backtest(path, &request.ranking, request.all_parameters)?
        {
            if request.priors.is_some() {
                return Err(Error::input("a backtest keeps no draws to reweight. Drop --priors"));
            }
            let guard = Guard::of_saved(&folder.plan().data, &folder.plan().command);
            return Ok(backtest_result::output(folder.inspect(call)?, Vec::new(), guard).map(Saved::Backtest));
        }
        summarise_runs(request, call).map(|output| output.map(Saved::Comparison))
    })
}

fn read_priors(file: &Path) -> Result<Overrides> {
    let priors = Study::read(file).map_err(|error| error.within("--priors"))?.priors;
    if priors.own.is_empty() {
        return Err(Error::input(format!(
            "--priors: {} has no [priors]. Add that table, with a line such as \
             mu = {{ distribution = \"normal\", mean = 0, sd = 1 }}",
            file.display()
        )));
    }
    Ok(priors)
}

fn summarise_runs(request: &SummaryRequest, call: &Call) -> Result<Output<Panels<Comparison>>> {
    let priors = request.priors.as_deref().map(read_priors).transpose()?;
    let runs: Vec<Run> = request.runs.iter().map(|folder| Run::open(folder)).collect::<Result<_>>()?;
    let (first, others) =
        runs.split_first().ok_or_else(|| Error::input("there is no run. Name its folder"))?;
    let (mut plan, mut panels) = (first.plan.clone(), first.inspect(call.control())?);
    for run in others {
        let source = run.folder.display().to_string();
        if run.plan.panels.len() != panels.len() {
            return Err(Error::input(format!(
                "{source} explains other observations than the first run: its series or --pairs differ. Summarise it alone"
            )));
        }
        panels
            .iter_mut()
            .zip(run.inspect(call.control())?)
            .try_for_each(|(own, other)| own.join(other, &source))?;
        // One run's prior probabilities say nothing about the other runs' models.
        plan.model_priors = Default::default();
    }
    let inputs = runs.iter().flat_map(|run| Guard::of_saved(&run.plan.data, &run.plan.command).inputs);
    let guard = Guard { inputs: inputs.chain(request.priors.clone()).collect() };
    let rank = |panels| request.ranking.rank(panels, &plan);
    let mut rankings = match priors.zip(request.priors.as_ref()) {
        None => rank(panels)?,
        Some((priors, file)) => rank_under(&priors, panels, &KernelChoice::of(&plan.sampler), call, rank)
            .map_err(|error| error.within(format_args!("--priors {}", file.display())))?,
    };
    scrutinise(&mut rankings, call.control().observer)?;
    Ok(comparison::output(&rankings, plan.pairs, request.all_parameters, call.warnings(), guard))
}
