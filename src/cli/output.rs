//! Results go to standard output; notes and warnings go to standard error.

use std::io::{self, Write};
use std::path::Path;

use clap::Args;
use serde_json::Value;

use crate::report::table::Section;
use crate::report::text;
use crate::{Error, Result};

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Output")]
pub(super) struct OutputFlags {
    /// Print one JSON document in place of the tables
    #[arg(long)]
    pub json: bool,
}

impl OutputFlags {
    pub fn json() -> Self {
        Self { json: true }
    }

    /// Prints a result in the format that was asked for. `document` is a JSON object, to which the
    /// warnings are added.
    pub fn emit(&self, mut document: Value, sections: &[Section], warnings: &[String]) -> Result<()> {
        warnings.iter().for_each(|warning| tell(&format!("warning: {warning}")));
        if self.json {
            document["warnings"] = warnings.into();
            print(&format!("{document:#}\n"))
        } else {
            print(&text::render(sections))
        }
    }
}

/// Writes a line to standard error. A closed stream is no reason to lose a run.
pub(super) fn tell(message: &str) {
    let _ = writeln!(io::stderr(), "{}", text::printable(message));
}

/// Writes to standard output. A reader that stops early, such as `head`, is no failure.
pub(super) fn print(result: &str) -> Result<()> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(result.as_bytes()).and_then(|()| stdout.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::writing(Path::new("standard output"), &cause))
        }
        _ => Ok(()),
    }
}
