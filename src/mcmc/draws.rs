//! The draws of several chains, read in a stream so that they need not fit in memory.

use serde::{Deserialize, Serialize};

use super::interruption::interruptible;
use super::target::Density;
use crate::Result;
use crate::control::Observer;

/// A row holds the log likelihood, the log prior, the acceptance rate and the number of invalid
/// proposals, and then the coordinates.
pub(crate) const LEADING_COLUMNS: usize = 4;

/// What became of the proposals since the last kept draw.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Tally {
    proposed: u64,
    accepted: u64,
    invalid: u64,
}

impl Tally {
    pub fn count(&mut self, accepted: bool, invalid: bool) {
        self.proposed += 1;
        self.accepted += u64::from(accepted);
        self.invalid += u64::from(invalid);
    }
}

/// Appends a row and empties the tally.
pub(crate) fn push_draw(rows: &mut Vec<f64>, density: Density, tally: &mut Tally, point: &[f64]) {
    let Tally { proposed, accepted, invalid } = std::mem::take(tally);
    let rate = accepted as f64 / proposed.max(1) as f64;
    rows.extend([density.log_likelihood, density.log_prior, rate, invalid as f64]);
    rows.extend(point);
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Draw<'a> {
    pub density: Density,
    pub acceptance: f64,
    pub invalid: f64,
    pub point: &'a [f64],
}

impl<'a> Draw<'a> {
    pub fn from_row(row: &'a [f64]) -> Self {
        let density = Density { log_likelihood: row[0], log_prior: row[1] };
        Self { density, acceptance: row[2], invalid: row[3], point: &row[LEADING_COLUMNS..] }
    }
}

/// Chains of one length.
pub(crate) trait Draws: Sync {
    fn chains(&self) -> usize;
    /// Draws per chain.
    fn length(&self) -> usize;
    /// Calls `visitor` with each draw of a chain in turn, and its index.
    fn visit(&self, chain: usize, visitor: &mut dyn FnMut(usize, Draw)) -> Result<()>;

    fn total(&self) -> usize {
        self.chains() * self.length()
    }

    /// One chain after another.
    fn visit_all(&self, visitor: &mut dyn FnMut(usize, Draw)) -> Result<()> {
        (0..self.chains()).try_for_each(|chain| self.visit(chain, visitor))
    }

    /// At most `most` points, evenly spaced over all chains.
    fn spaced_points(&self, most: usize) -> Result<Vec<Vec<f64>>> {
        let (stride, mut seen, mut points) = (self.total().div_ceil(most).max(1), 0usize, Vec::new());
        self.visit_all(&mut |_, draw| {
            if seen.is_multiple_of(stride) {
                points.push(draw.point.to_vec());
            }
            seen += 1;
        })?;
        Ok(points)
    }
}

/// The same draws, whose visits end with an interruption once a stop is asked for.
pub(crate) struct Interruptible<'a>(pub &'a dyn Draws, pub &'a dyn Observer);

impl Draws for Interruptible<'_> {
    fn chains(&self) -> usize {
        self.0.chains()
    }

    fn length(&self) -> usize {
        self.0.length()
    }

    fn visit(&self, chain: usize, visitor: &mut dyn FnMut(usize, Draw)) -> Result<()> {
        interruptible(self.1, |stop| {
            self.0.visit(chain, &mut |index, draw| {
                if !stop.is_asked() {
                    visitor(index, draw);
                }
            })
        })
    }
}

#[derive(Debug, Clone)]
pub(crate) struct MemoryDraws {
    width: usize,
    chains: Vec<Vec<f64>>,
}

impl MemoryDraws {
    pub fn new(dimension: usize, chains: Vec<Vec<f64>>) -> Self {
        Self { width: LEADING_COLUMNS + dimension, chains }
    }

    /// `None` for draws that would take more than 8 MB.
    pub fn copy_if_small(draws: &dyn Draws, dimension: usize) -> Result<Option<Self>> {
        const MOST_VALUES: usize = 1_000_000;
        let width = LEADING_COLUMNS + dimension;
        if draws.total() > MOST_VALUES / width {
            return Ok(None);
        }
        let copy = |chain: usize| {
            let mut rows = Vec::with_capacity(width * draws.length());
            draws.visit(chain, &mut |_, Draw { density, acceptance, invalid, point }| {
                rows.extend([density.log_likelihood, density.log_prior, acceptance, invalid]);
                rows.extend(point);
            })?;
            Ok(rows)
        };
        Ok(Some(Self::new(dimension, (0..draws.chains()).map(copy).collect::<Result<_>>()?)))
    }
}

impl Draws for MemoryDraws {
    fn chains(&self) -> usize {
        self.chains.len()
    }

    fn length(&self) -> usize {
        self.chains.first().map_or(0, |rows| rows.len() / self.width)
    }

    fn visit(&self, chain: usize, visitor: &mut dyn FnMut(usize, Draw)) -> Result<()> {
        let rows = self.chains[chain].chunks_exact(self.width);
        rows.enumerate().for_each(|(index, row)| visitor(index, Draw::from_row(row)));
        Ok(())
    }
}
