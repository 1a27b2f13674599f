//! How long work reports its progress, is stopped, and is spread over the cores.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};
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

/// Calls `work` with each index below `count`, in parallel. It is not generic, because each copy of
/// rayon's machinery adds seconds to the build.
fn for_each_index(count: usize, work: &(dyn Fn(usize) + Sync)) {
    (0..count).into_par_iter().with_max_len(1).for_each(work);
}

/// The result for each index below `count`, in their order. After a failure no further work begins. Of
/// several errors it gives the cause, not an interruption that followed from it.
pub(crate) fn in_parallel<R: Send>(
    count: usize,
    work: &(dyn Fn(usize) -> Result<R> + Sync),
) -> Result<Vec<R>> {
    let (has_failed, slots) = (AtomicBool::new(false), Vec::from_iter((0..count).map(|_| Mutex::new(None))));
    for_each_index(count, &|index| {
        if !has_failed.load(Ordering::Relaxed) {
            let result = work(index);
            has_failed.fetch_or(result.is_err(), Ordering::Relaxed);
            *slots[index].lock().unwrap_or_else(PoisonError::into_inner) = Some(result);
        }
    });
    let mut results = Vec::with_capacity(count);
    for slot in slots {
        match slot.into_inner().unwrap_or_else(PoisonError::into_inner) {
            Some(Ok(result)) => results.push(result),
            Some(Err(cause)) if cause.kind() != ErrorKind::Interrupted => return Err(cause),
            _ => {}
        }
    }
    if results.len() == count { Ok(results) } else { Err(Error::interrupted()) }
}

/// As `in_parallel`, for long pieces of work: a failure also stops those that are under way.
pub(crate) fn spread<P: Sync, R: Send>(
    pieces: &[P],
    control: Control,
    work: impl Fn(&P, Control) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    let halting = Halting { observer: control.observer, has_failed: AtomicBool::new(false) };
    in_parallel(pieces.len(), &|index| {
        halting.stop_if_asked()?;
        let result = work(&pieces[index], Control { observer: &halting, ..control });
        halting.has_failed.fetch_or(result.is_err(), Ordering::Relaxed);
        result
    })
}
