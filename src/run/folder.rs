//! A run folder: its plan, its returns and its models' chains.

use std::cell::Cell;
use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::data_record::{default_folder, folder_name};
use super::job::job_for;
use super::plan::{Panel, Plan, PlannedModel};
use super::ranking::{Candidate, Candidates, Criteria};
use super::shard::Shard;
use super::tasks::{Outcome, Runner, Task};
use crate::control::{Control, Observer, spread};
use crate::fit::{Fitter, TwoStep};
use crate::model::margin::ExtremeValueLaw;
use crate::store::identity;
use crate::store::manifest::Manifest;
use crate::study::suitability;
use crate::{Error, Estimator, Result, Returns, Sampling};

pub(crate) const KIND: &str = "comparison";

pub(crate) struct Run {
    pub folder: PathBuf,
    /// The models of the command at hand, which may be fewer than the folder's.
    pub plan: Plan,
    pub returns: Returns,
}

impl Run {
    /// Begins a run, or adds to the one in the folder.
    pub fn create(
        folder: Option<PathBuf>,
        mut plan: Plan,
        returns: Returns,
        observer: &dyn Observer,
    ) -> Result<Self> {
        let folder = folder.unwrap_or_else(|| default_folder(&returns, &plan.fixed_settings()));
        let warnings = Cell::new(Vec::new());
        let saved =
            Manifest { folder: &folder, kind: KIND }.update(Some(&returns), |saved: Option<&Plan>| {
                let Some(saved) = saved else { return Ok(plan.clone()) };
                plan.merged_into(saved, &folder)
                    .inspect(|merged| warnings.set(plan.merging_warnings(saved, merged)))
            })?;
        warnings.take().into_iter().for_each(|warning| observer.warn(warning));
        // A model that the folder has goes on as it began, whatever the defaults are today.
        for (panel, saved) in plan.panels.iter_mut().zip(&saved.panels) {
            for model in &mut panel.models {
                if let Some(saved) = saved.models.iter().find(|saved| saved.id == model.id) {
                    (model.schedule.warmup, model.priors) = (saved.schedule.warmup, saved.priors.clone());
                }
            }
        }
        Ok(Self { folder, plan, returns })
    }

    pub fn open(folder: &Path) -> Result<Self> {
        let plan: Plan = Manifest { folder, kind: KIND }.require()?;
        Ok(Self { folder: folder.into(), returns: plan.data.load(folder)?, plan })
    }

    /// Sets the draws of each chain, the precision to reach and the estimator that must reach it. A
    /// model that has all its draws never gets fewer, but a plan that is yet to be met can be taken
    /// back. No draw is removed.
    pub fn replan(
        &mut self,
        draws: Option<u64>,
        precision: Option<f64>,
        estimator: Option<Estimator>,
        observer: &dyn Observer,
    ) -> Result<()> {
        Sampling { draws, precision, ..Default::default() }.check()?;
        let (mut lowered, mut is_any_kept) = (HashSet::new(), false);
        if let Some(draws) = draws {
            for task in self.tasks(observer)?.into_iter().filter(|task| task.schedule.draws > draws) {
                if task.is_finished(self.plan.sampler.chains, observer)? {
                    is_any_kept = true;
                } else {
                    lowered.insert(task.folder);
                }
            }
            if is_any_kept {
                observer.warn(format!("the run already has more than {draws} draws a chain, and --draws only raises the total of a finished model"));
            }
            if !lowered.is_empty() {
                observer.warn(format!("the unfinished models now plan {draws} draws a chain. Any further ones stay on disk, and a higher --draws uses them again"));
            }
        }
        self.plan = Manifest { folder: &self.folder, kind: KIND }.update(None, |saved: Option<&Plan>| {
            let mut plan = saved.unwrap_or(&self.plan).clone();
            for Panel { series, models } in &mut plan.panels {
                for model in models {
                    let is_lowered = lowered.contains(&self.folder.join(self.model_path(series, model)));
                    let wanted = draws.filter(|draws| is_lowered || *draws > model.schedule.draws);
                    model.schedule.draws = wanted.unwrap_or(model.schedule.draws);
                }
            }
            plan.sampler.precision = precision.or(plan.sampler.precision);
            // Under a precision the estimator settles how many draws count, so `summary` must know it.
            if plan.sampler.precision.is_some() {
                plan.evidence.estimator = estimator.unwrap_or(plan.evidence.estimator);
            }
            Ok(plan)
        })?;
        Ok(())
    }

