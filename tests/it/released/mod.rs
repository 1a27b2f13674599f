//! What a release printed and saved is kept. `SKLAR_EXACT=1` forbids even a new key or a changed last bit.

mod arithmetic;
mod comparison;
mod documents;
mod saved_formats;

use std::path::Path;

use crate::common::{Sandbox, files_in, project};

fn sandbox_with(fixtures: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    for (path, bytes) in files_in(Path::new(&project(&format!("tests/fixtures/{fixtures}")))) {
        std::fs::create_dir_all(sandbox.path(&path).parent().unwrap()).unwrap();
        std::fs::write(sandbox.path(path), bytes).unwrap();
    }
    sandbox
}

fn recorded(fixture: &str) -> serde_json::Value {
    let text = std::fs::read_to_string(project(&format!("tests/fixtures/{fixture}.json"))).expect(fixture);
    serde_json::from_str(&text).expect(fixture)
}
