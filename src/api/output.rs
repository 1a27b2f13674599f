//! A result with its warnings, and the forms in which it is shown.

use std::fmt;
use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

use serde::Serialize;

use super::context::Call;
use super::guard::Guard;
use crate::report::figures::Figure;
use crate::report::table::{Section, Table};
use crate::report::{csv, files, html, latex, markdown, text};
use crate::{Error, Result};

/// How a result is written out.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Tables and sentences for a terminal.
    #[default]
    Text,
    /// The tables alone, at full precision.
    Csv,
    /// Tables and sentences.
    Markdown,
    /// Tables and sentences.
    Latex,
    /// Tables and sentences, as a part of a page.
    Html,
    /// The whole result, with its warnings.
    Json,
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "text" => Ok(Self::Text),
            "csv" => Ok(Self::Csv),
            "markdown" => Ok(Self::Markdown),
            "latex" => Ok(Self::Latex),
            "html" => Ok(Self::Html),
            "json" => Ok(Self::Json),
            _ => Err(Error::input("the choices are: text, csv, markdown, latex, html, json")),
        }
    }
}

/// What a command gives: the result, which it dereferences to, and the warnings about it.
///
/// It serialises to the command's JSON. A number that does not exist is NaN here and `null` there.
#[derive(Debug, Clone, Serialize)]
pub struct Output<T> {
    #[serde(flatten)]
    result: T,
    warnings: Vec<String>,
    #[serde(skip)]
    sections: Vec<Section>,
    #[serde(skip)]
    guard: Guard,
    #[serde(skip)]
    folder: Option<PathBuf>,
    #[serde(skip)]
    figures: Figures,
}

/// They are drawn only when they are asked for.
#[derive(Clone)]
struct Figures(Arc<dyn Fn() -> Vec<Figure> + Send + Sync>);

impl fmt::Debug for Figures {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("Figures")
    }
}

impl<T> Output<T> {
    pub(super) fn new(result: T, sections: Vec<Section>, warnings: Vec<String>, guard: Guard) -> Self {
        Self { result, warnings, sections, guard, folder: None, figures: Figures(Arc::new(Vec::new)) }
    }

    pub(super) fn with_figures(self, draw: impl Fn() -> Vec<Figure> + Send + Sync + 'static) -> Self {
        Self { figures: Figures(Arc::new(draw)), ..self }
    }

    /// Writes the figures, if a request names a folder for them.
    pub(super) fn drawn_into(self, folder: &Option<PathBuf>, call: &Call) -> Result<Self> {
        if let Some(folder) = folder {
            let paths = self.guard.write_all("--figures", folder, self.figures())?;
            let names = Vec::from_iter(paths.iter().map(|path| path.display().to_string()));
            call.note(&format!("wrote {}", names.join(", ")));
        }
        Ok(self)
    }

    pub(super) fn saved_in(self, folder: &Path) -> Self {
        Self { folder: Some(folder.into()), ..self }
    }

    pub(super) fn map<U>(self, convert: impl FnOnce(T) -> U) -> Output<U> {
        let Self { result, warnings, sections, guard, folder, figures } = self;
        Output { result: convert(result), warnings, sections, guard, folder, figures }
    }

    /// Reasons to distrust the result, each with its remedy. Always show them.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The folder in which the call saved its work, if it saves any.
    pub fn folder(&self) -> Option<&Path> {
        self.folder.as_deref()
    }

    /// The result without its warnings and tables.
    pub fn into_inner(self) -> T {
        self.result
    }

    /// What the result says in words, which [`Format::Csv`] has no place for.
    pub fn sentences(&self) -> impl Iterator<Item = &str> {
        self.sections.iter().filter_map(|section| match section {
            Section::Sentence(sentence) => Some(sentence.as_str()),
            Section::Table(_) => None,
        })
    }

    /// The result's own figures, each as a file name and its SVG. Those of a comparison are in its
    /// [`report`](crate::api::report).
    pub fn figures(&self) -> Vec<(String, String)> {
        files::of_figures(&Vec::from_iter(&self.figures.0()))
    }

    fn tables(&self) -> Vec<&Table> {
        let tables = self.sections.iter().filter_map(|section| match section {
            Section::Table(table) => Some(table),
            Section::Sentence(_) => None,
        });
        tables.collect()
    }

    /// Writes each table into `folder` as CSV, Markdown and LaTeX, and gives the files' paths.
    pub fn write_tables(&self, folder: impl AsRef<Path>) -> Result<Vec<PathBuf>> {
        self.guard.write_all("--tables", folder.as_ref(), files::of_tables(&self.tables()))
    }
}

impl<T: Serialize> Output<T> {
    /// The result as the command line prints it.
    pub fn render(&self, format: Format) -> String {
        match format {
            Format::Text => text::render(&self.sections),
            Format::Markdown => markdown::render(&self.sections),
            Format::Latex => latex::render(&self.sections),
            Format::Html => html::fragment(&self.sections),
            Format::Csv => csv::tables(&self.tables()),
            // Only a map with keys that are no strings could fail, and no result has one.
            Format::Json => serde_json::to_string_pretty(self).unwrap_or_default() + "\n",
        }
    }
}

impl<T> Deref for Output<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.result
    }
}

impl<T> fmt::Display for Output<T> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&text::render(&self.sections))
    }
}

/// A result for each set of series that is modelled together: one for all of them, or under
/// [`Models::pairs`](crate::api::Models::pairs) one for each pair. It is never empty.
#[derive(Debug, Clone)]
pub struct Panels<T> {
    panels: Vec<T>,
    are_pairs: bool,
}

impl<T> Panels<T> {
    pub(super) fn new(panels: Vec<T>, are_pairs: bool) -> Self {
        assert!(panels.len() == 1 || are_pairs && !panels.is_empty());
        Self { panels, are_pairs }
    }

    /// The only result, or that of the first pair.
    pub fn first(&self) -> &T {
        &self.panels[0]
    }

    /// Every result, in the order of the series.
    pub fn all(&self) -> &[T] {
        &self.panels
    }
}

impl<T: Serialize> Serialize for Panels<T> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        if self.are_pairs {
            serializer.collect_map([("pairs", &self.panels)])
        } else {
            self.first().serialize(serializer)
        }
    }
}

/// What goes before a warning about one of several pairs.
pub(super) fn about(series: &[String], are_pairs: bool) -> String {
    if are_pairs { format!("{}: ", series.join(" and ")) } else { String::new() }
}
