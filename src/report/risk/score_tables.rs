//! A backtest's methods by their consistent losses, and the verdict that rests on those.

use super::percent;
use crate::math::order::Order;
use crate::report::table::{Cell, Table};
use crate::risk::consistent::{EXCLUSION, FEWEST_DAYS, ScoreStanding};
use crate::risk::score::Scored;

/// The best first, and those without a rank last.
pub(crate) fn by_score(rivals: &[Scored]) -> Vec<&Scored> {
    let mut order = Vec::from_iter(rivals);
    order.order_by_key(|rival| rival.by_pinball.score_rank.unwrap_or(usize::MAX));
    order
}

fn cells(loss: f64, standing: &ScoreStanding) -> [Cell; 4] {
    [
        Cell::significant(loss),
        Cell::probability(standing.diebold_mariano.p_value),
        Cell::probability(standing.confidence_set_p_value),
        standing
            .in_confidence_set
            .map_or(Cell::Missing, |is_in| Cell::text(if is_in { "yes" } else { "no" })),
    ]
}

pub(super) fn table(rivals: &[Scored]) -> Table {
    let has_shortfalls = rivals.iter().any(|rival| rival.fissler_ziegel.is_finite());
    let with_es: &[&str] =
        if has_shortfalls { &["FZ rank", "FZ loss", "FZ DM", "FZ MCS", "in FZ set"] } else { &[] };
    let header = [&["rank", "method", "pinball", "DM", "MCS", "in set"], with_es].concat();
    let mut table =
        Table::new(format!("Scores at {}", percent(rivals[0].track.level)), header).into_supplement();
    let rank = |standing: &ScoreStanding| standing.score_rank.map_or(Cell::Missing, Cell::count);
    for rival in by_score(rivals) {
        let mut row = vec![rank(&rival.by_pinball), Cell::text(&rival.track.id)];
        row.extend(cells(rival.pinball, &rival.by_pinball));
        if has_shortfalls {
            row.push(rank(&rival.by_fissler_ziegel));
            row.extend(cells(rival.fissler_ziegel, &rival.by_fissler_ziegel));
        }
        table.push(row);
    }
    table.with_note(format!(
        "The true forecast has the least expected pinball loss of VaR, and the least Fissler-Ziegel loss (FZ) of VaR with ES. DM is \
         Diebold and Mariano's p-value against the first. MCS is the p-value for the model confidence set, which holds the best \
         method {} of the time.",
        percent(1.0 - EXCLUSION)
    ))
}

fn listed(ids: &[&str]) -> String {
    const MOST_NAMED: usize = 3;
    match ids {
        [only] => (*only).into(),
        [first @ .., last] if ids.len() <= MOST_NAMED => format!("{} and {last}", first.join(", ")),
        _ => format!("{} others", ids.len()),
    }
}

pub(crate) fn verdict(rivals: &[Scored], horizon: usize) -> String {
    let (level, order) = (percent(rivals[0].track.level), by_score(rivals));
    let (best, id) = (order[0], &order[0].track.id);
    if rivals.len() == 1 && !best.conditional_coverage.p_value.is_nan() {
        return match best.is_rejected() {
            true => format!("At {level}, conditional coverage rejects {id}."),
            false => format!("At {level}, {id} passes the test of conditional coverage."),
        };
    }
    if best.by_pinball.score_rank.is_none() || rivals.len() == 1 {
        return format!("At {level}, no method can be ranked.");
    }
    let ranked = order.iter().filter(|rival| rival.by_pinball.score_rank.is_some());
    let (count, days) = (ranked.clone().count(), best.by_pinball.shared_days);
    let shared = if ranked.clone().any(|rival| rival.forecasts > days) {
        format!(" on the {days} days that they share")
    } else {
        String::new()
    };
    let equals = ranked.skip(1).filter(|rival| rival.by_pinball.in_confidence_set == Some(true));
    let certainty = match &Vec::from_iter(equals.map(|rival| rival.track.id.as_str()))[..] {
        _ if days < FEWEST_DAYS * horizon => ", but the days are too few to tell that from chance".into(),
        _ if best.by_pinball.in_confidence_set.is_none() || count == 1 => String::new(),
        [] => ", and is alone in the confidence set".into(),
        ids => format!(", but the data do not tell it from {}", listed(ids)),
    };
    let mut verdict = format!("At {level}, {id} has the least pinball loss of {count}{shared}{certainty}.");
    let with_es = rivals.iter().find(|rival| rival.by_fissler_ziegel.score_rank == Some(1));
    if let Some(other) =
        with_es.filter(|other| other.track.id != *id && best.by_fissler_ziegel.score_rank.is_some())
    {
        verdict += &format!(" With ES, {} has the least loss.", other.track.id);
    }
    if best.is_rejected() {
        verdict += &format!(" Conditional coverage rejects {id}.");
    }
    verdict
}
