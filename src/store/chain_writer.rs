//! Running a chain while saving it.
//!
//! Draws are appended and synced before the state that follows them replaces the old one. So after
//! a crash the state is never ahead of the draws, and any surplus draws are simply sampled again.

use std::fs::File;
use std::io::{Seek, SeekFrom, Write};
use std::time::Instant;

use serde::Serialize;

use super::chain_log::{ChainFiles, Checkpoint, DrawsFrame};
use super::disk::{self, Durability, Lock};
use super::frame::{HEADER_LENGTH, decode, encode, frame};
use crate::control::Control;
use crate::mcmc::chain::{Chain, Kernel, Schedule};
use crate::{Error, Result};

/// Steps between looks at the clock and at the stop flag.
const STRIDE: u64 = 32;
/// Values in a full block. It bounds the memory of a chain, and what one damaged byte can reach back.
const BLOCK_VALUES: usize = 1 << 15;

struct Writer<'a> {
    files: &'a ChainFiles,
    file: File,
    draws: u64,
    rows: Vec<f64>,
    values_since_snapshot: usize,
}

impl Writer<'_> {
    fn append<State: Serialize>(&mut self, chain: &Chain<State>) -> Result<Vec<u8>> {
        let snapshot = encode(chain)?;
        if self.rows.is_empty() {
            return Ok(snapshot);
        }
        // A large state, as that of latent paths, is kept only as often as it takes a fifth of the file.
        self.values_since_snapshot += self.rows.len();
        let keeps_snapshot = 8 * self.values_since_snapshot > 4 * snapshot.len();
        if keeps_snapshot {
            self.values_since_snapshot = 0;
        }
        let block = DrawsFrame {
            first: self.draws,
            rows: std::mem::take(&mut self.rows),
            snapshot: keeps_snapshot.then(|| snapshot.clone()),
        };
        self.file
            .write_all(&frame(&block)?)
            .map_err(|cause| Error::writing(&self.files.draws_file().0, &cause))?;
        self.draws += (block.rows.len() / self.files.width) as u64;
        self.rows = block.rows;
        self.rows.clear();
        Ok(snapshot)
    }

    fn checkpoint<State: Serialize>(&mut self, chain: &Chain<State>) -> Result<Durability> {
        let snapshot = self.append(chain)?;
        disk::sync(&self.file).map_err(|cause| Error::writing(&self.files.draws_file().0, &cause))?;
        let (path, header) = self.files.state_file();
        header.write(&path, &Checkpoint { draws: self.draws, snapshot })
    }
}

impl ChainFiles {
    /// Fails if another process is writing this chain.
    pub fn check_unclaimed(&self) -> Result<()> {
        if self.lock_path().exists() { Lock::take(&self.lock_path()).map(drop) } else { Ok(()) }
    }

    /// The snapshot's checksum holds, so this is no damage that sampling again would mend: a chain
    /// begun anew would replace the saved draws with others.
    fn unreadable_state(&self) -> Error {
        Error::input(format!(
            "the sampler's state for {} is intact, but this sklar cannot read it. Nothing was changed, and `sklar summary` \
             still reads the draws. Go on with the version of sklar that manifest.json names, or give another --run",
            self.draws_file().0.display()
        ))
    }

    /// Brings the chain to the end of its schedule, from wherever its files allow. `origin` is the
    /// seed, the model's name and the chain's index.
    pub fn advance<K: Kernel>(
        &self,
        kernel: &K,
        schedule: Schedule,
        origin: (u64, &str, usize),
        control: Control,
    ) -> Result<()> {
        let (path, header) = self.draws_file();
        path.parent().map_or(Ok(()), disk::make_folder)?;
        let _claim = Lock::take(&self.lock_path())?;
        disk::remove_drafts(&path);
        let (survey, mut scratch) = (self.survey(control.observer)?, kernel.scratch());
        if let Some(damage) = survey.damage {
            control.observer.warn(format!("{damage}. What was lost is sampled again, with the same result"));
        }
        let (mut chain, draws, offset) = match survey.foothold {
            Some(at) => {
                let chain = decode(&at.checkpoint.snapshot).ok_or_else(|| self.unreadable_state())?;
                (chain, at.checkpoint.draws, at.offset)
            }
            None => (Chain::begin(kernel, origin, &mut scratch, control.observer)?, 0, HEADER_LENGTH),
        };
        let open = || {
            let mut file = File::options().create(true).truncate(false).write(true).open(&path)?;
            // Frames that are kept stay under the format version in which they were written.
            if offset == HEADER_LENGTH {
                file.write_all(&header.bytes())?;
            }
            file.set_len(offset)?;
            file.seek(SeekFrom::End(0))?;
            Ok(file)
        };
        let file = open().map_err(|cause| Error::writing(&path, &cause))?;
        let mut writer = Writer { files: self, file, draws, rows: Vec::new(), values_since_snapshot: 0 };

        control.observer.advance(chain.steps.min(schedule.steps()));
        let mut saved_at = Instant::now();
        while chain.steps < schedule.steps() && !control.observer.should_stop() {
            if saved_at.elapsed() >= control.checkpoint {
                writer.checkpoint(&chain)?;
                saved_at = Instant::now();
            } else if writer.rows.len() >= BLOCK_VALUES {
                writer.append(&chain)?;
            }
            let before = chain.steps;
            chain.advance(kernel, schedule, STRIDE, &mut scratch, &mut writer.rows, control.observer);
            control.observer.advance(chain.steps - before);
        }
        writer.checkpoint(&chain)?.warn_if_lacking(control.observer);
        if chain.steps < schedule.steps() { Err(Error::interrupted()) } else { Ok(()) }
    }
}
