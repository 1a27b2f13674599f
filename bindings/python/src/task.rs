//! A call under way. It has threads of its own, so that Python's is free to see Ctrl-C and to show progress.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use pyo3::prelude::*;
use sklar::api::{Cancellation, Context, Event};

use crate::failure::{self, bad_input};
use crate::keywords::Keywords;
use crate::output::Output;

#[derive(IntoPyObject)]
pub enum Outcome {
    Output(Output),
    /// Of a user's own density: a JSON document, and the draws of each parameter.
    Posterior(String, Vec<Vec<f64>>),
}

pub type Work = Box<dyn FnOnce(&Context) -> PyResult<Outcome> + Send>;

#[derive(Default)]
struct Heard {
    progress: (String, u64, u64),
    notes: Vec<String>,
}

#[pyclass(frozen, module = "sklar._engine")]
pub struct Task {
    cancellation: Cancellation,
    heard: Arc<Mutex<Heard>>,
    end: Mutex<Receiver<PyResult<Outcome>>>,
    outcome: Mutex<Option<PyResult<Outcome>>>,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn context_of(mut keywords: Keywords) -> PyResult<Context> {
    let mut context =
        Context::new().with_command(keywords.take::<Vec<String>>("command")?.unwrap_or_default());
    if let Some(seconds) = keywords.take("checkpoint_seconds")? {
        let refusal = |_| bad_input(format!("--checkpoint-seconds is {seconds}. Give a number from 0 up"));
        context = context.with_checkpoint(Duration::try_from_secs_f64(seconds).map_err(refusal)?);
    }
    let threads = keywords.take("threads")?.unwrap_or(0);
    keywords.finish()?;
    // A pool for each call: a forked worker would inherit a lasting one without its threads, and hang.
    context.with_threads(threads).map_err(failure::of)
}

/// The exception of a user's own density unwinds as a panic does.
fn cause_of(panic: Box<dyn Any + Send>) -> PyErr {
    panic.downcast::<PyErr>().map(|raised| *raised).unwrap_or_else(|panic| {
        let words = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
        failure::other(format!(
            "a fault in sklar itself: {}. Please report it",
            words.unwrap_or("no message")
        ))
    })
}

impl Task {
    /// `keywords` are those that the request has left.
    pub fn start(work: Work, keywords: Keywords, cancellation: Cancellation) -> PyResult<Self> {
        let heard = Arc::<Mutex<Heard>>::default();
        let listener = heard.clone();
        let context =
            context_of(keywords)?.with_cancellation(cancellation.clone()).with_progress(move |event| {
                match event {
                    Event::Progress { stage, done: 0, total, .. } => {
                        locked(&listener).progress = (stage.into(), 0, total)
                    }
                    Event::Progress { done, .. } => locked(&listener).progress.1 = done,
                    Event::Note(note) => locked(&listener).notes.push(note.into()),
                    _ => {}
                }
            });
        let (sender, end) = mpsc::channel();
        context.spawn(move |context| {
            let outcome = catch_unwind(AssertUnwindSafe(|| work(context)));
            // Nobody listens after a second Ctrl-C.
            drop(sender.send(outcome.unwrap_or_else(|panic| Err(cause_of(panic)))));
        });
        Ok(Self { cancellation, heard, end: Mutex::new(end), outcome: Mutex::default() })
    }
}

/// Work that nobody waits for any more must not go on.
impl Drop for Task {
    fn drop(&mut self) {
        self.cancellation.cancel();
    }
}

#[pymethods]
impl Task {
    /// Whether the call has ended, after waiting at most so long without the GIL.
    fn wait(&self, python: Python, milliseconds: u64) -> bool {
        python.detach(|| {
            let mut outcome = locked(&self.outcome);
            if outcome.is_none() {
                *outcome = locked(&self.end).recv_timeout(Duration::from_millis(milliseconds)).ok();
            }
            outcome.is_some()
        })
    }

    fn cancel(&self) {
        self.cancellation.cancel();
    }

    /// The stage, with the units that are done and all that it has.
    fn progress(&self) -> (String, u64, u64) {
        locked(&self.heard).progress.clone()
    }

    fn notes(&self) -> Vec<String> {
        locked(&self.heard).notes.clone()
    }

    /// It can be taken once, when `wait` has said so.
    fn outcome(&self) -> PyResult<Outcome> {
        let outcome = locked(&self.outcome).take();
        outcome.unwrap_or_else(|| Err(failure::other("the call has no result to give".into())))
    }
}
