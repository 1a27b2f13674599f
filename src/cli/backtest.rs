//! `sklar backtest`

use std::fs::File;
use std::path::{Path, PathBuf};

use clap::Args;
use serde_json::json;

use super::data_flags::DataFlags;
use super::model_flags::ModelFlags;
use super::output::{OutputFlags, tell};
use super::risk::PortfolioFlags;
use super::sampler_flags::{RankingFlags, SamplerFlags};
use super::session::{SavingFlags, Session, arguments, typed, with_resume_hint};
use crate::backtest::{Backtest, Folder, Plan};
use crate::control::Observer;
use crate::report::risk::{document, forecasts_csv, sections};
use crate::report::table::Section;
use crate::risk::baseline::Baseline;
use crate::run::shard::Shard;
use crate::store::disk;
use crate::study::backtest::BacktestSettings;
use crate::study::file::Study;
use crate::{Error, Result, Sampling};

#[derive(Args)]
#[command(next_help_heading = "Backtest")]
struct DesignFlags {
    /// The returns that each fit sees [default: 500]
    #[arg(long, value_name = "DAYS")]
    window: Option<usize>,
    /// Keep all earlier returns in the window, which then starts at --window days
    #[arg(long)]
    expanding: bool,
    /// Days between fits; the forecasts still see every new return [default: 1, or 20 with --bayesian]
    #[arg(long, value_name = "DAYS")]
    refit_every: Option<usize>,
    /// Forecast only the last N days [default: all after the first window]
    #[arg(long, value_name = "N")]
    days: Option<usize>,
    /// Test these too: hs, fhs, ewma, sbekk, dcc
    #[arg(long, alias = "baselines", value_delimiter = ',', value_name = "LIST")]
    baseline: Vec<Baseline>,
    /// Test the baselines and no model
    #[arg(long)]
    baselines_only: bool,
    /// Sample the posteriors at each refit in place of IFM, and test their mixture too
    #[arg(long)]
    bayesian: bool,
    /// Paths for each model and day [default: 10000, more at levels below 0.01]
    #[arg(long, value_name = "N")]
    simulations: Option<usize>,
    #[command(flatten)]
    portfolio: PortfolioFlags,
}

#[derive(Args)]
pub(super) struct Flags {
    /// Save the forecasts, as date,method,level,return,var,es
    #[arg(long, value_name = "FILE.csv", conflicts_with = "shard")]
    forecasts: Option<PathBuf>,
    /// Test the forecasts in such a file, from any tool. It needs no DATA, and es may be absent
    #[arg(
        long,
        value_name = "FILE.csv",
        conflicts_with_all = ["forecasts", "run", "shard", "window", "expanding", "refit_every", "days", "baseline",
            "baselines_only", "bayesian", "simulations", "weights", "level", "from", "to", "study", "copula"]
    )]
    score: Option<PathBuf>,
    /// The folder to save the backtest in [default: one under chains/, named after the data and settings]
    #[arg(long, value_name = "DIR")]
    run: Option<PathBuf>,
    #[command(flatten)]
    design: DesignFlags,
    #[command(flatten)]
    data: DataFlags,
    #[command(flatten)]
    models: ModelFlags,
    #[command(flatten)]
    sampler: SamplerFlags,
    #[command(flatten)]
    ranking: RankingFlags,
    #[command(flatten)]
    saving: SavingFlags,
    #[command(flatten)]
    output: OutputFlags,
}

impl DesignFlags {
    fn over(self, study: BacktestSettings) -> BacktestSettings {
        fn either<T>(flag: Vec<T>, study: Vec<T>) -> Vec<T> {
            if flag.is_empty() { study } else { flag }
        }
        BacktestSettings {
            level: either(self.portfolio.level, study.level),
            weights: either(self.portfolio.weights, study.weights),
            window: self.window.or(study.window),
            expanding: self.expanding || study.expanding,
            refit_every: self.refit_every.or(study.refit_every),
            days: self.days.or(study.days),
            baseline: either(self.baseline, study.baseline),
            baselines_only: self.baselines_only || study.baselines_only,
            simulations: self.simulations.or(study.simulations),
            bayesian: self.bayesian || study.bayesian,
        }
    }
}

/// Lays the flags of sampling over the study. Says whether any but the seed has changed it.
fn lay_sampling(study: &mut Study, sampler: SamplerFlags, ranking: &RankingFlags) -> bool {
    let before = (study.sampler.clone(), study.evidence.estimator, study.model_priors.clone());
    study.sampler = sampler.over(before.0.clone());
    (study.evidence.estimator, study.model_priors) = ranking.over(before.1, &before.2);
    let sampler = Sampling { seed: before.0.seed, ..study.sampler.clone() };
    before != (sampler, study.evidence.estimator, study.model_priors.clone())
}

