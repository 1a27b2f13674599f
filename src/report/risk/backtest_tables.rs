//! A backtest as tables and sentences.

use super::{holdings, percent};
use crate::backtest::{Backtest, Plan};
use crate::math::order::Order;
use crate::report::table::{Cell, Section, Table};
use crate::risk::coverage::TrafficLight;
use crate::risk::score::{SIGNIFICANCE, Scored};
use crate::risk::shortfall::FEWEST_VIOLATIONS;

/// Sentences on the design and on any bounds, a table for each level, and then a verdict for each level.
pub(crate) fn sections(backtest: &Backtest) -> Vec<Section> {
    let levels = || backtest.methods.chunk_by(|a, b| a.track.level == b.track.level);
    let mut tables: Vec<Table> = levels().map(|rivals| table(rivals, &backtest.days)).collect();
    if let Some(last) = tables.last_mut() {
        last.note = Some(note(&backtest.methods));
    }
    let design = backtest.plan.iter().map(|plan| Section::Sentence(design(plan)));
    design
        .chain(bounds(backtest).map(Section::Sentence))
        .chain(tables.into_iter().map(Section::Table))
        .chain(levels().map(verdict).map(Section::Sentence))
        .collect()
}

fn design(plan: &Plan) -> String {
    let (noun, aside) = (plan.data.units.noun(), plan.data.units.aside());
    let window = if plan.expanding {
        format!("all earlier {noun}s")
    } else {
        format!("the last {} {noun}s", plan.window)
    };
    let every =
        if plan.refit_every == 1 { "every day".into() } else { format!("every {} days", plan.refit_every) };
    format!(
        "One-day forecasts for {}{aside}, {} {every} on {window}.",
        holdings(&plan.portfolio.weights, &plan.data.series),
        if plan.bayesian.is_some() { "from posteriors sampled" } else { "refitted" }
    )
}

fn bounds(backtest: &Backtest) -> Option<String> {
    let counts = backtest.on_bound.iter().filter(|(_, count)| **count > 0);
    let counts: Vec<String> = counts.map(|(id, count)| format!("{count} for {id}")).collect();
    (!counts.is_empty()).then(|| {
        format!(
            "Forecasts from an estimate on a bound, such as alpha1 + beta1 = 1 or nu = infinity: {}. They are tested like the rest.",
            counts.join(", ")
        )
    })
}

fn table(rivals: &[Scored], days: &[String]) -> Table {
    let level = rivals[0].track.level;
    let title = format!("VaR at {}, {} to {}", percent(level), days[0], days[days.len() - 1]);
    let has_trouble = rivals.iter().any(|rival| rival.track.failed + rival.track.doubtful > 0);
    let trouble: &[&str] = if has_trouble { &["failed", "doubtful"] } else { &[] };
    let tests = ["violations", "rate %", "Kupiec", "indep.", "cond.", "loss", "pinball", "ES", "Basel"];
    let mut table = Table::new(title, [&["rank", "method", "days"], trouble, &tests].concat());
    let mut order: Vec<&Scored> = rivals.iter().collect();
    let place = |rival: &Scored| rival.rank.unwrap_or(usize::MAX);
    let misfit = |rival: &Scored| rival.conditional_coverage.statistic.min(f64::INFINITY);
    order.order_by(|a, b| place(a).cmp(&place(b)).then(misfit(a).total_cmp(&misfit(b))));
    for rival in order {
        let mut row = vec![
            rival.rank.map_or(Cell::Missing, Cell::count),
            Cell::text(&rival.track.id),
            Cell::count(rival.forecasts),
        ];
        if has_trouble {
            row.extend([rival.track.failed, rival.track.doubtful].map(Cell::count));
        }
        row.extend([
            Cell::count(rival.violations),
            Cell::fixed(100.0 * rival.violations as f64 / rival.forecasts as f64, 2),
        ]);
        row.extend(
            [rival.kupiec, rival.independence, rival.conditional_coverage]
                .map(|test| Cell::probability(test.p_value)),
        );
        row.extend([rival.loss, rival.pinball].map(Cell::significant));
        row.push(Cell::probability(rival.shortfall.p_value));
        row.push(rival.traffic_light.map_or(Cell::Missing, |light| Cell::text(light.zone)));
        table.push(row);
    }
    table
}

fn note(methods: &[Scored]) -> String {
    let mut note = format!(
        "Kupiec, independence, conditional coverage and ES are p-values; that of ES needs {FEWEST_VIOLATIONS} violations. Methods \
         that conditional coverage rejects at {} have no rank, and the rest are ordered by loss, the sum of (return - VaR)² over \
         violations. That loss rewards caution, and the pinball loss does not. The Basel zone is for the last {} days.",
        percent(SIGNIFICANCE),
        TrafficLight::DAYS
    );
    let relative_error = |method: &Scored| {
        method.var_nse * method.forecasts as f64
            / method.track.made().map(|point| point.risk.var.abs()).sum::<f64>()
    };
    let largest = methods.iter().map(relative_error).fold(0.0, f64::max);
    if largest > 0.0 {
        note += &format!(
            " A simulated VaR has a mean Monte Carlo error of up to {:.1}%; --simulations lowers it.",
            100.0 * largest
        );
    }
    note
}

fn verdict(rivals: &[Scored]) -> String {
    let (level, rejected) =
        (percent(rivals[0].track.level), rivals.iter().filter(|rival| rival.is_rejected()).count());
    match (rivals.iter().find(|rival| rival.rank == Some(1)), rivals) {
        (Some(only), [_]) => {
            format!("At {level}, {} passes the test of conditional coverage.", only.track.id)
        }
        (None, [only]) if rejected == 1 => {
            format!("At {level}, conditional coverage rejects {}.", only.track.id)
        }
        (Some(best), _) => format!(
            "At {level}, conditional coverage rejects {rejected} of {} methods, and {} has the least loss of the rest.",
            rivals.len(),
            best.track.id
        ),
        (None, _) if rejected == rivals.len() => {
            format!("At {level}, conditional coverage rejects every method.")
        }
        (None, _) => format!("At {level}, no method can be ranked."),
    }
}
