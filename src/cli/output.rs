//! Results go to standard output; notes and warnings go to standard error.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use serde_json::Value;

use super::destination;
use crate::report::table::{Section, Table};
use crate::report::{csv, files, latex, markdown, text};
use crate::{Error, Result};

#[derive(Clone, Copy, Default, ValueEnum)]
enum Format {
    #[default]
    Text,
    Csv,
    Markdown,
    Latex,
    Json,
}

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Output")]
pub(super) struct OutputFlags {
    /// Print one JSON document in place of the tables
    #[arg(long, conflicts_with = "format", default_value_if("format", "json", "true"))]
    pub json: bool,
    /// How to print the tables [default: text]
    #[arg(long, value_name = "FORMAT")]
    format: Option<Format>,
    /// Also write each table into this folder, as CSV, Markdown and LaTeX
    #[arg(long, value_name = "DIR", value_parser = destination::folder(), value_hint = clap::ValueHint::DirPath)]
    tables: Option<PathBuf>,
}

impl OutputFlags {
    pub fn json() -> Self {
        Self { json: true, ..Self::default() }
    }

    /// Prints a result in the format that was asked for. `document` is a JSON object, to which the
    /// warnings are added.
    pub fn emit(&self, document: Value, sections: &[Section], warnings: &[String]) -> Result<()> {
        self.show(document, sections, warnings)?;
        self.save(&tables_in(sections)).map(drop)
    }

    /// `emit` without `--tables`.
    pub fn show(&self, mut document: Value, sections: &[Section], warnings: &[String]) -> Result<()> {
        warnings.iter().for_each(|warning| tell(&format!("warning: {warning}")));
        print(&match if self.json { Format::Json } else { self.format.unwrap_or_default() } {
            Format::Text => text::render(sections),
            Format::Markdown => markdown::render(sections),
            Format::Latex => latex::render(sections),
            Format::Csv => {
                // CSV has no place for a sentence, and one may say not to trust the numbers.
                for section in sections {
                    if let Section::Sentence(sentence) = section {
                        tell(sentence);
                    }
                }
                csv::tables(&tables_in(sections))
            }
            Format::Json => {
                document["warnings"] = warnings.into();
                format!("{document:#}\n")
            }
        })
    }

    /// Writes the tables if `--tables` asks for them, and gives the files' paths.
    pub fn save(&self, tables: &[&Table]) -> Result<Vec<PathBuf>> {
        let Some(folder) = &self.tables else { return Ok(Vec::new()) };
        let paths = files::write_tables(folder, tables)?;
        tell(&match tables.len() {
            0 => "this result has no tables, so --tables wrote nothing".into(),
            1 => format!("wrote the table in {}", folder.display()),
            count => format!("wrote {count} tables in {}", folder.display()),
        });
        Ok(paths)
    }
}

fn tables_in(sections: &[Section]) -> Vec<&Table> {
    sections
        .iter()
        .filter_map(|section| if let Section::Table(table) = section { Some(table) } else { None })
        .collect()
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
