//! `backtest`

use std::path::{Path, PathBuf};

use super::backtest_result::{self, BacktestResult};
use super::context::{Call, Context};
use super::data::{Data, either};
use super::guard::{self, Guard};
use super::models::{Models, parsed};
use super::output::{Output, Panels};
use super::sampling::{RankingOptions, SamplerOptions};
use super::sharding::{self, ShardDone, with_resume_hint};
use crate::backtest::{Backtest, Portfolios};
use crate::control::Observer;
use crate::report::risk::forecasts_csv;
use crate::risk::score_file;
use crate::run::data_record::DataRecord;
use crate::run::shard::Shard;
use crate::study::backtest::BacktestSettings;
use crate::study::file::Study;
use crate::{Error, Result, Returns, Sampling};

/// What [`backtest`] takes. What is not set comes from the study file, or has the default that
/// `docs/risk.md` gives.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct BacktestRequest {
    /// The series.
    pub data: Data,
    /// The models.
    pub models: Models,
    /// One for each series. A short position's is negative.
    pub weights: Vec<f64>,
    /// Probabilities of the tail: a 99% VaR has level 0.01.
    pub level: Vec<f64>,
    /// Price the positions exactly, in place of summing their log returns.
    pub revalue: bool,
    /// The days that each forecast covers: 1 by default. One is still made every day.
    pub horizon: Option<usize>,
    /// The returns that each fit sees.
    pub window: Option<usize>,
    /// Keep all earlier returns in the window.
    pub expanding: bool,
    /// Days between fits. The forecasts still see every new return.
    pub refit_every: Option<usize>,
    /// Forecast only the last so many days.
    pub days: Option<usize>,
    /// Methods to test beside the models: `hs`, `fhs`, `ewma`, `sbekk` or `dcc`.
    pub baseline: Vec<String>,
    /// Test the baselines and no model.
    pub baselines_only: bool,
    /// Sample the posteriors at each refit, and test their mixture too. Latent processes imply it.
    pub bayesian: bool,
    /// Paths for each model and day.
    pub simulations: Option<usize>,
    /// The seed, and how a Bayesian backtest samples.
    pub sampler: SamplerOptions,
    /// How a Bayesian backtest weighs its models.
    pub ranking: RankingOptions,
    /// The folder to save the backtest in. By default it is under `chains/`.
    pub run: Option<PathBuf>,
    /// A CSV file to write the forecasts to, as [`score`] reads them.
    pub forecasts: Option<PathBuf>,
}

impl BacktestRequest {
    /// The default models of these data.
    pub fn new(data: Data) -> Self {
        Self { data, ..Self::default() }
    }

    fn design_over(&self, study: BacktestSettings) -> Result<BacktestSettings> {
        Ok(BacktestSettings {
            level: either(&self.level, study.level),
            weights: either(&self.weights, study.weights),
            revalue: self.revalue || study.revalue,
            horizon: self.horizon.or(study.horizon),
            window: self.window.or(study.window),
            expanding: self.expanding || study.expanding,
            refit_every: self.refit_every.or(study.refit_every),
            days: self.days.or(study.days),
            baseline: either(&parsed("--baseline", &self.baseline)?, study.baseline),
            baselines_only: self.baselines_only || study.baselines_only,
            simulations: self.simulations.or(study.simulations),
            bayesian: self.bayesian || study.bayesian,
        })
    }

    fn begin(&self, call: &Call) -> Result<(Portfolios, Guard)> {
        let (mut study, loaded, guard) = self.models.with_data(&self.data, call)?;
        let check_forecasts = || self.forecasts.iter().try_for_each(|path| guard.check("--forecasts", path));
        check_forecasts()?;
        study.backtest = self.design_over(study.backtest)?;
        if !study.backtest.bayesian && !study.backtest.baselines_only && has_latent(&study, &loaded.returns)?
        {
            call.note("a model with latent processes has no classical fit, so the backtest is --bayesian");
            study.backtest.bayesian = true;
        }
        let bayesian_settings = |study: &Study| {
            (
                Sampling { seed: 0, ..study.sampler.clone() },
                study.evidence.estimator,
                study.model_priors.clone(),
            )
        };
        let before = bayesian_settings(&study);
        self.sampler.lay_over(&mut study.sampler);
        self.ranking.lay_over(&mut study);
        if !study.backtest.bayesian && bayesian_settings(&study) != before {
            call.warn("the flags of sampling and ranking apply only with --bayesian. --simulations sets the number of paths".into());
        }
        let record = |returns: &Returns| DataRecord::new(returns, loaded.warnings.clone(), &guard.inputs);
        let folder = Portfolios::create(self.run.clone(), &study, &loaded.returns, record, call.command())?;
        // Only now can the guard see the files of the backtest itself.
        check_forecasts()?;
        let parent = self.forecasts.as_deref().and_then(Path::parent);
        if let Some(absent) = parent.filter(|parent| !parent.join(".").is_dir()) {
            return Err(Error::input(format!(
                "--forecasts: there is no folder {}. Make it, or check the path",
                absent.display()
            )));
        }
        call.note(&format!("saving the backtest in {}", folder.path.display()));
        Ok((folder, guard))
    }
}

