//! What surrounds a call: its threads, who is told of its progress, and how it is stopped.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::control::{Control, Observer};
use crate::{Error, Result};

/// A request to stop, which any thread may make. Its clones are the same request.
///
/// The call then saves its work and fails with [`ErrorKind::Interrupted`](crate::ErrorKind).
#[derive(Debug, Clone, Default)]
pub struct Cancellation(Arc<AtomicBool>);

impl Cancellation {
    /// Asks every call that has this cancellation to stop, now or when it begins.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether that has been asked.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// For a flag that a signal handler sets.
impl From<Arc<AtomicBool>> for Cancellation {
    fn from(flag: Arc<AtomicBool>) -> Self {
        Self(flag)
    }
}

/// What a call tells of itself while it works. The words are for people, and may change.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A stage has begun or moved on.
    #[non_exhaustive]
    Progress {
        /// Such as `sampling` or `evidence`.
        stage: &'a str,
        /// Units of work, from zero at each stage.
        done: u64,
        /// The units that the stage has.
        total: u64,
    },
    /// What was read or written, such as the columns that were taken for prices.
    Note(&'a str),
}

type Listener = dyn Fn(Event) + Send + Sync;

/// The surroundings of a call. No result depends on them, and one may serve many calls.
#[derive(Clone)]
pub struct Context {
    pool: Option<Arc<ThreadPool>>,
    listener: Option<Arc<Listener>>,
    cancellation: Cancellation,
    checkpoint: Duration,
    command: Vec<String>,
}

impl Default for Context {
    fn default() -> Self {
        Self::new()
    }
}

impl Context {
    /// Works on rayon's current pool, tells nobody, and saves every three seconds.
    pub fn new() -> Self {
        Self {
            pool: None,
            listener: None,
            cancellation: Cancellation::default(),
            checkpoint: Duration::from_secs_f64(Control::DEFAULT_CHECKPOINT_SECONDS),
            command: Vec::new(),
        }
    }

    /// Works on a pool of its own with so many threads, or with one for each core if that is 0.
    pub fn with_threads(self, threads: usize) -> Result<Self> {
        const MOST_THREADS: usize = 4096;
        if threads > MOST_THREADS {
            return Err(Error::input(format!("--threads is {threads}. Give at most {MOST_THREADS}")));
        }
        match ThreadPoolBuilder::new().num_threads(threads).build() {
            Ok(pool) => Ok(self.with_pool(Arc::new(pool))),
            Err(cause) => Err(Error::failure(format!("cannot start the threads: {cause}. Lower --threads"))),
        }
    }

    /// Works on a pool of yours.
    pub fn with_pool(self, pool: Arc<ThreadPool>) -> Self {
        Self { pool: Some(pool), ..self }
    }

    /// Calls `listener` often, from any of the threads. It should return at once.
    pub fn with_progress(self, listener: impl Fn(Event) + Send + Sync + 'static) -> Self {
        Self { listener: Some(Arc::new(listener)), ..self }
    }

    /// Stops when `cancellation` asks for it.
    pub fn with_cancellation(self, cancellation: Cancellation) -> Self {
        Self { cancellation, ..self }
    }

    /// The time between saves: the most work that a crash can cost.
    pub fn with_checkpoint(self, checkpoint: Duration) -> Self {
        Self { checkpoint, ..self }
    }

    /// The arguments of `sklar` that do the same, which manifests and reports record.
    pub fn with_command(self, arguments: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { command: arguments.into_iter().map(Into::into).collect(), ..self }
    }

    /// Starts `work` on the pool and returns at once, for a caller that must stay responsive. A panic
    /// in it that it does not catch goes to the pool's handler, which by default aborts.
    pub fn spawn(self, work: impl FnOnce(&Self) + Send + 'static) {
        let pool = self.pool.clone();
        let work: Box<dyn FnOnce() + Send> = Box::new(move || work(&self));
        match pool {
            Some(pool) => pool.spawn(work),
            None => rayon::spawn(work),
        }
    }

    pub(super) fn call<T: Send>(&self, work: impl FnOnce(&Call) -> Result<T> + Send) -> Result<T> {
        let call = Call { context: self, stage: Mutex::default(), warnings: Mutex::default() };
        call.stop_if_asked()?;
        let (mut work, mut result) = (Some(work), None);
        self.on_pool(&mut || result = work.take().map(|work| work(&call)));
        result.expect("the pool has run the work")
    }

    /// It is not generic, so that the calls share one copy of rayon's machinery.
    fn on_pool(&self, work: &mut (dyn FnMut() + Send)) {
        match &self.pool {
            Some(pool) => pool.install(work),
            None => work(),
        }
    }
}

#[derive(Default)]
struct Stage {
    name: String,
    done: u64,
    total: u64,
}

/// One call under way.
pub(super) struct Call<'a> {
    context: &'a Context,
    stage: Mutex<Stage>,
    /// Sorted, so that their order does not depend on the threads.
    warnings: Mutex<BTreeSet<String>>,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Call<'_> {
    pub fn control(&self) -> Control<'_> {
        Control { observer: self, checkpoint: self.context.checkpoint }
    }

    pub fn command(&self) -> &[String] {
        &self.context.command
    }

    pub fn note(&self, note: &str) {
        self.context.listener.iter().for_each(|listener| listener(Event::Note(note)));
    }

    /// Those that have come up on the way.
    pub fn warnings(&self) -> Vec<String> {
        locked(&self.warnings).iter().cloned().collect()
    }

    /// For reading, which may wait on a pipe or sit in another crate, and so cannot look at the
    /// cancellation. It changes nothing, so a cancelled call leaves it to end by itself.
    pub fn abandoning<T: Send + 'static>(
        &self,
        read: impl FnOnce() -> Result<T> + Send + 'static,
    ) -> Result<T> {
        const PATIENCE: Duration = Duration::from_millis(20);
        let (sender, receiver) = mpsc::channel();
        let reader = std::thread::Builder::new().spawn(move || drop(sender.send(read())));
        reader.map_err(|cause| Error::failure(format!("cannot start a thread: {cause}")))?;
        loop {
            match receiver.recv_timeout(PATIENCE) {
                Ok(result) => return result,
                Err(RecvTimeoutError::Timeout) => self.stop_if_asked()?,
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(Error::failure("reading the data has failed"));
                }
            }
        }
    }

    fn update(&self, change: impl FnOnce(&mut Stage)) {
        if let Some(listener) = &self.context.listener {
            let mut stage = locked(&self.stage);
            change(&mut stage);
            listener(Event::Progress { stage: &stage.name, done: stage.done, total: stage.total });
        }
    }
}

impl Observer for Call<'_> {
    fn begin(&self, name: &str, total: u64) {
        self.update(|stage| *stage = Stage { name: name.into(), done: 0, total });
    }

    fn advance(&self, units: u64) {
        self.update(|stage| stage.done = stage.done.saturating_add(units));
    }

    fn warn(&self, warning: String) {
        locked(&self.warnings).insert(warning);
    }

    fn should_stop(&self) -> bool {
        self.context.cancellation.is_cancelled()
    }
}
