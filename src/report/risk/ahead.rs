//! What `risk` prints.

use super::{holdings, percent};
use crate::data::Units;
use crate::report::table::{Cell, Section, Table};
use crate::risk::Risk;
use crate::run::risk_forecast::{Measures, RiskForecast};

fn span(horizon: usize) -> String {
    if horizon == 1 { "the day".into() } else { format!("the {horizon} days") }
}

/// As many decimals as give `like` four digits.
fn in_step_with(like: f64) -> impl Fn(f64) -> Cell {
    move |figure| Cell::fixed(figure, (3.0 - like.abs().log10().floor()).clamp(0.0, 15.0) as usize)
}

/// A row for the mixture and for each model at one horizon, with a pair of measures at each level.
fn by_model(
    title: String,
    (forecast, index): (&RiskForecast, usize),
    names: [&str; 2],
    of: fn(&Measures) -> Risk,
) -> Table {
    let columns = (forecast.request.portfolio.levels.iter())
        .flat_map(|&level| names.map(|name| [format!("{name} {}", percent(level)), "NSE".into()]).concat());
    let mut table = Table::new(title, ["model".to_owned(), "probability".into()].into_iter().chain(columns));
    let mixture = (forecast.models.len() > 1).then_some(("mixture", 1.0, &forecast.mixture));
    let models = forecast.models.iter().map(|model| (model.id.as_str(), model.probability, &model.risks));
    for (id, probability, risks) in mixture.into_iter().chain(models) {
        let figures = risks[index].iter().map(of).zip(&forecast.mixture[index]).flat_map(|(risk, mixed)| {
            [risk.var, risk.var_nse, risk.es, risk.es_nse].map(in_step_with(mixed.risk.var))
        });
        table.push([Cell::text(id), Cell::probability(probability)].into_iter().chain(figures).collect());
    }
    table
}

fn contributions(forecast: &RiskForecast) -> Table {
    let request = &forecast.request;
    let columns = (request.portfolio.levels.iter())
        .flat_map(|&level| [format!("of ES {}", percent(level)), "NSE".into(), "share %".into()]);
    let header = ["days", "position", "weight"].map(String::from).into_iter().chain(columns);
    let mut table = Table::new("Each position's part in ES", header).into_supplement();
    for (&horizon, measures) in request.horizons.iter().zip(&forecast.mixture) {
        for (index, (name, &weight)) in forecast.series.iter().zip(&request.portfolio.weights).enumerate() {
            let figures = measures.iter().flat_map(|Measures { risk, contributions, .. }| {
                let (own, shown) = (contributions[index], in_step_with(risk.var));
                [shown(own.value), shown(own.nse), Cell::fixed(100.0 * own.value / risk.es, 1)]
            });
            table.push(
                [Cell::count(horizon), Cell::text(name), Cell::significant(weight)]
                    .into_iter()
                    .chain(figures)
                    .collect(),
            );
        }
    }
    table.with_note(
        "A part is the position's mean return when the portfolio is beyond its VaR. The parts sum to ES.",
    )
}

fn distance_from_normal_times(forecast: &RiskForecast, given: &str) -> Table {
    let header =
        ["days", "level", "VaR in normal times", "CoVaR", "ΔCoVaR", "ES in normal times", "CoES", "ΔCoES"];
    let mut table = Table::new(format!("What distress in {given} adds"), header);
    for (&horizon, measures) in forecast.request.horizons.iter().zip(&forecast.mixture) {
        for (&level, own) in
            forecast.request.portfolio.levels.iter().zip(measures.iter().filter_map(|own| own.given))
        {
            let (calm, wild) = (own.in_normal_times, own.in_distress);
            let figures = [calm.var, wild.var, wild.var - calm.var, calm.es, wild.es, wild.es - calm.es];
            let figures = figures.map(in_step_with(wild.var));
            table.push(
                [Cell::count(horizon), Cell::text(percent(level))].into_iter().chain(figures).collect(),
            );
        }
    }
    table.with_note(format!(
        "In distress {given} is at or below its own VaR. In normal times it is in the middle 68% of its law."
    ))
}

pub(crate) fn sections(forecast: &RiskForecast, units: Units) -> Vec<Section> {
    let (request, first) = (&forecast.request, &forecast.mixture[0][0]);
    let when = |index: usize| format!("over {} after {}", span(request.horizons[index]), forecast.last_day);
    let held = holdings(&request.portfolio, &forecast.series);
    let plain = |index| {
        by_model(format!("Risk of {held} {}", when(index)), (forecast, index), ["VaR", "ES"], |own| own.risk)
    };
    let mut tables: Vec<Table> = (0..request.horizons.len()).map(plain).collect();
    if let Some(last) = tables.last_mut() {
        last.note = Some(format!(
            "Figures are in the units of the {}, and negative for a loss. NSE is the Monte Carlo error, from {} paths a model.",
            if units.is_percent() { "returns".into() } else { units.label() },
            request.simulations
        ));
    }
    tables.extend((forecast.series.len() > 1 && first.risk.es.is_finite()).then(|| contributions(forecast)));
    let below = |Risk { var, es, .. }: Risk| {
        let then = es.is_finite().then(|| format!(", and then {} on average", Cell::significant(es).shown()));
        format!("below {}{}.", Cell::significant(var).shown(), then.unwrap_or_default())
    };
    let level = percent(request.portfolio.levels[0]);
    let mut sentence =
        format!("With probability {level} the {} {} is {}", units.noun(), when(0), below(first.risk));
    if let Some((name, given)) = request.given.as_ref().zip(first.given) {
        let in_distress = |own: &Measures| own.given.map_or(Risk::MISSING, |given| given.in_distress);
        tables.extend((0..request.horizons.len()).map(|index| {
            let title = format!("Given distress in {name}, {}", when(index));
            by_model(title, (forecast, index), ["CoVaR", "CoES"], in_distress)
        }));
        tables.push(distance_from_normal_times(forecast, name));
        sentence +=
            &format!(" Given distress in {name}, with that probability it is {}", below(given.in_distress));
    }
    tables
        .into_iter()
        .map(Section::Table)
        .chain(first.risk.var.is_finite().then_some(Section::Sentence(sentence)))
        .collect()
}
