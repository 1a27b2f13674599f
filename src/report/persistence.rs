//! The posterior of each series' persistence, as a table.

use super::table::{Cell, Table};
use crate::model::variance::half_life;
use crate::run::ranking::{INTERVAL, RankedModel};

pub(super) const MEANING: &str = "That depends on the law too: under `t` each alpha counts by nu/(nu-2), so alpha1 + beta1 < 1 \
    is not enough. igarch never has a finite variance, nor has egarch under t or jsu errors.";

/// It has no rows if no variance of the model has a persistence.
pub(crate) fn table(model: &RankedModel) -> Table {
    let header = [
        "series",
        "mean",
        "sd",
        "2.5%",
        "97.5%",
        "P(no variance)",
        "median half-life",
        "2.5%",
        "97.5%",
        "long-run sd",
    ];
    let mut table = Table::new(format!("Persistence under {}", model.model.id), header);
    let mut note = "A half-life is in periods of the data, and the long-run sd is a median. Each is `-` where it is infinite."
        .to_owned();
    let mut shares = Vec::new();
    for (series, long_run) in &model.persistence {
        let (own, share) = (&long_run.persistence, long_run.infinite_share());
        let [lower, median, upper] = [INTERVAL.0, 0.5, INTERVAL.1].map(|level| own.quantile(level));
        let days =
            [median, lower, upper].map(|at| half_life(at).map_or(Cell::Missing, |days| Cell::fixed(days, 1)));
        let values = [own.mean, own.sd, lower, upper].map(|value| Cell::fixed(value, 4));
        table.push(
            [Cell::text(series)]
                .into_iter()
                .chain(values)
                .chain([Cell::fixed(share, 2)])
                .chain(days)
                .chain([long_run.volatility(0.5).map_or(Cell::Missing, Cell::significant)])
                .collect(),
        );
        shares.extend((share >= 0.01).then(|| format!("{:.0}% of the draws for {series}", 100.0 * share)));
    }
    if !shares.is_empty() {
        note += &format!(" There is no finite variance in {}. {MEANING}", shares.join(" and "));
    }
    table.with_note(note)
}
