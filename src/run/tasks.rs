//! Spreads the chains and analyses of saved models over the cores.

use std::path::PathBuf;

use super::analysis::Analysis;
use super::goal::Goal;
use super::job::Job;
use super::shard::Shard;
use crate::Result;
use crate::control::{Control, Observer, spread};
use crate::evidence::{self, Context};
use crate::mcmc::Sampling;
use crate::mcmc::chain::Schedule;
use crate::mcmc::draws::{Draws, MemoryDraws};
use crate::store::frame::{Found, Header};
use crate::store::{ChainFiles, SavedDraws, identity};

/// One model with its folder.
pub(crate) struct Task<'a> {
    /// Picks the random numbers.
    pub name: String,
    pub job: Box<dyn Job + 'a>,
    pub folder: PathBuf,
    /// Of all that shapes the draws.
    pub identity: u64,
    pub schedule: Schedule,
    pub goal: Goal,
}

/// What a model's folder holds.
pub(crate) struct Outcome {
    /// `None` while there are too few draws.
    pub analysis: Option<Analysis>,
    /// The draws that the analysis rests on.
    pub draws: SavedDraws,
    /// The chains that are not complete, from 1, with the draws that they have.
    pub unfinished: Vec<(usize, u64)>,
    /// The draws that each chain should have.
    pub planned: u64,
}

/// The settings that all tasks share.
#[derive(Clone, Copy)]
pub(crate) struct Runner<'a> {
    pub sampling: &'a Sampling,
    pub evidence: &'a evidence::EvidenceSettings,
    pub control: Control<'a>,
}

impl Task<'_> {
    pub fn chain_files(&self, index: usize) -> ChainFiles {
        ChainFiles::new(&self.folder, self.identity, index, self.job.dimension())
    }

    /// The most draws that every chain has, of those that it plans or may double to. `None` if a chain
    /// lacks even the first.
    pub fn finished_draws(&self, chains: usize, observer: &dyn Observer) -> Result<Option<u64>> {
        let mut fewest = u64::MAX;
        for chain in 0..chains {
            fewest = fewest.min(self.chain_files(chain).survey(observer)?.draws);
        }
        let doublings = if self.goal == Goal::Default { self.goal.most_doublings() } else { 0 };
        Ok((0..=doublings).map(|doublings| self.schedule.draws << doublings).rfind(|&draws| draws <= fewest))
    }
}

