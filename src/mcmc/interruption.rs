//! Stopping a search from outside, without ever keeping what it had reached.

use std::cell::Cell;
use std::sync::{Mutex, OnceLock, PoisonError};

use crate::control::Observer;
use crate::{Error, ErrorKind, Result};

/// A request to stop, for work that can only be ended through its objective.
pub(crate) struct Stop<'a> {
    observer: &'a dyn Observer,
    /// Once one value is spoilt the whole search is, even if the request is then withdrawn.
    was_asked: Cell<bool>,
}

impl Stop<'_> {
    pub fn is_asked(&self) -> bool {
        self.was_asked.set(self.was_asked.get() || self.observer.should_stop());
        self.was_asked.get()
    }

    /// NaN once a stop is asked for, at which searches and differences end at once.
    pub fn or(&self, value: impl FnOnce() -> f64) -> f64 {
        if self.is_asked() { f64::NAN } else { value() }
    }
}

/// The result of the work, or the interruption if it has seen a request to stop.
pub(crate) fn interruptible<T>(observer: &dyn Observer, work: impl FnOnce(&Stop) -> Result<T>) -> Result<T> {
    let stop = Stop { observer, was_asked: Cell::new(false) };
    let result = work(&stop);
    if stop.was_asked.get() { Err(Error::interrupted()) } else { result }
}

/// Sets an interruption, which must be passed on, apart from a failure, which may be recorded.
pub(crate) fn unless_interrupted<T>(result: Result<T>) -> Result<Result<T>> {
    match result {
        Err(error) if error.kind() == ErrorKind::Interrupted => Err(error),
        finished => Ok(finished),
    }
}

/// A result that is computed once, when first needed. An interrupted attempt does not count.
pub(crate) struct Memo<T> {
    result: OnceLock<Result<T>>,
    turn: Mutex<()>,
}

impl<T> Default for Memo<T> {
    fn default() -> Self {
        Self { result: OnceLock::new(), turn: Mutex::new(()) }
    }
}

impl<T> Memo<T> {
    pub fn get_or_find(&self, find: impl FnOnce() -> Result<T>) -> Result<&T> {
        let _turn = self.turn.lock().unwrap_or_else(PoisonError::into_inner);
        let result = match self.result.get() {
            Some(known) => known,
            None => {
                let found = unless_interrupted(find())?;
                self.result.get_or_init(|| found)
            }
        };
        result.as_ref().map_err(Clone::clone)
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use std::fmt::Debug;
    use std::sync::atomic::{AtomicUsize, Ordering};

    use super::*;

    /// Asks to stop at one look only, so that work which swallows the request is found out.
    struct Once {
        looks: AtomicUsize,
        at: usize,
    }

    impl Observer for Once {
        fn should_stop(&self) -> bool {
            self.looks.fetch_add(1, Ordering::Relaxed) == self.at
        }
    }

    /// The work must look at least `fewest_looks` times, end with an interruption whenever it is asked,
    /// and after that still give the same result on the same subject.
    #[track_caller]
    pub(crate) fn assert_interruptible<S, T: Debug>(
        fewest_looks: usize,
        subject: impl Fn() -> S,
        work: impl Fn(&S, &dyn Observer) -> Result<T>,
    ) {
        let once = |at: usize| Once { looks: AtomicUsize::new(0), at };
        let counter = once(usize::MAX);
        let expected = format!("{:?}", work(&subject(), &counter).unwrap());
        let looks = counter.looks.into_inner();
        assert!(looks >= fewest_looks, "it looked only {looks} times");
        for at in [0, looks / 7, looks / 2, looks * 9 / 10, looks - 1] {
            let subject = subject();
            let kind = work(&subject, &once(at)).err().map(|error| error.kind());
            assert_eq!(kind, Some(ErrorKind::Interrupted), "at look {at} of {looks}");
            assert_eq!(format!("{:?}", work(&subject, &()).unwrap()), expected, "after look {at} of {looks}");
        }
    }
}
