//! A run folder: its plan, its returns and its models' chains.

use std::cell::Cell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::data_record::{DataRecord, default_folder_of_kernel, folder_name};
use super::job::job_for;
use super::plan::{Panel, Plan, PlannedModel};
use super::ranking::{Candidate, Candidates};
use super::shard::Shard;
use super::space::Screened;
use super::tasks::{Outcome, Runner, Task};
use crate::control::{Control, Observer, spread};
use crate::fit::Fitter;
use crate::model::KernelChoice;
use crate::model::margin::ExtremeValueLaw;
use crate::model::prior::Scales;
use crate::model::spec::ModelSpec;
use crate::store::identity;
use crate::store::manifest::Manifest;
use crate::study::file::Study;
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
    /// Begins a run, or adds to the one in the folder, which keeps its kernel and the scales of its priors.
    pub fn begin(
        folder: Option<PathBuf>,
        mut study: Study,
        (returns, data): (Returns, DataRecord),
        command: &[String],
        observer: &dyn Observer,
    ) -> Result<Self> {
        let plan_for = |study: &Study, scales: Scales| {
            Plan::new(study, &returns, scales, data.clone(), command.to_vec(), observer)
        };
        let mut plan = plan_for(&study, Scales::of(&returns))?;
        let folder = folder.unwrap_or_else(|| {
            default_folder_of_kernel(&returns, plan.sampler.proposal, |proposal| {
                let mut plan = plan.clone();
                plan.sampler.proposal = proposal;
                plan.fixed_settings()
            })
        });
        if let Some(saved) = (Manifest { folder: &folder, kind: KIND }).read::<Plan>()? {
            study.sampler.proposal = study.sampler.proposal.yielding_to(saved.sampler.proposal);
            if (study.sampler.proposal, &saved.prior_scales) != (plan.sampler.proposal, &plan.prior_scales) {
                plan = plan_for(&study, saved.prior_scales)?;
            }
        }
        Self::create(folder, plan, returns, observer)
    }

    fn create(folder: PathBuf, mut plan: Plan, returns: Returns, observer: &dyn Observer) -> Result<Self> {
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

    /// Plans the leaders that a search has found for each of these panels, and saves them.
    pub fn add_leaders(&mut self, found: Vec<(usize, Screened)>, observer: &dyn Observer) -> Result<()> {
        let mut plan = self.plan.clone();
        for (index, screened) in found {
            let Panel { series, models, search: Some(search) } = &mut plan.panels[index] else { continue };
            let specs = screened
                .leaders
                .iter()
                .map(|(options, _)| ModelSpec::CopulaGarch(search.space.spec(options)));
            let mut leaders = self.plan.planned(specs.collect(), &self.returns.select(series), observer)?;
            leaders.retain(|leader| models.iter().all(|model| model.id != leader.id));
            models.extend(leaders);
            search.screened = Some(screened);
        }
        *self = Self::create(self.folder.clone(), plan, self.returns.clone(), observer)?;
        Ok(())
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
        let (mut totals, mut is_any_kept, mut is_any_lowered) = (HashMap::new(), false, false);
        if let Some(draws) = draws {
            for task in self.tasks(observer)? {
                let finished = task.finished_draws(self.plan.sampler.chains, observer)?;
                is_any_kept |= finished > Some(draws);
                is_any_lowered |= finished.is_none() && task.schedule.draws > draws;
                totals.insert(task.folder, finished.unwrap_or(0).max(draws));
            }
            if is_any_kept {
                observer.warn(format!("the run already has more than {draws} draws a chain, and --draws only raises the total of a finished model"));
            }
            if is_any_lowered {
                observer.warn(format!("the unfinished models now plan {draws} draws a chain. Any further ones stay on disk, and a higher --draws uses them again"));
            }
        }
        self.plan = Manifest { folder: &self.folder, kind: KIND }.update(None, |saved: Option<&Plan>| {
            let mut plan = saved.unwrap_or(&self.plan).clone();
            for Panel { series, models, .. } in &mut plan.panels {
                for model in models {
                    if let Some(&total) = totals.get(&self.folder.join(self.model_path(series, model))) {
                        (model.schedule.draws, model.samples_on) = (total, false);
                    }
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
        if self.plan.awaits_leaders() && self.models().next().is_none() {
            return Err(Error::input(format!(
                "the search in {} has not chosen its models yet. Wait for it, or finish it with `sklar resume`",
                self.folder.display()
            )));
        }
        let (plan, fixed_settings) = (&self.plan, self.plan.fixed_settings());
        let choice = KernelChoice::of(&plan.sampler);
        let task = |(panel, model): (&Panel, &PlannedModel)| {
            observer.stop_if_asked()?;
            let returns = self.returns.select(&panel.series);
            let overrides = model.overrides(plan, &returns)?;
            let unscaled = identity(&(&fixed_settings, &panel.series, &model.id, model.schedule.warmup));
            Ok(Task {
                name: model.id.clone(),
                job: job_for(&model.spec, &returns, plan.conditioning, &overrides, &choice)?,
                folder: self.folder.join(self.model_path(&panel.series, model)),
                identity: if plan.prior_scales.is_empty() {
                    unscaled
                } else {
                    identity(&(unscaled, &plan.prior_scales))
                },
                schedule: model.schedule,
                goal: model.goal(plan),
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
                fitter.criteria(&model.spec, control.observer)
            })?;
            let mut models = Vec::new();
            for ((model, ifm), outcome) in panel.models.iter().zip(criteria).zip(&mut outcomes) {
                let (overrides, goal) = (model.overrides(plan, &returns)?, model.goal(plan));
                models.push(Candidate { model: model.clone(), overrides, goal, ifm, outcome });
            }
            let specs = panel.models.iter().map(|model| &model.spec);
            let warnings = suitability::warnings(&returns, specs, &plan.prior_scales);
            let warnings = [plan.data.warnings.clone(), warnings].concat();
            Ok(Candidates {
                candidates: models,
                warnings,
                conditioning: plan.conditioning,
                returns,
                search: panel.search.clone(),
            })
        };
        plan.panels.iter().map(of_panel).collect()
    }
}
