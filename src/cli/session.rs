//! What surrounds long work: threads, signals, progress bars, and warnings on the way.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use clap::Args;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::control::{Control, Observer};
use crate::run::shard::Shard;
use crate::{Error, ErrorKind, Result};

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Running")]
pub(super) struct ThreadFlags {
    /// Threads to use; the result does not depend on it [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Running")]
pub(super) struct SavingFlags {
    /// Seconds between saves: the most work that a crash can cost
    #[arg(long, value_name = "S", default_value_t = Control::DEFAULT_CHECKPOINT_SECONDS)]
    checkpoint_seconds: f64,
    /// Do only share I of N, into a folder that the other shares also write to
    #[arg(long, value_name = "I/N")]
    pub shard: Option<Shard>,
    #[command(flatten)]
    threads: ThreadFlags,
}

pub(super) struct Session {
    /// It draws nothing when standard error is no terminal.
    bar: ProgressBar,
    stop: Arc<AtomicBool>,
    warnings: Mutex<Vec<String>>,
    checkpoint: Duration,
}

impl ThreadFlags {
    /// For work that saves nothing, which a signal may simply end.
    pub fn start(&self) -> Result<Session> {
        let pool =
            rayon::ThreadPoolBuilder::new().num_threads(self.threads.map_or(0, usize::from)).build_global();
        pool.map_err(|cause| Error::failure(format!("cannot start the threads: {cause}. Lower --threads")))?;
        let style = ProgressStyle::with_template("{msg:>9} [{wide_bar}] {percent:>3}%, {eta} left");
        let style = style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ");
        let bar = ProgressBar::no_length().with_style(style).with_finish(ProgressFinish::AndClear);
        Ok(Session { bar, stop: Arc::default(), warnings: Mutex::default(), checkpoint: Duration::ZERO })
    }
}

impl SavingFlags {
    /// From here on Ctrl-C and SIGTERM ask the work to save itself. A second one ends it at once.
    pub fn start(&self) -> Result<Session> {
        let checkpoint = Duration::try_from_secs_f64(self.checkpoint_seconds).map_err(|_| {
            Error::input(format!(
                "--checkpoint-seconds is {}. Give a number from 0 up",
                self.checkpoint_seconds
            ))
        })?;
        let session = Session { checkpoint, ..self.threads.start()? };
        let listen = || -> std::io::Result<()> {
            // Only Ctrl-C can insist: schedulers send SIGTERM twice without meaning to.
            signal_hook::flag::register_conditional_shutdown(SIGINT, 130, session.stop.clone())?;
            [SIGINT, SIGTERM]
                .into_iter()
                .try_for_each(|signal| signal_hook::flag::register(signal, session.stop.clone()).map(drop))?;
            // Past a limit on file size the write then fails with an error, and does not kill.
            #[cfg(unix)]
            signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default())?;
            Ok(())
        };
        listen().map_err(|cause| Error::failure(format!("cannot listen for signals: {cause}")))?;
        Ok(session)
    }
}

impl Session {
    pub fn control(&self) -> Control<'_> {
        Control { observer: self, checkpoint: self.checkpoint }
    }

    /// Takes the bar off the screen, and gives the warnings that came up on the way.
    pub fn finish(self) -> Vec<String> {
        self.bar.finish_and_clear();
        let mut warnings = self.warnings.into_inner().unwrap_or_else(PoisonError::into_inner);
        warnings.sort();
        warnings
    }
}

impl Observer for Session {
    fn begin(&self, stage: &str, total: u64) {
        self.bar.set_message(stage.to_owned());
        self.bar.reset();
        self.bar.set_length(total);
    }

    fn advance(&self, units: u64) {
        self.bar.inc(units);
    }

    fn warn(&self, warning: String) {
        self.warnings.lock().unwrap_or_else(PoisonError::into_inner).push(warning);
    }

    fn should_stop(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }
}

/// The arguments that this process was given, for a manifest to record.
pub(super) fn arguments() -> Vec<String> {
    std::env::args_os().skip(1).map(|argument| argument.to_string_lossy().into_owned()).collect()
}

/// A path as it must be typed into a shell.
pub(super) fn typed(folder: &Path) -> String {
    let text = folder.display().to_string();
    crate::report::text::shell_word(&if text.starts_with('-') { format!("./{text}") } else { text })
}

/// Adds to an interruption or a failure the command that takes the work up again.
pub(super) fn with_resume_hint(error: Error, folder: &Path, shard: Option<Shard>) -> Error {
    let command = format!(
        "sklar resume {}{}",
        typed(folder),
        shard.map_or(String::new(), |shard| format!(" --shard {shard}"))
    );
    match error.kind() {
        ErrorKind::Input => error,
        kind => Error::new(kind, format!("{error}. The work so far is saved. To go on: {command}")),
    }
}
