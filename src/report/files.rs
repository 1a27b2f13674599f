//! Each table and each figure as a file of its own: a name and its content.

use std::collections::HashSet;

use super::figures::{Figure, svg};
use super::table::Table;
use super::{csv, latex, markdown};
use crate::run::data_record::folder_name;

/// Letters, digits and dashes only, so that no series' name can lead out of the folder. Lower case,
/// because some file systems take `A` and `a` for the same name.
fn stem(text: &str) -> String {
    let text = text.to_lowercase();
    let words = text.split(|letter: char| !(letter.is_alphanumeric() || letter == '-'));
    let words: Vec<&str> = words.map(|word| word.trim_matches('-')).filter(|word| !word.is_empty()).collect();
    folder_name(&[words.join("_")])
}

/// The tables are numbered in their order, since titles repeat.
pub(crate) fn of_tables(tables: &[&Table]) -> Vec<(String, String)> {
    let digits = tables.len().to_string().len().max(2);
    let files = (1..).zip(tables).flat_map(|(number, table): (usize, _)| {
        let stem = stem(&table.title);
        [("csv", csv::table(table)), ("md", markdown::table(table)), ("tex", latex::table(table))]
            .map(|(extension, content)| (format!("{number:0digits$}_{stem}.{extension}"), content))
    });
    files.collect()
}

pub(crate) fn of_figures(figures: &[&Figure]) -> Vec<(String, String)> {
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
    files.collect()
}
