//! Naming the series of all files, and picking those that `--columns` asks for.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::assets::Offer;
use super::content::Content;
use super::input;
use super::layout::Table;
use super::text::same_name;
use crate::error::suggestion;
use crate::{Error, Result};

/// A file whose table has been found.
pub(super) struct Opened<'a> {
    pub path: &'a Path,
    pub table: Table<'a>,
    pub offers: Vec<Offer>,
}

/// A series to read.
#[derive(Clone)]
pub(super) struct Pick {
    pub name: String,
    pub file: usize,
    pub offer: Offer,
}

impl Pick {
    fn is_same(&self, other: &Self) -> bool {
        (self.file, self.offer.column, &self.offer.rows)
            == (other.file, other.offer.column, &other.offer.rows)
    }
}

fn offered(files: &[Opened]) -> Vec<Pick> {
    let offers = files
        .iter()
        .enumerate()
        .flat_map(|(file, opened)| opened.offers.iter().map(move |offer| (file, offer.clone())));
    named(files, offers.collect())
}

/// The series or the columns that go by this name.
pub(super) fn all_named(files: &[Opened], name: &str) -> Vec<Pick> {
    find(files, &offered(files), name)
}

/// The series in the order of `wanted`; with none wanted, all that the files offer but the `regressors`.
pub(super) fn pick(files: &[Opened], wanted: &[String], regressors: &[Pick]) -> Result<Vec<Pick>> {
    let mut offered = offered(files);
    if wanted.is_empty() {
        offered.retain(|pick| !regressors.iter().any(|regressor| regressor.is_same(pick)));
        if offered.is_empty() && !regressors.is_empty() {
            return Err(Error::input(
                "the only series of the data are regressors. Name those to model with --columns",
            ));
        }
        return Ok(offered);
    }
    let mut picks: Vec<Pick> = Vec::new();
    for name in rejoined(files, &offered, wanted).iter().map(|name| name.trim()) {
        let found = find(files, &offered, name);
        if found.is_empty() {
            let names: Vec<&str> = offered.iter().map(|pick| pick.name.as_str()).collect();
            return Err(Error::input(format!(
                "--columns: no series is named `{name}`. {}",
                suggestion(name, &names)
            )));
        }
        for pick in found {
            if picks.iter().any(|earlier| earlier.name == pick.name) {
                return Err(Error::input(format!(
                    "--columns names `{}` twice. Give each series once",
                    pick.name
                )));
            }
            picks.push(pick);
        }
    }
    Ok(picks)
}

/// The wanted names, with those put together again that a list on the command line cut at a comma.
fn rejoined(files: &[Opened], offered: &[Pick], pieces: &[String]) -> Vec<String> {
    let headers = files
        .iter()
        .flat_map(|file| (0..file.table.contents.len()).map(|column| file.table.header.name(column)));
    let with_commas: Vec<&str> = offered
        .iter()
        .map(|pick| pick.name.as_str())
        .chain(headers)
        .filter(|name| name.contains(','))
        .collect();
    if with_commas.is_empty() {
        return pieces.to_vec();
    }
    // From the end: the name that begins at each piece and leaves a rest that can be read, and its pieces.
    let mut readings: Vec<Option<(&str, usize)>> = vec![None; pieces.len()];
    for start in (0..pieces.len()).rev() {
        let alone =
            Some((pieces[start].trim(), 1)).filter(|(name, _)| !find(files, offered, name).is_empty());
        let joined =
            with_commas.iter().map(|&name| (name, name.split(',').count())).filter(|&(name, count)| {
                pieces
                    .get(start..start + count)
                    .is_some_and(|own| name.split(',').zip(own).all(|(a, b)| same_name(a, b)))
            });
        let candidates: Vec<(&str, usize)> = alone.into_iter().chain(joined).collect();
        let leaves_sense =
            |&&(_, count): &&(&str, usize)| readings.get(start + count).is_none_or(Option::is_some);
        readings[start] =
            candidates.iter().find(leaves_sense).or(candidates.last().filter(|last| last.1 > 1)).copied();
    }
    let (mut names, mut start) = (Vec::new(), 0);
    while let Some(piece) = pieces.get(start) {
        let (name, count) = readings[start].unwrap_or((piece, 1));
        names.push(name.to_owned());
        start += count;
    }
    names
}

