//! Names of parameters that stay distinct whatever the series are called.

use std::collections::{HashMap, HashSet};

use indexmap::IndexMap;

/// `a_b` for each pair of series. Where two pairs would share that, as `a` with `b_c` and `a_b` with `c`
/// do, theirs are joined by `__`, which no series' prefix holds.
pub(crate) fn pair_names(
    series: &[String],
    pairs: impl Iterator<Item = (usize, usize)>,
) -> IndexMap<(usize, usize), String> {
    let joined = |(i, j): (usize, usize), mark: &str| format!("{}{mark}{}", series[i], series[j]);
    let (pairs, mut uses) = (Vec::from_iter(pairs), HashMap::<String, usize>::new());
    pairs.iter().for_each(|&pair| *uses.entry(joined(pair, "_")).or_default() += 1);
    pairs
        .into_iter()
        .map(|pair| (pair, joined(pair, if uses[&joined(pair, "_")] > 1 { "__" } else { "_" })))
        .collect()
}

/// Numbers the names that still repeat, as `x_lag_mu` does for series `x`, `mu` and `x_lag`. The last
/// keeps its name, since that is the one which saved runs list under it.
pub(super) fn make_distinct<'a>(names: impl DoubleEndedIterator<Item = &'a mut String>) {
    let mut taken = HashSet::new();
    for name in names.rev() {
        let numbered = (2..).map(|copy| format!("{name}__{copy}"));
        let free = [name.clone()].into_iter().chain(numbered).find(|name| taken.insert(name.clone()));
        *name = free.unwrap_or_default();
    }
}