impl Runner<'_> {
    /// Samples what is missing of the shard's chains. Then it analyses each task that the shard has
    /// a part in and whose chains are all complete; the others give `None`.
    pub fn complete(&self, tasks: &[Task], shard: Shard) -> Result<Vec<Option<Outcome>>> {
        // Whether to sample on is decided from all of a model's chains, so then they stay together.
        let chains = self.sampling.chains;
        let owns = |task: usize, chain: usize| {
            shard.owns(if tasks[task].goal == Goal::None { task * chains + chain } else { task })
        };
        let mut outcomes: Vec<Option<Outcome>> = tasks.iter().map(|_| None).collect();
        let mut pending: Vec<usize> =
            (0..tasks.len()).filter(|&task| (0..chains).any(|chain| owns(task, chain))).collect();
        if pending.is_empty() && tasks.iter().any(|task| task.goal != Goal::None) {
            self.control.observer.warn(format!(
                "shard {shard} has no work, as a model that samples on by itself keeps its chains in one shard. To spread the \
                 chains, give --draws and no --precision"
            ));
        }
        for doublings in 0.. {
            let schedule = |task: usize| Schedule {
                draws: tasks[task].schedule.draws << doublings,
                ..tasks[task].schedule
            };
            let units = pending.iter().flat_map(|&task| (0..chains).map(move |chain| (task, chain)));
            let units = units
                .filter(|&(task, chain)| owns(task, chain))
                .map(|(task, chain)| (&tasks[task], chain, schedule(task)));
            self.sample(units.collect())?;

            self.control.observer.begin("evidence", pending.len() as u64);
            let analysed = spread(&pending, self.control, |&task, control| {
                let mut outcome = self.survey(&tasks[task], schedule(task).draws, &())?;
                if outcome.unfinished.is_empty() {
                    outcome.analysis = Some(self.analyse(&tasks[task], &outcome, control.observer)?);
                }
                control.observer.advance(1);
                Ok(outcome)
            })?;
            let round = std::mem::take(&mut pending).into_iter().zip(analysed);
            for (task, outcome) in round.filter(|(_, outcome)| outcome.analysis.is_some()) {
                pending.extend(self.goes_on(&tasks[task], &outcome, doublings).then_some(task));
                outcomes[task] = Some(outcome);
            }
            if pending.is_empty() {
                break;
            }
        }
        Ok(outcomes)
    }

    fn goes_on(&self, task: &Task, outcome: &Outcome, doublings: u32) -> bool {
        let falls_short = |analysis: &Analysis| !task.goal.is_met_by(analysis, self.evidence.estimator);
        doublings < task.goal.most_doublings() && outcome.analysis.as_ref().is_some_and(falls_short)
    }

    fn sample(&self, units: Vec<(&Task, usize, Schedule)>) -> Result<()> {
        let surveyed = spread(&units, self.control, |&(task, chain, schedule), control| {
            let survey = task.chain_files(chain).survey(control.observer)?;
            Ok((survey.draws < schedule.draws || survey.damage.is_some())
                .then_some(((task, chain, schedule), survey.draws == 0)))
        })?;
        let (units, are_new): (Vec<(&Task, usize, Schedule)>, Vec<bool>) =
            surveyed.into_iter().flatten().unzip();
        // Looking at every lock first lets a second writer leave before it takes any of the first's chains.
        for (task, chain, _) in &units {
            task.chain_files(*chain).check_unclaimed()?;
        }
        let mut beginning: Vec<&Task> =
            units.iter().zip(are_new).filter(|(_, is_new)| *is_new).map(|(unit, _)| unit.0).collect();
        beginning.dedup_by(|a, b| std::ptr::eq(*a, *b));
        self.control.observer.begin("modes", beginning.len() as u64);
        spread(&beginning, self.control, |task, control| {
            task.job
                .prepare(control.observer)
                .map(|()| control.observer.advance(1))
                .map_err(|error| error.within(&task.name))
        })?;
        self.control.observer.begin(
            "sampling",
            units.iter().map(|(_, _, schedule)| schedule.steps()).fold(0, u64::saturating_add),
        );
        spread(&units, self.control, |&(task, chain, schedule), control| {
            task.job.advance(
                &task.chain_files(chain),
                schedule,
                (self.sampling.seed, &task.name, chain),
                control,
            )
        })
        .map(drop)
    }

    /// What the folders hold now, without sampling. With `analyse` off, a model without a goal
    /// gives only its draws.
    pub fn inspect(&self, tasks: &[Task], analyse: bool) -> Result<Vec<Outcome>> {
        self.control.observer.begin("evidence", tasks.len() as u64);
        spread(tasks, self.control, |task, control| {
            let mut outcome = self.survey(task, task.schedule.draws, control.observer)?;
            for doublings in 1.. {
                if outcome.draws.length > 0 && (analyse || task.goal != Goal::None) {
                    outcome.analysis = Some(self.analyse(task, &outcome, control.observer)?);
                }
                if !outcome.unfinished.is_empty() || !self.goes_on(task, &outcome, doublings - 1) {
                    break;
                }
                outcome = self.survey(task, task.schedule.draws << doublings, &())?;
            }
            control.observer.advance(1);
            Ok(outcome)
        })
    }

    /// Picks the chains and the common length that give the most draws.
    fn survey(&self, task: &Task, planned: u64, observer: &dyn Observer) -> Result<Outcome> {
        let mut counts = Vec::new();
        for chain in 0..self.sampling.chains {
            let survey = task.chain_files(chain).survey(self.control.observer)?;
            survey.damage.into_iter().for_each(|damage| {
                observer.warn(format!("{damage}. `sklar resume` samples what was lost again"))
            });
            counts.push(survey.draws.min(planned));
        }
        let reaching = |length: u64| {
            (0..).zip(&counts).filter(move |(_, count)| **count >= length).map(|(chain, _)| chain)
        };
        let usable = counts.iter().copied().filter(|&count| count >= Sampling::FEWEST_DRAWS);
        let length = usable.max_by_key(|&length| length * reaching(length).count() as u64).unwrap_or(0);
        Ok(Outcome {
            analysis: None,
            draws: SavedDraws {
                files: reaching(length).map(|chain| task.chain_files(chain)).collect(),
                length: length as usize,
            },
            unfinished: (1..).zip(counts.iter().copied()).filter(|(_, count)| *count < planned).collect(),
            planned,
        })
    }

    /// The analysis of complete chains is kept beside them, as it can take as long as they did.
    fn analyse(&self, task: &Task, outcome: &Outcome, observer: &dyn Observer) -> Result<Analysis> {
        let settings = evidence::EvidenceSettings { estimator: Default::default(), ..self.evidence.clone() };
        let header =
            Header { kind: b'A', identity: identity(&(task.identity, &settings, env!("CARGO_PKG_VERSION"))) };
        let path = task.folder.join(format!("analysis_{}.bin", outcome.planned));
        if outcome.unfinished.is_empty() {
            match header.read(&path)? {
                Found::Intact(analysis) => return Ok(analysis),
                Found::Damaged => observer
                    .warn(format!("{} is damaged, and is computed again from the draws", path.display())),
                Found::Missing | Found::Foreign => {}
            }
        }
        let context = Context { settings: &settings, seed: self.sampling.seed, name: &task.name, observer };
        // An analysis goes through the draws about ten times.
        let held = MemoryDraws::copy_if_small(&outcome.draws, task.job.dimension())?;
        let draws: &dyn Draws = if let Some(held) = &held { held } else { &outcome.draws };
        let analysis = Analysis::of(task.job.as_ref(), draws, context)?;
        if outcome.unfinished.is_empty() {
            // A run that cannot be written to can still be read, at the cost of this work each time.
            let _ = header.write(&path, &analysis);
        }
        Ok(analysis)
    }
}