/// By the series' own name, else by its file's, else as any column of any file.
fn find(files: &[Opened], offered: &[Pick], name: &str) -> Vec<Pick> {
    let is_file =
        |pick: &Pick| files[pick.file].offers.len() == 1 && same_name(&stem(files[pick.file].path), name);
    let tests: [&dyn Fn(&Pick) -> bool; 3] =
        [&|pick| pick.name == name, &|pick| same_name(&pick.name, name), &is_file];
    for test in tests {
        let found: Vec<Pick> = offered.iter().filter(|pick| test(pick)).cloned().collect();
        if !found.is_empty() {
            return found;
        }
    }
    let mut columns = Vec::new();
    for (file, Opened { table, .. }) in files.iter().enumerate() {
        let is_named = |&column: &usize| {
            table.contents[column] != Content::Dates && same_name(table.header.name(column), name)
        };
        for column in (0..table.contents.len()).filter(is_named).filter(|_| !name.is_empty()) {
            let name = Some(table.header.name(column).to_owned());
            columns
                .push((file, Offer { name, column, rows: (0..table.body.len()).collect(), tickers: None }));
        }
    }
    named(files, columns)
}

fn stem(path: &Path) -> String {
    if input::is_standard_input(path) {
        return "stdin".into();
    }
    let has_ending = |path: &Path, endings: &[&str]| {
        path.extension().is_some_and(|own| endings.iter().any(|ending| own.eq_ignore_ascii_case(ending)))
    };
    let mut stem = path.file_stem().unwrap_or_default();
    if has_ending(path, &["gz", "zip"])
        && has_ending(Path::new(stem), &["csv", "tsv", "txt", "dat", "xlsx", "xls", "ods"])
    {
        stem = Path::new(stem).file_stem().unwrap_or_default();
    }
    stem.to_string_lossy().into_owned()
}

/// Gives each series a name of its own. Names that clash across files gain the file's name, then the
/// folder's; what still clashes gains the number of its column.
fn named(files: &[Opened], offers: Vec<(usize, Offer)>) -> Vec<Pick> {
    let first_name = |(file, offer): (usize, Offer)| Pick {
        name: offer.name.clone().unwrap_or_else(|| stem(files[file].path)),
        file,
        offer,
    };
    let mut picks: Vec<Pick> = offers.into_iter().map(first_name).collect();
    for with_folder in [false, true] {
        let mut owners: HashMap<String, HashSet<usize>> = HashMap::new();
        for pick in &picks {
            owners.entry(pick.name.clone()).or_default().insert(pick.file);
        }
        for pick in picks.iter_mut().filter(|pick| owners[&pick.name].len() > 1) {
            let Opened { path, offers, .. } = &files[pick.file];
            let prefix = stem(if with_folder { path.parent().unwrap_or(path) } else { path });
            if !with_folder && offers.len() == 1 && pick.offer.name == offers[0].name {
                pick.name = prefix;
            } else if !prefix.is_empty() {
                pick.name = format!("{prefix}_{}", pick.name);
            }
        }
    }
    let mut uses: HashMap<String, usize> = HashMap::new();
    picks.iter().for_each(|pick| *uses.entry(pick.name.clone()).or_default() += 1);
    let mut taken = HashSet::new();
    for pick in picks.iter_mut().filter(|pick| uses[&pick.name] > 1) {
        pick.name = format!("{}_{}", pick.name, pick.offer.column + 1);
        while !taken.insert(pick.name.clone()) {
            pick.name.push_str("_again");
        }
    }
    picks
}
