//! A run folder: its plan, its returns and its models' chains.

use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::job::job_for;
use super::plan::{Panel, Plan, PlannedModel};
use super::ranking::{Candidate, Candidates, Criteria};
use super::shard::Shard;
use super::tasks::{Outcome, Runner, Task};
use crate::control::Control;
use crate::fit::{Fitter, TwoStep};
use crate::model::margin::ExtremeValueLaw;
use crate::store::frame::{Found, Header};
use crate::store::identity;
use crate::store::manifest::Manifest;
use crate::study::suitability;
use crate::{Error, Result, Returns};

pub(crate) const KIND: &str = "comparison";

pub(crate) struct Run {
    pub folder: PathBuf,
    /// The models of the command at hand, which may be fewer than the folder's.
    pub plan: Plan,
    pub returns: Returns,
}

/// A name that is safe as one part of a path on any system, and short enough for one.
pub(crate) fn folder_name(words: &[String]) -> String {
    const LONGEST: usize = 100;
    let name = words.join("-");
    if name.len() <= LONGEST {
        return name;
    }
    format!("{}-{:08x}", &name[..name.floor_char_boundary(LONGEST - 9)], identity(&name) >> 32)
}

/// Where work on these returns goes unless `--run` says otherwise. The same data and settings lead
/// to the same folder, so that giving a command again continues it.
pub(crate) fn default_folder(returns: &Returns, fixed_settings: &serde_json::Value) -> PathBuf {
    Path::new("chains").join(format!(
        "{}-{:08x}",
        folder_name(&returns.prefixes()),
        identity(fixed_settings) >> 32
    ))
}

fn returns_file(folder: &Path, fingerprint: &str) -> (PathBuf, Header) {
    (folder.join("returns.bin"), Header { kind: b'R', identity: identity(&fingerprint) })
}

/// Writes the returns unless they are there already.
pub(crate) fn save_returns(folder: &Path, returns: &Returns) -> Result<()> {
    let (path, header) = returns_file(folder, &returns.fingerprint());
    if matches!(header.read::<Returns>(&path)?, Found::Intact(_)) {
        Ok(())
    } else {
        header.write(&path, returns)
    }
}

pub(crate) fn load_returns(folder: &Path, fingerprint: &str) -> Result<Returns> {
    let (path, header) = returns_file(folder, fingerprint);
    match header.read::<Returns>(&path)? {
        Found::Intact(returns) if returns.fingerprint() == fingerprint => Ok(returns),
        _ => Err(Error::input(format!(
            "{} is missing or damaged, and the returns cannot be recovered from the run. Give its first command again, \
             which manifest.json records: the saved work is kept",
            path.display()
        ))),
    }
}

impl Run {
    /// Begins a run, or adds to the one in the folder.
    pub fn create(folder: Option<PathBuf>, mut plan: Plan, returns: Returns) -> Result<Self> {
        let folder = folder.unwrap_or_else(|| default_folder(&returns, &plan.fixed_settings()));
        let saved = Manifest { folder: &folder, kind: KIND }.update(|saved: Option<&Plan>| {
            let merged = saved.map_or(Ok(plan.clone()), |saved| plan.merged_into(saved, &folder))?;
            // The returns go first, so that a folder with a manifest can always be resumed.
            crate::store::disk::make_folder(&folder)
                .and_then(|()| save_returns(&folder, &returns))
                .map(|()| merged)
        })?;
        for (panel, saved) in plan.panels.iter_mut().zip(&saved.panels) {
            for model in &mut panel.models {
                let saved = saved.models.iter().find(|saved| saved.id == model.id);
                model.schedule.warmup = saved.map_or(model.schedule.warmup, |saved| saved.schedule.warmup);
            }
        }
        Ok(Self { folder, plan, returns })
    }

    pub fn open(folder: &Path) -> Result<Self> {
        let plan: Plan = Manifest { folder, kind: KIND }.require()?;
        Ok(Self { folder: folder.into(), returns: load_returns(folder, &plan.data.fingerprint)?, plan })
    }

    /// Raises the draws of every chain to at least `draws`, and sets the precision to reach.
    pub fn extend(&mut self, draws: Option<u64>, precision: Option<f64>) -> Result<()> {
        crate::Sampling { draws, precision, ..Default::default() }.check()?;
        self.plan = Manifest { folder: &self.folder, kind: KIND }.update(|saved: Option<&Plan>| {
            let mut plan = saved.unwrap_or(&self.plan).clone();
            plan.models_mut()
                .for_each(|model| model.schedule.draws = model.schedule.draws.max(draws.unwrap_or(0)));
            plan.sampler.precision = precision.or(plan.sampler.precision);
            Ok(plan)
        })?;
        Ok(())
    }

