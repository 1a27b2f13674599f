//! How long work reports its progress, is stopped, and is spread over the cores.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use rayon::prelude::*;

use crate::{Error, ErrorKind, Result};

/// How long work reports on itself. Every method may be called from any thread.
pub(crate) trait Observer: Sync {
    /// A new stage of `total` units of work begins.
    fn begin(&self, _stage: &str, _total: u64) {}
    fn advance(&self, _units: u64) {}
    fn warn(&self, _warning: String) {}
    /// Asked often. When it says yes, the work saves itself and ends with an interruption.
    fn should_stop(&self) -> bool {
        false
    }

    /// The interruption, if a stop is asked for.
    fn stop_if_asked(&self) -> Result<()> {
        if self.should_stop() { Err(Error::interrupted()) } else { Ok(()) }
    }
}

/// For work that nobody watches.
impl Observer for () {}

#[derive(Clone, Copy)]
pub(crate) struct Control<'a> {
    pub observer: &'a dyn Observer,
    /// The most work that a crash may cost.
    pub checkpoint: Duration,
}

impl Control<'_> {
    pub const DEFAULT_CHECKPOINT_SECONDS: f64 = 3.0;
}

/// Stops all other work as soon as one piece has failed.
struct Halting<'a> {
    observer: &'a dyn Observer,
    has_failed: AtomicBool,
}

impl Observer for Halting<'_> {
    fn advance(&self, units: u64) {
        self.observer.advance(units);
    }

    fn warn(&self, warning: String) {
        self.observer.warn(warning);
    }

    fn should_stop(&self) -> bool {
        self.has_failed.load(Ordering::Relaxed) || self.observer.should_stop()
    }
}

/// Does the pieces in parallel. Of several errors it gives the cause, not an interruption that
/// followed from it.
pub(crate) fn spread<P: Sync, R: Send>(
    pieces: &[P],
    control: Control,
    work: impl Fn(&P, Control) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    let halting = Halting { observer: control.observer, has_failed: AtomicBool::new(false) };
    let attempt = |piece: &P| {
        let result = if halting.should_stop() {
            Err(Error::interrupted())
        } else {
            work(piece, Control { observer: &halting, ..control })
        };
        halting.has_failed.fetch_or(result.is_err(), Ordering::Relaxed);
        result
    };
    let results: Vec<Result<R>> = pieces.par_iter().with_max_len(1).map(attempt).collect();
    match results
        .iter()
        .filter_map(|result| result.as_ref().err())
        .find(|error| error.kind() != ErrorKind::Interrupted)
    {
        Some(cause) => Err(cause.clone()),
        None => results.into_iter().collect(),
    }
}
