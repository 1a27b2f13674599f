//! What surrounds long work: threads, signals and the progress bar.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};
use signal_hook::consts::{SIGINT, SIGTERM};

use super::output::tell;
use crate::api::{Context, Event, Shard};
use crate::control::Control;
use crate::{Error, Result};

/// The command's, which a run records. The process of the Python package's command has others before them.
pub(super) static ARGUMENTS: OnceLock<Vec<String>> = OnceLock::new();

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

impl ThreadFlags {
    /// Makes a call of the library. It saves nothing, so a signal may simply end it.
    pub fn run<T>(&self, call: impl FnOnce(&Context) -> Result<T>) -> Result<T> {
        self.run_in(Context::new(), call)
    }

    fn run_in<T>(&self, context: Context, call: impl FnOnce(&Context) -> Result<T>) -> Result<T> {
        let style = ProgressStyle::with_template("{msg:>9} [{wide_bar}] {percent:>3}%, {eta} left");
        let style = style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ");
        // It draws nothing when standard error is no terminal.
        let bar = ProgressBar::no_length().with_style(style);
        let shown = bar.clone();
        let arguments = ARGUMENTS.get().into_iter().flatten();
        let context = context.with_command(arguments).with_progress(move |event| show(event, &shown));
        let result = call(&context.with_threads(self.threads.map_or(0, usize::from))?);
        bar.finish_and_clear();
        result
    }
}

fn show(event: Event, bar: &ProgressBar) {
    match event {
        Event::Note(note) if bar.length().is_none() => tell(note),
        Event::Note(note) => bar.suspend(|| tell(note)),
        Event::Progress { stage, done: 0, total } => {
            bar.set_message(stage.to_owned());
            bar.reset();
            bar.set_length(total);
        }
        Event::Progress { done, .. } => bar.set_position(done),
    }
}

impl SavingFlags {
    /// Makes a call of the library, during which Ctrl-C and SIGTERM ask the work to save itself. A
    /// second Ctrl-C ends it at once.
    pub fn run<T>(&self, call: impl FnOnce(&Context) -> Result<T>) -> Result<T> {
        let checkpoint = Duration::try_from_secs_f64(self.checkpoint_seconds).map_err(|_| {
            Error::input(format!(
                "--checkpoint-seconds is {}. Give a number from 0 up",
                self.checkpoint_seconds
            ))
        })?;
        let stop = Arc::<AtomicBool>::default();
        let listen = || -> std::io::Result<()> {
            // Only Ctrl-C can insist: schedulers send SIGTERM twice without meaning to.
            signal_hook::flag::register_conditional_shutdown(SIGINT, 130, stop.clone())?;
            [SIGINT, SIGTERM]
                .into_iter()
                .try_for_each(|signal| signal_hook::flag::register(signal, stop.clone()).map(drop))?;
            // Past a limit on file size the write then fails with an error, and does not kill.
            #[cfg(unix)]
            signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default())?;
            Ok(())
        };
        listen().map_err(|cause| Error::failure(format!("cannot listen for signals: {cause}")))?;
        self.threads.run_in(Context::new().with_checkpoint(checkpoint).with_cancellation(stop.into()), call)
    }
}
