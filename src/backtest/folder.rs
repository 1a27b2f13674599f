//! A saved backtest: its manifest, its returns, and a file for each block that is done.

use std::ops::Range;
use std::path::{Path, PathBuf};

use super::attempt::Block;
use super::block;
use super::plan::Plan;
use super::superseded::Superseded;
use super::tally::{Backtest, tally};
use crate::control::spread;
use crate::control::{Control, Observer};
use crate::run::data_record::default_folder_of_kernel;
use crate::run::shard::Shard;
use crate::store::disk::{Lock, make_folder};
use crate::store::frame::{Found, Header};
use crate::store::identity;
use crate::store::manifest::{Manifest, refuse_differences};
use crate::{Proposal, Result, Returns};

pub(super) const KIND: &str = "backtest";

pub(super) struct Folder {
    pub path: PathBuf,
    pub plan: Plan,
    returns: Returns,
    /// Of the plan's fixed settings.
    identity: u64,
}

enum Saved {
    Current(Block),
    Uncorrected(Block),
}

impl Folder {
    /// Begins a backtest, or takes up the same one in the folder, which keeps its kernel and its priors.
    pub fn create(path: Option<PathBuf>, plan: Plan, returns: Returns) -> Result<Self> {
        let kernel_of =
            |plan: &Plan| plan.bayesian.as_ref().map(|own| own.sampler.proposal).unwrap_or_default();
        let with_kernel = |proposal: Proposal| {
            let mut plan = plan.clone();
            plan.bayesian.iter_mut().for_each(|own| own.sampler.proposal = proposal);
            plan
        };
        let path = path.unwrap_or_else(|| {
            default_folder_of_kernel(&returns, kernel_of(&plan), |proposal| {
                with_kernel(proposal).fixed_settings()
            })
        });
        let saved: Option<Plan> = Manifest { folder: &path, kind: KIND }.read()?;
        let plan = with_kernel(kernel_of(&plan).yielding_to(kernel_of(saved.as_ref().unwrap_or(&plan))));
        let fixed_settings = plan.fixed_settings();
        let saved =
            Manifest { folder: &path, kind: KIND }.update(Some(&returns), |saved: Option<&Plan>| {
                let Some(saved) = saved else { return Ok(plan.clone()) };
                refuse_differences(&path, &saved.fixed_settings(), &fixed_settings)?;
                saved.data.refuse_other_days(&plan.data, &path).map(|()| saved.clone())
            })?;
        Ok(Self {
            path,
            plan: Plan { data: plan.data, ..saved },
            returns,
            identity: identity(&fixed_settings),
        })
    }

    pub fn open(path: &Path) -> Result<Self> {
        let plan: Plan = Manifest { folder: path, kind: KIND }.require()?;
        let returns = plan.data.load(path)?;
        Ok(Self { path: path.into(), identity: identity(&plan.fixed_settings()), plan, returns })
    }

    /// Where a method's rule has been corrected, the header tells today's blocks from earlier ones.
    fn block_file(&self, index: usize) -> (PathBuf, Header) {
        let path = self.path.join("blocks").join(format!("block_{}.bin", index + 1));
        if !Superseded::of(&self.plan).has_faults() {
            return (path, self.uncorrected_header(index));
        }
        (path, Header { kind: b'B', identity: identity(&(self.identity, index, "corrected")) })
    }

    fn uncorrected_header(&self, index: usize) -> Header {
        Header { kind: b'B', identity: identity(&(self.identity, index)) }
    }

    /// It says which of a block's forecasts rest on an estimate on a bound. Older blocks have none.
    fn bounds_file(&self, index: usize) -> (PathBuf, Header) {
        let path = self.path.join("blocks").join(format!("bounds_{}.bin", index + 1));
        (path, Header { kind: b'C', ..self.block_file(index).1 })
    }

