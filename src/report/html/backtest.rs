//! The page of a backtest: at each level the tests, and each method's forecasts over the days.

use indexmap::IndexSet;

use super::{Extent, Item, Page, ROOM, provenance, render};
use crate::Result;
use crate::backtest::Backtest;
use crate::report::{figures, risk};
use crate::risk::score::Scored;

/// The methods after these are folded away.
const IN_SIGHT: usize = 3;

/// Of one portfolio, or of each pair. `arguments` are those of the command that makes the page.
pub(crate) fn page(backtests: &[Backtest], extent: Extent, arguments: &[String]) -> Result<Page> {
    let room = extent.limit(ROOM) / backtests.iter().flat_map(Backtest::levels).count().max(1);
    let (mut items, mut verdicts, first) = (Vec::new(), Vec::new(), &backtests[0]);
    for backtest in backtests {
        let own = backtest.levels().flat_map(|rivals| of_level(backtest, rivals, room, extent));
        verdicts.push(backtest.about() + &risk::verdict(backtest));
        match &backtest.pair {
            None => items.extend(own),
            Some(pair) => {
                let paragraphs = risk::design(backtest).into_iter().chain([risk::verdict(backtest)]);
                let inner = paragraphs.map(Item::Paragraph).chain(own).collect();
                items.push(Item::Fold {
                    title: pair.clone(),
                    remark: String::new(),
                    is_open: items.is_empty(),
                    items: inner,
                });
            }
        }
    }
    if verdicts.len() > IN_SIGHT {
        verdicts = vec![format!("Each of the {} pairs has its verdict below.", backtests.len())];
    }
    let is_unfinished = backtests.iter().any(|backtest| !backtest.is_complete);
    verdicts.extend(is_unfinished.then(|| "The backtest is unfinished, so this may change.".into()));
    items.push(Item::heading("Reproducing this"));
    items.extend(provenance::of_backtest(first.plan.as_ref(), arguments)?);
    let series =
        backtests.iter().filter_map(|backtest| backtest.plan.as_ref()).flat_map(|plan| &plan.data.series);
    let series = Vec::from_iter(IndexSet::<&str>::from_iter(series.map(String::as_str))).join(", ");
    Ok(Page {
        title: format!("Backtest of {}", if series.is_empty() { "saved forecasts" } else { &series }),
        subtitle: if first.pair.is_some() { "Pair by pair".into() } else { risk::design(first).join(" ") },
        answer: verdicts.join(" "),
        warnings: Backtest::warnings_of(backtests),
        items,
    })
}

fn of_level(backtest: &Backtest, rivals: &[Scored], room: usize, extent: Extent) -> Vec<Item> {
    let (tests, scores) = risk::tables(backtest, rivals);
    let heading = Item::Heading(format!("Level {}", risk::percent(rivals[0].track.level)));
    let tables = [tests].into_iter().chain(scores).map(Item::Table);
    [heading].into_iter().chain(tables).chain(plots(rivals, backtest, room, extent)).collect()
}

/// As many as fit in `room` bytes, the best first.
fn plots(rivals: &[Scored], backtest: &Backtest, room: usize, extent: Extent) -> Vec<Item> {
    let mut bytes = 0;
    let fits = |plot: &Item| {
        bytes += render::size(std::slice::from_ref(plot), extent);
        bytes <= room
    };
    let mut items: Vec<Item> = risk::by_score(rivals)
        .into_iter()
        .map(|method| Item::Figure(figures::backtest::figure(method, backtest)))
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