/// Finds a bad path before the long work, and leaves what is there untouched.
fn check_writable(path: &Path, inputs: &[PathBuf]) -> Result<()> {
    if let Ok(existing) = path.canonicalize() {
        if inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == existing)) {
            return Err(Error::input(format!(
                "--forecasts would overwrite the data in {}. Give another file",
                path.display()
            )));
        }
        // Opening a pipe would end its reader.
        if !existing.is_file() && !existing.is_dir() {
            return Ok(());
        }
    }
    let is_new = path.symlink_metadata().is_err();
    let opened = File::options().append(true).create(true).open(path);
    opened.map_err(|cause| Error::input(format!("--forecasts: {}", Error::writing(path, &cause))))?;
    if is_new {
        let _ = std::fs::remove_file(path);
    }
    Ok(())
}

pub(super) fn run(flags: Flags) -> Result<()> {
    if let Some(path) = &flags.score {
        let mut backtest = Backtest::of_file(path)?;
        if !flags.data.over(Default::default()).files.is_empty() {
            backtest.warnings.push("--score takes the returns from its own file, so DATA is not read".into());
        }
        return emit(&backtest, Vec::new(), &flags.output);
    }
    let (mut study, loaded) = flags.models.with_data(flags.data)?;
    study.backtest = flags.design.over(study.backtest);
    let has_sampling_flags = lay_sampling(&mut study, flags.sampler, &flags.ranking);
    let plan = Plan::new(&study, &loaded.returns, loaded.warnings, arguments())?;
    let session = flags.saving.start()?;
    if has_sampling_flags && plan.bayesian.is_none() {
        session.warn("the flags of sampling and ranking apply only with --bayesian. --simulations sets the number of paths".into());
    }
    let folder = Folder::create(flags.run, plan, loaded.returns)?;
    // After the folder is made, as the file may be meant to lie in it.
    flags.forecasts.iter().try_for_each(|path| check_writable(path, &study.data.files))?;
    tell(&format!("saving the backtest in {}", folder.path.display()));
    finish(&folder, session, flags.saving.shard, flags.forecasts.as_deref(), &flags.output)
}

/// `resume` has no `--forecasts`, so it leaves them in the folder when it finishes the work.
pub(super) fn resume(path: &Path, saving: &SavingFlags, output: &OutputFlags) -> Result<()> {
    let folder = Folder::open(path)?;
    let forecasts = Some(path.join("forecasts.csv")).filter(|file| check_writable(file, &[]).is_ok());
    finish(&folder, saving.start()?, saving.shard, forecasts.as_deref(), output)
}

pub(super) fn summary(path: &Path, output: &OutputFlags) -> Result<()> {
    emit(&Folder::open(path)?.inspect()?, Vec::new(), output)
}

/// Does what is left of a backtest, or of one shard of it, and prints the result.
fn finish(
    folder: &Folder,
    session: Session,
    shard: Option<Shard>,
    forecasts: Option<&Path>,
    output: &OutputFlags,
) -> Result<()> {
    let completed = folder.complete(shard.unwrap_or(Shard::WHOLE), session.control());
    let warnings = session.finish();
    completed.map_err(|error| with_resume_hint(error, &folder.path, shard))?;
    if let Some(shard) = shard {
        let sentence = format!(
            "Shard {shard} is done. When all are, join them with: sklar summary {}",
            typed(&folder.path)
        );
        let document = json!({ "shard": shard.to_string(), "run": folder.path.to_string_lossy() });
        return output.emit(
            document,
            &[Section::Sentence(sentence)],
            &[warnings, folder.plan.data.warnings.clone()].concat(),
        );
    }
    let backtest = folder.inspect()?;
    if backtest.methods.iter().all(|method| method.forecasts == 0) {
        return Err(Error::input(format!("every window has failed. {}", backtest.warnings.join(". "))));
    }
    if let Some(path) = forecasts {
        disk::write_output(path, forecasts_csv(&backtest).as_bytes())?;
        tell(&format!("wrote {}", path.display()));
    }
    emit(&backtest, warnings, output)
}

fn emit(backtest: &Backtest, mut warnings: Vec<String>, output: &OutputFlags) -> Result<()> {
    warnings.extend(backtest.warnings.iter().cloned());
    output.emit(document(backtest), &sections(backtest), &warnings)
}