    fn with_bounds(&self, index: usize, mut block: Block) -> Result<Block> {
        let (path, header) = self.bounds_file(index);
        if let Found::Intact(bounds) = header.read::<Vec<Option<bool>>>(&path)? {
            block.iter_mut().flatten().zip(bounds).for_each(|(attempt, own)| attempt.on_bound = own);
        }
        Ok(block)
    }

    /// `None` if the block is yet to be done. `on_damage` is told of a file that cannot be used.
    fn read_block(&self, index: usize, mut on_damage: impl FnMut(String)) -> Result<Option<Saved>> {
        let (path, header) = self.block_file(index);
        let found = match header.read(&path)? {
            Found::Intact(block) => return Ok(Some(Saved::Current(self.with_bounds(index, block)?))),
            Found::Foreign => self.uncorrected_header(index).read(&path)?,
            unusable => unusable,
        };
        match found {
            Found::Intact(block) => return Ok(Some(Saved::Uncorrected(block))),
            Found::Missing => {}
            Found::Damaged => on_damage(format!("{} is damaged", path.display())),
            Found::Foreign => on_damage(format!("{} belongs to other work", path.display())),
        }
        Ok(None)
    }

    /// Computes the shard's blocks that are not there yet. The shards have been dealt `earlier` blocks of other folders.
    pub fn complete(&self, shard: Shard, earlier: usize, control: Control) -> Result<()> {
        let mut pending: Vec<(usize, Range<usize>)> = Vec::new();
        for (index, days) in
            self.plan.blocks().into_iter().enumerate().filter(|(index, _)| shard.owns(earlier + index))
        {
            let warn = |damage| control.observer.warn(format!("{damage}, so its days are forecast again"));
            let is_due = match self.read_block(index, warn)? {
                Some(Saved::Current(_)) => false,
                Some(Saved::Uncorrected(_)) => Superseded::of(&self.plan).needs_refits(),
                None => true,
            };
            pending.extend(is_due.then_some((index, days)));
        }
        if pending.is_empty() {
            return Ok(());
        }
        make_folder(&self.path.join("blocks"))?;
        // Shares that overlap write the same bytes, so the lock only spares a command given twice.
        let _claim = Lock::take(&self.path.join(format!("shard_{shard}.lock").replace('/', "_of_")))?;
        control.observer.begin("windows", pending.iter().map(|(_, days)| days.len() as u64).sum());
        let realised = [1, self.plan.horizon].map(|days| self.plan.portfolio.returns(&self.returns, days));
        let do_block = |(index, days): &(usize, Range<usize>), control: Control| {
            let block =
                block::compute(&self.plan, (&self.returns, &realised), days.clone(), control.observer)?;
            let bounds: Vec<Option<bool>> = block.iter().flatten().map(|attempt| attempt.on_bound).collect();
            let (path, header) = self.bounds_file(*index);
            header.write(&path, &bounds).map(drop)?;
            let (path, header) = self.block_file(*index);
            header.write(&path, &block).map(|durability| durability.warn_if_lacking(control.observer))
        };
        spread(&pending, control, do_block).map(drop)
    }

    /// Tests the forecasts that are there.
    pub fn inspect(&self, observer: &dyn Observer) -> Result<Backtest> {
        let (mut warnings, mut days) = (self.plan.data.warnings.clone(), Vec::new());
        let realised = self.plan.portfolio.returns(&self.returns, 1);
        for (index, span) in self.plan.blocks().into_iter().enumerate() {
            observer.stop_if_asked()?;
            let warn = |damage| warnings.push(format!("{damage}. `sklar resume` forecasts its days again"));
            let block = self.read_block(index, warn)?.map(|saved| match saved {
                Saved::Current(block) => block,
                Saved::Uncorrected(mut block) => {
                    Superseded::of(&self.plan).amend(&mut block, span.clone(), &self.plan, &realised);
                    block
                }
            });
            let mut done = block.into_iter().flatten();
            days.extend(span.map(|_| done.next()));
        }
        Ok(tally(&self.plan, &self.returns, &days, warnings))
    }
}
