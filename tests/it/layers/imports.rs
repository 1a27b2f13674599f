//! Which file uses which, through `use` trees, paths in the code and re-exports.

use std::collections::{BTreeMap, BTreeSet};

use super::tokens::{is_word, tokens};

/// The names from the crate's root down. Each file is one module.
pub type Module<'a> = Vec<&'a str>;
type Path<'a> = Vec<&'a str>;

#[derive(Default)]
struct File<'a> {
    /// What `use` brings into scope, by its name there.
    imports: BTreeMap<&'a str, Path<'a>>,
    /// Every path but those that are re-exported.
    used: Vec<Path<'a>>,
    exported: Vec<Path<'a>>,
}

impl<'a> File<'a> {
    fn parse(tokens: &[&'a str]) -> Self {
        let (mut file, mut at) = (Self::default(), 0);
        // For each open brace, whether it is that of a module within this file.
        let mut braces = Vec::new();
        while at < tokens.len() {
            let (before, mut paths) = (&tokens[..at], Vec::new());
            let is_import = before.ends_with(&["use"]);
            let is_path = is_word(tokens[at]) && tokens.get(at + 1) == Some(&"::");
            if is_import || is_path && !before.ends_with(&["(", "in"]) && !before.ends_with(&["."]) {
                at = read_tree(tokens, at, Vec::new(), &mut paths).max(at + 1);
            } else {
                match tokens[at] {
                    "{" => braces.push(matches!(before, [.., "mod", _])),
                    "}" => drop(braces.pop()),
                    _ => {}
                }
                at += 1;
            }
            for (name, mut path) in paths {
                let depth = braces.iter().filter(|is_module| **is_module).count();
                path.drain(..path.iter().take(depth).take_while(|part| **part == "super").count());
                if is_import {
                    file.imports.insert(name, path.clone());
                }
                let is_export = matches!(before, [.., "pub" | ")", "use"]);
                if is_export { &mut file.exported } else { &mut file.used }.push(path);
            }
        }
        file
    }
}

/// Reads `a::{b, c::d as e}` into its paths, each with the name that it binds. Says where it ends.
fn read_tree<'a>(
    tokens: &[&'a str],
    mut at: usize,
    mut path: Path<'a>,
    paths: &mut Vec<(&'a str, Path<'a>)>,
) -> usize {
    loop {
        match tokens[at..] {
            ["{", ..] => {
                while tokens[at] != "}" {
                    at = read_tree(tokens, at + 1, path.clone(), paths);
                }
                return at + 1;
            }
            ["}", ..] => return at,
            [word, "::", ..] if is_word(word) => {
                path.push(word);
                at += 2;
            }
            [word, ..] if is_word(word) || word == "*" => {
                path.extend((word != "self").then_some(word));
                let (name, length) = match tokens[at + 1..] {
                    ["as", name, ..] => (name, 3),
                    _ => (*path.last().unwrap_or(&word), 1),
                };
                paths.push((name, path));
                return at + length;
            }
            _ => {
                paths.push(("_", path));
                return at;
            }
        }
    }
}

pub struct Crate<'a>(BTreeMap<Module<'a>, File<'a>>);

impl<'a> Crate<'a> {
    /// From the text of each file, by its path below `src`. Files that only tests declare are left out.
    pub fn parse(sources: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        let module_of = |path: &'a str| {
            path.trim_end_matches(".rs").split('/').filter(|name| !["mod", "lib"].contains(name)).collect()
        };
        let all: BTreeMap<Module, Vec<&str>> =
            sources.into_iter().map(|(path, text)| (module_of(path), tokens(text))).collect();
        let is_declared = |module: &Module| {
            (0..module.len()).all(|depth| {
                let parent = all.get(&module[..depth]);
                parent
                    .is_some_and(|parent| parent.windows(3).any(|words| words == ["mod", module[depth], ";"]))
            })
        };
        let declared = all.iter().filter(|(module, _)| is_declared(module));
        Self(declared.map(|(module, tokens)| (module.clone(), File::parse(tokens))).collect())
    }

    /// Pairs of a file and another whose items it uses.
    pub fn uses(&self) -> BTreeSet<(Module<'a>, Module<'a>)> {
        self.links(|file| &file.used)
    }

    /// Pairs of a file and another whose items it re-exports.
    pub fn exports(&self) -> BTreeSet<(Module<'a>, Module<'a>)> {
        self.links(|file| &file.exported)
    }

    /// The files that name another crate.
    pub fn users_of(&self, name: &str) -> Vec<&Module<'a>> {
        let names_it =
            |file: &File| file.used.iter().chain(&file.exported).any(|path| path.starts_with(&[name]));
        self.0.iter().filter(|(_, file)| names_it(file)).map(|(module, _)| module).collect()
    }

    fn links(
        &self,
        paths: impl for<'f> Fn(&'f File<'a>) -> &'f Vec<Path<'a>>,
    ) -> BTreeSet<(Module<'a>, Module<'a>)> {
        let mut links = BTreeSet::new();
        for (module, file) in &self.0 {
            let homes = paths(file).iter().map(|path| self.home(module, path));
            links.extend(homes.filter(|home| home != module).map(|home| (module.clone(), home)));
        }
        links
    }

    /// The file that defines what `path` names in `module`. Another crate's item counts as defined
    /// by the file that imports it.
    fn home(&self, module: &Module<'a>, path: &[&'a str]) -> Module<'a> {
        let Some((&first, rest)) = path.split_first() else { return module.clone() };
        let child = [module, &[first][..]].concat();
        match first {
            "crate" => self.home(&Vec::new(), rest),
            "super" => self.home(&module[..module.len() - 1].to_vec(), rest),
            "self" => self.home(module, rest),
            _ if self.0.contains_key(&child) => self.home(&child, rest),
            _ => match self.0[module].imports.get(first) {
                Some(origin) if origin.first() != Some(&first) => self.home(module, &[origin, rest].concat()),
                _ => module.clone(),
            },
        }
    }
}
