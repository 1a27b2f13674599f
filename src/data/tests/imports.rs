//! The files of this folder use each other in one direction only.

use std::collections::BTreeMap;

#[test]
fn no_files_use_each_other_in_a_circle() {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/src/data")).unwrap();
    let mut left = BTreeMap::new();
    for path in
        folder.map(|entry| entry.unwrap().path()).filter(|path| path.is_file() && !path.ends_with("mod.rs"))
    {
        let source = std::fs::read_to_string(&path).unwrap();
        let code = source.split("#[cfg(test)]").next().unwrap();
        let mut used: Vec<String> = Vec::new();
        for rest in code.split("super::").skip(1) {
            let names = match rest.strip_prefix('{') {
                Some(list) => list.split('}').next(),
                None => rest.split([':', ';']).next(),
            };
            used.extend(names.unwrap().split(',').map(|name| name.trim().to_owned()));
        }
        assert!(!used.concat().contains(char::is_uppercase), "{} imports through mod.rs", path.display());
        left.insert(path.file_stem().unwrap().to_str().unwrap().to_owned(), used);
    }
    while let Some(leaf) = left.iter().find(|(_, used)| !used.iter().any(|name| left.contains_key(name))) {
        left.remove(&leaf.0.clone());
    }
    assert!(left.is_empty(), "{:?}", left.keys());
}
