//! A backtest as tables and sentences.

use super::{holdings, percent, score_tables};
use crate::backtest::{Backtest, Plan};
use crate::math::order::Order;
use crate::report::table::{Cell, Section, Table};
use crate::risk::coverage::TrafficLight;
use crate::risk::score::{SIGNIFICANCE, Scored};
use crate::risk::shortfall::FEWEST_VIOLATIONS;

/// Sentences on the design and on any bounds, the tests at each level, the scores at each, and the verdict.
pub(crate) fn sections(backtest: &Backtest) -> Vec<Section> {
    let (mut tests, mut scores) = (Vec::new(), Vec::new());
    for (own, of_scores) in backtest.levels().map(|rivals| tables(backtest, rivals)) {
        tests.push(own);
        scores.extend(of_scores);
    }
    for all in [&mut tests, &mut scores] {
        all.iter_mut().rev().skip(1).for_each(|table| table.note = None);
    }
    let verdicts =
        backtest.levels().map(|rivals| backtest.about() + &score_tables::verdict(rivals, backtest.horizon));
    (design(backtest).into_iter().map(Section::Sentence))
        .chain(tests.into_iter().chain(scores).map(Section::Table))
        .chain(verdicts.map(Section::Sentence))
        .collect()
}

/// At one level: the tests, and the scores if there are several methods.
pub(crate) fn tables(backtest: &Backtest, rivals: &[Scored]) -> (Table, Option<Table>) {
    let titled = |table: Table| Table { title: backtest.about() + &table.title, ..table };
    let tests = table(rivals, &backtest.days).with_note(note(backtest));
    (titled(tests), (rivals.len() > 1).then(|| titled(score_tables::table(rivals))))
}

pub(crate) fn verdict(backtest: &Backtest) -> String {
    Vec::from_iter(backtest.levels().map(|rivals| score_tables::verdict(rivals, backtest.horizon))).join(" ")
}

/// How the forecasts were made, and how many rest on a bound.
pub(crate) fn design(backtest: &Backtest) -> Vec<String> {
    backtest.plan.iter().map(of_plan).chain(bounds(backtest)).collect()
}

fn of_plan(plan: &Plan) -> String {
    let (noun, aside) = (plan.data.units.noun(), plan.data.units.aside());
    let window = if plan.expanding {
        format!("all earlier {noun}s")
    } else {
        format!("the last {} {noun}s", plan.window)
    };
    let every =
        if plan.refit_every == 1 { "every day".into() } else { format!("every {} days", plan.refit_every) };
    format!(
        "{} for {}{aside}, {} {every} on {window}.",
        if plan.horizon == 1 {
            "One-day forecasts".into()
        } else {
            format!("Daily forecasts over {} days", plan.horizon)
        },
        holdings(&plan.portfolio, &plan.data.series),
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
    let tests = ["violations", "rate %", "Kupiec", "indep.", "cond.", "loss", "pinball", "ES", "Basel", "DQ"];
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
        row.push(Cell::probability(rival.dynamic_quantile.p_value));
        table.push(row);
    }
    table
}

fn note(backtest: &Backtest) -> String {
    let mut note = format!(
        "Kupiec, independence, conditional coverage, ES and the dynamic quantile test (DQ) are p-values; that of ES needs \
         {FEWEST_VIOLATIONS} violations. Methods that conditional coverage rejects at {} have no rank here, and the rest are ordered by \
         loss, the sum of (return - VaR)² over violations. That loss rewards caution, so the verdict rests on the scores. ",
        percent(SIGNIFICANCE)
    );
    note += &match backtest.horizon {
        1 => format!(
            "The Basel zone is for the last {} days, or for all if they are fewer.",
            TrafficLight::DAYS
        ),
        days => format!(
            "The forecasts overlap, so each p-value is the least of {days} series that do not, times {days}."
        ),
    };
    let relative_error = |method: &Scored| {
        method.var_nse * method.forecasts as f64
            / method.track.made().map(|point| point.risk.var.abs()).sum::<f64>()
    };
    let largest = backtest.methods.iter().map(relative_error).fold(0.0, f64::max);
    if largest > 0.0 {
        note += &format!(
            " A simulated VaR has a mean Monte Carlo error of up to {:.1}%; --simulations lowers it.",
            100.0 * largest
        );
    }
    note
}
