//! A module uses only those in the rows below it, as `docs/architecture.md` lists them.

use std::path::Path;

use crate::common::{files_in, project};

#[test]
fn no_module_reaches_up_or_sideways() {
    let page = std::fs::read_to_string(project("docs/architecture.md")).unwrap();
    let cells =
        page.lines().filter(|line| line.starts_with("| `")).map(|line| line.split('|').nth(1).unwrap());
    let rows: Vec<Vec<&str>> = cells.map(|cell| cell.split('`').skip(1).step_by(2).collect()).collect();
    let mut breaches = Vec::new();
    for (path, bytes) in files_in(Path::new(&project("src"))) {
        let module = Path::new(path.iter().next().unwrap()).file_stem().unwrap().to_str().unwrap();
        if ["lib", "main"].contains(&module) || path.ends_with("tests.rs") {
            continue;
        }
        let row = rows
            .iter()
            .position(|row| row.contains(&module))
            .unwrap_or_else(|| panic!("{module} is not in the table"));
        let source = String::from_utf8(bytes).unwrap();
        let code = source.split("#[cfg(test)]\nmod tests {").next().unwrap();
        let forbidden = rows[..=row].concat().into_iter().filter(|other| ![module, "error"].contains(other));
        let uses = |other: &&str| {
            code.contains(&format!("crate::{other}::")) || code.contains(&format!("crate::{other};"))
        };
        breaches.extend(forbidden.filter(uses).map(|other| format!("{} uses {other}", path.display())));
        breaches.extend(
            (module != "cli" && code.contains("clap::")).then(|| format!("{} uses clap", path.display())),
        );
    }
    assert!(rows.len() > 5 && breaches.is_empty(), "{breaches:#?}");
}
