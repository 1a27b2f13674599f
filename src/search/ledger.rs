//! The estimates that a search has made, kept in its folder so that none is made twice.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use crate::control::{Control, Observer, spread};
use crate::mcmc::mixture::Mass;
use crate::run::folder::Run;
use crate::run::shard::Shard;
use crate::store::frame::{Found, Header};
use crate::store::identity;
use crate::{Error, Result};

/// Makes the estimate for the key in this place.
type Estimator<'a> = dyn Fn(usize, &dyn Observer) -> Result<Mass> + Sync + 'a;

/// An estimate depends on its key alone. So each shard writes a file of its own and reads all, without locks.
pub(super) struct Ledger<'a> {
    folder: PathBuf,
    header: Header,
    shard: Shard,
    pub control: Control<'a>,
    entries: Mutex<Entries>,
}

struct Entries {
    known: HashMap<String, Mass>,
    has_unsaved: bool,
    saved_at: Instant,
}

impl<'a> Ledger<'a> {
    pub fn open(run: &Run, shard: Shard, control: Control<'a>) -> Result<Self> {
        let identity =
            identity(&(run.plan.fixed_settings(), &run.plan.prior_scales, env!("CARGO_PKG_VERSION")));
        let entries =
            Mutex::new(Entries { known: HashMap::new(), has_unsaved: false, saved_at: Instant::now() });
        let ledger = Self {
            folder: run.folder.clone(),
            header: Header { kind: b'E', identity },
            shard,
            control,
            entries,
        };
        ledger.with_entries(|entries| ledger.read_into(entries))?;
        Ok(ledger)
    }

    fn with_entries<T>(&self, work: impl FnOnce(&mut Entries) -> T) -> T {
        work(&mut self.entries.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// What a damaged file held is estimated again.
    fn read_into(&self, entries: &mut Entries) -> Result<()> {
        for file in self.folder.read_dir().map_err(|cause| Error::reading(&self.folder, &cause))?.flatten() {
            let name = file.file_name().to_string_lossy().into_owned();
            if name.starts_with("screening_")
                && name.ends_with(".bin")
                && let Found::Intact(saved) = self.header.read::<Vec<(String, Mass)>>(&file.path())?
            {
                entries.known.extend(saved);
            }
        }
        Ok(())
    }

    fn save(&self, entries: &mut Entries) -> Result<()> {
        if std::mem::take(&mut entries.has_unsaved) {
            let mut all = Vec::from_iter(&entries.known);
            all.sort_unstable_by_key(|(key, _)| *key);
            let name = format!("screening_{}.bin", self.shard.to_string().replace('/', "_of_"));
            self.header.write(&self.folder.join(name), &all)?;
            entries.saved_at = Instant::now();
        }
        Ok(())
    }

    /// The estimate for each key. This shard makes its own first, and then those that no other has saved by then.
    pub fn estimates(&mut self, stage: &str, keys: &[String], estimate: &Estimator) -> Result<Vec<Mass>> {
        let (own, others): (Vec<usize>, Vec<usize>) = (0..keys.len()).partition(|&at| self.shard.owns(at));
        let make = |&at: &usize, control: Control| {
            let is_known = self.with_entries(|entries| {
                if !self.shard.owns(at) && !entries.known.contains_key(&keys[at]) {
                    self.read_into(entries)?;
                }
                Ok::<_, Error>(entries.known.contains_key(&keys[at]))
            })?;
            if !is_known {
                let mass = estimate(at, control.observer)?;
                self.with_entries(|entries| {
                    entries.known.insert(keys[at].clone(), mass);
                    entries.has_unsaved = true;
                    if entries.saved_at.elapsed() < control.checkpoint { Ok(()) } else { self.save(entries) }
                })?;
            }
            control.observer.advance(1);
            Ok(())
        };
        self.control.observer.begin(stage, keys.len() as u64);
        // The other shards go through theirs from the first.
        for places in [own, others.into_iter().rev().collect()] {
            let made = spread(&places, self.control, make);
            self.with_entries(|entries| self.save(entries))?;
            made?;
        }
        Ok(self.with_entries(|entries| keys.iter().map(|key| entries.known[key].clone()).collect()))
    }
}
