//! The page of a backtest: at each level the tests, and each method's forecasts over the days.

use super::{Extent, Item, Page, ROOM, provenance, render};
use crate::Result;
use crate::backtest::Backtest;
use crate::math::order::Order;
use crate::report::table::{Section, Table};
use crate::report::{figures, risk};
use crate::risk::score::Scored;

/// The methods after these are folded away.
const IN_SIGHT: usize = 3;

/// `arguments` are those of the command that makes the page.
pub(crate) fn page(backtest: &Backtest, extent: Extent, arguments: &[String]) -> Result<Page> {
    let (mut design, mut tables, mut verdicts) = (Vec::new(), Vec::new(), Vec::new());
    for section in risk::sections(backtest) {
        match section {
            Section::Table(table) => tables.push(table),
            Section::Sentence(sentence) if tables.is_empty() => design.push(sentence),
            Section::Sentence(sentence) => verdicts.push(sentence),
        }
    }
    verdicts
        .extend((!backtest.is_complete).then(|| "The backtest is unfinished, so this may change.".into()));
    // Here the tables lie far apart, so each needs the note on the columns.
    let note = tables.iter().find_map(|table| table.note.clone());
    let (room, mut items) = (extent.limit(ROOM) / tables.len().max(1), Vec::new());
    for (table, rivals) in
        tables.into_iter().zip(backtest.methods.chunk_by(|a, b| a.track.level == b.track.level))
    {
        items.push(Item::Heading(format!("Level {}", risk::percent(rivals[0].track.level))));
        items.push(Item::Table(Table { note: note.clone(), ..table }));
        items.extend(plots(rivals, backtest, room, extent));
    }
    items.push(Item::heading("Reproducing this"));
    items.extend(provenance::of_backtest(backtest.plan.as_ref(), arguments)?);
    let subject = backtest.plan.as_ref().map_or("saved forecasts".into(), |plan| plan.data.series.join(", "));
    Ok(Page {
        title: format!("Backtest of {subject}"),
        subtitle: design.join(" "),
        answer: verdicts.join(" "),
        warnings: backtest.warnings.clone(),
        items,
    })
}

/// As many as fit in `room` bytes, the best first.
fn plots(rivals: &[Scored], backtest: &Backtest, room: usize, extent: Extent) -> Vec<Item> {
    let mut order: Vec<&Scored> = rivals.iter().collect();
    let place = |rival: &Scored| rival.rank.unwrap_or(usize::MAX);
    let misfit = |rival: &Scored| rival.conditional_coverage.statistic.min(f64::INFINITY);
    order.order_by(|a, b| place(a).cmp(&place(b)).then(misfit(a).total_cmp(&misfit(b))));
    let (units, mut bytes) = (backtest.plan.as_ref().map(|plan| plan.data.units).unwrap_or_default(), 0);
    let fits = |plot: &Item| {
        bytes += render::size(std::slice::from_ref(plot), extent);
        bytes <= room
    };
    let mut items: Vec<Item> = order
        .into_iter()
        .map(|method| Item::Figure(figures::backtest::figure(method, &backtest.days, units.noun())))
        .take_while(fits)
        .collect();
    let left_out = rivals.len() - items.len();
    if items.len() > IN_SIGHT + 1 {
        let rest = items.split_off(IN_SIGHT);
        items.push(Item::Fold {
            title: format!("{} more methods", rest.len()),
            remark: String::new(),
            is_open: false,
            items: rest,
        });
    }
    if left_out > 0 {
        items.push(Item::Paragraph(format!(
            "To keep the page small, it does not draw the last {left_out} of the {} methods. `--all` does.",
            rivals.len()
        )));
    }
    items
}
