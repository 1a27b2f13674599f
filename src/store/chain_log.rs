//! Reading a chain's files: how far they are good, and the draws in them.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::frame::{Found, Frames, HEADER_LENGTH, Header, decode};
use super::version::identity;
use crate::control::Observer;
use crate::mcmc::draws::{Draw, Draws, LEADING_COLUMNS};
use crate::{Error, Result};

/// One frame of a draws file.
#[derive(Serialize)]
pub(super) struct DrawsFrame {
    /// How many draws come before these.
    pub first: u64,
    pub rows: Vec<f64>,
    /// The encoded chain just after these draws, from which what follows can be sampled again.
    pub snapshot: Option<Vec<u8>>,
}

impl DrawsFrame {
    /// Every summary reads the rows several times, so they are taken whole and not number by number.
    fn decode(payload: &[u8]) -> Option<Self> {
        let (counts, rest) = payload.split_at_checked(16)?;
        let (first, values): (u64, u64) = decode(counts)?;
        let (rows, snapshot) = rest.split_at_checked(usize::try_from(values).ok()?.checked_mul(8)?)?;
        let rows = rows.as_chunks().0.iter().map(|bytes| f64::from_le_bytes(*bytes)).collect();
        Some(Self { first, rows, snapshot: decode(snapshot)? })
    }
}

/// The one frame of a state file.
#[derive(Serialize, Deserialize)]
pub(super) struct Checkpoint {
    pub draws: u64,
    pub snapshot: Vec<u8>,
}

/// The furthest place from which a chain can go on.
pub(super) struct Foothold {
    /// Where the draws file must end.
    pub offset: u64,
    pub checkpoint: Checkpoint,
}

pub(crate) struct Survey {
    /// Draws that can be read.
    pub draws: u64,
    /// What is wrong with the files, if anything. A live writer's unfinished frame is not damage.
    pub damage: Option<String>,
    pub(super) foothold: Option<Foothold>,
}

#[derive(Debug, Clone)]
pub(crate) struct ChainFiles {
    /// The path without its extension.
    stem: PathBuf,
    identity: u64,
    pub(super) width: usize,
}

impl ChainFiles {
    /// `model` is the identity of the data, the model and the settings; `index` counts from zero.
    pub fn new(folder: &Path, model: u64, index: usize, dimension: usize) -> Self {
        let stem = folder.join(format!("chain_{}", index + 1));
        Self { stem, identity: identity(&(model, index)), width: LEADING_COLUMNS + dimension }
    }

    pub(super) fn draws_file(&self) -> (PathBuf, Header) {
        (self.stem.with_extension("draws"), Header { kind: b'D', identity: self.identity })
    }

    pub(super) fn state_file(&self) -> (PathBuf, Header) {
        (self.stem.with_extension("state"), Header { kind: b'S', identity: self.identity })
    }

    pub(super) fn lock_path(&self) -> PathBuf {
        self.stem.with_extension("lock")
    }

    fn next_block(&self, frames: &mut Frames, first: u64) -> Option<DrawsFrame> {
        frames
            .next_value(DrawsFrame::decode)
            .filter(|block: &DrawsFrame| block.first == first && block.rows.len().is_multiple_of(self.width))
    }

    pub fn survey(&self, observer: &dyn Observer) -> Result<Survey> {
        let foreign = |path: &Path| {
            Error::input(format!(
                "{} belongs to a run with other data or settings. Move it away, or give another --run",
                path.display()
            ))
        };
        let ((draws_path, draws_header), (state_path, state_header)) = (self.draws_file(), self.state_file());
        let mut survey = Survey { draws: 0, damage: None, foothold: None };
        // The state is written after its draws, so reading it first never finds a live one ahead of them.
        let mut checkpoint: Option<Checkpoint> = match state_header.read(&state_path)? {
            Found::Intact(checkpoint) => Some(checkpoint),
            Found::Missing => None,
            Found::Foreign => return Err(foreign(&state_path)),
            Found::Damaged => {
                survey.damage = Some(format!("{} is damaged", state_path.display()));
                None
            }
        };
        let (mut frames, mut is_damaged) = match draws_header.open(&draws_path)? {
            Found::Intact(frames) => (Some(frames), false),
            Found::Missing => (None, false),
            Found::Damaged => (None, true),
            Found::Foreign => return Err(foreign(&draws_path)),
        };
        let mut offset = HEADER_LENGTH;
        loop {
            observer.stop_if_asked()?;
            if let Some(checkpoint) = checkpoint.take_if(|checkpoint| checkpoint.draws == survey.draws) {
                survey.foothold = Some(Foothold { offset, checkpoint });
            }
            let Some(frames) = &mut frames else { break };
            let Some(block) = self.next_block(frames, survey.draws) else { break };
            (survey.draws, offset) = (survey.draws + (block.rows.len() / self.width) as u64, frames.position);
            if let Some(snapshot) = block.snapshot {
                survey.foothold =
                    Some(Foothold { offset, checkpoint: Checkpoint { draws: survey.draws, snapshot } });
            }
        }
        is_damaged |= checkpoint.is_some();
        if is_damaged {
            survey.damage =
                Some(format!("{} is cut short or damaged after draw {}", draws_path.display(), survey.draws));
        }
        Ok(survey)
    }
}

/// The first `length` draws of each of some chains.
pub(crate) struct SavedDraws {
    pub files: Vec<ChainFiles>,
    pub length: usize,
}

impl Draws for SavedDraws {
    fn chains(&self) -> usize {
        self.files.len()
    }

    fn length(&self) -> usize {
        self.length
    }

    fn visit(&self, chain: usize, visitor: &mut dyn FnMut(usize, Draw)) -> Result<()> {
        let (files, mut index) = (&self.files[chain], 0);
        let (path, header) = files.draws_file();
        let changed =
            || Error::failure(format!("{} changed while it was being read. Try again", path.display()));
        let Found::Intact(mut frames) = header.open(&path)? else { return Err(changed()) };
        while index < self.length {
            let block = files.next_block(&mut frames, index as u64).ok_or_else(changed)?;
            for row in block.rows.chunks_exact(files.width).take(self.length - index) {
                visitor(index, Draw::from_row(row));
                index += 1;
            }
        }
        Ok(())
    }
}
