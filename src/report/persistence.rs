//! The posterior of each series' persistence, as a table.

use super::table::{Cell, Table};
use crate::model::variance::half_life;
use crate::run::persistence::infinite_share;
use crate::run::ranking::{INTERVAL, RankedModel};

pub(super) const MEANING: &str = "The variance is finite only if the persistence is below 1. It weighs each alpha by the law's \
    variance, which for `t` is nu/(nu-2), and gamma1 by the part of that below zero. So alpha1 + beta1 < 1 is not enough.";

/// It has no rows if no variance of the model has a memory.
pub(crate) fn table(model: &RankedModel) -> Table {
    let header =
        ["series", "mean", "sd", "2.5%", "97.5%", "P(1 or more)", "median half-life", "2.5%", "97.5%"];
    let mut table = Table::new(format!("Persistence under {}", model.model.id), header);
    let mut note = "A half-life is in periods of the data, and `-` where it is infinite.".to_owned();
    let mut shares = Vec::new();
    for (series, own) in &model.persistence {
        let [lower, median, upper] = [INTERVAL.0, 0.5, INTERVAL.1].map(|level| own.quantile(level));
        let share = infinite_share(own);
        let days =
            [median, lower, upper].map(|at| half_life(at).map_or(Cell::Missing, |days| Cell::fixed(days, 1)));
        let values = [own.mean, own.sd, lower, upper].map(|value| Cell::fixed(value, 4));
        table.push(
            [Cell::text(series)]
                .into_iter()
                .chain(values)
                .chain([Cell::fixed(share, 2)])
                .chain(days)
                .collect(),
        );
        shares.extend((share >= 0.01).then(|| format!("{:.0}% of the draws for {series}", 100.0 * share)));
    }
    if !shares.is_empty() {
        note += &format!(" There is no finite variance in {}. {MEANING}", shares.join(" and "));
    }
    table.with_note(note)
}
