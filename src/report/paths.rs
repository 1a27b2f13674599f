//! Posterior paths as CSV.

use super::csv::daily_columns;
use crate::run::paths::Paths;

/// A row for each day, and three columns for each path.
pub(crate) fn csv(paths: &Paths) -> String {
    let columns = paths.paths.iter().flat_map(|path| {
        [("mean", &path.mean), ("lower", &path.lower), ("upper", &path.upper)]
            .map(|(part, values)| (format!("{}_{part}", path.name), &values[..]))
    });
    daily_columns(&paths.days, columns.collect())
}