fn has_latent(study: &Study, returns: &Returns) -> Result<bool> {
    let first = returns.select(&study.panels(returns.names())?[0]);
    Ok(study.grid(first.names())?.iter().any(|model| model.has_latent_processes()))
}

/// What [`score`] takes.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ScoreRequest {
    /// A table of forecasts, with the columns `date`, `method`, `level`, `return`, `var` and perhaps `es`.
    pub forecasts: PathBuf,
    /// How to read it, where the file leaves that open. It holds its own returns, so no data are read.
    pub reading: Data,
    /// The days that each forecast covers, if one is made every day and the file does not say.
    pub horizon: Option<usize>,
}

impl ScoreRequest {
    /// The forecasts in this file.
    pub fn new(forecasts: impl Into<PathBuf>) -> Self {
        Self { forecasts: forecasts.into(), ..Self::default() }
    }

    pub(super) fn read(&self, call: &Call) -> Result<(Vec<Backtest>, Guard)> {
        let (path, source) = (self.forecasts.clone(), self.reading.over(Default::default()));
        let inputs = [vec![path.clone()], source.files.clone()].concat();
        let has_data = !source.files.is_empty() || self.reading.table.is_some();
        if source.changes || source.scale.is_some() {
            return Err(Error::input("--score takes its figures as they stand. Drop --changes and --scale"));
        }
        let horizon = self.horizon;
        let (portfolios, notes) = call.abandoning(move || score_file::read(&path, &source, horizon))?;
        notes.iter().for_each(|note| call.note(note));
        let mut backtests = Vec::from_iter(portfolios.into_iter().map(Backtest::of_file));
        for backtest in backtests.iter_mut().filter(|_| has_data) {
            backtest.warnings.push("--score takes the returns from its own file, so DATA is not read".into());
        }
        Ok((backtests, Guard { inputs }))
    }
}

/// Forecasts each day's value at risk from the days before it, and tests the forecasts. The work is
/// saved as it goes, and the same request takes it up again.
pub fn backtest(request: &BacktestRequest, context: &Context) -> Result<Output<Panels<BacktestResult>>> {
    context.call(|call| {
        let (folder, guard) = request.begin(call)?;
        finish(&folder, request.forecasts.as_deref(), guard, call)
    })
}

/// One share of [`backtest`], into a folder that the other shares also write to.
pub fn backtest_shard(
    request: &BacktestRequest,
    shard: Shard,
    context: &Context,
) -> Result<Output<ShardDone>> {
    if request.forecasts.is_some() {
        return Err(Error::input("a shard has only some of the forecasts. Drop --forecasts"));
    }
    context.call(|call| finish_shard(&request.begin(call)?.0, shard, call))
}

/// Tests the forecasts in a file, from any tool: `sklar backtest --score`.
pub fn score(request: &ScoreRequest, context: &Context) -> Result<Output<Panels<BacktestResult>>> {
    context.call(|call| {
        let (backtest, guard) = request.read(call)?;
        Ok(backtest_result::output(backtest, Vec::new(), guard))
    })
}

/// Does what is left of a backtest, and tests it.
pub(super) fn finish(
    folder: &Portfolios,
    forecasts: Option<&Path>,
    guard: Guard,
    call: &Call,
) -> Result<Output<Panels<BacktestResult>>> {
    let backtest = folder.complete(Shard::WHOLE, call.control()).and_then(|()| folder.inspect(call));
    let backtest = backtest.map_err(|error| with_resume_hint(error, &folder.path, None))?;
    if Backtest::have_no_forecasts(&backtest) {
        return Err(Error::input(format!(
            "every window has failed. {}",
            Backtest::warnings_of(&backtest).join(". ")
        )));
    }
    if let Some(path) = forecasts {
        guard::write(path, &forecasts_csv(&backtest))?;
        call.note(&format!("wrote {}", path.display()));
    }
    Ok(backtest_result::output(backtest, call.warnings(), guard).saved_in(&folder.path))
}

pub(super) fn finish_shard(folder: &Portfolios, shard: Shard, call: &Call) -> Result<Output<ShardDone>> {
    folder
        .complete(shard, call.control())
        .map_err(|error| with_resume_hint(error, &folder.path, Some(shard)))?;
    Ok(sharding::done(shard, &folder.path, [call.warnings(), folder.plan().data.warnings.clone()].concat()))
}
