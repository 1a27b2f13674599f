//! Posterior paths as CSV.

use super::csv::{number_field, text_field};
use crate::run::paths::Paths;

/// A row for each day, and three columns for each path.
pub(crate) fn csv(paths: &Paths) -> String {
    let columns = || {
        paths.paths.iter().flat_map(|path| {
            [("mean", &path.mean), ("lower", &path.lower), ("upper", &path.upper)]
                .map(|(part, values)| (&path.name, part, values))
        })
    };
    let mut text = "date".to_owned();
    text.extend(columns().map(|(name, part, _)| format!(",{}", text_field(&format!("{name}_{part}")))));
    for (day, label) in paths.days.iter().enumerate() {
        text.extend(["\n", label]);
        text.extend(columns().map(|(_, _, values)| format!(",{}", number_field(values[day]))));
    }
    text + "\n"
}
