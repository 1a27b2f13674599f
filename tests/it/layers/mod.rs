//! A module uses only those in the rows below it, as `docs/architecture.md` lists them, and no files
//! use each other in a circle.

mod imports;
mod tokens;

use std::collections::BTreeSet;
use std::path::Path;

use crate::common::{files_in, project};
use imports::{Crate, Module};

/// Any module may use these, whatever its row.
const EVERYWHERE: [&str; 2] = ["error", "control"];
const COMMAND_LINE_CRATES: [&str; 4] = ["clap", "clap_complete", "indicatif", "signal_hook"];

fn sources() -> Vec<(String, String)> {
    let files = files_in(Path::new(&project("src"))).into_iter();
    files
        .filter(|(path, _)| path.extension() == Some("rs".as_ref()))
        .map(|(path, bytes)| (path.to_str().unwrap().replace('\\', "/"), String::from_utf8(bytes).unwrap()))
        .collect()
}

fn parse(sources: &[(String, String)]) -> Crate<'_> {
    Crate::parse(sources.iter().map(|(path, text)| (path.as_str(), text.as_str())))
}

fn breaches(code: &Crate, rows: &[Vec<&str>]) -> Vec<String> {
    let row = |name: &str| {
        rows.iter()
            .position(|row| row.contains(&name))
            .unwrap_or_else(|| panic!("{name} is not in the table"))
    };
    let is_breach = |(user, used): &(Module, Module)| match (user.first(), used.first()) {
        (Some(user), Some(used)) => user != used && row(used) <= row(user) && !EVERYWHERE.contains(used),
        _ => false,
    };
    let links = code.uses().into_iter().chain(code.exports());
    links
        .filter(is_breach)
        .map(|(user, used)| format!("{} uses {}", user.join("/"), used.join("/")))
        .collect()
}

/// The links that lie on a circle among the parts of one module. A part is a file, a folder taken
/// whole, or the module's own `mod.rs`, whose re-exports do not count.
fn circles(code: &Crate) -> Vec<String> {
    let between_parts = |(user, used): (Module, Module)| {
        let shared = user.iter().zip(&used).take_while(|(a, b)| a == b).count();
        [user, used].map(|file| [&file[..], &["mod"]].concat()[..=shared].join("/"))
    };
    let links: BTreeSet<[String; 2]> = code.uses().into_iter().map(between_parts).collect();
    let leads_back = |[user, used]: &&[String; 2]| {
        let (mut reached, mut waiting) = (BTreeSet::new(), vec![used]);
        while let Some(part) = waiting.pop() {
            let next = links.iter().filter(|[from, _]| from == part).map(|[_, to]| to);
            waiting.extend(next.filter(|to| reached.insert(*to)));
        }
        reached.contains(user)
    };
    links.iter().filter(leads_back).map(|[user, used]| format!("{user} uses {used}")).collect()
}

#[test]
fn no_module_reaches_up_or_sideways() {
    let page = std::fs::read_to_string(project("docs/architecture.md")).unwrap();
    let table = page.lines().skip_while(|line| !line.starts_with("| module")).skip(2);
    let cells = table.map_while(|line| line.strip_prefix('|')?.split('|').next());
    let rows: Vec<Vec<&str>> = cells.map(|cell| cell.split('`').skip(1).step_by(2).collect()).collect();
    let sources = sources();
    let code = parse(&sources);
    assert!(code.uses().len() > sources.len(), "the imports were not found");
    let breaches = breaches(&code, &rows);
    assert!(breaches.is_empty(), "{breaches:#?}");
}

#[test]
fn only_the_command_line_uses_its_crates() {
    let sources = sources();
    let code = parse(&sources);
    for name in COMMAND_LINE_CRATES {
        let users = code.users_of(name);
        assert!(
            !users.is_empty() && users.iter().all(|user| user.starts_with(&["cli"])),
            "{name}: {users:?}"
        );
    }
}

#[test]
fn no_files_use_each_other_in_a_circle() {
    let circles = circles(&parse(&sources()));
    assert!(circles.is_empty(), "{circles:#?}");
}

/// A small crate whose `low/a.rs` is `code`.
fn crate_with(code: &str) -> Crate<'_> {
    Crate::parse([
        ("lib.rs", "mod high; mod low; pub use high::Top;"),
        ("high.rs", "pub struct Top;"),
        ("low/mod.rs", "mod a; mod b; mod c; pub(crate) use b::B;"),
        ("low/a.rs", code),
        ("low/b.rs", "use super::c::C; pub struct B;"),
        ("low/c.rs", "use crate::low::{a::A}; pub struct C;"),
    ])
}

#[test]
fn every_way_of_naming_a_module_is_seen() {
    let found = |code: &str| breaches(&crate_with(code), &[vec!["high"], vec!["low"]]);
    for code in [
        "use crate::high::Top;",
        "use crate::{low::B, high};",
        "use crate::{\n    high::{self as up, Top},\n};",
        "use crate::high::*;",
        "use crate::Top;",
        "pub use super::super::high::Top;",
        "fn f<'a>(x: &'a str) { g('\"', \"//\", crate::high::make::<u8>()) }",
        "mod inner { use super::super::super::high; }",
        "#[cfg(test)] fn helper() {} type T = Vec<crate::Top>;",
    ] {
        assert_eq!(found(code), ["low/a uses high"], "{code}");
    }
    for code in [
        "/// [`crate::high::Top`]\nfn f() {}",
        r###"const TEXT: [&str; 2] = ["\" crate::high::Top", r#"" crate::high::Top"#];"###,
        "#[cfg(test)] mod tests { fn f() {} use crate::high::Top; }",
    ] {
        assert!(found(code).is_empty(), "{code}");
    }
}

#[test]
fn a_circle_is_seen_through_a_re_export() {
    assert!(circles(&crate_with("pub struct A;")).is_empty());
    assert_eq!(
        circles(&crate_with("use super::B;")),
        ["low/a uses low/b", "low/b uses low/c", "low/c uses low/a"]
    );
}
