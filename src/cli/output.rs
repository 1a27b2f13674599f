//! Results go to standard output; notes and warnings go to standard error.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::{PathBufValueParser, PossibleValuesParser, TypedValueParser};
use serde::Serialize;

use crate::api::{Format, Output, guard};
use crate::report::text::printable;
use crate::{Error, Result};

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Output")]
pub(super) struct OutputFlags {
    /// Print one JSON document in place of the tables
    #[arg(long, conflicts_with = "format", default_value_if("format", "json", "true"))]
    json: bool,
    /// How to print the tables [default: text]
    #[arg(long, value_name = "FORMAT", value_parser = format())]
    format: Option<Format>,
    /// Also write each table into this folder, as CSV, Markdown and LaTeX
    #[arg(long, value_name = "DIR", value_parser = writable_folder(), value_hint = clap::ValueHint::DirPath)]
    pub tables: Option<PathBuf>,
}

fn format() -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(["text", "csv", "markdown", "latex", "html", "json"])
        .try_map(|name| name.parse::<Format>())
}

/// The tables are written last, so a slip in their folder is found while the flags are read.
fn writable_folder() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().try_map(|path| guard::check_folder(&path).map(|()| path))
}

impl OutputFlags {
    /// Prints a result in the format that was asked for, and writes its tables if that was asked.
    pub fn emit(&self, output: &Output<impl Serialize>) -> Result<()> {
        self.show(output)?;
        let Some(folder) = &self.tables else { return Ok(()) };
        const FILES_OF_A_TABLE: usize = 3;
        tell(&match output.write_tables(folder)?.len() / FILES_OF_A_TABLE {
            0 => "this result has no tables, so --tables wrote nothing".into(),
            1 => format!("wrote the table in {}", folder.display()),
            count => format!("wrote {count} tables in {}", folder.display()),
        });
        Ok(())
    }

    /// `emit` without `--tables`.
    pub fn show(&self, output: &Output<impl Serialize>) -> Result<()> {
        let format = if self.json { Format::Json } else { self.format.unwrap_or_default() };
        warn(output.warnings());
        if format == Format::Csv {
            // CSV has no place for a sentence, and one may say not to trust the numbers.
            output.sentences().for_each(tell);
        }
        print(&output.render(format))
    }
}

/// For a result that is columns of numbers: its JSON, or its CSV unless that has gone to a file.
pub(super) fn emit_columns<T: Serialize>(
    output: &Output<T>,
    json: bool,
    csv: Option<fn(&T) -> String>,
) -> Result<()> {
    warn(output.warnings());
    match csv {
        _ if json => print(&output.render(Format::Json)),
        Some(csv) => print(&csv(output)),
        None => Ok(()),
    }
}

fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| tell(&format!("warning: {warning}")));
}

/// Writes a line to standard error. A closed stream is no reason to lose a run.
pub(super) fn tell(message: &str) {
    let _ = writeln!(io::stderr(), "{}", printable(message));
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
