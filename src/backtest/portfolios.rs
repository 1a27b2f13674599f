//! What a backtest's folder holds: that of one portfolio, or under `--pairs` a folder for each pair.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::folder::{self, Folder};
use super::plan::Plan;
use super::tally::Backtest;
use crate::control::{Control, Observer};
use crate::run::data_record::{DataRecord, default_folder};
use crate::run::shard::Shard;
use crate::store::manifest::{Manifest, kind_in, refuse_differences};
use crate::study::file::Study;
use crate::{Result, Returns};

const KIND: &str = "backtest of pairs";

/// The manifest above the pairs' own.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Pairs {
    series: Vec<String>,
    pairs: usize,
}

pub(crate) struct Portfolios {
    pub path: PathBuf,
    /// One at least.
    folders: Vec<Folder>,
    are_pairs: bool,
}

fn folder_of_pair(path: &Path, index: usize) -> PathBuf {
    path.join(format!("pair_{}", index + 1))
}

impl Portfolios {
    /// Begins the study's backtest, or takes up the same one. `record` tells what was read of some returns.
    pub fn create(
        path: Option<PathBuf>,
        study: &Study,
        returns: &Returns,
        record: impl Fn(&Returns) -> DataRecord,
        command: &[String],
    ) -> Result<Self> {
        if study.backtest.bayesian {
            study.check_prior_keys(returns)?;
        }
        let planned = |series: &Vec<usize>| {
            let returns = returns.select(series);
            Ok((Plan::new(study, &returns, record(&returns), command.to_vec())?, returns))
        };
        let mut plans: Vec<_> = study.panels(returns.names())?.iter().map(planned).collect::<Result<_>>()?;
        Plan::check_size(plans.iter().map(|(plan, _)| plan))?;
        if !study.models.pairs {
            let (plan, returns) = plans.remove(0);
            let only = Folder::create(path, plan, returns)?;
            return Ok(Self { path: only.path.clone(), folders: vec![only], are_pairs: false });
        }
        let settings = || plans.iter().map(|(plan, _)| plan.fixed_settings()).collect();
        let (path, pairs) = (
            path.unwrap_or_else(|| default_folder(returns, &settings())),
            Pairs { series: returns.names().into(), pairs: plans.len() },
        );
        let manifest = Manifest { folder: &path, kind: KIND };
        if let Some(saved) = manifest.read::<Pairs>()? {
            refuse_differences(&path, &json!(saved), &json!(pairs))?;
        }
        let create =
            |(index, (plan, returns))| Folder::create(Some(folder_of_pair(&path, index)), plan, returns);
        let folders = plans.into_iter().enumerate().map(create).collect::<Result<_>>()?;
        // It goes last, so that a folder with a manifest can always be resumed.
        manifest.update(None, |_| Ok(pairs.clone()))?;
        Ok(Self { path, folders, are_pairs: true })
    }

    pub fn is_at(path: &Path) -> Result<bool> {
        Ok(matches!(kind_in(path)?.as_deref(), Some(KIND | folder::KIND)))
    }

    pub fn open(path: &Path) -> Result<Self> {
        let are_pairs = kind_in(path)?.as_deref() == Some(KIND);
        let folders = if are_pairs {
            let Pairs { pairs, .. } = Manifest { folder: path, kind: KIND }.require()?;
            (0..pairs).map(|index| Folder::open(&folder_of_pair(path, index))).collect::<Result<_>>()?
        } else {
            vec![Folder::open(path)?]
        };
        Ok(Self { path: path.into(), folders, are_pairs })
    }

    /// The first portfolio's. All have the same command, input files and design.
    pub fn plan(&self) -> &Plan {
        &self.folders[0].plan
    }

    /// Computes the shard's blocks that are not there yet.
    pub fn complete(&self, shard: Shard, control: Control) -> Result<()> {
        let earlier_blocks = (0..).step_by(self.plan().blocks().len());
        self.folders
            .iter()
            .zip(earlier_blocks)
            .try_for_each(|(own, earlier)| own.complete(shard, earlier, control))
    }

    /// Tests the forecasts that are there.
    pub fn inspect(&self, observer: &dyn Observer) -> Result<Vec<Backtest>> {
        let pair = |own: &Folder| self.are_pairs.then(|| own.plan.data.series.join(" and "));
        self.folders.iter().map(|own| Ok(Backtest { pair: pair(own), ..own.inspect(observer)? })).collect()
    }
}
