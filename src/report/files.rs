//! Each table and each figure as a file of its own.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::figures::{Figure, svg};
use super::table::Table;
use super::{csv, latex, markdown};
use crate::Result;
use crate::run::folder::folder_name;
use crate::store::disk;

/// Letters, digits and dashes only, so that no series' name can lead out of the folder. Lower case,
/// because some file systems take `A` and `a` for the same name.
fn stem(text: &str) -> String {
    let text = text.to_lowercase();
    let words = text.split(|letter: char| !(letter.is_alphanumeric() || letter == '-'));
    let words: Vec<&str> = words.map(|word| word.trim_matches('-')).filter(|word| !word.is_empty()).collect();
    folder_name(&[words.join("_")])
}

fn write_all(folder: &Path, files: impl Iterator<Item = (String, String)>) -> Result<Vec<PathBuf>> {
    let write = |(name, content): (String, String)| {
        let path = folder.join(name);
        disk::make_folder(folder).and_then(|()| disk::write_output(&path, content.as_bytes())).map(|()| path)
    };
    files.map(write).collect()
}

/// The tables are numbered in their order, since titles repeat.
pub(crate) fn write_tables(folder: &Path, tables: &[&Table]) -> Result<Vec<PathBuf>> {
    let digits = tables.len().to_string().len().max(2);
    let files = (1..).zip(tables).flat_map(|(number, table): (usize, _)| {
        let stem = stem(&table.title);
        [("csv", csv::table(table)), ("md", markdown::table(table)), ("tex", latex::table(table))]
            .map(|(extension, content)| (format!("{number:0digits$}_{stem}.{extension}"), content))
    });
    write_all(folder, files)
}

pub(crate) fn write_figures(folder: &Path, figures: &[&Figure]) -> Result<Vec<PathBuf>> {
    let mut taken = HashSet::new();
    let files = figures.iter().map(|figure| {
        let stem = stem(&figure.name);
        let (mut name, mut copy) = (stem.clone(), 1);
        while !taken.insert(name.clone()) {
            copy += 1;
            name = format!("{stem}_{copy}");
        }
        (format!("{name}.svg"), svg::standalone(figure))
    });
    write_all(folder, files)
}