    /// Each model with its panel, in the order of the tasks and the outcomes.
    pub fn models(&self) -> impl Iterator<Item = (&Panel, &PlannedModel)> {
        self.plan.panels.iter().flat_map(|panel| panel.models.iter().map(move |model| (panel, model)))
    }

    /// Where a model's files lie, below the run or below an export.
    pub fn model_path(&self, series: &[usize], model: &PlannedModel) -> PathBuf {
        let prefixes = self.returns.prefixes();
        // The numbers keep `a-b` with `c` apart from `a` with `b-c`.
        let numbers = series.iter().map(|index| (index + 1).to_string());
        let words = numbers.chain(series.iter().map(|&index| prefixes[index].clone()));
        let pair = if self.plan.pairs { folder_name(&words.collect::<Vec<String>>()) } else { String::new() };
        Path::new(&pair).join(folder_name(&[model.spec.id()]))
    }

    pub fn tasks(&self, observer: &dyn Observer) -> Result<Vec<Task<'static>>> {
        let (plan, fixed_settings) = (&self.plan, self.plan.fixed_settings());
        let task = |(panel, model): (&Panel, &PlannedModel)| {
            observer.stop_if_asked()?;
            let returns = self.returns.select(&panel.series);
            let overrides = model.overrides(&plan.priors, &returns)?;
            Ok(Task {
                name: model.id.clone(),
                job: job_for(&model.spec, &returns, plan.conditioning, &overrides, plan.sampler.proposal)?,
                folder: self.folder.join(self.model_path(&panel.series, model)),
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
        let outcomes = self.runner(control).complete(&self.tasks(control.observer)?, Shard::WHOLE)?;
        let vanished =
            || Error::failure(format!("draws in {} vanished while it ran. Resume it", self.folder.display()));
        self.candidates(outcomes.into_iter().collect::<Option<_>>().ok_or_else(vanished)?, control)
    }

    /// Analyses what is there.
    pub fn inspect(&self, control: Control) -> Result<Vec<Candidates>> {
        self.candidates(self.runner(control).inspect(&self.tasks(control.observer)?, true)?, control)
    }

    /// For each set of series.
    fn candidates(&self, outcomes: Vec<Outcome>, control: Control) -> Result<Vec<Candidates>> {
        let (plan, mut outcomes) = (&self.plan, outcomes.into_iter());
        let of_panel = |panel: &Panel| {
            let returns = self.returns.select(&panel.series);
            let fitter = Fitter::new(&returns, plan.conditioning, ExtremeValueLaw::DEFAULT_TAIL_SHARE);
            let criteria = spread(&panel.models, control, |model, control| {
                Ok(fitter.two_step(&model.spec, control.observer)?.map(criteria_of))
            })?;
            let mut models = Vec::new();
            for ((model, ifm), outcome) in panel.models.iter().zip(criteria).zip(&mut outcomes) {
                let (overrides, precision) =
                    (model.overrides(&plan.priors, &returns)?, plan.sampler.precision);
                models.push(Candidate { model: model.clone(), overrides, precision, ifm, outcome });
            }
            let warnings = suitability::warnings(&returns, panel.models.iter().map(|model| &model.spec));
            let warnings = [plan.data.warnings.clone(), warnings].concat();
            Ok(Candidates { candidates: models, warnings, conditioning: plan.conditioning, returns })
        };
        plan.panels.iter().map(of_panel).collect()
    }
}

fn criteria_of(steps: TwoStep) -> Criteria {
    let (aic, bic) = steps.criteria();
    Criteria { log_likelihood: steps.log_likelihood(), aic, bic, converged: steps.converged() }
}