    /// Each model with its panel, in the order of the tasks and the outcomes.
    pub fn models(&self) -> impl Iterator<Item = (&Panel, &PlannedModel)> {
        self.plan.panels.iter().flat_map(|panel| panel.models.iter().map(move |model| (panel, model)))
    }

    /// Where a model's files lie, below the run or below an export.
    pub fn model_path(&self, panel: &Panel, model: &PlannedModel) -> PathBuf {
        let prefixes = self.returns.prefixes();
        // The numbers keep `a-b` with `c` apart from `a` with `b-c`.
        let words = panel
            .series
            .iter()
            .map(|index| (index + 1).to_string())
            .chain(panel.series.iter().map(|&index| prefixes[index].clone()));
        let pair = if self.plan.pairs { folder_name(&words.collect::<Vec<String>>()) } else { String::new() };
        Path::new(&pair).join(folder_name(&[model.spec.id()]))
    }

    pub fn tasks(&self) -> Result<Vec<Task<'static>>> {
        let (plan, fixed_settings) = (&self.plan, self.plan.fixed_settings());
        let task = |(panel, model): (&Panel, &PlannedModel)| {
            Ok(Task {
                name: model.id.clone(),
                job: job_for(
                    &model.spec,
                    &self.returns.select(&panel.series),
                    plan.conditioning,
                    &plan.priors,
                    plan.sampler.proposal,
                )?,
                folder: self.folder.join(self.model_path(panel, model)),
                identity: identity(&(&fixed_settings, &panel.series, &model.id, model.schedule.warmup)),
                schedule: model.schedule,
            })
        };
        self.models().map(task).collect()
    }

    pub fn runner<'a>(&'a self, control: Control<'a>) -> Runner<'a> {
        Runner { sampling: &self.plan.sampler, evidence: &self.plan.evidence, control }
    }

    /// Samples and analyses whatever is missing.
    pub fn finish(&self, control: Control) -> Result<Vec<Candidates>> {
        let outcomes = self.runner(control).complete(&self.tasks()?, Shard::WHOLE)?;
        let vanished =
            || Error::failure(format!("draws in {} vanished while it ran. Resume it", self.folder.display()));
        self.fields(outcomes.into_iter().collect::<Option<_>>().ok_or_else(vanished)?, control)
    }

    /// Analyses what is there.
    pub fn inspect(&self, control: Control) -> Result<Vec<Candidates>> {
        self.fields(self.runner(control).inspect(&self.tasks()?, true)?, control)
    }

    fn fields(&self, outcomes: Vec<Outcome>, control: Control) -> Result<Vec<Candidates>> {
        let (plan, mut outcomes) = (&self.plan, outcomes.into_iter());
        let field = |panel: &Panel| {
            let returns = self.returns.select(&panel.series);
            let fitter = Fitter::new(&returns, plan.conditioning, ExtremeValueLaw::DEFAULT_TAIL_SHARE);
            let ifm =
                |model: &PlannedModel| Ok(fitter.two_step(&model.spec, control.observer)?.map(criteria_of));
            let criteria: Vec<Option<Criteria>> = panel.models.par_iter().map(ifm).collect::<Result<_>>()?;
            let candidate =
                |((model, ifm), outcome): ((&PlannedModel, Option<Criteria>), Outcome)| Candidate {
                    model: model.clone(),
                    overrides: plan.priors.clone(),
                    precision: plan.sampler.precision,
                    ifm,
                    outcome,
                };
            let warnings = suitability::warnings(&returns, panel.models.iter().map(|model| &model.spec));
            Ok(Candidates {
                candidates: panel.models.iter().zip(criteria).zip(&mut outcomes).map(candidate).collect(),
                warnings: [plan.data.warnings.clone(), warnings].concat(),
                conditioning: plan.conditioning,
                returns,
            })
        };
        plan.panels.iter().map(field).collect()
    }
}

fn criteria_of(steps: TwoStep) -> Criteria {
    let (aic, bic) = steps.criteria();
    Criteria { log_likelihood: steps.log_likelihood(), aic, bic, converged: steps.converged() }
}
